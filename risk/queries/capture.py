"""What a profile earned or cost at its zone's day-ahead prices."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Max, Min

from foundation.days import FIRST_DAY, LAST_DAY, each_day, month_end, month_start, period_starts
from foundation.exact import price_decimal
from indexes.queries.prices import curves_between
from indexes.rules.curves import Curve
from risk.models import Profile
from risk.queries.profiles import hours_by_day
from risk.rules.profiles import MWH, Takings, energy_of, rounded


class CaptureRow(NamedTuple):
    month: str
    mwh: Decimal | None
    revenue_eur: Decimal | None
    capture_price: Decimal | None
    base_price: Decimal | None
    capture_rate: Decimal | None
    mwh_at_or_below_zero: Decimal | None
    hours_missing: int


class HourRow(NamedTuple):
    start: str
    mwh: Decimal | None
    price: Decimal | None


def shown(value: Fraction | None, places: int = 2) -> Decimal | None:
    return None if value is None else rounded(value, places)


def covered(profile: Profile) -> tuple[date, date] | None:
    """From the first to the last day that may have both energy and prices."""
    held = curves_between(profile.zone, FIRST_DAY, LAST_DAY)
    spans = [rows.aggregate(first=Min("day"), last=Max("day")) for rows in (held, profile.days.all())]
    spans = spans[:1] if profile.typical_year else spans
    if not all(span["first"] for span in spans):
        return None
    first, last = max(span["first"] for span in spans), min(span["last"] for span in spans)
    return (first, last) if first <= last else None


def _curves(zone: str, first: date, last: date) -> dict[date, Curve]:
    rows = curves_between(zone, first, last).values_list("day", "minutes", "prices")
    return {day: Curve(zone, day, minutes, tuple(prices)) for day, minutes, prices in rows}


def takings_by_month(profile: Profile, first: date, last: date) -> dict[date, Takings]:
    """Each whole month that the range touches. An open end stops where the data do."""
    if first == FIRST_DAY or last == LAST_DAY:
        start, end = covered(profile) or (LAST_DAY, FIRST_DAY)
        first, last = start if first == FIRST_DAY else first, end if last == LAST_DAY else last
    first, last = month_start(first), month_end(last)
    hours, curves = hours_by_day(profile, first, last), _curves(profile.zone, first, last)
    months: dict[date, Takings] = {}
    for day in each_day(first, last):
        months.setdefault(month_start(day), Takings()).add_day(day, hours.get(day), curves.get(day))
    return months


def capture_row(month: str, takings: Takings) -> CaptureRow:
    if not takings.hours:
        return CaptureRow(month, None, None, None, None, None, None, takings.hours_missing)
    return CaptureRow(
        month,
        shown(takings.mwh, 3),
        shown(takings.revenue),
        shown(takings.capture_price),
        shown(takings.base_price),
        shown(takings.capture_rate, 4),
        shown(Fraction(takings.at_or_below_zero, MWH), 3),
        takings.hours_missing,
    )


def capture_rows(months: dict[date, Takings]) -> list[CaptureRow]:
    return [capture_row(f"{month:%Y-%m}", takings) for month, takings in months.items()]


def hour_rows(profile: Profile, first: date, last: date) -> Iterator[HourRow]:
    """The periods that a month's figures add up: quarter-hours where the profile has them."""
    hours, curves = hours_by_day(profile, first, last), _curves(profile.zone, first, last)
    for day in each_day(first, last):
        starts = [start.isoformat(" ", "minutes") for start in period_starts(day, 15)]
        prices = curves[day].quarters if day in curves else [None] * len(starts)
        for n, hour in zip(range(0, len(starts), 4), hours.get(day) or [None] * (len(starts) // 4), strict=True):
            four = prices[n : n + 4]
            mean = None if None in four else sum(map(price_decimal, filter(None, four)), Decimal("0.00")) / 4
            periods = [(energy_of(hour), mean)]
            if isinstance(hour, list):
                periods = [(e, None if p is None else price_decimal(p)) for e, p in zip(hour, four, strict=True)]
            for start, (energy, price) in zip(starts[n:], periods, strict=False):
                yield HourRow(start, None if energy is None else Decimal(f"{(Decimal(energy) / MWH):f}"), price)
