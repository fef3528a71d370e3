"""A workbook's sheets, with their cells as a spreadsheet shows them."""

import io
import pickle
import re
import subprocess
import sys
import zipfile
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

from foundation.errors import Refusal
from foundation.messages import message as _
from tabular import _workbook_process, archives, limits
from tabular.other_workbooks import Merge, Prepared, prepared_ods, prepared_xls
from tabular.sheets import Cell, Marks, Row, Sheet

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SECONDS_TO_OPEN = 60
# The address of a cell that holds something: one that is only formatted takes no room.
_CELL_ADDRESS = re.compile(rb"""r\s?=\s?["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]{0,80}(?<!/)>(?!</)""")
_ERROR_TYPE = b' t="e"'
_NO_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
# A formula whose result is the empty text has the type "str"; any other with no result was never calculated.
_UNCALCULATED = re.compile(rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<>]*' + _NO_RESULT.pattern)


class _Grid(NamedTuple):
    """A sheet as the process that opened it gives it. Each block is a pickled list of rows."""

    name: str
    is_hidden: bool
    # The library leaves out empty columns on the left, but not empty rows on top.
    margin: int
    height: int
    merges: list[Merge]
    blocks: list[bytes]
    marks: Marks


class WorkbookSheet(Sheet):
    def __init__(
        self,
        workbook: Mapping[str, _Grid],
        name: str,
        merges: Sequence[Merge] = (),
        failed: Collection[tuple[int, int]] = (),
    ) -> None:
        """`workbook` has each sheet's grid by its name."""
        self._grid = workbook[name]
        self._merges = [*self._grid.merges, *merges]
        self._failed = failed
        self.name = name
        self.is_hidden = self._grid.is_hidden

    @property
    def length(self) -> int:
        return self._grid.height

    def marks(self) -> Marks:
        return self._grid.marks

    def rows(self) -> Iterator[Row]:
        merges = defaultdict(list)
        for top, column, bottom in self._merges:
            merges[top].append((column, bottom))
        # By column, the last row and the value of a cell that is merged downwards.
        spanning: dict[int, tuple[int, Cell]] = {}
        margin: list[Cell] = [""] * self._grid.margin
        given_rows = chain.from_iterable(map(pickle.loads, self._grid.blocks))
        for row, given in enumerate(given_rows):
            cells = margin + [cell if isinstance(cell, str) else _typed(cell) for cell in given]
            if self._failed:
                self._show_failed_formulas(row, cells)
            for column, (bottom, value) in spanning.items():
                if row <= bottom:
                    cells[column] = value
            for column, bottom in merges.get(row, ()):
                if column < len(cells):
                    spanning[column] = bottom, cells[column]
            yield row + 1, cells

    def _show_failed_formulas(self, row: int, cells: list[Cell]) -> None:
        for column, cell in enumerate(cells):
            if cell == "True" and (row, column) in self._failed:
                cells[column] = "#VALUE!"


def workbook_sheets(content: bytes) -> list[Sheet]:
    """Returns the sheets of an XLSX, XLS or ODS file. Raises `Refusal` if it is damaged or too large."""
    limits.check_size(len(content), limits.HELD_BYTES)
    prepared = _prepared(content)
    grids = {grid.name: grid for grid in _grids(prepared.file.getvalue())}
    sheets: list[Sheet] = []
    for number, name in enumerate(grids):
        sheets.append(WorkbookSheet(grids, name, prepared.merges.get(number, ()), prepared.failed))
    return sheets


def _grids(content: bytes) -> list[_Grid]:
    budgets = (limits.WORKBOOK_MEMORY, limits.budget(limits.SHEET_CELLS), limits.budget(limits.HELD_BYTES))
    # With -P, this package's `numbers` does not hide Python's own.
    command = [sys.executable, "-P", _workbook_process.__file__, *map(str, budgets)]
    with suppress(subprocess.TimeoutExpired):
        done = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS_TO_OPEN)
        if done.returncode == 0:
            return [_Grid(*sheet) for sheet in pickle.loads(done.stdout)]
        if done.returncode == _workbook_process.DAMAGED:
            raise Refusal(_("The zip or workbook is damaged, cut short or protected by a password."))
    reason = _("The workbook has too many cells or too much text. Delete what is not needed, or save it as CSV.")
    raise limits.TooLarge(reason)


def _prepared(content: bytes) -> Prepared:
    if content.startswith(OLD_EXCEL):
        return prepared_xls(content)
    with archives.opened(content, limits.WORKBOOK_BYTES) as archive:
        if archives.is_open_document(archive):
            return prepared_ods(archive)
        cells = 0
        faulty = set()
        for name in set(archive.namelist()):
            part = _survey(archive, name)
            cells += part.cells
            limits.check_cells(cells)
            if part.is_faulty:
                faulty.add(name)
        return Prepared(_with_errors_as_text(archive, faulty) if faulty else io.BytesIO(content))


def _typed(cell: object) -> Cell:
    if isinstance(cell, date):
        return cell
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        # A spreadsheet shows 15 digits; those beyond are binary noise.
        return Decimal(f"{cell:.15g}")
    return str(cell)


class _Survey(NamedTuple):
    # All that a part of the archive spans, since a sheet loads as a full rectangle.
    cells: int
    # Whether a formula may have failed.
    is_faulty: bool


def _survey(archive: zipfile.ZipFile, name: str) -> _Survey:
    rows = 0
    columns = {b"A"}
    is_faulty = False
    # The end of the block before, since a tag may straddle two.
    tail = b""
    with archive.open(name) as part:
        while block := part.read(4 * limits.MEGABYTE):
            block = tail + block
            if addresses := _CELL_ADDRESS.findall(block):
                letters, numbers = zip(*addresses, strict=True)
                columns.update(letters)
                rows = max(rows, *map(int, set(numbers)))
                is_faulty |= _ERROR_TYPE in block or bool(_NO_RESULT.search(block))
            tail = block[-128:]
    return _Survey(rows * max(map(_column_number, columns)), is_faulty)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _with_errors_as_text(archive: zipfile.ZipFile, faulty: set[str]) -> io.BytesIO:
    """The library gives a failed formula as a blank, and a blank buyer means the clearing house."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in set(archive.namelist()):
            part = archive.read(name)
            if name in faulty:
                part = _UNCALCULATED.sub(rb'<c \1 t="str"><v>#CALC!</v></c>', part.replace(_ERROR_TYPE, b' t="str"'))
            copy.writestr(name, part)
    file.seek(0)
    return file
