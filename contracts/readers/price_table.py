"""A table of settlement prices: `date,contract,price`, or with a column for each contract or for each day."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from contracts.queries.names import period_without_product
from contracts.readers import price_guards, price_titles
from contracts.readers.price_roles import ACROSS, WIDE, contract_named_at, refine, with_periods_as_contract
from contracts.readers.price_words import is_bare_period
from contracts.readers.records import CONTRACT_COLUMN, DATE_COLUMN, PRICE, PRICE_WORDS, PriceReading, has_prices
from foundation.errors import Refusal
from foundation.messages import labelled
from foundation.messages import message as _
from tabular import limits
from tabular.dates import date_parser
from tabular.documents import Document
from tabular.doubts import Doubts
from tabular.inference import read_as
from tabular.layouts import Doubt, Layout, TableKind
from tabular.reading import Column, Table
from tabular.sheets import Cell, Row
from tabular.text import BadCell

_PRICE = Column(
    "price",
    PRICE,
    (*PRICE_WORDS, "settlement price", "preço de referência", "precio de liquidación"),
    may_be_blank=True,
)
COLUMNS = (DATE_COLUMN, CONTRACT_COLUMN, _PRICE)
_PRODUCT = Column("product", str, ("produto", "producto"), optional=True, may_be_blank=True)
_PERIOD = Column("period", str, ("período", "delivery period", "delivery", "entrega"), optional=True)
_WIDE = Column(WIDE, PRICE, optional=True, may_be_blank=True)
_ACROSS = Column(ACROSS, PRICE, optional=True, may_be_blank=True)


def _lacks(layout: Layout) -> list[str]:
    held = set(layout.roles)
    if ACROSS in held:
        held |= {"date", "price"}
    if WIDE in held:
        held |= {"contract", "price"}
    elif "period" in held and (layout.has("product", "contract") or layout.choices.product or layout.choices.kind):
        held.add("contract")
    if "date" not in held and held >= {"contract", "price"} and price_titles.session_in_titles(layout):
        held.add("date")
    return [column.name for column in COLUMNS if column.name not in held]


def _read(document: Document, layout: Layout) -> PriceReading:
    if periods := layout.places("period"):
        layout = with_periods_as_contract(layout, periods)
    rows, footnotes = _rows_and_footnotes(document, layout)
    sheet_names = [part.sheet for part in layout.parts] or [layout.sheet]
    titles = [*sheet_names, *layout.captions(document)]
    price_guards.check_source(layout, rows, [*titles, *footnotes])
    doubts = Doubts()
    doubts.add(*price_guards.unread_doubts(layout, rows))
    with doubts.gathering():
        reading = _reading(document, layout)
        doubts.add(*_lack_of_product(reading, layout))
    doubts.ask_if_any()
    titled_products = dict.fromkeys(filter(None, map(price_titles.product_in, titles)))
    return replace(reading, titled_products=list(titled_products))


def _rows_and_footnotes(document: Document, layout: Layout) -> tuple[list[list[Cell]], list[str]]:
    """The records as they are written, for judging the columns that are not read."""
    columns = [column for column in COLUMNS if layout.has(column.name)]
    places = {column.name: layout.places(column.name)[0] for column in columns}
    price_places = layout.places(WIDE, ACROSS)
    prices = _columns_at(price_places, _WIDE, layout)
    table = layout.table_at(document, [*columns, *prices], places | _by_name(prices, price_places))
    limits.check_cells(table.sheet.length * len(layout.titles), limits.TABLE_CELLS)
    # Prices and days are blanked and repeats dropped, so that a long history takes little room.
    blanked = {*price_places, *layout.places("date", "price")}
    distinct: dict[tuple[Cell, ...], None] = {}
    for _line, cells in table.unparsed():
        if len(distinct) * len(cells) < limits.HELD_CELLS // 10:
            distinct[tuple("" if place in blanked else cell for place, cell in enumerate(cells))] = None
        else:
            distinct[tuple(_only_words(cells, blanked))] = None
    return [list(cells) for cells in distinct], table.footnotes


def _only_words(cells: list[Cell], blanked: set[int]) -> list[Cell]:
    kept: list[Cell] = []
    for place, cell in enumerate(cells):
        has_words = isinstance(cell, str) and place not in blanked and any(map(str.isalpha, cell))
        kept.append(cell if has_words else "")
    return kept


def _lack_of_product(reading: PriceReading, layout: Layout) -> list[Doubt]:
    if layout.has("product") or layout.choices.product:
        return []
    names = dict.fromkeys(name for _line, (_day, name, _price) in reading.rows)
    bare = next(filter(is_bare_period, names), "")
    return [Doubt("product", period_without_product(bare))] if bare else []


def _reading(document: Document, layout: Layout) -> PriceReading:
    headers: list[str] = []
    products: dict[int, str] = {}
    if layout.has(WIDE):
        headers = [contract_named_at(place, layout) for place in layout.places(WIDE)]
        table = _table(document, layout, [DATE_COLUMN], _WIDE)
        rows = _rows_by_contract(table, headers, products)
    elif layout.has(ACROSS):
        table = _table(document, layout, [CONTRACT_COLUMN], _ACROSS)
        rows = _rows_by_day(table, _days_across(table, layout), products)
    elif layout.has("date"):
        table = _table(document, layout, COLUMNS, _WIDE)
        rows = _long_rows(table, products)
    else:
        table = _table(document, layout, [CONTRACT_COLUMN, _PRICE], _WIDE)
        rows = _rows_of_one_session(table, layout, products)
    is_empty_list = not rows and layout.has("price")
    if not is_empty_list and not table.problems.count and not has_prices(rows):
        raise Refusal(_("The file holds no prices."))
    option = layout.choices.product
    return PriceReading(
        rows,
        table.problems,
        table.notes,
        products={line: product or option for line, product in products.items() if product or option},
        skips_closed=True,
        headers=headers,
        given_product=option,
        words=layout.choices.words,
    )


def _table(document: Document, layout: Layout, leading: Sequence[Column], price: Column) -> Table:
    """It has the leading columns, then one like `price` for each that has this role, then those of the product."""
    places = layout.table(document, leading).places
    price_places = layout.places(price.name)
    prices = _columns_at(price_places, replace(price, optional=False), layout)
    for place in price_places:
        price.check_unit(layout.titles[place])
    product_places = layout.places(_PRODUCT.name)
    products = _columns_at(product_places, _PRODUCT, layout)
    places |= _by_name([*prices, *products], [*price_places, *product_places])
    return layout.table_at(document, [*leading, *prices, *products], places)


def _columns_at(places: list[int], like: Column, layout: Layout) -> list[Column]:
    """Named by their headers, which a bad cell's message then shows."""
    names = layout.names
    columns = [replace(like, name=f"“{names[place][:40]}”") for place in places]
    if len(set(columns)) < len(columns):
        return [replace(like, name=f"#{place + 1}") for place in places]
    return columns


def _by_name(columns: list[Column], places: list[int]) -> dict[str, int]:
    return {column.name: place for column, place in zip(columns, places, strict=True)}


def _product_in(cells: Sequence[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, cells)))


def _long_rows(table: Table, products: dict[int, str]) -> list[Row]:
    rows = []
    for line, (day, name, price, *product) in table.records():
        rows.append((line, [day, name, price]))
        products[line] = _product_in(product)
    return rows


def _rows_of_one_session(table: Table, layout: Layout, products: dict[int, str]) -> list[Row]:
    records = list(table.records())
    # The title of a second session would pass for a contract with no price.
    headings = [name for _line, (name, price, *_product) in records if price is None]
    day, notes = price_titles.session_day(layout, [*headings, *table.footnotes])
    table.notes += notes
    rows = []
    for line, (name, price, *product) in records:
        rows.append((line, [day, name, price]))
        products[line] = _product_in(product)
    return rows


def _rows_by_contract(table: Table, names: list[str], products: dict[int, str]) -> list[Row]:
    rows = []
    for line, (day, *values) in table.records():
        for name, price in zip(names, values, strict=False):
            if price is not None:
                rows.append((line, [day, name, price]))
        products[line] = _product_in(values[len(names) :])
        limits.check_rows(len(rows), limits.HELD_ROWS)
    return rows


def _rows_by_day(table: Table, days: list[date], products: dict[int, str]) -> list[Row]:
    rows = []
    for line, (name, *values) in table.records():
        for day, price in zip(days, values, strict=False):
            if price is not None:
                rows.append((line, [day, name, price]))
        products[line] = _product_in(values[len(days) :])
        limits.check_rows(len(rows), limits.HELD_ROWS)
    return rows


def _days_across(table: Table, layout: Layout) -> list[date]:
    titles = [layout.titles[place] for place in layout.places(ACROSS)]
    parse_date, notes = date_parser(titles, layout.choices.dates)
    table.notes += notes
    days = []
    for title in titles:
        try:
            days.append(parse_date(title))
        except BadCell as error:
            table.problems.add(layout.header_line, labelled("date", error))
    table.problems.refuse_if_any()
    return days


KIND = TableKind(
    "prices",
    (*COLUMNS, _PRODUCT, _PERIOD, _WIDE, _ACROSS),
    _lacks,
    _read,
    refine,
    settings=("product", "words"),
    joins_sheets=True,
    foreign_places=price_guards.foreign_places,
)


# Kept for the promise to programs written against version 1.0.
def read(document: Document) -> PriceReading | None:
    """Returns the table's settlement prices, or None if the document is no such table."""
    return read_as(document, KIND)
