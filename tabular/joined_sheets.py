"""Several sheets with one header, read as one. Their lines run on, and each still tells its own sheet and line."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from foundation.errors import Problems
from foundation.messages import message as _
from tabular.sheets import Marks, Row, Sheet


class Part(NamedTuple):
    """One sheet's share of a joined table."""

    sheet: str
    header_line: int
    # The last line of its header, or of the units below that.
    body_after: int
    # How many columns its header has.
    width: int


class _Line(int):
    """A line of the joined table, which is shown as the line of its own sheet."""

    sheet: str
    own_line: int

    def __str__(self) -> str:
        return _("{line} of the sheet “{sheet}”").format(line=self.own_line, sheet=self.sheet)


class JoinedSheet(Sheet):
    """All of the first sheet, and then the rows below each other one's header."""

    def __init__(self, sheets: Sequence[Sheet], parts: Sequence[Part], titles: Sequence[str]) -> None:
        self._sheets, self._parts, self._titles = sheets, parts, titles
        self.name = sheets[0].name
        self.last_lines = tuple(accumulate(sheet.length for sheet in sheets))

    @property
    def length(self) -> int:
        return self.last_lines[-1]

    def located(self, line: int) -> int:
        if not 0 < line <= self.length:
            return line
        number = bisect_left(self.last_lines, line)
        located = _Line(line)
        located.sheet = self._sheets[number].name
        located.own_line = line - (self.last_lines[number - 1] if number else 0)
        return located

    def marks(self) -> Marks:
        marks: dict[tuple[int, str], list[int]] = {}
        lines_before = 0
        for sheet, part in zip(self._sheets, self._parts, strict=True):
            for (place, mark), lines in sheet.marks().items():
                if place < part.width:
                    in_the_body = (lines_before + line for line in lines if line > part.body_after)
                    marks.setdefault((place, mark), []).extend(in_the_body)
            lines_before += sheet.length
        return marks

    def rows(self) -> Iterator[Row]:
        width = len(self._titles)
        lines_before = 0
        for sheet, part in zip(self._sheets, self._parts, strict=True):
            # What stands beside a shorter header must not be read under another sheet's title.
            kept = part.width if part.width < width else None
            for line, cells in sheet.rows():
                if line > part.body_after:
                    own_cells = cells[:kept]
                    yield self.located(lines_before + line), own_cells + [""] * (width - len(own_cells))
                elif not lines_before:
                    yield line, cells
            lines_before += sheet.length


class LocatedProblems(Problems):
    """Names the sheet of each line, even where a reader kept only its number."""

    def __init__(self, sheet: Sheet) -> None:
        super().__init__()
        self._sheet = sheet

    def add(self, line: int, reason: str) -> None:
        super().add(self._sheet.located(line), reason)
