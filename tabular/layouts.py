"""A table's layout as a plain value: its kind, each column's role, and what the file leaves unsaid."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, NamedTuple, TypeVar

from foundation.errors import Refusal
from foundation.messages import message as _
from tabular import cell_formats, limits
from tabular.documents import Document
from tabular.joined_sheets import JoinedSheet, LocatedProblems, Part
from tabular.reading import Column, Table
from tabular.sheets import Cell, Sheet
from tabular.text import clean

R = TypeVar("R", covariant=True)

IGNORE = "ignore"
CLOCKS = ("madrid", "lisbon", "canary", "utc", "utc+1")
TIME_ENDS = ("start", "end")
PROFILE_UNITS = ("mwh", "kwh", "wh", "mw", "kw", "w")
FLOWS = ("output", "load")
SIDES = ("buy", "sell")
ENERGIES = ("open", "whole")
DATE_ORDERS = ("day-first", "month-first", "year-first")


@dataclass(frozen=True)
class Choices:
    """What a person says of a file; whatever is empty is inferred. Each has a flag of its name, `roles` `--map`."""

    kind: str = ""
    # By header, or by `#3` for the third column.
    roles: Mapping[str, str] = field(default_factory=dict)
    account: str = ""
    product: str = ""
    zone: str = ""
    clock: str = ""
    sheet: str = ""
    dates: str = ""
    name: str = ""
    # What a word in the cells means, as `--word` gives it.
    words: Mapping[str, str] = field(default_factory=dict)
    # Whether the MWh of a position in delivery are those still `open`, or those of its `whole` period.
    energy: str = ""
    # What to do with rows that resemble live trades: `update`, `add` or `skip`. Each is a flag of its own.
    answer: str = ""
    # The answer for single rows, by a line such as `7` or a range such as `7-20`, as `--row` gives it.
    rows: Mapping[str, str] = field(default_factory=dict)
    # Which end of its period a time names: one of `TIME_ENDS`.
    times: str = ""
    # A whole profile's unit and direction: one of `PROFILE_UNITS`, and one of `FLOWS`.
    unit: str = ""
    flow: str = ""
    # The side of every trade: one of `SIDES`.
    side: str = ""


@dataclass(frozen=True)
class Layout:
    kind: str
    sheet: str
    delimiter: str
    header_line: int
    titles: tuple[str, ...]
    # One for each title: empty where none is known, and `IGNORE` where a person has said so.
    roles: tuple[str, ...]
    choices: Choices = field(default_factory=Choices)
    notes: tuple[str, ...] = ()
    # Where several sheets are read as one table, each of them in order. `sheet` is then the first.
    parts: tuple[Part, ...] = ()
    # Where the header has two rows, what the upper one says of each column.
    groups: tuple[str, ...] = ()
    # What a person said of struck rows, once that is taken out of `choices.words`.
    struck: str = ""
    # The text of each line above the header, in its own sheet, for kinds that must see it before they can fit.
    above: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        """Returns what `Choices.roles` calls each column: its header, or its number if that is blank or repeated."""
        counts = Counter(self.titles)
        return [title if title and counts[title] == 1 else f"#{n}" for n, title in enumerate(self.titles, 1)]

    @property
    def unread(self) -> list[str]:
        """Returns the headers of the columns that are not read."""
        return [title for title, role in zip(self.titles, self.roles, strict=True) if title and role in ("", IGNORE)]

    def places(self, *roles: str) -> list[int]:
        """Returns the places of the columns that have one of these roles."""
        return [place for place, role in enumerate(self.roles) if role in roles]

    def has(self, *roles: str) -> bool:
        """Returns whether some column has one of these roles."""
        return any(role in roles for role in self.roles)

    def with_role(self, places: Collection[int], role: str) -> "Layout":
        """Returns the layout with this role in these places."""
        changed = [place for place in places if 0 <= place < len(self.roles) and self.roles[place] != role]
        if not changed:
            return self
        roles = list(self.roles)
        for place in changed:
            roles[place] = role
        return replace(self, roles=tuple(roles))

    def sheet_in(self, document: Document) -> Sheet:
        """Returns the sheet of the document that the layout describes, or its several sheets as one.

        Struck rows are blank in it, if a person has said to skip them.
        """
        sheet = self._whole_sheet(document)
        if self._struck_answer() == cell_formats.SKIP and (lines := self._struck_lines(sheet)):
            return cell_formats.WithoutLines(sheet, lines)
        return sheet

    def _struck_answer(self) -> str:
        return self.struck or cell_formats.answer_in(self.choices.words)

    def _struck_lines(self, sheet: Sheet) -> list[int]:
        read = {place for place, role in enumerate(self.roles) if role not in ("", IGNORE)}
        return cell_formats.struck_lines(sheet, self.header_line, read)

    def _notes_on_struck_rows(self, document: Document) -> list[str]:
        """Raises `Unclear` if there are such rows, and nobody has said whether they count."""
        sheet = self._whole_sheet(document)
        lines = self._struck_lines(sheet)
        if not lines:
            return []
        answer = self._struck_answer()
        text = cell_formats.about_struck_rows(sheet, lines, answer)
        if not answer:
            doubt = Doubt("words", text, cell_formats.STRUCK, cell_formats.ANSWERS, cell_formats.SKIP)
            raise Unclear(text, "words", doubts=[doubt])
        return [text]

    def _whole_sheet(self, document: Document) -> Sheet:
        if not self.parts:
            return self._sheet_called(self.sheet, document)
        sheets = [self._sheet_called(part.sheet, document) for part in self.parts]
        return JoinedSheet(sheets, self.parts, self.titles)

    def captions(self, document: Document) -> list[str]:
        """Returns each different line of text above the header, such as a title or a comment, from all its sheets."""
        header_lines = {part.sheet: part.header_line for part in self.parts} or {self.sheet: self.header_line}
        captions = []
        for name, header_line in header_lines.items():
            for line, cells in self._sheet_called(name, document).head:
                if line < header_line:
                    captions.append(" ".join(filter(None, map(clean, cells))))
        return list(dict.fromkeys(filter(None, captions)))

    def _sheet_called(self, name: str, document: Document) -> Sheet:
        namesakes = [sheet for sheet in document.sheets if sheet.name == name]
        return next(sheet for sheet in namesakes if sheet.delimiter == self.delimiter)

    def table(self, document: Document, columns: Sequence[Column]) -> Table:
        """Returns the rows as these columns, each found by the role of its name. One with no place reads as blank."""
        places = {}
        for column in columns:
            candidates = self.places(column.name)
            if len(candidates) > 1:
                reason = _("More than one column could be “{name}”: {titles}. Say which is with {choice.map}.")
                titles = ", ".join(self.names[place] for place in candidates[:10])
                raise Unclear(reason.format(name=column.name, titles=titles), "roles")
            if candidates:
                (place,) = candidates
                places[column.name] = place
                column.check_unit(self.titles[place])
        return self.table_at(document, columns, places)

    def table_at(self, document: Document, columns: Sequence[Column], places: Mapping[str, int]) -> Table:
        """Returns the rows as these columns, at these places. It serves wide tables, where many have one role."""
        format_notes = self._notes_on_struck_rows(document)
        sheet = self.sheet_in(document)
        read = {places[column.name]: column for column in columns if column.name in places}
        cell_formats.check_units(sheet, self.header_line, self.names, read)
        return Table(
            sheet=sheet,
            header_line=self.header_line,
            header=list(self.titles),
            columns=columns,
            places=dict(places),
            problems=LocatedProblems(sheet),
            notes=[*self.notes, *format_notes],
            date_order=self.choices.dates,
        )


class Doubt(NamedTuple):
    """One thing that a file does not prove."""

    # The field of `Choices` that would supply it.
    asks: str
    message: str
    # The word that `words` must explain, or the one of `Layout.names` that `roles` must give a role.
    subject: str = ""
    # What a word can mean here.
    answers: tuple[str, ...] = ()
    # It is offered to a person, and never used without their consent.
    likely: str = ""


class Unclear(Refusal):
    """The file does not prove something. `asks` is the field of `Choices` that would supply the first such thing."""

    def __init__(self, message: str, asks: str, layout: Layout | None = None, doubts: Sequence[Doubt] = ()) -> None:
        self.asks, self.layout = asks, layout
        self.doubts = list(doubts) or [Doubt(asks, message)]
        questions = list(dict.fromkeys(doubt.message for doubt in self.doubts))
        super().__init__(message, questions if len(questions) > 1 else ())


def _unrefined(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    return layout


def _none_foreign(layout: Layout, rows: Sequence[Sequence[Cell]]) -> list[int]:
    return []


@dataclass(frozen=True)
class TableKind(Generic[R]):
    """How to tell and read one kind of table."""

    name: str
    # The roles, each with the headers that suggest it. A header goes to the first role that claims it.
    columns: Sequence[Column]
    # The roles that a layout still needs before it is this kind; `read` asks for anything else.
    lacks: Callable[[Layout], list[str]]
    read: Callable[[Document, Layout], R]
    # Finds roles that only the header's shape or the first rows show. What a person has mapped is put back after it.
    refine: Callable[[Layout, Sequence[Sequence[Cell]]], Layout] = _unrefined
    # Headers that this kind cannot explain. A table that has one is not this kind, until that column is ignored.
    foreign: Sequence[Column] = ()
    # The fields of `Choices` that it uses, beside kind, roles, sheet and dates.
    settings: tuple[str, ...] = ()
    is_inferred: bool = True
    # None for a kind whose rows are never all in memory.
    most_rows: int | None = limits.HELD_ROWS
    # Whether sheets with one header, whose days follow each other, are read as one table. Two of them may share the day
    # on which they meet, so `read` must refuse a period that comes twice with different figures.
    joins_sheets: bool = False
    # Finds the unread columns that are foreign to this kind by their words or by their first cells.
    foreign_places: Callable[[Layout, Sequence[Sequence[Cell]]], list[int]] = _none_foreign


def lacking(columns: Sequence[Column]) -> Callable[[Layout], list[str]]:
    """Returns the `lacks` of a kind that simply needs each column that is not optional."""
    required = [column.name for column in columns if not column.optional]
    return lambda layout: [role for role in required if not layout.has(role)]
