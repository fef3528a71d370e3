"""The portal's own table of index values from elsewhere: `date,index,value`."""

from datetime import date

from django.utils.translation import gettext as _

from contracts.readers.records import DATE_COLUMN, PRICE, PRICE_WORDS
from foundation.exact import PRICE_PLACES, price_decimal
from indexes.readers.records import IndexReading, two_values
from indexes.rules.catalogue import INDEXES
from tabular.documents import Document
from tabular.inference import read_as
from tabular.layouts import Layout, TableKind, lacking
from tabular.reading import Column
from tabular.text import fold, not_one_of

COLUMNS = (DATE_COLUMN, Column("index", str, ("índice",)), Column("value", PRICE, ("price", *PRICE_WORDS)))
_CODES = {fold(code): code for code in INDEXES}


def _read(document: Document, layout: Layout) -> IndexReading:
    table = layout.table(document, COLUMNS)
    values: dict[tuple[str, date], int] = {}
    for line, (day, name, value) in table.records():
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


KIND = TableKind("indexes", COLUMNS, lacking(COLUMNS), _read)


def read(document: Document) -> IndexReading | None:
    return read_as(document, KIND)
