"""Finds a table by its headers and reads its rows as typed values."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, lru_cache, partial
from itertools import zip_longest
from typing import Any

from foundation.errors import Problems, Refusal
from foundation.messages import message as _
from foundation.wording import some_of
from tabular import limits, margins
from tabular.dates import date_parser, without_time
from tabular.documents import Document
from tabular.numbers import Number, is_ambiguous
from tabular.sheets import Cell, Row, Sheet
from tabular.text import BadCell, clean, fold, unit_of

NO_VALUE = frozenset({"", "-", "\u2013", "\u2014", "n/a", "n.a.", "n/e", "#n/a", "#n/d"})
_FAILED_FORMULA = re.compile(r"#(N/[AD]|[¡¿]?[A-ZÚ/0]+[!?])")
# What the CSV export puts before text that a spreadsheet would run.
_GUARD = re.compile(r"^'(?=[-=+@\t\r])")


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
        """Where it stands among folded headers. Its own name wins over another word for it."""
        for names in ({fold(self.name)}, set(map(fold, self.aliases))):
            if places := [place for place, title in enumerate(header) if title in names]:
                return places
        return []

    def check_unit(self, title: str) -> None:
        if isinstance(self.kind, Number) and self.kind.wrong_units and re.search(self.kind.wrong_units, unit_of(title)):
            reason = _("The column “{title}” is not converted. Give it in {unit}, and change its header.")
            raise Refusal(reason.format(title=title[:200], unit=self.kind.unit))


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
    # The lines that hold no record, each with the note that says so.
    _skipped: dict[int, str] = field(default_factory=dict, init=False, repr=False)

    def has(self, column: Column) -> bool:
        return bool(column.places_in([fold(title) for title in self.header]))

    def records(self, keep: Callable[[list[Cell]], bool] | None = None) -> Iterator[Row]:
        """Each good row's line and values, in the order of `columns`. Bad rows go to `problems`."""
        readers = self._readers(keep)
        for note in dict.fromkeys(filter(None, self._skipped.values())):
            self.notes.append(note.format(lines=some_of([str(n) for n, why in self._skipped.items() if why == note])))
        for line, cells, misfit in self._body(keep):
            try:
                values = [read(cells[place]) for place, read in readers]
            except BadCell:
                self._report(line, cells, readers)
                continue
            if misfit:
                self.problems.add(line, misfit)
            else:
                yield line, values

    def _body(self, keep: Callable[[list[Cell]], bool] | None) -> Iterator[tuple[int, list[Cell], str]]:
        """Rows below the header, each ending in an empty cell that absent columns read, and why it does not fit."""
        width, self.left_out = len(self.header), 0
        dated = [self.places[c.name] for c in self.columns if c.kind is date and c.name in self.places]
        key = min(dated or self.places.values(), default=0)
        for count, (line, cells) in enumerate(self._filled_rows()):
            if not count and margins.is_units(cells):
                self._check_units(cells)
                continue
            # Nearly every row has a date or a figure here, and is spared the slower tests.
            if not (key < len(cells) and str(cells[key])[:1].isdigit()) and self._skips(line, cells, dated):
                continue
            misfit = ""
            if len(cells) != width or (not self.header[-1] and any(self.header)):
                misfit = self._misfit(cells)
                cells += [""] * (width - len(cells))
            cells.append("")
            if keep is None or keep(cells):
                yield line, cells, misfit
            else:
                self.left_out += 1

    def _filled_rows(self) -> Iterator[Row]:
        for line, cells in self.sheet.rows():
            if line > self.header_line and cells != self.header and any(map(clean, cells)):
                yield line, cells

    def _check_units(self, cells: list[Cell]) -> None:
        for column in self.columns:
            if (place := self.places.get(column.name, len(cells))) < min(len(cells), len(self.header)):
                unit = clean(cells[place])
                if unit:
                    title = f"{self.header[place]} ({re.sub(r'[][()]', '', unit)})"
                    column.check_unit(title)
                    if "kwh" in unit.lower():
                        reason = _("The column “{title}” is not converted. Give it in {unit}, and change its header.")
                        raise Refusal(reason.format(title=title[:200], unit=getattr(column.kind, "unit", "") or "MWh"))

    def _skips(self, line: int, cells: list[Cell], dated: list[int]) -> bool:
        if margins.is_comment(cells, len(self.header)):
            self._skipped[line] = _("Comments were skipped, at these lines: {lines}.")
        elif all(fold(clean(cell)) == fold(title) for cell, title in zip_longest(cells, self.header, fillvalue="")):
            self._skipped[line] = ""  # The header again.
        elif line not in self._skipped and self._is_totals(line, cells, dated):
            self._skipped[line] = _("Rows of totals were skipped, at these lines: {lines}.")
        return line in self._skipped

    def _is_totals(self, line: int, cells: list[Cell], dated: list[int]) -> bool:
        if any(margins.is_total_label(cells[n]) for n in dated if n < len(cells)):
            return True
        if margins.words_in(cells):
            return margins.is_labelled_totals(cells)
        needed = [self.places.get(c.name) for c in self.columns if not isinstance(c.kind, Number)]
        return (
            any(n is not None and n < len(cells) and not clean(cells[n]) for n in needed)
            and line == self._last_line
            and margins.sums_up(cells, (row for n, row in self._filled_rows() if n < line and n not in self._skipped))
        )

    @cached_property
    def _last_line(self) -> int:
        return max(line for line, _cells in self._filled_rows())

    def _misfit(self, cells: list[Cell]) -> str:
        if any(self.places.get(column.name, -1) >= len(cells) for column in self.columns if not column.optional):
            return _("fewer cells than headers; is the row cut short?")
        if any(map(clean, cells[len(self.header) :])) or self._splits_a_number(cells):
            return _("more cells than headers; is a decimal comma not in quotes?")
        return ""

    def _splits_a_number(self, cells: list[Cell]) -> bool:
        """Whether a comma cut the decimals off, and pushed the row's end past the last title."""
        if self.sheet.delimiter != ",":
            return False
        is_long = len(cells) > len(self.header) or (len(cells) == len(self.header) and bool(clean(cells[-1])))
        return is_long and any(
            re.fullmatch(r"-?\d+,\d{1,4}", ",".join(map(clean, cells[place : place + 2])))
            for column in self.columns
            if isinstance(column.kind, Number) and column.kind.decimals
            if (place := self.places.get(column.name)) is not None
        )

    def _readers(self, keep: Callable[[list[Cell]], bool] | None) -> list[tuple[int, Callable[[Cell], Any]]]:
        """A first pass over the file settles its decimal mark and date order."""
        typed = [column for column in self.columns if column.kind not in (str, object) and column.name in self.places]
        seen: dict[Column, set[Cell]] = {column: set() for column in typed}
        collectors = [(self.places[column.name], seen[column].add) for column in typed]
        for line, cells, _misfit in self._body(keep):
            for place, collect in collectors:
                collect(cells[place])
            if not line % 10_000 and sum(map(len, seen.values())) > limits.DISTINCT_VALUES:
                reason = _("The file has more than {limit} different numbers and dates. Split it.")
                raise limits.TooLarge(reason.format(limit=limits.DISTINCT_VALUES))
        dates = [without_time(cell) if c.drops_time else cell for c in typed if c.kind is date for cell in seen[c]]
        parse_date, notes = date_parser(dates, self.date_order)
        self.notes += notes
        marks = self._decimal_marks(seen)
        readers = []
        for column in self.columns:
            read: Callable[[Cell], Any]
            if isinstance(column.kind, Number):
                read = _typed_reader(column, partial(column.kind.parse, mark=marks.get(column)))
            elif column.kind is date:
                read = _typed_reader(
                    column, (lambda c: parse_date(without_time(c))) if column.drops_time else parse_date
                )
            else:
                read = _text if column.may_be_blank else _required_text
                if column.kind is object:
                    read = partial(_raw, read)
                # Names repeat. Not for a workbook, whose 1 and 1.0 would be one key.
                read = lru_cache(maxsize=8192)(read) if self.sheet.delimiter else read
            readers.append((self.places.get(column.name, -1), read))
        return readers

    def _decimal_marks(self, seen: dict[Column, set[Cell]]) -> dict[Column, str]:
        """Each column's mark: as it shows, else as the file shows, else as the delimiter implies."""
        shown = {c: c.kind.marks_shown(cells) for c, cells in seen.items() if isinstance(c.kind, Number)}
        in_file = set().union(*shown.values())
        implied = self.sheet.implied_mark
        fractional = [column for column in shown if isinstance(column.kind, Number) and column.kind.decimals]
        doubtful = [(column, clean(cell)) for column in fractional for cell in seen[column] if is_ambiguous(cell)]
        if not in_file and implied and doubtful and all(implied in text for _column, text in doubtful):
            in_file = {implied}
            if implied == ",":
                self.notes.append(_("Commas were read as decimal marks, because semicolons separate the cells."))
        chosen = {column: min(marks or in_file) for column, marks in shown.items() if len(marks or in_file) == 1}
        if thousands := [text for column, text in doubtful if chosen.get(column, "") not in text]:
            note = _("“{value}” was read as thousands, because other cells have the other decimal mark.")
            self.notes.append(note.format(value=min(thousands)))
        return chosen

    def _report(self, line: int, cells: list[Cell], readers: list[tuple[int, Callable[[Cell], Any]]]) -> None:
        for column, (place, read) in zip(self.columns, readers, strict=True):
            try:
                read(cells[place])
            except BadCell as error:
                self.problems.add(line, f"{column.name}: {error}")


def _text(cell: Cell) -> str:
    text = clean(cell)
    if "#" in text and _FAILED_FORMULA.fullmatch(text):
        raise BadCell(_("“{value}” is a formula that failed or was never calculated").format(value=text[:40]))
    return _GUARD.sub("", text).strip() if text[:1] == "'" else text


def _raw(read_text: Callable[[Cell], str], cell: Cell) -> Cell:
    return read_text(cell) if isinstance(cell, str) else cell


def _required_text(cell: Cell) -> str:
    if text := _text(cell):
        return text
    raise BadCell(_("the cell is empty"))


def _typed_reader(column: Column, parse: Callable[[Cell], Any]) -> Callable[[Cell], Any]:
    @lru_cache(maxsize=200_000)
    def read(cell: Cell) -> Any:
        if column.may_be_blank and clean(cell).lower() in NO_VALUE:
            return None
        _required_text(cell)
        return parse(cell)

    return read


def _headers(document: Document) -> Iterator[tuple[Sheet, int, list[str], list[str]]]:
    for sheet in document.sheets:
        for line, cells in sheet.head:
            titles = [clean(cell) for cell in cells]
            yield sheet, line, titles, [fold(title) for title in titles]


def check_table(document: Document, sheet: Sheet, width: int, read: int, most_rows: int | None) -> None:
    """Refuses a table beyond its kind's budget. With no `most_rows`, the kind is read a row at a time."""
    limits.check_cells(sheet.length * width, limits.TABLE_CELLS)
    if most_rows:
        limits.check_held(len(document.content), sheet.length, read, most_rows)


def find_table(document: Document, columns: Sequence[Column], *, sheet_name: str = "") -> Table | None:
    """The table that has these columns, wherever its header stands; None if there is none."""
    tables: dict[str, Table] = {}
    for sheet, line, titles, folded in _headers(document):
        if sheet.is_hidden and not sheet_name:
            continue
        if sheet.name in tables or (sheet_name and sheet.name and fold(sheet.name) != fold(sheet_name)):
            continue
        found = {column.name: column.places_in(folded) for column in columns}
        if all(found[column.name] or column.optional for column in columns):
            if repeated := [name for name, places in found.items() if len(places) > 1]:
                raise Refusal(
                    _("More than one column could be “{name}”. Rename or remove one.").format(name=repeated[0])
                )
            places = {name: places[0] for name, places in found.items() if places}
            for column in columns:
                if column.name in places:
                    column.check_unit(titles[places[column.name]])
            check_table(document, sheet, len(titles), len(places), limits.HELD_ROWS)
            tables[sheet.name] = Table(sheet, line, titles, columns, places)
    if len(tables) > 1:
        reason = _("The sheets {names} hold the same kind of table. Save each as a file of its own.")
        raise Refusal(reason.format(names=", ".join(tables)))
    for name, table in tables.items():
        if not sheet_name and (others := [s.name for s in document.sheets if s.name != name]):
            table.notes.append(_("These sheets were not read: {names}.").format(names=", ".join(others)))
        return table
    return None


def missing_columns(document: Document, columns: Sequence[Column]) -> list[str]:
    """The required columns that the likeliest header row lacks."""
    required = [column for column in columns if not column.optional]
    gaps = ([c.name for c in required if not c.places_in(folded)] for *_where, folded in _headers(document))
    return min(gaps, key=len, default=[column.name for column in required])
