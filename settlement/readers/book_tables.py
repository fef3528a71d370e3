"""Makes a book's layout into a table of typed columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from foundation.messages import message as _
from foundation.wording import some_of
from settlement.readers import side_columns
from settlement.readers.book_columns import ENERGY, QUANTITY, filled_unit, is_two_sided
from settlement.readers.book_sample import Sample, is_date
from settlement.readers.term_roles import split_size
from settlement.rules.sizes import Unit
from tabular.dates import time_in
from tabular.documents import Document
from tabular.layouts import Layout
from tabular.numbers import Number
from tabular.reading import Column, Table
from tabular.sheets import Cell, Sheet
from tabular.text import clean

_MAY_BE_CUT_OFF = ("mode", "status", "cancelled", "time", "currency", "exchange")
# An order that was never traded may have none of these. `book_rows` asks them of the other rows.
_NEEDED_IF_TRADED = ("trade_date", "date", "contract", "price")


@dataclass(frozen=True)
class _SizeWithUnit(Number):
    """Sizes such as “5 MW”. A cell with another unit than the column's is not a number."""

    own_unit: Unit | None = None

    def _figure(self, cell: Cell) -> Cell:
        figure, unit = split_size(cell)
        return figure if unit == self.own_unit else cell

    def marks_shown(self, cells: Iterable[Cell]) -> set[str]:
        return super().marks_shown(map(self._figure, cells))

    def parse(self, cell: Cell, mark: str | None = None) -> int:
        return super().parse(self._figure(cell), mark)


def sample_of(document: Document, layout: Layout) -> Sample:
    """Returns the first rows of the table."""
    return Sample(layout.titles, [cells for line, cells in layout.sheet_in(document).head if line > layout.header_line])


def titles_of(layout: Layout, sheet: Sheet) -> list[str]:
    """Returns the sheet's name, and the text of each cell above its header."""
    titles = [layout.sheet]
    for line, cells in sheet.head:
        if line < layout.header_line:
            titles += map(clean, cells)
    return list(dict.fromkeys(filter(None, titles)))


def book_table(document: Document, layout: Layout, columns: Sequence[Column]) -> Table:
    """Returns the table of the columns that the file has. Raises `Unclear` where two of them have one role."""
    sample = sample_of(document, layout)
    present = [column for column in columns if layout.has(column.name) and column.name != "counterparty"]
    table = layout.table(document, [_as_read(column, layout, sample) for column in present])
    _read_times_beside_dates(table, sample)
    if others := [layout.names[place] for place in layout.places("counterparty")]:
        note = _("The other side is the clearing house, so these columns were not read: {names}.")
        table.notes.append(note.format(names=some_of(others)))
    if layout.choices.account and layout.has("account", "buyer"):
        note = _("The file names its own accounts, so they are used instead of {account}.")
        table.notes.append(note.format(account=layout.choices.account))
    return table


def _as_read(column: Column, layout: Layout, sample: Sample) -> Column:
    place = layout.places(column.name)[0]
    has_units = has_unit_column(layout)
    unit = None
    if column.name in tuple(Unit):
        unit = Unit(column.name)
    elif column.name == "filled":
        unit = filled_unit(layout)
    elif column.name in side_columns.SIZE_ROLES:
        unit = side_columns.unit_at(place, layout, sample)
    if unit == Unit.CONTRACTS:
        # Where each row names its unit, a size can have decimals.
        column = replace(column, kind=ENERGY if has_units else QUANTITY)
    if column.name == Unit.CONTRACTS:
        column = replace(column, may_be_blank=len(layout.places(*Unit, *side_columns.SIZE_ROLES)) > 1)
    if isinstance(column.kind, Number) and unit and any(split_size(cell)[1] for cell in sample.cells(place)):
        column = replace(column, kind=_SizeWithUnit(**vars(column.kind), own_unit=unit))
    if column.name in side_columns.SIZE_ROLES and side_columns.are_marks(layout, sample):
        column = replace(column, kind=str)
    if column.name in ("first_day", "last_day") and not sample.mostly(place, is_date):
        column = replace(column, kind=object)
    if column.name in (*_NEEDED_IF_TRADED, Unit.CONTRACTS) and layout.has("status", "cancelled", "filled"):
        column = replace(column, may_be_blank=True)
    if column.name == "contract" and layout.has("first_day"):
        column = replace(column, may_be_blank=True)
    if is_two_sided(layout):
        return column
    may_be_blank = column.may_be_blank or column.name == "trade_id"
    return replace(column, optional=column.name in _MAY_BE_CUT_OFF, may_be_blank=may_be_blank)


def has_unit_column(layout: Layout) -> bool:
    """Returns whether each row names the unit of its size."""
    return layout.has("unit") and not layout.has(Unit.MW, Unit.MWH, Unit.MWH_A_DAY)


def _read_times_beside_dates(table: Table, sample: Sample) -> None:
    """Reads the column of dates a second time, as the column `time`, if it has times."""
    place = table.places.get("trade_date")
    if place is None or "time" in table.places:
        return
    if any(map(time_in, sample.cells(place))):
        table.columns = [*table.columns, Column("time", object, optional=True, may_be_blank=True)]
        table.places["time"] = place
