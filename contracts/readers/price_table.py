"""A table of settlement prices: `date,contract,price`, or a date and a column for each contract."""

import re
from collections.abc import Sequence
from dataclasses import replace

from contracts.queries.names import period_without_product
from contracts.readers.records import (
    CONTRACT_COLUMN,
    DATE_COLUMN,
    PRICE,
    PRICE_WORDS,
    PriceReading,
    has_prices,
    with_everyday_roles,
)
from contracts.rules.written_periods import DateForMonth, is_strip, split_name, text_of
from foundation.errors import Refusal
from foundation.messages import message as _
from tabular import limits
from tabular.documents import Document
from tabular.inference import read_as
from tabular.layouts import Layout, TableKind, Unclear
from tabular.reading import Column
from tabular.sheets import Cell
from tabular.text import fold

_PRICE = Column(
    "price",
    PRICE,
    (*PRICE_WORDS, "settlement price", "preço de referência", "precio de liquidación"),
    may_be_blank=True,
)
COLUMNS = (DATE_COLUMN, CONTRACT_COLUMN, _PRICE)
_PRODUCT = Column("product", str, ("produto", "producto"), optional=True, may_be_blank=True)
_PERIOD = Column("period", str, ("período", "delivery period", "delivery", "entrega"), optional=True)
# The prices of the contract that the column's header names.
_WIDE = Column("contract_price", PRICE, optional=True, may_be_blank=True)
_EVERYDAY = {
    "date": (
        *("trade date", "trading day", "trading date", "market date", "settlement date", "price date", "session"),
        *("data de negociação", "data da sessão", "sessão", "fecha de negociación", "fecha de sesión", "sesión"),
    ),
    "price": (
        *("settle", "settlement", "settle price", "reference price", "close", "closing price"),
        *("preço de liquidação", "preço de fecho", "fecho", "precio de referencia", "precio de cierre", "cierre"),
    ),
    "product": ("instrument", "instrumento"),
    "period": ("maturity", "tenor", "maturidade", "vencimento", "vencimiento"),
}
# Trades or amounts that lack a column of their own must not pass for prices.
_FOREIGN = Column(
    "trade_id",
    aliases=(
        *("buyer", "seller", "quantity", "account", "book", "portfolio", "position"),
        *("comprador", "vendedor", "quantidade", "cantidad", "conta", "cuenta"),
        *("carteira", "cartera", "posição", "posición"),
    ),
)
# A side, a size or a counterparty: only a trade has one.
_OF_A_TRADE = Column(
    "side",
    aliases=(
        *("buy/sell", "b/s", "direction", "lado", "sentido", "compra/venda", "compra/venta", "c/v"),
        *("lots", "lot", "qty", "size", "volume", "contracts", "MW", "MWh"),
        *("lotes", "lote", "qtd", "volumen", "contratos", "potência"),
        *("counterparty", "cpty", "broker", "contraparte", "contrapartida", "corretor"),
    ),
)
_UNIT = re.compile(r"[(\[](?![^)\]]*kwh)[^)\]]*([/€$£]|eur|usd|gbp)[^)\]]*[)\]]|(€|eur)\s*/\s*mwh", re.I)


def _name_in(title: str) -> str:
    return _UNIT.sub("", title[:200]).strip()


def _has_period(cell: Cell) -> bool:
    text = text_of(cell)
    try:
        return bool(split_name(text)) or is_strip(text)
    except DateForMonth:
        return False


def _heads_prices(title: str) -> bool:
    name = _name_in(title)
    try:
        words, period = split_name(name) or ((), None)
    except DateForMonth:
        return True  # To be refused with its reason, not passed over.
    folded = [fold(word) for word in words]
    of_trades = any(column.places_in(folded) for column in (_FOREIGN, _OF_A_TRADE))
    return is_strip(name) or bool(period and not of_trades)


def _refine(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    """Whichever column holds the periods is the contract; a spot table's `period` holds none."""
    layout = with_everyday_roles(layout, _EVERYDAY)

    def holds_periods(place: int) -> bool:
        return any(_has_period(row[place]) for row in rows if place < len(row))

    def with_periods(role: str) -> list[int]:
        return [place for place in layout.places(role) if holds_periods(place)]

    periods = with_periods("period")
    layout = layout.with_role(layout.places("period"), "")
    if periods and not with_periods("contract"):
        return _with_periods_as_contract(layout, periods)
    if layout.has("contract"):
        return layout
    if layout.has("price"):
        return layout.with_role(with_periods("product"), "contract")
    if not layout.has("date"):
        return layout
    free = [place for place in layout.places("") if layout.titles[place]]
    wide = [place for place in free if _heads_prices(layout.titles[place])]
    # Among a day's quarter-hours, a stray "2030" is no year.
    return layout.with_role(wide, _WIDE.name) if 4 * len(wide) >= len(free) else layout


def _with_periods_as_contract(layout: Layout, periods: list[int]) -> Layout:
    """A column that is headed as the contract then holds the product, unless another one does."""
    former_contracts_role = "" if layout.has("product") else "product"
    layout = layout.with_role(layout.places("contract"), former_contracts_role)
    return layout.with_role(periods, "contract")


def _lacks(layout: Layout) -> list[str]:
    held = set(layout.roles)
    if _WIDE.name in held:
        held |= {"contract", "price"}
    elif "period" in held and (layout.has("product", "contract") or layout.choices.product or layout.choices.kind):
        held.add("contract")
    return [column.name for column in COLUMNS if column.name not in held]


def _read(document: Document, layout: Layout) -> PriceReading:
    reading = _read_wide(document, layout) if layout.has(_WIDE.name) else _read_long(document, layout)
    if not layout.has("product") and not layout.choices.product:
        for name in dict.fromkeys(name for _line, (_day, name, _price) in reading.rows):
            parts = split_name(name) if _has_period(name) else None
            if parts and not parts.product_words:
                raise Unclear(period_without_product(name), "product")
    return reading


def _read_long(document: Document, layout: Layout) -> PriceReading:
    if periods := layout.places("period"):
        layout = _with_periods_as_contract(layout, periods)
    table = layout.table(document, (*COLUMNS, _PRODUCT))
    rows = []
    products = {}
    for line, (day, name, price, product) in table.records():
        rows.append((line, [day, name, price]))
        if product := product or layout.choices.product:
            products[line] = product
    if rows and not table.problems.count and not has_prices(rows):
        raise Refusal(_("The file holds no prices."))
    return PriceReading(rows, table.problems, table.notes, products=products, skips_closed=True)


def _read_wide(document: Document, layout: Layout) -> PriceReading:
    places = layout.table(document, (DATE_COLUMN, _PRODUCT)).places
    wide = layout.places(_WIDE.name)
    # Named by their headers, which a bad cell's message then shows.
    names = layout.names
    columns = [replace(_WIDE, name=f"“{names[place][:40]}”", optional=False) for place in wide]
    if len(set(columns)) < len(columns):
        columns = [replace(column, name=f"#{place + 1}") for place, column in zip(wide, columns, strict=True)]
    for place, column in zip(wide, columns, strict=True):
        column.check_unit(layout.titles[place])
        places[column.name] = place
    table = layout.table_at(document, (DATE_COLUMN, _PRODUCT, *columns), places)
    headers = [_name_in(layout.titles[place]) for place in wide]
    rows = []
    products = {}
    for line, (day, product, *prices) in table.records():
        for name, price in zip(headers, prices, strict=True):
            if price is not None:
                rows.append((line, [day, name, price]))
        products[line] = product or layout.choices.product
        limits.check_rows(len(rows), limits.HELD_ROWS)
    if not rows and not table.problems.count:
        raise Refusal(_("The file holds no prices."))
    return PriceReading(rows, table.problems, table.notes, products=products, skips_closed=True, headers=headers)


KIND = TableKind(
    "prices",
    (*COLUMNS, _PRODUCT, _PERIOD, _WIDE),
    _lacks,
    _read,
    _refine,
    foreign=(_FOREIGN, _OF_A_TRADE),
    settings=("product",),
    joins_sheets=True,
)


# Kept for the promise to programs written against version 1.0.
def read(document: Document) -> PriceReading | None:
    """Returns the table's settlement prices, or None if the document is no such table."""
    return read_as(document, KIND)
