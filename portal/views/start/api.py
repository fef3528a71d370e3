"""The prices that the book needs, for operators' programs."""

from datetime import date
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import permissions, serializers

from foundation import clock
from foundation.days import DAY
from pagekit.api_lists import Day, Fields, Filters, RowList
from settlement.queries.needs import missing_through, needed_ranges


class NeededQuery(Fields):
    to = Day(required=False, help_text="Default: yesterday.")

    def validate_to(self, day: date) -> date:
        if day > clock.today():
            raise serializers.ValidationError("Give today or an earlier day.")
        return day


class NeededRange(Fields):
    first = serializers.DateField()
    last = serializers.DateField()
    kind = serializers.CharField(help_text="index or settlement-price")
    subject = serializers.CharField()
    days = serializers.IntegerField()
    source = serializers.CharField(help_text="omie, entsoe, mibgas, mibgas+ttf or omip")  # type: ignore[assignment]


@extend_schema(parameters=[NeededQuery])
class NeededPrices(RowList):
    """The ranges of days for which the book lacks a settlement price or an index. For operators."""

    permission_classes = (permissions.IsAdminUser,)
    serializer_class, query_class = NeededRange, NeededQuery

    def reader(self) -> Any:
        return "operator"

    def source(self, filters: Filters) -> Any:
        return [span._asdict() for span in needed_ranges(missing_through(filters.get("to", clock.today() - DAY)))]
