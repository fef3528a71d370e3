"""Sorts a table's rows by meter in one pass, and keeps them in a few bytes each."""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from operator import itemgetter
from typing import NamedTuple

from foundation.errors import Problems
from foundation.messages import message as _
from indexes.readers.dates_once import with_dates_filled_down
from indexes.readers.period_roles import ACROSS
from indexes.readers.periods import MOST_PERIODS
from risk.readers.figures import PackedCells, figure_column
from risk.readers.meter_codes import codes_of
from risk.readers.profile_roles import ENERGY_ROLES, TIME_ROLES
from tabular import limits, margins
from tabular.documents import Document
from tabular.layouts import Layout
from tabular.reading import Column, Table
from tabular.sheets import Cell, Row
from tabular.text import clean

_LABEL_ROLES = ("meter", "unit", "flow")
_WHEN_ROLES = (*(role for role in TIME_ROLES if role != ACROSS), "summer_time")
_CELLS_A_BLOCK = 60_000
# Placing a time takes 600 bytes, which a file that is large already cannot spare.
_MOST_TIMES_OF_A_LARGE_FILE = 150_000
# The place of the blank cell at the end of each row.
_BLANK = -1


class Labels(NamedTuple):
    """What a row says of its series. Each is empty where the table has no such column."""

    meter: str
    unit: str
    flow: str


@dataclass
class Series:
    """The rows that have the same labels."""

    labels: Labels
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    # For each row, a number that it shares with the rows that write their time alike.
    times: "array[int]" = field(default_factory=lambda: array("i"))
    # By their places, the columns of energy.
    cells: dict[int, PackedCells] = field(default_factory=lambda: defaultdict(PackedCells))
    waiting: list[Row] = field(default_factory=list)


class SeriesRows:
    """All the rows of a profile's table."""

    def __init__(self, document: Document, layout: Layout) -> None:
        self.energy_places = layout.places(ACROSS) or layout.places(*ENERGY_ROLES)
        self.table = with_dates_filled_down(_table(document, layout, self.energy_places))
        self.row_of_units: list[str] = []
        if units := _row_of_units(self.table):
            # The table would refuse any other unit than MWh, so it begins below them.
            self.table.header_line, cells = units
            self.row_of_units = list(map(clean, cells))
        # Those that spoil only their day. `table.problems` has those that spoil the file.
        self.faults = Problems()
        # One cell of each shape, from all columns of energy.
        self.examples: dict[Cell, Cell] = {}
        time_places = {role: place for role, place in self.table.places.items() if role in _WHEN_ROLES}
        # With the blanks it gives a tuple, however few the columns are.
        self._time_of = itemgetter(*time_places.values(), _BLANK, _BLANK)
        self._time_numbers: dict[tuple[Cell, ...], int] = defaultdict(count().__next__)
        is_large = len(document.content) > limits.HELD_BYTES
        self._most_times = _MOST_TIMES_OF_A_LARGE_FILE if is_large else MOST_PERIODS
        self._most_times //= len(layout.places(ACROSS)) or 1
        self._cell_count = 0
        self.series = self._sorted_rows([self.table.places.get(role, _BLANK) for role in _LABEL_ROLES])
        # By role, the text of each different time, in the order of their numbers.
        self.time_texts: dict[str, list[str]] = {}
        for rank, role in enumerate(time_places):
            self.time_texts[role] = [clean(cells[rank]) for cells in self._time_numbers]
        self._time_numbers.clear()

    def _sorted_rows(self, label_places: list[int]) -> list[Series]:
        labels_of = itemgetter(*label_places)
        meter_place = label_places[0]
        by_labels: dict[tuple[Cell, ...], Series] = {}
        rows_a_block = _CELLS_A_BLOCK // len(self.table.header)
        meter: Cell = ""
        for number, row in enumerate(self.table.unparsed(), 1):
            cells = row[1]
            # A sheet may name each meter only in its first row.
            meter = cells[meter_place] = cells[meter_place] or meter
            labels = labels_of(cells)
            if labels not in by_labels:
                by_labels[labels] = Series(Labels(*map(clean, labels)))
                limits.check_meters(len(by_labels))
            by_labels[labels].waiting.append(row)
            if not number % rows_a_block:
                self._pack(list(by_labels.values()))
        series = list(by_labels.values())
        self._pack(series)
        return self._with_codes(series)

    def _pack(self, all_series: list[Series]) -> None:
        for series in all_series:
            if not series.waiting:
                continue
            lines, rows = zip(*series.waiting, strict=True)
            series.waiting.clear()
            series.times.extend(map(self._time_numbers.__getitem__, map(self._time_of, rows)))
            series.lines.extend(lines)
            for place in self.energy_places:
                series.cells[place].extend([cells[place] for cells in rows], self.examples)
            self._cell_count += len(rows) * len(self.energy_places)
            limits.check_cells(self._cell_count, limits.TABLE_CELLS)
            limits.check_rows(max(len(self._time_numbers), len(series.lines)), self._most_times)

    def _with_codes(self, all_series: list[Series]) -> list[Series]:
        meters = [series for series in all_series if not margins.is_total_label(series.labels.meter)]
        if meters and len(meters) < len(all_series):
            self.table.notes.append(_("The rows that hold the total of the meters were skipped."))
            all_series = meters
        codes = codes_of({series.labels.meter for series in all_series})
        for series in all_series:
            series.labels = series.labels._replace(meter=codes[series.labels.meter])
        return all_series


def _table(document: Document, layout: Layout, energy_places: Sequence[int]) -> Table:
    text_roles = [role for role in (*_WHEN_ROLES, *_LABEL_ROLES) if layout.has(role)]
    text_columns = [Column(role, optional=role in _LABEL_ROLES, may_be_blank=True) for role in text_roles]
    places = layout.table(document, text_columns).places
    figure_places = {f"#{place + 1}": place for place in energy_places}
    # Of several columns, the last ones may be left off a row: those of a 25th hour, or of a meter that has ended.
    figure_columns = [figure_column(name, optional=len(figure_places) > 1) for name in figure_places]
    return layout.table_at(document, [*text_columns, *figure_columns], places | figure_places)


def _row_of_units(table: Table) -> Row | None:
    """The row below the header, if it holds units."""
    for line, cells in table.sheet.head:
        if line > table.header_line and any(map(clean, cells)):
            return (line, cells) if margins.is_units(cells) else None
    return None
