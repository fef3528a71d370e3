"""The rows at a table's edges that hold no record: units below the header, totals and comments."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from tabular.columns import holds_nothing
from tabular.dates import is_month_name
from tabular.numbers import readings
from tabular.sheets import Cell
from tabular.text import clean, words_of

_TOTAL = re.compile(r"(grand? |sub-? ?)?(total|totals|totales|totais|sum|suma|soma)\b.{0,40}|.{1,40} total", re.I)
_STATISTICS = frozenset(
    (
        *("mean", "average", "avg", "vwap", "median", "media", "medio", "medias", "promedio", "mediana"),
        *("max", "maximum", "maximo", "maxima", "min", "minimum", "minimo", "minima", "count", "recuento", "contagem"),
        *("net", "neto", "neta", "liquido", "liquida", "saldo", "acumulado"),
        *("purchases", "sales", "buys", "sells", "compras", "ventas", "vendas"),
    )
)
# What may stand beside one of those, as in "Precio medio ponderado".
_OF_A_STATISTIC = frozenset(
    (
        *("price", "precio", "preco", "value", "valor", "position", "posicion", "posicao", "volume", "volumen"),
        *("weighted", "ponderado", "ponderada", "aritmetica", "simple", "power", "potencia", "energy", "energia"),
        *("daily", "diario", "diaria", "monthly", "mensual", "mensal", "annual", "anual", "hourly", "horaria"),
        *("day", "dia", "month", "mes", "year", "ano", "period", "periodo", "of", "the", "de", "del", "do", "da"),
        *("eur", "mw", "mwh", "kw", "kwh"),
    )
)
_UNITS = r"[kmg]?wh?|c?eur|euros?|usd|gbp|lots|lotes|contracts|contratos"
_UNIT = re.compile(rf"[€$£%]|\b({_UNITS}|utc|cet|dd.mm.[ya]+|[ya]+.mm.dd|hh:mm)\b", re.I)
_BARE_UNIT = re.compile(rf"[(\[]?(([€$£]|c€|{_UNITS})( ?/ ?\w+)?)[)\]]?", re.I)
_FIGURE = re.compile(r"\b\d")
_DASHES = ("", "-", "\u2013", "\u2014")


def is_units(cells: Sequence[Cell]) -> bool:
    """Returns whether the row has no figure, and at least half of what it has are units."""
    texts = [text for text in map(clean, cells) if text not in _DASHES]
    if any(map(_FIGURE.search, texts)):
        return False
    units = sum(bool(_UNIT.search(text)) for text in texts)
    return bool(units) and 2 * units >= len(texts)


def with_unit(title: str, cell: Cell) -> str:
    """Returns a header with the unit that stands below it: `Volume` above `MW` is `Volume (MW)`."""
    match = _BARE_UNIT.fullmatch(clean(cell))
    return f"{title} ({match[1]})" if match and title and not _UNIT.search(title) else title


def is_total_label(cell: Cell) -> bool:
    """Returns whether the cell says “Total”, or the like."""
    return bool(_TOTAL.fullmatch(clean(cell)))


def is_summary_label(cell: Cell) -> bool:
    """Returns whether the cell names a total, a mean or another figure that sums up a column."""
    if is_total_label(cell):
        return True
    words = {word for word in words_of(clean(cell)) if word.isalpha() and not is_month_name(word)}
    return bool(words & _STATISTICS) and words <= _STATISTICS | _OF_A_STATISTIC


def words_in(cells: Sequence[Cell]) -> list[Cell]:
    """Returns the cells that are neither numbers nor blank."""
    return [cell for cell in cells if clean(cell) not in _DASHES and not readings(cell)]


def is_labelled_totals(cells: Sequence[Cell]) -> bool:
    """Returns whether the row is only figures beside a word such as “Total”, which could also be a firm's name."""
    is_labelled = False
    for text in map(clean, cells):
        if holds_nothing(text) or readings(text) or _BARE_UNIT.fullmatch(text):
            continue
        if not is_summary_label(text):
            return False
        is_labelled = True
    return is_labelled


def is_comment(cells: Sequence[Cell], width: int) -> bool:
    """Returns whether the row is a comment. An id may start with # too, but no space follows, and its row is full."""
    return clean(cells[0]).startswith("# ") and (len(cells) < width or not any(map(clean, cells[1:])))


def sums_up(cells: Sequence[Cell], above: Iterable[Sequence[Cell]]) -> bool:
    """Returns whether one of the row's numbers is the sum of its column, under either decimal mark."""
    # By place and decimal mark, what the rows above leave of each number.
    rest: dict[tuple[int, str], Decimal] = {}
    for place, cell in enumerate(cells):
        for mark, value in readings(cell).items():
            if value:
                rest[place, mark] = value
    for row in above:
        for place, mark in rest:
            if place < len(row):
                rest[place, mark] -= readings(row[place]).get(mark, 0)
    return any(abs(value) < Decimal("0.005") for value in rest.values())
