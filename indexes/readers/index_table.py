"""A table of index values from elsewhere: `date,index,value`, or a date and a column for each index."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from contracts.readers.records import DATE_COLUMN, PRICE, PRICE_WORDS, with_everyday_roles
from foundation.exact import Price, price_decimal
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


class _Entry(NamedTuple):
    line: int
    day: date
    # The index, as the file writes it.
    name: str
    value: Price


def _refine(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    layout = with_everyday_roles(layout, _EVERYDAY)
    # An index has one value a day, so hours under its name are spot prices.
    if layout.has("index") or _WITHIN_A_DAY.places_in([fold(title) for title in layout.titles]):
        return layout.with_role(layout.places(*INDEXES), "")
    return layout.with_role(layout.places("value"), "") if layout.has(*INDEXES) else layout


def _lacks(layout: Layout) -> list[str]:
    needed = [DATE_COLUMN] if layout.has(*INDEXES) else COLUMNS
    return lacking(needed)(layout)


def _entries(table: Table) -> Iterator[_Entry]:
    for line, (day, *cells) in table.records():
        if "index" in table.places:
            name, value = cells
            by_name = {name: value}
        else:
            by_name = dict(zip(INDEXES, cells, strict=True))
        for name, value in by_name.items():
            if value is not None:
                yield _Entry(line, day, name, value)


def _read(document: Document, layout: Layout) -> IndexReading:
    table = layout.table(document, (DATE_COLUMN, *_WIDE) if layout.has(*INDEXES) else COLUMNS)
    values: dict[tuple[str, date], Price] = {}
    for line, day, name, value in _entries(table):
        code = _CODES.get(fold(name), str(name))
        if reason := why_invalid(code, day, value):
            table.problems.add(line, reason)
            continue
        first = values.setdefault((code, day), value)
        if first != value:
            table.problems.add(line, two_values(code, day, first, value))
    table.problems.refuse_if_any()
    return IndexReading(values, table.notes)


def why_invalid(code: str, day: date, value: Price) -> str | None:
    """Returns why an index cannot have this value on this day, or None if it can."""
    index = INDEXES.get(code)
    if index is None:
        return not_one_of(code, INDEXES)
    if not index.exists_on(day):
        return _("{index} has no value at weekends").format(index=code)
    if value % index.step:
        reason = _("“{value}” has more than {decimals} decimals")
        return reason.format(value=price_decimal(value), decimals=index.decimals)
    return None


KIND = TableKind("indexes", (*COLUMNS, *_WIDE), _lacks, _read, _refine)


# Kept for the promise to programs written against version 1.0.
def read(document: Document) -> IndexReading | None:
    """Returns the values of a table of indexes, or None if the document is no such table."""
    return read_as(document, KIND)
