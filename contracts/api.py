"""The API's products, contracts, settlement prices and notices."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers

from contracts.models import Product
from contracts.queries.market import contract_row, current_market, find_contract, search_contracts
from contracts.queries.notices import latest_versions, notice_rows
from contracts.queries.prices import price_history, price_row, prices_between
from contracts.queries.quotes import quotes
from contracts.queries.strips import strip_prices
from contracts.rules.market import Strip
from contracts.rules.periods import Tenor
from foundation import clock
from foundation.days import FIRST_DAY, LAST_DAY
from pagekit.api_lists import Day, Fields, Filters, RangeQuery, RowList, decimal
from tabular.text import not_one_of


class ProductCode(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        code, products = super().to_internal_value(data).upper(), current_market().products
        if code not in products:
            raise serializers.ValidationError(not_one_of(code, products))
        return code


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

    def source(self, filters: Filters) -> Any:
        return Product.objects.values()


class ContractQuery(Fields):
    on = Day(required=False, help_text="Open on this day. Default: today.")
    year = serializers.IntegerField(required=False, min_value=FIRST_DAY.year, max_value=LAST_DAY.year)
    product = ProductCode(required=False)
    tenor = serializers.ChoiceField([tenor.value for tenor in Tenor], required=False)
    q = serializers.CharField(required=False, max_length=40, help_text="Words of the name.")


class ContractRow(Fields):
    contract = serializers.CharField()
    product = serializers.CharField()
    tenor = serializers.CharField()
    first_trading_day = Day()
    last_trading_day = Day()
    first_delivery_day = Day()
    last_delivery_day = Day()
    nominal_mwh = decimal()
    tick_value_eur = decimal()
    screen_tick_value_eur = decimal(allow_null=True)


@extend_schema(parameters=[ContractQuery])
class Contracts(RowList):
    """The contracts that are open on a day, or on any day of a year."""

    serializer_class, query_class = ContractRow, ContractQuery

    def source(self, filters: Filters) -> Any:
        year, day = filters.get("year"), filters.get("on") or clock.today()
        first, last = (date(year, 1, 1), date(year, 12, 31)) if year else (day, day)
        return search_contracts(
            current_market(), first, last, *(filters.get(key, "") for key in ("product", "tenor", "q"))
        )

    def rows(self, chosen: Sequence[Any]) -> Iterable[Any]:
        return map(contract_row, chosen)


class PriceQuery(RangeQuery):
    product = ProductCode(required=False)
    contract = serializers.CharField(required=False, max_length=40)


class PriceRow(Fields):
    date = Day()
    contract = serializers.CharField()
    price = decimal()
    revision = serializers.IntegerField()


@extend_schema(parameters=[PriceQuery])
class SettlementPrices(RowList):
    """The current revision of each settlement price. Asking for SPB gives FPB's, which it takes."""

    serializer_class, query_class = PriceRow, PriceQuery

    def source(self, filters: Filters) -> Any:
        market = current_market()
        prices = prices_between(market, filters["from"], filters["to"], filters.get("product", ""))
        if name := filters.get("contract"):
            contract = market.price_source(find_contract(market, name))
            if isinstance(contract, Strip):
                history = (
                    (day, price)
                    for day, price in price_history(market, contract).items()
                    if filters["from"] <= day <= filters["to"]
                )
                return [(day, contract.name, contract.product.code, price, 1) for day, price in history]
            return prices.filter(contract__name=contract.name)
        return prices

    def rows(self, chosen: Sequence[Any]) -> Iterable[Any]:
        market = current_market()
        return (price_row(market, row) for row in chosen)


class StripQuery(RangeQuery):
    product = ProductCode(required=False)


class StripRow(Fields):
    date = Day()
    contract = serializers.CharField()
    price = decimal()


@extend_schema(parameters=[StripQuery])
class Strips(RowList):
    """The PPA strips that OMIP shows, each at the volume-weighted mean of its years' settlement prices."""

    serializer_class, query_class = StripRow, StripQuery

    def source(self, filters: Filters) -> Any:
        return list(strip_prices(current_market(), filters["from"], filters["to"], filters.get("product", "")))

    def rows(self, chosen: Sequence[Any]) -> Iterable[Any]:
        return (row._asdict() for row in chosen)


class QuoteQuery(Fields):
    on = Day(required=False, help_text="The last priced day on or before this one. Default: today.")
    product = ProductCode(required=False)


class QuoteRow(Fields):
    date = Day()
    product = serializers.CharField()
    contract = serializers.CharField()
    less = serializers.CharField(allow_null=True, help_text="For a spread, the contract whose price is subtracted.")
    tenor = serializers.CharField()
    price = decimal()
    previous_price = decimal(allow_null=True)
    change = decimal(allow_null=True)


@extend_schema(parameters=[QuoteQuery])
class Quotes(RowList):
    """The front contracts, PPA strips and spreads, with the change since the trading day before."""

    serializer_class, query_class = QuoteRow, QuoteQuery

    def source(self, filters: Filters) -> Any:
        return quotes(current_market(), filters.get("on") or clock.today(), filters.get("product", ""))

    def rows(self, chosen: Sequence[Any]) -> Iterable[Any]:
        return (row._asdict() for row in chosen)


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

    def source(self, filters: Filters) -> Any:
        return latest_versions(filters.get("q", ""))

    def rows(self, chosen: Sequence[Any]) -> Iterable[Any]:
        return notice_rows(chosen)
