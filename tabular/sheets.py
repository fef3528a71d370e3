"""Grids of cells, from delimited text or from a workbook."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from foundation.errors import Refusal
from tabular import archives, limits

# A workbook's numbers and dates keep their type, so they are never ambiguous.
Cell = str | Decimal | date
Row = tuple[int, list[Any]]

HEAD_ROWS = 40
_CELL_ADDRESS = re.compile(rb"""r\s*=\s*["']([A-Za-z]{1,7})(\d{1,10})["']""")


class Sheet:
    name = ""
    delimiter = ""

    def rows(self) -> Iterator[Row]:
        """Each row with its line number, as an editor or a spreadsheet shows it."""
        raise NotImplementedError

    @property
    def length(self) -> int:
        """About how many lines it has, for showing progress."""
        raise NotImplementedError

    @cached_property
    def head(self) -> list[Row]:
        """The rows among which a header may stand."""
        return list(islice(self.rows(), HEAD_ROWS))


@dataclass
class TextSheet(Sheet):
    content: bytes
    encoding: str
    delimiter: str = ","

    @property
    def length(self) -> int:
        return max(self.content.count(b"\n"), self.content.count(b"\r"))

    def _reader(self, *, strict: bool) -> Any:
        text = io.TextIOWrapper(io.BytesIO(self.content), self.encoding, newline="")
        return csv.reader(text, delimiter=self.delimiter, skipinitialspace=True, strict=strict)

    def rows(self) -> Iterator[Row]:
        # Strict, or a quote left open would swallow the rows after it.
        reader = self._reader(strict=True)
        try:
            for cells in reader:
                yield reader.line_num, cells
        except csv.Error as error:
            reason = _("Line {line} has a stray or unclosed quote, or the file is cut short.")
            raise Refusal(reason.format(line=reader.line_num)) from error

    @cached_property
    def head(self) -> list[Row]:
        reader = self._reader(strict=False)
        try:
            return [(reader.line_num, cells) for cells in islice(reader, HEAD_ROWS)]
        except csv.Error:
            return []


class WorkbookSheet(Sheet):
    def __init__(self, workbook: Any, name: str) -> None:
        self._workbook = workbook
        self.name = name

    @property
    def length(self) -> int:
        return int(self._grid.total_height)

    @cached_property
    def _grid(self) -> Any:
        return _guarded(self._workbook.get_sheet_by_name, self.name)

    def rows(self) -> Iterator[Row]:
        if self._grid.start is None:
            return
        # The library leaves out empty columns on the left, but not empty rows on top.
        margin: list[Cell] = [""] * self._grid.start[1]
        for line, cells in enumerate(self._grid.iter_rows(), 1):
            yield line, margin + [cell if isinstance(cell, str) else _typed(cell) for cell in cells]


def workbook_sheets(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    _check_extent(content)
    workbook = _guarded(CalamineWorkbook.from_filelike, io.BytesIO(content))
    return [WorkbookSheet(workbook, name) for name in workbook.sheet_names]


def _typed(cell: object) -> Cell:
    if isinstance(cell, date):
        return cell
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        # A spreadsheet shows 15 digits; those beyond are binary noise.
        return Decimal(f"{cell:.15g}")
    return str(cell)


def _guarded(read: Any, argument: object) -> Any:
    try:
        return read(argument)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the library's Rust code is no `Exception`.
        raise Refusal(_("The zip or workbook is damaged, cut short or protected by a password.")) from error


def _check_extent(content: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell could exhaust the memory."""
    with archives.opened(content) as archive:
        for name in archive.namelist():
            rows, columns, tail = 0, {b"A"}, b""
            with archive.open(name) as part:
                while block := part.read(4 * limits.MEGABYTE):
                    if addresses := _CELL_ADDRESS.findall(tail + block):
                        letters, numbers = zip(*addresses, strict=True)
                        columns.update(letters)
                        rows = max(rows, *map(int, set(numbers)))
                    tail = block[-32:]
            if rows * max(map(_column_number, columns)) > limits.SHEET_CELLS:
                reason = _("A sheet spans more than {limit} cells. Delete stray cells, or split it.")
                raise limits.TooLarge(reason.format(limit=limits.SHEET_CELLS))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))
