"""Published index values."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import QuerySet

from foundation import db
from foundation.days import hours_in
from foundation.exact import PRICE_PLACES, Price, divide, price_decimal, to_units
from foundation.fields import units
from foundation.models import Stamp
from indexes.models import Challenge, GasQuote, Publication, SpotCurve
from indexes.rules.averages import PERIODS, days_due, rounded, weighted_mean
from indexes.rules.catalogue import INDEXES, Formula, Method

INDEX_COLUMNS = ("date", "index", "value", "revision", "method")
AVERAGE_COLUMNS = ("period", "index", "value", "days", "missing_days", "backup_days")


class Point(NamedTuple):
    code: str
    day: date
    value: int
    revision: int
    method: str
    id: int


def current_publications() -> QuerySet[Publication]:
    return Publication.objects.filter(current=True)


def _points(publications: QuerySet[Publication]) -> QuerySet[Publication, Any]:
    return publications.values_list("index", "day", units("value"), "revision", "method", "pk")


def points_between(first: date, last: date, codes: Iterable[str] = INDEXES) -> QuerySet[Publication, Any]:
    """Rows in the order of `Point`'s fields, by day and index."""
    return _points(current_publications().filter(index__in=list(codes), day__range=(first, last))).order_by(
        "day", "index"
    )


def history(code: str, first: date, last: date) -> list[Point]:
    return histories([code], first, last)


def histories(codes: Iterable[str], first: date, last: date) -> list[Point]:
    return list(map(partial(tuple.__new__, Point), db.plain_rows(points_between(first, last, codes))))


def latest(code: str, count: int) -> list[Point]:
    """The newest values, oldest first."""
    # The dashboard asks this of every index, and the ORM would take ten times as long as the query.
    columns = '"index", day, value, revision, method, id'
    sql = f'SELECT {columns} FROM indexes_publication p WHERE "index" = %s AND p.current ORDER BY day DESC LIMIT %s'
    return [Point(*row) for row in reversed(db.select(sql, [code, count]))]


def latest_day(code: str) -> date | None:
    return next((point.day for point in latest(code, 1)), None)


def points_on(days: Sequence[date]) -> dict[tuple[str, date], Point]:
    chosen = (current_publications().filter(index__in=list(INDEXES), day__in=chunk) for chunk in db.chunks(days))
    return {(row[0], row[1]): Point(*row) for chunk in chosen for row in _points(chunk)}


def values_on(day: date, *, up_to_id: int) -> dict[str, Price]:
    """A day's values as they stood when `up_to_id` was the newest publication."""
    test, codes = db.one_of('"index"', list(INDEXES))
    sql = f'SELECT "index", value FROM indexes_publication WHERE {test} AND day = %s AND id <= %s ORDER BY revision'
    return dict(db.select(sql, [*codes, day.isoformat(), up_to_id]))


def methods_on(days: Collection[date]) -> dict[tuple[str, date], list[tuple[int, str]]]:
    """The id and method of every revision on these days, newest first."""
    publications = Publication.objects.filter(index__in=list(INDEXES), day__in=days).order_by("-revision")
    methods = defaultdict(list)
    for code, day, pk, method in publications.values_list("index", "day", "pk", "method"):
        methods[code, day].append((pk, method))
    return methods


def revisions(code: str, day: date) -> QuerySet[Publication]:
    return Publication.objects.filter(index=code, day=day).select_related("source").order_by("revision")


def curves_used(publication: Publication) -> list[SpotCurve]:
    if not INDEXES[publication.index].zones:
        return []
    found = SpotCurve.objects.select_related("source").in_bulk(publication.inputs)
    return [found[pk] for pk in publication.inputs]


def is_weighted_by_period(publication: Publication) -> bool:
    """Whether it is a clock-change day's solar value from before the upgrade to clock hours, which left a mark."""
    if INDEXES[publication.index].formula != Formula.SOLAR or hours_in(publication.day) == 24:
        return False
    mark = Stamp.objects.filter(name="solar-by-period").first()
    return mark is not None and publication.pk <= int(mark.token)


def quotes_used(publication: Publication) -> list[GasQuote]:
    if INDEXES[publication.index].zones:
        return []
    found = GasQuote.objects.select_related("source").in_bulk(publication.inputs)
    return [found[pk] for pk in publication.inputs]


def open_challenges() -> QuerySet[Challenge]:
    challenges = Challenge.objects.filter(is_open=True, publication__current=True)
    return challenges.select_related("publication").order_by("publication__day", "publication__index")


def shown(code: str, value: int | Decimal) -> Decimal:
    """A value with its index's decimals."""
    whole = value if isinstance(value, int) else to_units(value, PRICE_PLACES)
    return price_decimal(whole, INDEXES[code].decimals)


def index_row(row: Sequence[Any]) -> dict[str, Any]:
    code, day, value, revision, method, _id = row
    return {"date": day, "index": code, "value": shown(code, value), "revision": revision, "method": method}


def _mean(points: Sequence[Point]) -> Fraction:
    return weighted_mean(INDEXES[points[0].code], map(itemgetter(1, 2), points))


def by_period(points: Iterable[Point], period_of: Callable[[date], str]) -> list[list[Point]]:
    """Each index's values in each period, newest period first."""
    groups = defaultdict(list)
    for point in points:
        groups[period_of(point[1]), point[0]].append(point)
    return [groups[key] for key in sorted(groups, key=itemgetter(0), reverse=True)]


def average_of(group: Sequence[Point], period_of: Callable[[date], str]) -> dict[str, Any]:
    codes, days, values, _revisions, methods, _ids = zip(*group, strict=True)
    index = INDEXES[codes[0]]
    return {
        "period": period_of(days[0]),
        "index": index.code,
        "mean": shown(index.code, rounded(index, _mean(group))),
        "lowest": shown(index.code, min(values)),
        "highest": shown(index.code, max(values)),
        "days": len(values),
        "backup_days": methods.count(Method.BACKUP),
        "missing_days": days_due(index, days[0], period_of) - len(values),
    }


def averages(points: Iterable[Point], period_of: Callable[[date], str]) -> list[dict[str, Any]]:
    """The volume-weighted mean of the daily values in each period, newest first."""
    return [average_of(group, period_of) for group in by_period(points, period_of)]


def average_rows(first: date, last: date, by: str, codes: Iterable[str] = INDEXES) -> list[dict[str, Any]]:
    """Rows with `AVERAGE_COLUMNS`, oldest first. Days outside the range count as missing."""
    rows = averages(histories(codes, first, last), PERIODS[by])
    return [row | {"value": row["mean"]} for row in sorted(rows, key=itemgetter("period", "index"))]


def capture_rates(first: date, last: date) -> list[dict[str, Any]]:
    """By month, SPEL Solar's volume-weighted mean against SPEL Base's, over the days that have both."""
    base = {point.day: point for point in history("SPEL-BASE", first, last)}
    index, month_of = INDEXES["SPEL-SOLAR"], PERIODS["month"]
    months = defaultdict(list)
    for point in history(index.code, first, last):
        if point.day in base:
            months[month_of(point.day)].append((point, base[point.day]))
    rows = []
    for month, pairs in months.items():
        solar_mean, base_mean = map(_mean, zip(*pairs, strict=True))
        per_mille = divide(*(1000 * solar_mean / base_mean).as_integer_ratio()) if base_mean > 0 else None
        rows.append(
            {
                "month": month,
                "solar": price_decimal(rounded(index, solar_mean)),
                "base": price_decimal(rounded(INDEXES["SPEL-BASE"], base_mean)),
                "capture_percent": None if per_mille is None else Decimal(per_mille).scaleb(-1),
                "days": len(pairs),
                "backup_days": sum(any(point.method == Method.BACKUP for point in pair) for pair in pairs),
                "missing_days": days_due(index, pairs[0][0].day, month_of) - len(pairs),
            }
        )
    return rows
