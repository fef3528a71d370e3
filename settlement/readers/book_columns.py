"""The columns of a firm's book, of trades or of positions, and the roles that only a closer look shows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import chain, product

from django.utils.translation import gettext_lazy as _

from contracts.readers.records import CONTRACT_COLUMN, DATE_COLUMN, PRICE
from foundation.exact import LARGEST_QUANTITY
from settlement.readers.book_roles import given_places, with_roles_by_cells, with_side_by_cells
from settlement.readers.book_sample import Rows
from settlement.readers.cell_words import LOTS, UNITS
from settlement.readers.term_roles import speaks_of_a_size
from settlement.rules.sizes import Unit
from tabular.layouts import Layout
from tabular.margins import is_total_label
from tabular.numbers import Number, readings
from tabular.reading import NO_VALUE, Column
from tabular.text import clean, fold

# The choices that a book can use.
SETTINGS = ("account", "product", "zone", "side")
SIZE_PLACES = 3
QUANTITY = Number(0, LARGEST_QUANTITY, 0, unit=_("contracts"), wrong_units=r"[kmgt]w|€|eur|therm|btu")
_POWER = Number(SIZE_PLACES, 10 * LARGEST_QUANTITY, SIZE_PLACES, unit="MW", wrong_units="[kgt]w")
ENERGY = Number(SIZE_PLACES, 10_000 * LARGEST_QUANTITY, SIZE_PLACES, unit="MWh", wrong_units="[kgt]w")

_COUNTS = ("qty", "quantidade", "cantidad", "qtd", "qtde")
# These say nothing of their unit.
_AMOUNTS = (
    *("volume", "volumen", "vol", "size", "tamaño", "tamanho", "nominal", "position", "posición", "posição"),
    *("net position", "posición neta", "posição líquida"),
)
_MEASURES = ("quantity", "power", "potencia", "capacity", "energy", "energia", "total", "net", "n", "no", "numero")
_SIZE_WORD = "|".join(map(fold, (*_COUNTS, *_AMOUNTS, *_MEASURES)))
_SIZE_HEADER = re.compile(rf"(?:{_SIZE_WORD}){{0,2}}(?:in|en|em|of|de)?({'|'.join(UNITS)})(?:total|totales|totais)?")

_FILLED = r"filled|fill|executed|exec|matched|cum|ejecutad[oa]s?|casad[oa]s?|executad[oa]s?"
_MEASURE = rf"{_SIZE_WORD}|{'|'.join(UNITS)}"
_FILLED_HEADER = re.compile(rf"(?:{_MEASURE}){{0,2}}(?:{_FILLED})(?:{_MEASURE}){{0,2}}")
_FILL_PRICES = (
    *("avg fill price", "average fill price", "avg fill", "filled price", "avg px", "executed price", "exec price"),
    *("execution price", "avg execution price", "average execution price", "traded price", "matched price"),
    *("precio ejecutado", "precio de ejecución", "precio ejecución", "precio medio de ejecución", "precio casado"),
    *("precio medio ejecutado", "preço executado", "preço de execução", "preço médio de execução"),
)
_EUROS_A_MWH = re.compile(r"\W*(€|eur) ?/ ?mwh\W*", re.I)
_PRICE_UNIT = re.compile("c?eur|gbp|usd|chf")
_MEAN_PRICES = ("avg price", "average price", "precio medio", "preço médio")

_TRADE_WORDS = ("trade", "negócio", "operação", "operación")
_ID_STARTS = ("", "id ", "nº ", "nº de ", "nº do ", "nº da ", "número de ", "número do ", "número da ")
_PERIODS = (
    *("period", "periodo", "delivery", "delivery period", "entrega", "periodo de entrega", "maturity", "tenor"),
    *("vencimiento", "maturidade"),
)
# Each role's headers, and those that it takes only for want of one of these.
_WORDS = {
    "trade_id": (
        ("id", *(start + word for start, word in product(_ID_STARTS, _TRADE_WORDS))),
        ("deal id", "deal", "deal no", "deal number", "trade no", "trade number", "trade ref", "deal ref", "ticket"),
        ("ref", "reference", "referencia"),
    ),
    "trade_date": (
        ("date", *DATE_COLUMN.aliases, "data de negociação", "fecha de negociación"),
        ("deal date", "fecha de operación", "fecha operación", "data da operação", "data do negócio", "execution date"),
    ),
    "contract": (CONTRACT_COLUMN.aliases, ("instrument", "instrumento"), _PERIODS),
    "quantity": (_COUNTS, LOTS),
    "price": (("preço", "precio"), ("trade price", "deal price", "fixed price"), ("valor",)),
    "account": (("cuenta", "conta"), ("book", "portfolio", "cartera", "carteira", "libro", "livro")),
    "side": (
        ("b/s", "buy/sell", "c/v", "compra/venta", "compra/venda", "sentido", "lado"),
        ("direction", "long/short", "bought/sold"),
    ),
}


def _words(role: str) -> tuple[str, ...]:
    return tuple(chain.from_iterable(_WORDS[role]))


TRADE_ID = Column("trade_id", str, _words("trade_id"))
TRADE_DATE = Column("trade_date", date, _words("trade_date"), drops_time=True)
CONTRACT = Column("contract", object, _words("contract"))
CONTRACTS = Column("quantity", QUANTITY, _words("quantity"))
TRADE_PRICE = Column("price", PRICE, _words("price"))
# What a book may have beside the portal's own fields.
BOOK_COLUMNS = tuple(
    replace(column, optional=True, may_be_blank=True)
    for column in (
        Column("account", str, _words("account")),
        Column("side", str, _words("side")),
        Column("product", str, ("producto", "produto")),
        Column(Unit.MW.value, _POWER),
        Column(Unit.MWH.value, ENERGY),
        Column(Unit.MWH_A_DAY.value, replace(_POWER, unit="MWh")),
        Column("unit", str, ("units", "uom", "unidad", "unidade")),
        Column("status", str, ("state", "estado", "situação", "situación", "order status", "trade status")),
        Column("cancelled", str, ("canceled", "cancelada", "cancelado", "anulada", "anulado")),
        Column("booked_as"),
        Column("filled", ENERGY),
        Column("fill_price", PRICE, _FILL_PRICES),
        Column("time", object, ("hora", "trade time", "execution time", "hora de ejecución", "hora de execução")),
        Column("counterparty", str, ("cpty", "broker", "contraparte", "contrapartida", "corretor", "corretora")),
        Column("bought", ENERGY),
        Column("sold", ENERGY),
        Column("buy_price", PRICE),
        Column("sell_price", PRICE),
        Column("first_day", date, drops_time=True),
        Column("last_day", date, drops_time=True),
        Column("delivery_year", object),
        Column("period_type"),
        Column("country"),
        Column("shape"),
        Column("product_type"),
        Column("exchange"),
        Column("currency"),
    )
)


def is_two_sided(layout: Layout) -> bool:
    """Returns whether the table names buyers or sellers, and not one account with its side."""
    return layout.has("buyer", "seller")


def has_usual_header(layout: Layout, place: int) -> bool:
    """Returns whether a date, a contract, a size or a price has one of its listed headers, or was given its role."""
    title = layout.titles[place]
    is_listed = any(column.places_in([fold(title)]) for column in (TRADE_DATE, CONTRACT, CONTRACTS, TRADE_PRICE))
    is_a_product = fold(title) in ("product", "producto", "produto")
    is_a_size = bool(_unit_in(title)) or fold(title) in map(fold, _AMOUNTS)
    return is_listed or is_a_product or is_a_size or place in given_places(layout)


def sizes_without_unit(layout: Layout) -> list[int]:
    """Returns the columns with no role whose headers, such as “Volume”, give a size but not its unit."""
    return _headed(layout, layout.places(""), _AMOUNTS)


def may_have_size(layout: Layout) -> bool:
    """Returns whether the header of a column with no role speaks of a size, in whatever unit."""
    return any(speaks_of_a_size(layout.titles[place]) for place in layout.places(""))


def lacking_terms(layout: Layout) -> list[str]:
    """Returns the roles that a book still needs before it has a contract and a price."""
    lacking = []
    if not layout.has("contract", "first_day"):
        lacking.append("contract")
    elif not layout.has("contract", "last_day", "period_type"):
        lacking.append("last_day")
    if not layout.has("price", "buy_price", "sell_price"):
        lacking.append("price")
    return lacking


def _headed(layout: Layout, places: list[int], words: Sequence[str]) -> list[int]:
    """Those of the places whose header is one of the words."""
    folded = set(map(fold, words))
    return [place for place in places if fold(layout.titles[place]) in folded]


def words_at(place: int, rows: Rows) -> set[str]:
    """Returns the different words in a column, folded, without blanks and the labels of totals."""
    texts = (clean(cells[place]) for cells in rows if place < len(cells))
    return {fold(text) for text in texts if text.lower() not in NO_VALUE and not is_total_label(text)}


def refine(layout: Layout, rows: Rows) -> Layout:
    """Returns the layout with the roles that only the shape of its headers, or its first rows, show."""
    if is_two_sided(layout):
        layout = layout.with_role(layout.places("account", "counterparty"), "")
    layout = _with_sizes(layout, rows)
    layout = _with_fills(layout, rows)
    if not layout.has("price"):
        prices = [place for place in layout.places("") if _EUROS_A_MWH.fullmatch(layout.titles[place])]
        layout = layout.with_role(prices, "price")
    layout = with_side_by_cells(layout, rows)
    layout = _by_rank(layout)
    layout = _with_contract(layout, rows)
    if not is_two_sided(layout):
        layout = _with_rival_sizes(layout)
    return with_roles_by_cells(layout, rows)


def _with_rival_sizes(layout: Layout) -> Layout:
    """Beside “Lots”, a “Quantity” may well be in MW. With one role for both, a person is asked."""
    given = {fold(word) for word in layout.choices.roles.values()}
    for place in layout.places(""):
        unit = _unit_in(layout.titles[place])
        if unit and fold(unit) not in given:
            layout = layout.with_role([place], unit.value)
    return layout


def filled_unit(layout: Layout) -> Unit | None:
    """Returns the unit of the filled size, or None where the headers do not prove it."""
    measure = _without_fill_words(layout.titles[layout.places("filled")[0]])
    if named := _unit_in(measure):
        return named
    sizes = layout.places(*Unit)
    if len(sizes) != 1:
        return None
    (order_place,) = sizes
    order_unit = Unit(layout.roles[order_place])
    order_title = layout.titles[order_place]
    is_count = fold(measure) in ("quantity", *_COUNTS)
    both_count = is_count and (order_unit == Unit.CONTRACTS or fold(order_title) in ("quantity", *_COUNTS))
    was_mapped = "filled" in layout.choices.roles.values()
    return order_unit if was_mapped or both_count or fold(measure) in fold(order_title) else None


def _without_fill_words(title: str) -> str:
    words = re.split(r"[\s_()\[\]]+", title)
    return " ".join(word for word in words if not re.fullmatch(_FILLED, fold(word)))


def _unit_of_lone_fill(title: str) -> Unit | None:
    """The unit of a filled size that is the table's only size."""
    measure = _without_fill_words(title)
    return Unit.CONTRACTS if fold(measure) in ("quantity", *_COUNTS) else _unit_in(measure)


def _with_fills(layout: Layout, rows: Rows) -> Layout:
    """A list of orders gives what was filled, and at what price, beside what was asked for."""
    for place in layout.places(""):
        title = layout.titles[place]
        # Under a header such as “Executed” may also stand dates, or yes and no.
        if _FILLED_HEADER.fullmatch(fold(title)) and _holds_numbers(place, rows):
            if layout.has(*Unit):
                layout = layout.with_role([place], "filled")
            elif layout.has("side", "account", "buyer"):
                unit = _unit_of_lone_fill(title)
                layout = layout.with_role([place], unit.value if unit else "")
    if layout.has("filled") and not layout.has("fill_price"):
        means = _headed(layout, layout.places(""), _MEAN_PRICES)
        layout = layout.with_role(means, "fill_price")
    if not layout.has("price"):
        layout = layout.with_role(layout.places("fill_price"), "price")
    return layout


def _holds_numbers(place: int, rows: Rows) -> bool:
    return any(readings(cells[place]) for cells in rows if place < len(cells))


def _by_rank(layout: Layout) -> Layout:
    for role, ranks in _WORDS.items():
        places = layout.places(role)
        if len(places) < 2:
            continue
        for rank in ranks:
            if best := _headed(layout, places, rank):
                layout = layout.with_role(set(places) - set(best), "")
                break
    return layout


def _unit_in(title: str) -> Unit | None:
    # People write “MW/h” for MW as often as for MWh.
    if "mw/h" in title.lower():
        return None
    without_brackets = re.sub(r"[()\[\]]", " ", title)
    match = _SIZE_HEADER.fullmatch(fold(without_brackets))
    return UNITS[match[1]] if match else None


def _with_sizes(layout: Layout, rows: Rows) -> Layout:
    """A unit in a header decides its role; failing that, a column of units does."""
    units: dict[int, Unit] = {}
    for place in layout.places("", *Unit):
        if unit := _unit_in(layout.titles[place]):
            units[place] = unit
    misread = [place for place, unit in units.items() if layout.roles[place] != unit]
    layout = layout.with_role(misread, "")
    unclaimed = {place: unit for place, unit in units.items() if not layout.has(unit)}
    for place, unit in unclaimed.items():
        layout = layout.with_role([place], unit.value)
    # Beside sizes that name their unit, or where it holds a currency, a column of units is the price's.
    sizes_name_units = any(layout.roles[place] for place in units) or layout.has(Unit.MW, Unit.MWH, Unit.MWH_A_DAY)
    holds_size_units = any(word and not _PRICE_UNIT.match(word) for word in _words_under("unit", layout, rows))
    if sizes_name_units or not holds_size_units:
        return layout.with_role(layout.places("unit"), "")
    if layout.has(Unit.CONTRACTS):
        return layout
    return layout.with_role(sizes_without_unit(layout), Unit.CONTRACTS.value)


def _words_under(role: str, layout: Layout, rows: Rows) -> set[str]:
    words: set[str] = set()
    for place in layout.places(role):
        words |= words_at(place, rows)
    return words


def _with_contract(layout: Layout, rows: Rows) -> Layout:
    """“Product” may head whole names, and “Contract” only products. A period always has a digit."""

    def has_periods(role: str) -> bool:
        return any(re.search(r"\d", word) for word in _words_under(role, layout, rows))

    if not layout.has("contract") and has_periods("product"):
        return layout.with_role(layout.places("product"), "contract")
    periods = _headed(layout, layout.places(""), _PERIODS)
    if periods and rows and not layout.has("product") and not has_periods("contract"):
        return layout.with_role(layout.places("contract"), "product").with_role(periods, "contract")
    return layout
