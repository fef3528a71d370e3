"""The rows below a header that hold no record: comments, totals, means, and whatever stands under the table."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from datetime import date
from functools import cached_property
from itertools import zip_longest

from foundation.messages import message as _
from foundation.wording import some_of
from tabular import margins
from tabular.columns import Column
from tabular.footers import DOUBTFUL_STARTS, Likeness, likeness
from tabular.numbers import Number
from tabular.sheets import Cell, Row, Sheet
from tabular.text import clean, fold

# The roles of a date that a reader takes as text.
_WHEN = ("date", "timestamp", "year")
_MOST_FOOTNOTES = 100


class Skipper:
    """Judges the rows of one table that do not plainly have a date."""

    def __init__(self, sheet: Sheet, header_line: int, header: list[str], columns: Mapping[int, Column]) -> None:
        """`columns` has those that are read, by their places."""
        self._sheet, self._header_line, self._header, self._columns = sheet, header_line, header, columns
        self._date_places = [place for place, column in columns.items() if column.kind is date]
        dated = self._date_places or [place for place, column in columns.items() if column.name in _WHEN]
        # Nearly every record has a date or a figure here.
        self.key_place = min(dated or columns, default=0)
        self.footnotes: list[str] = []
        # The lines that hold no record, each with the note that says so.
        self._skipped: dict[int, str] = {}
        self._of_comments = _("Comments were skipped, at these lines: {lines}.")
        self._of_totals = _("Rows of totals were skipped, at these lines: {lines}.")
        self._of_footers = _("Rows under the table that hold no record were skipped, at these lines: {lines}.")

    def notes(self) -> list[str]:
        """Returns what is to be said of the rows that were skipped."""
        lines_by_note: dict[str, list[int]] = {}
        for line, note in self._skipped.items():
            if note:
                lines_by_note.setdefault(note, []).append(line)
        notes = []
        for note, lines in lines_by_note.items():
            first_lines = [str(line) for line in lines[:10]]
            notes.append(note.format(lines=some_of(first_lines, len(lines))))
        return notes

    def skips(self, line: int, cells: list[Cell]) -> bool:
        """Returns whether the row holds no record, and remembers it if so."""
        if line in self._skipped:
            return True
        if margins.is_comment(cells, len(self._header)):
            self._skipped[line] = self._of_comments
            self._keep_footnote(cells)
        elif self._repeats_the_header(cells):
            self._skipped[line] = ""
        elif self._is_labelled_totals(cells) or self._is_bare_totals(line, cells):
            self._skipped[line] = self._of_totals
        elif self._likeness(cells) is not Likeness.RECORD and line > self._last_record(line):
            self._skipped[line] = self._of_footers
            if self._likeness(cells) is not Likeness.FILLER:
                self._keep_footnote(cells)
        return line in self._skipped

    def _keep_footnote(self, cells: list[Cell]) -> None:
        if len(self.footnotes) < _MOST_FOOTNOTES:
            self.footnotes.append(" ".join(filter(None, map(clean, cells))))

    def _repeats_the_header(self, cells: list[Cell]) -> bool:
        pairs = zip_longest(cells, self._header, fillvalue="")
        return all(fold(clean(cell)) == fold(title) for cell, title in pairs)

    def _is_labelled_totals(self, cells: list[Cell]) -> bool:
        if any(margins.is_summary_label(cells[place]) for place in self._date_places if place < len(cells)):
            return True
        return margins.is_labelled_totals(cells)

    def _is_bare_totals(self, line: int, cells: list[Cell]) -> bool:
        if not self._lacks_a_label(cells) or margins.words_in(cells) or line != self._last_record(line):
            return False
        return margins.sums_up(cells, self._records_above(line))

    def _lacks_a_label(self, cells: list[Cell]) -> bool:
        """Whether the row is blank in a column that holds no numbers."""
        for place, column in self._columns.items():
            if not isinstance(column.kind, Number) and place < len(cells) and not clean(cells[place]):
                return True
        return False

    def _likeness(self, cells: list[Cell]) -> Likeness:
        return likeness(cells, self._columns, self.key_place)

    def _records_above(self, last_line: int) -> Iterator[list[Cell]]:
        sheet_number = self._sheet_number(last_line)
        for line, cells in self._rows():
            if line < last_line and line not in self._skipped and self._sheet_number(line) == sheet_number:
                yield cells

    def _rows(self) -> Iterator[Row]:
        for line, cells in self._sheet.rows():
            if line > self._header_line and cells != self._header:
                yield line, cells

    def _sheet_number(self, line: int) -> int:
        return bisect_left(self._sheet.last_lines, line)

    def _last_record(self, line: int) -> int:
        """The last line that may be a record, in the sheet that has this line."""
        return self._last_records.get(self._sheet_number(line), self._header_line)

    @cached_property
    def _last_records(self) -> dict[int, int]:
        last_records: dict[int, int] = {}
        last = self._header_line
        for line, cells in self._rows():
            if self._may_be_a_record(cells, follows_one=line == last + 1):
                last = last_records[self._sheet_number(line)] = line
        return last_records

    def _may_be_a_record(self, cells: list[Cell], *, follows_one: bool) -> bool:
        start = str(cells[self.key_place])[:3] if self.key_place < len(cells) else ""
        if start[:1].isdigit() and start not in DOUBTFUL_STARTS:
            return True
        looks = self._likeness(cells)
        if looks is not Likeness.RECORD:
            return looks is Likeness.SCRAP and follows_one
        return not margins.is_comment(cells, len(self._header)) and not self._is_labelled_totals(cells)
