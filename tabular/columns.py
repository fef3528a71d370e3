"""A table's columns, and how each one's cells are read as typed values."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from foundation.errors import Refusal
from foundation.messages import message as _
from tabular.dates import date_parser, without_time
from tabular.numbers import Number, is_ambiguous
from tabular.sheets import Cell, Sheet
from tabular.text import BadCell, clean, fold, unit_of

NO_VALUE = frozenset({"", "-", "\u2013", "\u2014", "n/a", "n.a.", "n/e", "#n/a", "#n/d"})
_FAILED_FORMULA = re.compile(r"#(N/[AD]|[¡¿]?[A-ZÚ/0]+[!?])")
# What the CSV export puts before text that a spreadsheet would run.
_GUARD = re.compile(r"^'(?=[-=+@\t\r])")

# Gives a cell's value, or raises `BadCell`.
CellReader = Callable[[Cell], object]


@dataclass(frozen=True)
class Column:
    name: str
    # `object` gives the cell as it is: trimmed text, or a workbook's number or date.
    kind: type[object] | Number = str
    aliases: tuple[str, ...] = ()
    optional: bool = False
    may_be_blank: bool = False
    # Whether a date may have a time beside it.
    drops_time: bool = False

    def places_in(self, header: Sequence[str]) -> list[int]:
        """Returns where it stands among folded headers. Its own name wins over another word for it."""
        for names in self._folded_names:
            if not names.isdisjoint(header):
                return [place for place, title in enumerate(header) if title in names]
        return []

    @cached_property
    def _folded_names(self) -> list[set[str]]:
        """Its own name, and then its other words. They are looked for in every row that may be a header."""
        return [{fold(self.name)}, set(map(fold, self.aliases))]

    def check_unit(self, title: str) -> None:
        """Raises `Refusal` if the header names a unit that the column's numbers cannot be in."""
        if not isinstance(self.kind, Number) or not self.kind.wrong_units:
            return
        if re.search(self.kind.wrong_units, unit_of(title)):
            raise not_converted(title, self.kind.unit)


def not_converted(title: str, unit: object) -> Refusal:
    """Returns the refusal of a column that is not in this unit."""
    reason = _("The column “{title}” is not converted. Give it in {unit}, and change its header.")
    return Refusal(reason.format(title=title[:200], unit=unit))


def has_decimals(column: Column) -> bool:
    """Returns whether the column holds numbers that may have decimals."""
    return isinstance(column.kind, Number) and bool(column.kind.decimals)


class _AmbiguousCell(NamedTuple):
    column: Column
    text: str


class CellReaders:
    """Settles a file's date order and decimal marks from the different cells of each column of dates or numbers."""

    def __init__(self, sheet: Sheet, cells: Mapping[Column, set[Cell]], date_order: str) -> None:
        self._sheet, self._cells = sheet, cells
        self._parse_date, self.notes = date_parser(self._dates(), date_order)
        self._marks = self._decimal_marks()
        # Columns of one kind share a reader, and so its cache: a wide table has hundreds of them.
        self._number_readers: dict[tuple[Number, str | None, bool], CellReader] = {}

    def reader_of(self, column: Column) -> CellReader:
        """Returns the function that reads a cell of the column."""
        if isinstance(column.kind, Number):
            mark = self._marks.get(column)
            reader = _typed_reader(column, partial(column.kind.parse, mark=mark))
            return self._number_readers.setdefault((column.kind, mark, column.may_be_blank), reader)
        if column.kind is date:
            return _typed_reader(column, self._parse_date_beside_time if column.drops_time else self._parse_date)
        read: CellReader = _text if column.may_be_blank else _required_text
        if column.kind is object:
            read = partial(_as_it_is, read)
        # Names repeat. Not for a workbook, whose 1 and 1.0 would be one key.
        return lru_cache(maxsize=8192)(read) if self._sheet.delimiter else read

    def _parse_date_beside_time(self, cell: Cell) -> date:
        return self._parse_date(without_time(cell))

    def _dates(self) -> list[Cell]:
        dates: list[Cell] = []
        for column, cells in self._cells.items():
            if column.kind is date:
                dates.extend(map(without_time, cells) if column.drops_time else cells)
        return dates

    def _decimal_marks(self) -> dict[Column, str]:
        """Each column's mark: as it shows, else as the file shows, else as the delimiter implies."""
        proven: dict[Column, set[str]] = {}
        ambiguous: list[_AmbiguousCell] = []
        for column, cells in self._cells.items():
            if not isinstance(column.kind, Number):
                continue
            witnesses = column.kind.witnesses(cells)
            proven[column] = column.kind.marks_shown(witnesses)
            if has_decimals(column):
                ambiguous.extend(_AmbiguousCell(column, clean(cell)) for cell in witnesses if is_ambiguous(cell))
        file_marks = set().union(*proven.values()) or self._implied_marks(ambiguous)
        chosen = {}
        for column, own_marks in proven.items():
            marks = own_marks or file_marks
            if len(marks) == 1:
                (chosen[column],) = marks
        thousands = [cell.text for cell in ambiguous if chosen.get(cell.column, "") not in cell.text]
        if thousands:
            note = _("“{value}” was read as thousands, because other cells have the other decimal mark.")
            self.notes.append(note.format(value=min(thousands)))
        return chosen

    def _implied_marks(self, ambiguous: list[_AmbiguousCell]) -> set[str]:
        """The format's own mark, if every ambiguous cell has it."""
        mark = self._sheet.implied_mark
        if not mark or not ambiguous or any(mark not in cell.text for cell in ambiguous):
            return set()
        if mark == ",":
            self.notes.append(commas_were_implied())
        return {mark}


def commas_were_implied() -> str:
    """Returns the note for a file in which only the delimiter shows the decimal mark."""
    return _("Commas were read as decimal marks, because semicolons separate the cells.")


def holds_nothing(text: str) -> bool:
    """Returns whether a cell's text is blank, a dash or the like, or what a failed formula shows."""
    return text.lower() in NO_VALUE or _FAILED_FORMULA.fullmatch(text) is not None


def _text(cell: Cell) -> str:
    text = clean(cell)
    if "#" in text and _FAILED_FORMULA.fullmatch(text):
        raise BadCell(_("“{value}” is a formula that failed or was never calculated").format(value=text[:40]))
    return _GUARD.sub("", text).strip() if text[:1] == "'" else text


def _as_it_is(read_text: CellReader, cell: Cell) -> object:
    return read_text(cell) if isinstance(cell, str) else cell


def _required_text(cell: Cell) -> str:
    if text := _text(cell):
        return text
    raise BadCell(_("the cell is empty"))


def _typed_reader(column: Column, parse: CellReader) -> CellReader:
    @lru_cache(maxsize=200_000)
    def read(cell: Cell) -> object:
        if isinstance(cell, str) and not cell[-1:].isdigit():
            if column.may_be_blank and clean(cell).lower() in NO_VALUE:
                return None
            _required_text(cell)
        return parse(cell)

    return read
