"""The API's spot prices. The other routes of this app follow from `data_tables.py`."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import TypedDict

from drf_spectacular.utils import extend_schema
from rest_framework import serializers

from foundation.exact import Price, price_decimal
from indexes import data_tables
from indexes.queries.prices import current_curves
from indexes.rules.curves import ZONES
from pagekit.api_lists import Day, Fields, Filters, Paging, RangeQuery, RowList, decimal
from pagekit.api_tables import view_of
from pagekit.registry import Source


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


class _StoredCurve(TypedDict):
    """The columns of a stored curve that its row does not take as they are."""

    day: date
    prices: list[Price | None]


class DaysOfPrices(Paging):
    max_page_size = 400


@extend_schema(parameters=[SpotQuery])
class SpotPrices(RowList):
    """Day-ahead prices, a row for each day and zone."""

    serializer_class = SpotRow
    query_class = SpotQuery
    pagination_class = DaysOfPrices

    def source(self, filters: Filters) -> Source:
        zones = [filters["zone"]] if "zone" in filters else ZONES
        curves = current_curves().filter(day__range=(filters["from"], filters["to"]), zone__in=zones)
        return curves.order_by("day", "zone").values()

    def rows(self, chosen: Sequence[_StoredCurve]) -> Iterator[dict[str, object]]:
        for curve in chosen:
            # As text at once, since the encoder would call back for each of thousands of decimals.
            prices = [None if price is None else str(price_decimal(price)) for price in curve["prices"]]
            yield {**curve, "date": curve["day"], "prices": prices}


# Kept for the promise to programs written against version 1.0.
Indexes = view_of(data_tables.INDEX_VALUES)
IndexQuery, IndexRow = Indexes.query_class, Indexes.serializer_class

# Kept for the promise to programs written against version 1.1.
Averages = view_of(data_tables.AVERAGES)
AverageQuery, AverageRow = Averages.query_class, Averages.serializer_class
