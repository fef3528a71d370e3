"""The API's index values and spot prices."""

from collections.abc import Iterable, Sequence
from datetime import date
from functools import cache, lru_cache
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers

from foundation.exact import price_decimal
from indexes.queries.prices import current_curves
from indexes.queries.publications import average_rows, points_between, shown
from indexes.rules.averages import PERIODS
from indexes.rules.catalogue import INDEXES
from indexes.rules.curves import ZONES
from pagekit.api_lists import Day, Fields, Filters, Paging, PlainRows, RangeQuery, RowList, decimal

_day_text = cache(date.isoformat)


@lru_cache(maxsize=32_768)
def _value_text(code: str, value: int) -> str:
    return str(shown(code, value))


class IndexQuery(RangeQuery):
    index = serializers.ChoiceField(list(INDEXES), required=False)


class IndexRow(Fields):
    date = Day()
    index = serializers.CharField()
    value = decimal()
    revision = serializers.IntegerField()
    method = serializers.CharField(help_text="computed, approximate, imported or backup")


@extend_schema(parameters=[IndexQuery])
class Indexes(RowList):
    """The current revision of each index value, oldest first."""

    serializer_class, query_class = IndexRow, IndexQuery

    def source(self, filters: Filters) -> Any:
        codes = [filters["index"]] if "index" in filters else INDEXES
        return PlainRows(points_between(filters["from"], filters["to"], codes))

    def rows(self, chosen: Sequence[Any]) -> Iterable[Any]:
        # As text at once: a page has thousands, and the encoder would call back for each date and decimal.
        return [
            {
                "date": _day_text(day),
                "index": code,
                "value": _value_text(code, value),
                "revision": revision,
                "method": method,
            }
            for code, day, value, revision, method, _id in chosen
        ]


class AverageQuery(IndexQuery):
    by = serializers.ChoiceField(list(PERIODS), default="month")


class AverageRow(Fields):
    period = serializers.CharField(help_text="2026-W10, 2026-03, 2026-Q1 or 2026")
    index = serializers.CharField()
    value = decimal()
    days = serializers.IntegerField(help_text="The days that the mean covers.")
    missing_days = serializers.IntegerField(help_text="The period's other days: unpublished, or outside the range.")
    backup_days = serializers.IntegerField()


@extend_schema(parameters=[AverageQuery])
class Averages(RowList):
    """Each index's mean by period, oldest first. A day weighs what one contract delivers on it."""

    serializer_class, query_class = AverageRow, AverageQuery

    def source(self, filters: Filters) -> Any:
        codes = [filters["index"]] if "index" in filters else INDEXES
        return average_rows(filters["from"], filters["to"], filters["by"], codes)


class SpotQuery(RangeQuery):
    zone = serializers.ChoiceField(ZONES, required=False)


class SpotRow(Fields):
    date = Day()
    zone = serializers.CharField()
    minutes = serializers.IntegerField(help_text="The length of each period, from Madrid's midnight on.")
    prices = serializers.ListField(child=decimal(allow_null=True))
    complete = serializers.BooleanField()
    backup_method = serializers.CharField(help_text="Empty unless some prices are estimates.")
    revision = serializers.IntegerField()


class DaysOfPrices(Paging):
    max_page_size = 400


@extend_schema(parameters=[SpotQuery])
class SpotPrices(RowList):
    """Day-ahead prices, a row for each day and zone."""

    serializer_class, query_class, pagination_class = SpotRow, SpotQuery, DaysOfPrices

    def source(self, filters: Filters) -> Any:
        zones = [filters["zone"]] if "zone" in filters else ZONES
        curves = current_curves().filter(day__range=(filters["from"], filters["to"]), zone__in=zones)
        return curves.order_by("day", "zone").values()

    def rows(self, chosen: Sequence[Any]) -> Iterable[Any]:
        for row in chosen:
            yield row | {"date": row["day"], "prices": [None if p is None else price_decimal(p) for p in row["prices"]]}
