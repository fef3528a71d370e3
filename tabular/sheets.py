"""A grid of cells, and delimited text as one."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Any

from foundation.errors import Refusal
from foundation.messages import message as _
from tabular import limits

# A workbook's numbers and dates keep their type, so they are never ambiguous.
Cell = str | Decimal | date
# A line and its values. Only the columns tell their types, and it is a plain tuple because a file has millions.
Row = tuple[int, list[Any]]

# By a column's place and what a format says there, the lines of those cells. See `tabular.cell_formats`.
Marks = Mapping[tuple[int, str], Sequence[int]]

HEAD_ROWS = 40
# A row takes about as much memory as this many cells, beside its own.
_ROW_OVERHEAD = 3


class Sheet:
    name = ""
    delimiter = ""
    is_hidden = False
    # Where several sheets are read as one, the line with which each of them ends.
    last_lines: tuple[int, ...] = ()

    def marks(self) -> Marks:
        """Returns the cells that are struck through, or shown in another currency or unit. Only XLSX tells."""
        return {}

    def located(self, line: int) -> int:
        """Returns the line as a number that is shown with its sheet, where several sheets are read as one."""
        return line

    def rows(self) -> Iterator[Row]:
        """Yields each row with its line number, as an editor or a spreadsheet shows it."""
        raise NotImplementedError

    @property
    def length(self) -> int:
        """Returns about how many lines it has, for showing progress."""
        raise NotImplementedError

    def all_rows(self) -> list[Row]:
        """Returns every row, for formats that are small and read as a whole."""
        rows = []
        size = 0
        for line, cells in self.rows():
            size += len(cells) + _ROW_OVERHEAD
            limits.check_cells(size, limits.HELD_CELLS)
            rows.append((line, cells))
        return rows

    @property
    def implied_mark(self) -> str:
        """Returns the decimal mark that the format suggests, if any."""
        return {",": ".", ";": ","}.get(self.delimiter, "")

    @cached_property
    def head(self) -> list[Row]:
        """Returns the rows among which a header may stand."""
        return list(islice(self.rows(), HEAD_ROWS))

    @property
    def width(self) -> int:
        """Returns how many cells the widest of its first rows has."""
        return max((len(cells) for _line, cells in self.head), default=0)


class AlteredSheet(Sheet):
    """Another sheet's rows with some change, on the same lines."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self.name, self.delimiter, self.last_lines = sheet.name, sheet.delimiter, sheet.last_lines

    @property
    def length(self) -> int:
        return self._sheet.length

    def located(self, line: int) -> int:
        return self._sheet.located(line)

    def marks(self) -> Marks:
        return self._sheet.marks()


@dataclass
class TextSheet(Sheet):
    content: bytes
    encoding: str
    delimiter: str = ","

    @cached_property
    def length(self) -> int:
        return max((self.content.count(end) for end in (b"\n", b"\r") if end in self.content), default=0)

    def _rows(self, *, strict: bool) -> Iterator[Row]:
        text = io.TextIOWrapper(io.BytesIO(self.content), self.encoding, newline="")
        length = 0

        def counted() -> Iterator[str]:
            """Quotes let one row run on over any number of lines."""
            nonlocal length
            is_leading = True
            for line in text:
                length += len(line)
                limits.check_line(length)
                is_leading = is_leading and line.startswith("# ")
                yield self._readable_comment(line) if is_leading else line

        has_quotes = b'"' in self.content
        lines = counted() if has_quotes else text
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)
        try:
            if not has_quotes:
                yield from enumerate(reader, 1)
                return
            for cells in reader:
                length = 0
                yield reader.line_num, cells
        except csv.Error as error:
            reason = _("Line {line} has a stray or unclosed quote, or the file is cut short.")
            raise Refusal(reason.format(line=reader.line_num)) from error

    def _readable_comment(self, line: str) -> str:
        """A comment may have quotes that enclose no cell, such as those of JSON. It is then one cell."""
        try:
            next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            return '"{}"\n'.format(line.rstrip().replace('"', '""'))
        return line

    def rows(self) -> Iterator[Row]:
        # Strict, or a quote left open would swallow the rows after it.
        return self._rows(strict=True)

    @cached_property
    def head(self) -> list[Row]:
        try:
            return list(islice(self._rows(strict=False), HEAD_ROWS))
        except Refusal:
            return []
