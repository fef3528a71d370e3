"""A table of index values from elsewhere: `date,index,value`, or a date and a column for each index."""

from collections.abc import Iterator, Sequence
from datetime import date

from contracts.readers.records import DATE_COLUMN, PRICE, PRICE_WORDS, with_everyday_roles
from foundation.exact import PRICE_PLACES, price_decimal
from foundation.messages import message as _
from indexes.readers.records import IndexReading, two_values
from indexes.rules.catalogue import INDEXES
from tabular.documents import Document
from tabular.inference import read_as
from tabular.layouts import Layout, TableKind, lacking
from tabular.reading import Column, Table
from tabular.sheets import Cell
from tabular.text import fold, not_one_of

COLUMNS = (DATE_COLUMN, Column("index", str, ("índice",)), Column("value", PRICE, ("price", *PRICE_WORDS)))
_CODES = {fold(code): code for code in INDEXES}
_WIDE = tuple(Column(code, PRICE, optional=True, may_be_blank=True) for code in INDEXES)
_EVERYDAY = {
    "date": ("delivery day", "delivery date", "dia de entrega", "data de entrega", "fecha de entrega"),
    "index": ("index code", "index name", "código do índice", "código del índice"),
    "value": ("index value", "valor do índice", "valor del índice"),
}
_WITHIN_A_DAY = Column("period", aliases=("hour", "hora", "período", "time"))


def _refine(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    layout = with_everyday_roles(layout, _EVERYDAY)
    # An index has one value a day, so hours under its name are spot prices.
    if layout.has("index") or _WITHIN_A_DAY.places_in([fold(title) for title in layout.titles]):
        return layout.with_role(layout.places(*INDEXES), "")
    return layout.with_role(layout.places("value"), "") if layout.has(*INDEXES) else layout


def _lacks(layout: Layout) -> list[str]:
    return lacking(COLUMNS[:1] if layout.has(*INDEXES) else COLUMNS)(layout)


def _values(table: Table) -> Iterator[tuple[int, date, str, int]]:
    for line, (day, *cells) in table.records():
        pairs = [cells] if "index" in table.places else zip(INDEXES, cells, strict=True)
        yield from ((line, day, name, value) for name, value in pairs if value is not None)


def _read(document: Document, layout: Layout) -> IndexReading:
    table = layout.table(document, (DATE_COLUMN, *_WIDE) if layout.has(*INDEXES) else COLUMNS)
    values: dict[tuple[str, date], int] = {}
    for line, day, name, value in _values(table):
        code = _CODES.get(fold(name), str(name))
        if reason := why_invalid(code, day, value):
            table.problems.add(line, reason)
        elif (first := values.setdefault((code, day), value)) != value:
            table.problems.add(line, two_values(code, day, first, value))
    table.problems.refuse_if_any()
    return IndexReading(values, table.notes)


def why_invalid(code: str, day: date, value: int) -> str | None:
    index = INDEXES.get(code)
    if index is None:
        return not_one_of(code, INDEXES)
    if not index.exists_on(day):
        return _("{index} has no value at weekends").format(index=code)
    if value % 10 ** (PRICE_PLACES - index.decimals):
        return _("“{value}” has more than {decimals} decimals").format(
            value=price_decimal(value), decimals=index.decimals
        )
    return None


KIND = TableKind("indexes", (*COLUMNS, *_WIDE), _lacks, _read, _refine)


def read(document: Document) -> IndexReading | None:
    return read_as(document, KIND)
