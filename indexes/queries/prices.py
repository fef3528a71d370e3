"""Stored spot prices and gas quotes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple, TypedDict

from django.db.models import QuerySet

from foundation import db
from foundation.days import period_starts
from foundation.exact import price_decimal
from indexes.models import SpotCurve
from indexes.rules.curves import Curve
from indexes.rules.precedence import Standing


class HeldCurve(NamedTuple):
    """A light copy of a `SpotCurve` row, for work on years of them."""

    curve: Curve
    id: int
    revision: int
    standing: Standing
    backup_method: str
    reason: str
    source_id: int


class ShownCurve(NamedTuple):
    curve: Curve
    backup_method: str


class FormerCurve(NamedTuple):
    curve: Curve
    standing: Standing


class PeriodRow(TypedDict):
    period: int
    start: datetime
    price: Decimal | None


def current_curves() -> QuerySet[SpotCurve]:
    """Returns the revision that stands for each zone and day."""
    return SpotCurve.objects.filter(current=True)


def held_curves(days: Sequence[date]) -> dict[tuple[str, date], HeldCurve]:
    """Returns the curves that stand on these days, by zone and day."""
    columns = ("zone", "day", "minutes", "prices", "pk", "revision", "first_hand", "publisher_revision")
    held = {}
    for chunk in db.chunks(days):
        rows = current_curves().filter(day__in=chunk).values_list(*columns, "backup_method", "reason", "source_id")
        for zone, day, minutes, prices, pk, revision, first_hand, publisher_revision, backup, reason, source_id in rows:
            curve = Curve(zone, day, minutes, tuple(prices))
            standing = Standing(first_hand, publisher_revision)
            held[zone, day] = HeldCurve(curve, pk, revision, standing, backup, reason, source_id)
    return held


def former_curves(days: Sequence[date]) -> dict[tuple[str, date], list[FormerCurve]]:
    """Returns the real prices that later revisions have replaced, by zone and day."""
    former = defaultdict(list)
    for chunk in db.chunks(days):
        for row in SpotCurve.objects.filter(current=False, backup_method="", day__in=chunk):
            former[row.zone, row.day].append(FormerCurve(row.curve(), Standing(row.first_hand, row.publisher_revision)))
    return dict(former)


def curves_between(zone: str, first: date, last: date) -> QuerySet[SpotCurve]:
    """Returns a zone's current curves, oldest first."""
    return current_curves().filter(zone=zone, day__range=(first, last)).order_by("day")


def complete_curves(zone: str, first: date, last: date) -> list[ShownCurve]:
    """Returns those of `curves_between` that have every price."""
    stored = curves_between(zone, first, last).filter(complete=True)
    curves = []
    for day, minutes, prices, backup_method in stored.values_list("day", "minutes", "prices", "backup_method"):
        curves.append(ShownCurve(Curve(zone, day, minutes, tuple(prices)), backup_method))
    return curves


def real_curve(zone: str, day: date) -> SpotCurve | None:
    """Returns the latest prices that were not made by a backup method."""
    return SpotCurve.objects.filter(zone=zone, day=day, backup_method="").order_by("revision").last()


def latest_curves(zones: Sequence[str]) -> list[SpotCurve]:
    """Returns the complete curves of the last day on which any of these zones has one."""
    sql = "SELECT day FROM indexes_spotcurve c WHERE zone = %s AND c.current AND complete ORDER BY day DESC LIMIT 1"
    last_days = []
    for zone in zones:
        last_days += [day for (day,) in db.select(sql, [zone])]
    if not last_days:
        return []
    # The ORM would take several times as long to build this query as the database takes to run it.
    sql = "SELECT * FROM indexes_spotcurve c WHERE day = %s AND c.current AND complete ORDER BY zone"
    return [curve for curve in SpotCurve.objects.raw(sql, [max(last_days).isoformat()]) if curve.zone in zones]


# Kept for the promise to programs written against version 1.0.
def period_rows(stored: SpotCurve) -> Iterator[PeriodRow]:
    """Yields the number, start and price of each of a curve's periods."""
    starts = period_starts(stored.day, stored.minutes)
    for period, (start, price) in enumerate(zip(starts, stored.prices, strict=True), 1):
        yield {"period": period, "start": start, "price": None if price is None else price_decimal(price)}
