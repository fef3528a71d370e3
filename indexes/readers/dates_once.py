"""A table that gives each day's date only in that day's first row."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from indexes.readers.days_across import cell_at, names_a_period
from tabular.reading import Table
from tabular.sheets import AlteredSheet, Cell, Row, Sheet
from tabular.text import clean


def with_dates_filled_down(table: Table) -> Table:
    """Returns the table with a date in each period's row, if it begins that way. Elsewhere a blank date is a fault."""
    date_place = table.places.get("date")
    period_place = table.places.get("period", table.places.get("time"))
    if date_place is None or period_place is None:
        return table
    body = [cells for line, cells in table.sheet.head if line > table.header_line]
    periods = [cells for cells in body if names_a_period(clean(cell_at(period_place, cells)))]
    dates = [clean(cell_at(date_place, cells)) for cells in periods]
    written = list(filter(None, dates))
    if not written or not dates[0] or len(written) > len(set(written)) or 2 * len(written) > len(dates):
        return table
    return replace(table, sheet=_FilledDown(table.sheet, table.header_line, date_place, period_place))


class _FilledDown(AlteredSheet):
    def __init__(self, sheet: Sheet, header_line: int, date_place: int, period_place: int) -> None:
        super().__init__(sheet)
        self._header_line = header_line
        self._date_place, self._period_place = date_place, period_place

    def rows(self) -> Iterator[Row]:
        day: Cell = ""
        for line, cells in self._sheet.rows():
            if line > self._header_line and self._date_place < len(cells):
                if clean(cells[self._date_place]):
                    day = cells[self._date_place]
                elif self._is_a_record(cells):
                    cells[self._date_place] = day
            yield line, cells

    def _is_a_record(self, cells: Sequence[Cell]) -> bool:
        """A template's unused rows have a period and nothing else."""
        is_a_period = names_a_period(clean(cell_at(self._period_place, cells)))
        return is_a_period and sum(bool(clean(cell)) for cell in cells) > 1
