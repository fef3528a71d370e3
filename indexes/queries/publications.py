"""Published index values."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, partial
from operator import attrgetter, itemgetter
from typing import NamedTuple, TypedDict, cast

from django.db.models import QuerySet

from foundation import db
from foundation.days import hours_in
from foundation.exact import Price, divide, price_decimal, to_decimal, to_price
from foundation.fields import units
from foundation.models import Stamp
from indexes.models import Challenge, GasQuote, Publication, SpotCurve
from indexes.rules.averages import PERIODS, days_due, mean_of_days, rounded, weighted_mean
from indexes.rules.catalogue import INDEXES, Formula, Index, Method

# Kept for the promise to programs written against version 1.0.
INDEX_COLUMNS = ("date", "index", "value", "revision", "method")
# Kept for the promise to programs written against version 1.1.
AVERAGE_COLUMNS = ("period", "index", "value", "days", "missing_days", "backup_days")


class Point(NamedTuple):
    code: str
    day: date
    value: Price
    revision: int
    method: str
    id: int


# A `Point` as the database gives it. Exports and the API go through thousands, so it stays a plain tuple.
PlainPoint = tuple[str, date, Price, int, str, int]


class RevisionMethod(NamedTuple):
    id: int
    method: str


class IndexValueRow(TypedDict):
    date: date
    index: str
    value: Decimal
    revision: int
    method: str


class Average(TypedDict):
    period: str
    index: str
    mean: Decimal
    lowest: Decimal
    highest: Decimal
    days: int
    backup_days: int
    missing_days: int


class AverageWithValue(Average):
    # The mean again, under the name that exports and the API give it.
    value: Decimal


class CaptureRate(TypedDict):
    month: str
    solar: Decimal
    base: Decimal
    # None unless the base mean is above zero.
    capture_percent: Decimal | None
    days: int
    backup_days: int
    missing_days: int


def current_publications() -> QuerySet[Publication]:
    """Returns the revision that stands for each index and day."""
    return Publication.objects.filter(current=True)


def _points(publications: QuerySet[Publication]) -> "QuerySet[Publication, PlainPoint]":
    rows = publications.values_list("index", "day", units("value"), "revision", "method", "pk")
    return cast("QuerySet[Publication, PlainPoint]", rows)


def points_between(first: date, last: date, codes: Iterable[str] = INDEXES) -> "QuerySet[Publication, PlainPoint]":
    """Returns rows in the order of `Point`'s fields, by day and index."""
    publications = current_publications().filter(index__in=list(codes), day__range=(first, last))
    return _points(publications).order_by("day", "index")


def history(code: str, first: date, last: date) -> list[Point]:
    """Returns an index's current values, oldest first."""
    return histories([code], first, last)


def histories(codes: Iterable[str], first: date, last: date) -> list[Point]:
    """Returns several indexes' current values, by day and index."""
    rows = db.plain_rows(points_between(first, last, codes))
    # Quicker than `Point(*row)`, which counts for a page of ten years.
    as_point = partial(tuple.__new__, Point)
    return list(map(as_point, rows))


def shared_history(code: str, first: date, last: date) -> list[Point]:
    """Returns what `history` does, from a copy that pages and routes share until a public figure changes.

    Never call it inside a write, whose stamp changes before its rows do.
    """
    points = _whole_history(code, db.stamp("public"))
    day_of = attrgetter("day")
    return points[bisect_left(points, first, key=day_of) : bisect_right(points, last, key=day_of)]


@lru_cache(maxsize=len(INDEXES))
def _whole_history(code: str, stamp: str) -> list[Point]:
    return history(code, date.min, date.max)


def shared_histories(codes: Iterable[str], first: date, last: date) -> list[Point]:
    """Returns what `histories` does, from the copies of `shared_history`."""
    in_order = sorted(set(codes))
    points = []
    for code in in_order:
        points += shared_history(code, first, last)
    if len(in_order) > 1:
        points.sort(key=attrgetter("day"))
    return points


def latest(code: str, count: int) -> list[Point]:
    """Returns the newest values, oldest first."""
    # The dashboard asks this of every index, and the ORM would take ten times as long as the query.
    columns = '"index", day, value, revision, method, id'
    sql = f'SELECT {columns} FROM indexes_publication p WHERE "index" = %s AND p.current ORDER BY day DESC LIMIT %s'
    return [Point(*row) for row in reversed(db.select(sql, [code, count]))]


def latest_day(code: str) -> date | None:
    """Returns the last day on which an index has a value."""
    points = latest(code, 1)
    return points[0].day if points else None


def points_on(days: Sequence[date]) -> dict[tuple[str, date], Point]:
    """Returns the values that stand on these days, by index and day."""
    points = {}
    for chunk in db.chunks(days):
        for row in _points(current_publications().filter(index__in=list(INDEXES), day__in=chunk)):
            point = Point(*row)
            points[point.code, point.day] = point
    return points


def values_on(day: date, *, up_to_id: int) -> dict[str, Price]:
    """Returns a day's values as they stood when `up_to_id` was the newest publication."""
    test, codes = db.one_of('"index"', list(INDEXES))
    sql = f'SELECT "index", value FROM indexes_publication WHERE {test} AND day = %s AND id <= %s ORDER BY revision'
    return dict(db.select(sql, [*codes, day.isoformat(), up_to_id]))


def methods_on(days: Collection[date]) -> dict[tuple[str, date], list[RevisionMethod]]:
    """Returns the id and method of every revision on these days, newest first, by index and day."""
    publications = Publication.objects.filter(index__in=list(INDEXES), day__in=days).order_by("-revision")
    methods = defaultdict(list)
    for code, day, pk, method in publications.values_list("index", "day", "pk", "method"):
        methods[code, day].append(RevisionMethod(pk, method))
    return methods


def revisions(code: str, day: date) -> QuerySet[Publication]:
    """Returns every revision of a value, oldest first."""
    return Publication.objects.filter(index=code, day=day).select_related("source").order_by("revision")


def curves_used(publication: Publication) -> list[SpotCurve]:
    """Returns the curves behind a power index's value, in the formula's order."""
    if not INDEXES[publication.index].zones:
        return []
    by_id = SpotCurve.objects.select_related("source").in_bulk(publication.inputs)
    return [by_id[pk] for pk in publication.inputs]


def is_weighted_by_period(publication: Publication) -> bool:
    """Returns whether it is a clock-change day's solar value from before the upgrade to clock hours."""
    if INDEXES[publication.index].formula != Formula.SOLAR or hours_in(publication.day) == 24:
        return False
    mark = Stamp.objects.filter(name="solar-by-period").first()
    return mark is not None and publication.pk <= int(mark.token)


def quotes_used(publication: Publication) -> list[GasQuote]:
    """Returns the quotes behind a gas index's value, in the formula's order."""
    if INDEXES[publication.index].zones:
        return []
    by_id = GasQuote.objects.select_related("source").in_bulk(publication.inputs)
    return [by_id[pk] for pk in publication.inputs]


def open_challenges() -> QuerySet[Challenge]:
    """Returns the computed values that wait for an operator's choice, by day and index."""
    challenges = Challenge.objects.filter(is_open=True, publication__current=True)
    return challenges.select_related("publication").order_by("publication__day", "publication__index")


def shown(code: str, value: Price | Decimal) -> Decimal:
    """Returns a value with its index's decimals."""
    price = to_price(value) if isinstance(value, Decimal) else value
    return price_decimal(price, INDEXES[code].decimals)


def index_row(row: tuple[str, date, Price | Decimal, int, str, int]) -> IndexValueRow:
    """Returns a row with `INDEX_COLUMNS`, from a `Point` or a tuple in its order."""
    code, day, value, revision, method, _id = row
    return {"date": day, "index": code, "value": shown(code, value), "revision": revision, "method": method}


def _mean(index: Index, points: Iterable[Point]) -> Fraction:
    return weighted_mean(index, map(attrgetter("day", "value"), points))


def by_period(points: Iterable[Point], period_of: Callable[[date], str]) -> list[list[Point]]:
    """Returns each index's values in each period, newest period first."""
    groups = defaultdict(list)
    for point in points:
        groups[period_of(point.day), point.code].append(point)
    return sorted(groups.values(), key=lambda group: period_of(group[0].day), reverse=True)


def average_of(group: Sequence[Point], period_of: Callable[[date], str]) -> Average:
    """Returns the volume-weighted mean and the range of one index's values in one period."""
    codes, days, values, _revisions, methods, _ids = zip(*group, strict=True)
    index = INDEXES[codes[0]]
    mean = mean_of_days(index, days, values)
    return {
        "period": period_of(days[0]),
        "index": index.code,
        "mean": shown(index.code, rounded(index, mean)),
        "lowest": shown(index.code, min(values)),
        "highest": shown(index.code, max(values)),
        "days": len(values),
        "backup_days": methods.count(Method.BACKUP),
        "missing_days": days_due(index, days[0], period_of) - len(values),
    }


def averages(points: Iterable[Point], period_of: Callable[[date], str]) -> list[Average]:
    """Returns the volume-weighted mean of the daily values in each period, newest first."""
    return [average_of(group, period_of) for group in by_period(points, period_of)]


def average_rows(first: date, last: date, by: str, codes: Iterable[str] = INDEXES) -> list[AverageWithValue]:
    """Returns rows with `AVERAGE_COLUMNS`, oldest first. Days outside the range count as missing."""
    rows = averages(shared_histories(codes, first, last), PERIODS[by])
    rows.sort(key=itemgetter("period", "index"))
    return [{**row, "value": row["mean"]} for row in rows]


def capture_rates(first: date, last: date) -> list[CaptureRate]:
    """Returns by month SPEL Solar's volume-weighted mean against SPEL Base's, over the days that have both."""
    base_by_day = {point.day: point for point in shared_history("SPEL-BASE", first, last)}
    solar_by_month = defaultdict(list)
    for point in shared_history("SPEL-SOLAR", first, last):
        if point.day in base_by_day:
            solar_by_month[PERIODS["month"](point.day)].append(point)
    rates = []
    for month, solar in solar_by_month.items():
        base = [base_by_day[point.day] for point in solar]
        rates.append(_capture_rate(month, solar, base))
    return rates


def _capture_rate(month: str, solar: list[Point], base: list[Point]) -> CaptureRate:
    solar_index = INDEXES["SPEL-SOLAR"]
    base_index = INDEXES["SPEL-BASE"]
    solar_mean = _mean(solar_index, solar)
    base_mean = _mean(base_index, base)
    backup_days = {point.day for point in solar + base if point.method == Method.BACKUP}
    return {
        "month": month,
        "solar": price_decimal(rounded(solar_index, solar_mean)),
        "base": price_decimal(rounded(base_index, base_mean)),
        "capture_percent": _percent(solar_mean / base_mean) if base_mean > 0 else None,
        "days": len(solar),
        "backup_days": len(backup_days),
        "missing_days": days_due(solar_index, solar[0].day, PERIODS["month"]) - len(solar),
    }


def _percent(share: Fraction) -> Decimal:
    """With one decimal."""
    per_mille = divide(1000 * share.numerator, share.denominator)
    return to_decimal(per_mille, 1)
