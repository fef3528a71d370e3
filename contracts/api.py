"""The API's products and notices. The other routes of this app follow from `data_tables.py`."""

from collections.abc import Iterable, Mapping, Sequence

from drf_spectacular.utils import extend_schema
from rest_framework import serializers

from contracts import data_tables
from contracts.models import Notice, Product
from contracts.queries.notices import latest_versions, notice_rows
from pagekit.api_lists import Day, Fields, Filters, RowList, decimal
from pagekit.api_tables import view_of
from pagekit.registry import Source
from tabular.text import BadCell


class ProductRow(Fields):
    code = serializers.CharField()
    name = serializers.CharField()
    kind = serializers.CharField()
    size = decimal()
    profile = serializers.CharField()
    index = serializers.CharField()
    tick = decimal()
    screen_tick = decimal(allow_null=True)
    screen_minimum_lot = serializers.IntegerField()
    screen_volume_step = serializers.IntegerField()


class Products(RowList):
    """The products and their terms."""

    serializer_class = ProductRow

    def source(self, filters: Filters) -> Source:
        return Product.objects.values()


class NoticeQuery(Fields):
    q = serializers.CharField(required=False, max_length=100, help_text="Words of the number, title or text.")


class NoticeRow(Fields):
    number = serializers.CharField()
    version = serializers.IntegerField()
    title = serializers.CharField()
    text = serializers.CharField()
    title_pt = serializers.CharField()
    text_pt = serializers.CharField()
    title_es = serializers.CharField()
    text_es = serializers.CharField()
    in_force_from = Day()
    in_force_until = Day(allow_null=True)
    published_at = serializers.DateTimeField()
    url = serializers.CharField()


@extend_schema(parameters=[NoticeQuery])
class Notices(RowList):
    """The latest published version of each notice."""

    serializer_class, query_class = NoticeRow, NoticeQuery

    def source(self, filters: Filters) -> Source:
        return latest_versions(filters.get("q", ""))

    def rows(self, chosen: Sequence[Notice]) -> Iterable[Mapping[str, object]]:
        return notice_rows(chosen)


# Kept for the promise to programs written against version 1.0.
class ProductCode(serializers.CharField):
    def to_internal_value(self, data: str) -> str:
        try:
            return data_tables.product_code(super().to_internal_value(data))
        except BadCell as error:
            raise serializers.ValidationError(str(error)) from None


# Kept for the promise to programs written against version 1.0.
Contracts = view_of(data_tables.CONTRACTS)
ContractQuery, ContractRow = Contracts.query_class, Contracts.serializer_class
SettlementPrices = view_of(data_tables.PRICES)
PriceQuery, PriceRow = SettlementPrices.query_class, SettlementPrices.serializer_class

# Kept for the promise to programs written against version 1.1.
Quotes = view_of(data_tables.QUOTES)
QuoteQuery, QuoteRow = Quotes.query_class, Quotes.serializer_class
Strips = view_of(data_tables.STRIPS)
StripQuery, StripRow = Strips.query_class, Strips.serializer_class
