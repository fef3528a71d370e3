"""Published index values."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet

from foundation import db
from foundation.exact import PRICE_PLACES, divide, price_decimal, to_units
from foundation.fields import units
from indexes.models import Challenge, GasQuote, Publication, SpotCurve
from indexes.rules.catalogue import INDEXES, Method

INDEX_COLUMNS = ("date", "index", "value", "revision", "method")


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
    return [Point(*row) for row in points_between(first, last, [code])]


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


def values_on(day: date, *, up_to_id: int) -> dict[str, int]:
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


def averages(points: Iterable[Point], period_of: Callable[[date], str]) -> list[dict[str, Any]]:
    """The plain mean of the daily values in each period, newest first."""
    groups = defaultdict(list)
    for point in points:
        groups[period_of(point.day), point.code].append(point)
    rows = []
    for (period, code), group in sorted(groups.items(), key=lambda item: item[0][0], reverse=True):
        values = [point.value for point in group]
        mean = divide(sum(values), len(values), 10 ** (PRICE_PLACES - INDEXES[code].decimals))
        rows.append(
            {
                "period": period,
                "index": code,
                "mean": shown(code, mean),
                "lowest": shown(code, min(values)),
                "highest": shown(code, max(values)),
                "days": len(values),
                "backup_days": sum(point.method == Method.BACKUP for point in group),
            }
        )
    return rows


def capture_rates(first: date, last: date) -> list[dict[str, Any]]:
    """By month, SPEL Solar's mean against SPEL Base's, over the days that have both."""
    base = {point.day: point for point in history("SPEL-BASE", first, last)}
    months = defaultdict(list)
    for point in history("SPEL-SOLAR", first, last):
        if point.day in base:
            months[f"{point.day:%Y-%m}"].append((point, base[point.day]))
    rows = []
    for month, pairs in months.items():
        solar_sum, base_sum = (sum(point.value for point in side) for side in zip(*pairs, strict=True))
        rows.append(
            {
                "month": month,
                "solar": price_decimal(divide(solar_sum, len(pairs), 10)),
                "base": price_decimal(divide(base_sum, len(pairs), 10)),
                "capture_percent": Decimal(divide(1000 * solar_sum, base_sum)).scaleb(-1) if base_sum > 0 else None,
                "days": len(pairs),
                "backup_days": sum(any(point.method == Method.BACKUP for point in pair) for pair in pairs),
            }
        )
    return rows
