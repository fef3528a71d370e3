"""The tables of contracts and prices, as exports, routes and files."""

from collections.abc import Iterable, Sequence
from functools import partial

from django.utils.translation import gettext_lazy as _

from contracts.forms import ContractFilter, PriceFilter
from contracts.queries.market import ContractRow, contract_row, current_market, find_contract, search_contracts
from contracts.queries.prices import PriceRow, StoredPrice, as_stored_prices, price_history, standing_prices
from contracts.queries.quotes import Quote, quotes
from contracts.queries.strips import StripPrice, StripPrices, strip_prices
from contracts.rules.market import Contract, Market, Strip
from contracts.rules.periods import Tenor
from foundation import clock, db
from foundation.exact import price_decimals
from pagekit.registry import (
    Access,
    Asked,
    Between,
    DataTable,
    DownloadBox,
    OnADay,
    Option,
    Paged,
    PlainRows,
    PublicFile,
    Route,
)
from tabular.text import BadCell, not_one_of
from tabular.writing import ROWS_A_BLOCK, Block, ByColumn


def product_code(text: str) -> str:
    """Returns a product's code, in whatever case it is typed, or raises `BadCell`."""
    code = text.upper()
    products = current_market().products
    if code not in products:
        raise BadCell(not_one_of(code, products))
    return code


PRODUCT = Option("product", "only this product", clean=product_code)


def _open_contracts(asked: Asked) -> list[Contract]:
    product, tenor, words = asked.text("product"), asked.text("tenor"), asked.text("q")
    return search_contracts(current_market(), asked.first, asked.last, product, tenor, words)


CONTRACTS = DataTable(
    name="contracts",
    about="every contract that is open on a day, or on any day of a year",
    access=Access.PUBLIC,
    row=ContractRow,
    rows=lambda asked: map(contract_row, _open_contracts(asked)),
    when=OnADay(clock.today, "Open on this day. Default: today.", or_whole="year"),
    options=(
        PRODUCT,
        Option("tenor", "only this tenor", choices=[tenor.value for tenor in Tenor]),
        Option("q", "words of the name", longest=40),
    ),
    route=Route(paged=lambda asked: Paged(_open_contracts(asked), partial(map, contract_row)), has_remarks=False),
    file=PublicFile(
        form=lambda request: ContractFilter(request, on=clock.today()),
        boxes=(
            DownloadBox(_("The contract file for a day"), ("on", "product")),
            DownloadBox(_("The contract file for a year"), ("year", "product")),
        ),
        stem=lambda asked: f"contracts-{asked.text('year') or asked.text('on')}",
        url_name="contract-file",
    ),
)


def _strip_history(market: Market, strip: Strip, asked: Asked) -> list[PriceRow]:
    """Returns a strip's prices. They are worked out from its years', so they have no revisions."""
    rows = []
    for day, price in price_history(market, strip).items():
        if asked.first <= day <= asked.last:
            rows.append(PriceRow(date=day, contract=strip.name, price=strip.price(price), revision=1))
    return rows


def _price_block(market: Market, stored: Sequence[StoredPrice]) -> Block:
    days, names, products, prices, revisions = zip(*stored, strict=True)
    decimals = {code: terms.decimals for code, terms in market.products.items()}
    euros = price_decimals(prices, [decimals[product] for product in products])
    return {"date": days, "contract": names, "price": euros, "revision": revisions}


def _price_rows(market: Market, stored: Iterable[StoredPrice]) -> ByColumn:
    return ByColumn(_price_block(market, chunk) for chunk in db.chunks(stored, ROWS_A_BLOCK))


def _paged_prices(asked: Asked) -> Paged:
    market = current_market()
    prices = standing_prices(market, asked.first, asked.last, asked.text("product"))
    if name := asked.text("contract"):
        contract = market.price_source(find_contract(market, name))
        if isinstance(contract, Strip):
            return Paged(_strip_history(market, contract, asked), list)
        prices = prices.filter(contract__name=contract.name)
    rows = PlainRows(as_stored_prices(prices), counted=prices)
    return Paged(rows, partial(_price_rows, market))


PRICES = DataTable(
    name="prices",
    about="settlement prices",
    access=Access.PUBLIC,
    row=PriceRow,
    rows=lambda asked: _paged_prices(asked).all_rows(),
    when=Between(),
    options=(PRODUCT, Option("contract", "only this contract", longest=40)),
    route=Route(
        name="settlement-prices",
        about="The current revision of each settlement price. Asking for SPB gives FPB's, which it takes.",
        paged=_paged_prices,
        has_remarks=False,
    ),
    file=PublicFile(
        form=lambda request: PriceFilter(request, last=clock.today(), days=31),
        boxes=(DownloadBox(_("Settlement prices"), ("from", "to", "product")),),
        url_name="price-file",
    ),
)

QUOTES = DataTable(
    name="quotes",
    about="the front contracts, strips and spreads, with the day's change",
    access=Access.PUBLIC,
    row=Quote,
    rows=lambda asked: quotes(current_market(), asked.last, asked.text("product")),
    when=OnADay(clock.today, "The last priced day on or before this one. Default: today."),
    options=(PRODUCT,),
    column_notes={"less": "For a spread, the contract whose price is subtracted."},
    route=Route(
        about="The front contracts, PPA strips and spreads, with the change since the trading day before.",
        row_name="QuoteRow",
        has_remarks=False,
    ),
)


def _paged_strips(asked: Asked) -> Paged:
    prices = StripPrices(current_market(), asked.first, asked.last, asked.text("product"))
    return Paged(prices.strip_days(), prices.rows)


STRIPS = DataTable(
    name="strips",
    about="the prices of PPA strips, from their years'",
    access=Access.PUBLIC,
    row=StripPrice,
    rows=lambda asked: strip_prices(current_market(), asked.first, asked.last, asked.text("product")),
    when=Between(),
    options=(PRODUCT,),
    route=Route(
        about="The PPA strips that OMIP shows, each at the volume-weighted mean of its years' settlement prices.",
        row_name="StripRow",
        paged=_paged_strips,
        has_remarks=False,
    ),
)

TABLES = (CONTRACTS, PRICES, QUOTES, STRIPS)
