"""Finds a table by its headers and reads its rows as typed values."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import call, itemgetter

from foundation.errors import Problems, Refusal
from foundation.messages import labelled
from foundation.messages import message as _
from tabular import limits, margins
from tabular.columns import NO_VALUE as NO_VALUE
from tabular.columns import CellReader, CellReaders, has_decimals, not_converted
from tabular.columns import Column as Column
from tabular.documents import Document, PossibleHeader
from tabular.footers import DOUBTFUL_STARTS
from tabular.numbers import Number
from tabular.sheets import Cell, Row, Sheet
from tabular.skipping import Skipper
from tabular.text import BadCell, clean, fold

_RowTest = Callable[[list[Cell]], bool]
_SPLIT_NUMBER = re.compile(r"-?\d+,\d{1,4}")
# The place of the empty cell that is put at the end of each row, for the columns that the file lacks.
_BLANK = -1
_MOST_NUMBERS_HELD = 100_000


@dataclass
class Table:
    sheet: Sheet
    header_line: int
    header: list[str]
    columns: Sequence[Column]
    places: dict[str, int]
    problems: Problems = field(default_factory=Problems)
    notes: list[str] = field(default_factory=list)
    # Rows that the `keep` test turned down.
    left_out: int = 0
    # One of `DATE_ORDERS`, if a person has said so.
    date_order: str = ""

    @cached_property
    def _skipper(self) -> Skipper:
        columns: dict[int, Column] = {}
        for column in self._present_columns():
            columns.setdefault(self.places[column.name], column)
        return Skipper(self.sheet, self.header_line, self.header, columns)

    @property
    def footnotes(self) -> list[str]:
        """Returns the texts of the comments among its rows and of the notes under it, once its rows have been read."""
        return self._skipper.footnotes

    def has(self, column: Column) -> bool:
        """Returns whether one of its headers names the column."""
        return bool(column.places_in([fold(title) for title in self.header]))

    def records(self, keep: _RowTest | None = None) -> Iterator[Row]:
        """Yields each good row's line and values, in the order of `columns`. Bad rows go to `problems`."""
        readers = self._readers(keep)
        self._note_skipped_lines()
        places = [self.places.get(column.name, _BLANK) for column in self.columns]
        # With two more places it gives a tuple however few the columns are. `map` ends with the readers.
        cells_to_read = itemgetter(*places, _BLANK, _BLANK)
        for line, cells, misfit in self._body(keep):
            try:
                values = list(map(call, readers, cells_to_read(cells)))
            except BadCell:
                self._report_bad_cells(line, cells, readers)
                continue
            if misfit:
                self.problems.add(line, misfit)
            else:
                yield line, values

    def unparsed(self) -> Iterator[Row]:
        """Yields each record's line and all its cells as they are, in one pass. Misshapen rows go to `problems`."""
        for line, cells, misfit in self._body(None):
            if misfit:
                self.problems.add(line, misfit)
            else:
                yield line, cells
        self._note_skipped_lines()

    def _readers(self, keep: _RowTest | None) -> list[CellReader]:
        """A first pass over the file settles its decimal mark and date order."""
        typed = [column for column in self._present_columns() if column.kind not in (str, object)]
        seen: dict[Column, set[Cell]] = {column: set() for column in typed}
        seen_by_place = [(self.places[column.name], seen[column]) for column in typed]
        rows_between_checks = _MOST_NUMBERS_HELD // (len(typed) + 10) + 1
        for count, (_line, cells, _misfit) in enumerate(self._body(keep), 1):
            for place, seen_there in seen_by_place:
                seen_there.add(cells[place])
            if not count % rows_between_checks:
                _thin_out(seen)
        readers = CellReaders(self.sheet, seen, self.date_order)
        self.notes += readers.notes
        return [readers.reader_of(column) for column in self.columns]

    def _present_columns(self) -> list[Column]:
        return [column for column in self.columns if column.name in self.places]

    def _note_skipped_lines(self) -> None:
        self.notes += self._skipper.notes()

    def _body(self, keep: _RowTest | None) -> Iterator[tuple[int, list[Cell], str]]:
        """Each row below the header: its line, its cells with a blank at the end, and why it does not fit.

        This runs twice for every row of a file, so it gives plain tuples.
        """
        self.left_out = 0
        header, header_line, width = self.header, self.header_line, len(self.header)
        ends_untitled = any(header) and not header[-1]
        key_place, skips = self._skipper.key_place, self._skipper.skips
        is_first = True
        for line, cells in self.sheet.rows():
            if line <= header_line or cells == header:
                continue
            # Nearly every row has a date or a figure here, and is spared the slower tests.
            start = str(cells[key_place])[:3] if key_place < len(cells) else ""
            has_figure = start[:1].isdigit() and start not in DOUBTFUL_STARTS
            if not has_figure and _is_blank(cells):
                continue
            if is_first:
                is_first = False
                if margins.is_units(cells):
                    self._check_units(cells)
                    continue
            if not has_figure and skips(line, cells):
                continue
            misfit = ""
            if len(cells) != width or ends_untitled:
                misfit = self._misfit(cells)
                cells += [""] * (width - len(cells))
            cells.append("")
            if keep is None or keep(cells):
                yield line, cells, misfit
            else:
                self.left_out += 1

    def _check_units(self, cells: list[Cell]) -> None:
        width = min(len(cells), len(self.header))
        for column in self._present_columns():
            place = self.places[column.name]
            unit = clean(cells[place]) if place < width else ""
            if not unit:
                continue
            without_brackets = re.sub(r"[][()]", "", unit)
            title = f"{self.header[place]} ({without_brackets})"
            column.check_unit(title)
            if "kwh" in unit.lower():
                raise not_converted(title, getattr(column.kind, "unit", "") or "MWh")

    def _misfit(self, cells: list[Cell]) -> str:
        for column in self.columns:
            if not column.optional and self.places.get(column.name, _BLANK) >= len(cells):
                return _("fewer cells than headers; is the row cut short?")
        beyond_the_header = cells[len(self.header) :]
        if not _is_blank(beyond_the_header) or self._splits_a_number(cells):
            return _("more cells than headers; is a decimal comma not in quotes?")
        return ""

    def _splits_a_number(self, cells: list[Cell]) -> bool:
        """Whether a comma cut the decimals off, and pushed the row's end past the last title."""
        if self.sheet.delimiter != "," or len(cells) < len(self.header):
            return False
        if len(cells) == len(self.header) and not clean(cells[-1]):
            return False
        for column in filter(has_decimals, self._present_columns()):
            place = self.places[column.name]
            with_next_cell = ",".join(map(clean, cells[place : place + 2]))
            if _SPLIT_NUMBER.fullmatch(with_next_cell):
                return True
        return False

    def _report_bad_cells(self, line: int, cells: list[Cell], readers: list[CellReader]) -> None:
        for column, read in zip(self.columns, readers, strict=True):
            try:
                read(cells[self.places.get(column.name, _BLANK)])
            except BadCell as error:
                self.problems.add(line, labelled(column.name, error))


def _thin_out(seen: dict[Column, set[Cell]]) -> None:
    """Where many different numbers were seen, keeps only those that show the decimal mark."""
    number_count = sum(len(cells) for column, cells in seen.items() if isinstance(column.kind, Number))
    if number_count > _MOST_NUMBERS_HELD:
        for column, cells in seen.items():
            if isinstance(column.kind, Number):
                witnesses = column.kind.witnesses(cells)
                cells.clear()
                cells.update(witnesses)
    if sum(map(len, seen.values())) > limits.DISTINCT_VALUES:
        reason = _("The file has more than {limit} different numbers and dates. Split it.")
        raise limits.TooLarge(reason.format(limit=limits.DISTINCT_VALUES))


def _is_blank(cells: list[Cell]) -> bool:
    return not any(map(clean, cells))


def check_table(document: Document, sheet: Sheet, width: int, read: int, most_rows: int | None) -> None:
    """Refuses a table beyond its kind's budget. With no `most_rows`, the kind is read a row at a time."""
    limits.check_cells(sheet.length * width, limits.TABLE_CELLS)
    if most_rows:
        limits.check_held(len(document.content), sheet.length, read, most_rows)


def find_table(document: Document, columns: Sequence[Column], *, sheet_name: str = "") -> Table | None:
    """Returns the table that has these columns, wherever its header stands; None if there is none."""
    tables: dict[str, Table] = {}
    for header in document.possible_headers:
        if header.sheet.name in tables or not _is_meant(header.sheet, sheet_name):
            continue
        if not _lacking_in(header, columns):
            tables[header.sheet.name] = _table_under(header, document, columns)
    if not tables:
        return None
    if len(tables) > 1:
        reason = _("The sheets {names} hold the same kind of table. Save each as a file of its own.")
        raise Refusal(reason.format(names=", ".join(tables)))
    (table,) = tables.values()
    others = [sheet.name for sheet in document.sheets if sheet.name != table.sheet.name]
    if others and not sheet_name:
        table.notes.append(_("These sheets were not read: {names}.").format(names=", ".join(others)))
    return table


def _is_meant(sheet: Sheet, sheet_name: str) -> bool:
    if not sheet_name:
        return not sheet.is_hidden
    return not sheet.name or fold(sheet.name) == fold(sheet_name)


def _lacking_in(header: PossibleHeader, columns: Sequence[Column]) -> list[str]:
    required = [column for column in columns if not column.optional]
    return [column.name for column in required if not column.places_in(header.folded)]


def _table_under(header: PossibleHeader, document: Document, columns: Sequence[Column]) -> Table:
    places = {}
    for column in columns:
        candidates = column.places_in(header.folded)
        if len(candidates) > 1:
            raise Refusal(_("More than one column could be “{name}”. Rename or remove one.").format(name=column.name))
        if candidates:
            places[column.name] = candidates[0]
    for column in columns:
        if column.name in places:
            column.check_unit(header.titles[places[column.name]])
    check_table(document, header.sheet, len(header.titles), len(places), limits.HELD_ROWS)
    return Table(header.sheet, header.line, list(header.titles), columns, places)


def missing_columns(document: Document, columns: Sequence[Column]) -> list[str]:
    """Returns the required columns that the likeliest header row lacks."""
    required = [column.name for column in columns if not column.optional]
    lacking_in_each = [_lacking_in(header, columns) for header in document.possible_headers]
    return min(lacking_in_each, key=len, default=required)
