"""A workbook's sheets, with their cells as a spreadsheet shows them."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from foundation.errors import Refusal
from tabular import archives, limits
from tabular.other_workbooks import Merge, Prepared, prepared_ods, prepared_xls
from tabular.sheets import Cell, Row, Sheet

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_CELL_ADDRESS = re.compile(rb"""r\s*=\s*["']([A-Za-z]{1,7})(\d{1,10})["']""")
_ERROR_TYPE = b' t="e"'
_NO_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
# A formula whose result is the empty text has the type "str"; any other with no result was never calculated.
_UNCALCULATED = re.compile(rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<>]*' + _NO_RESULT.pattern)


class WorkbookSheet(Sheet):
    def __init__(
        self, workbook: Any, name: str, merges: Sequence[Merge] = (), failed: Collection[tuple[int, int]] = ()
    ) -> None:
        self._workbook, self._merges, self._failed = workbook, merges, failed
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
        merges = defaultdict(list)
        for (top, column), (bottom, _right) in self._grid.merged_cell_ranges or ():
            merges[top].append((column, bottom))
        for top, column, bottom in self._merges:
            merges[top].append((column, bottom))
        # By column, the last row and the value of a cell that is merged downwards.
        spanning: dict[int, tuple[int, Cell]] = {}
        # The library leaves out empty columns on the left, but not empty rows on top.
        margin: list[Cell] = [""] * self._grid.start[1]
        for row, given in enumerate(self._grid.iter_rows()):
            cells = margin + [cell if isinstance(cell, str) else _typed(cell) for cell in given]
            if self._failed:
                cells = ["#VALUE!" if c == "True" and (row, n) in self._failed else c for n, c in enumerate(cells)]
            for column, (bottom, value) in spanning.items():
                if row <= bottom:
                    cells[column] = value
            for column, bottom in merges.get(row, ()):
                if column < len(cells):
                    spanning[column] = bottom, cells[column]
            yield row + 1, cells


def workbook_sheets(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    prepared = _prepared(content)
    workbook = _guarded(CalamineWorkbook.from_filelike, prepared.file)
    sheets: list[Sheet] = []
    for number, about in enumerate(workbook.sheets_metadata):
        sheets.append(WorkbookSheet(workbook, about.name, prepared.merges.get(number, ()), prepared.failed))
        sheets[-1].is_hidden = about.visible != SheetVisibleEnum.Visible
    return sheets


def _prepared(content: bytes) -> Prepared:
    if content.startswith(OLD_EXCEL):
        return prepared_xls(content)
    with archives.opened(content) as archive:
        if archives.is_open_document(archive):
            return prepared_ods(archive)
        faulty = {name for name in archive.namelist() if _survey(archive, name)}
        return Prepared(_with_errors_as_text(archive, faulty) if faulty else io.BytesIO(content))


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


def _survey(archive: zipfile.ZipFile, name: str) -> bool:
    """Whether a part may hold failed formulas. Refuses one with a far-off cell: a sheet loads as a full rectangle."""
    rows, columns, tail, is_faulty = 0, {b"A"}, b"", False
    with archive.open(name) as part:
        while block := part.read(4 * limits.MEGABYTE):
            block = tail + block
            if addresses := _CELL_ADDRESS.findall(block):
                letters, numbers = zip(*addresses, strict=True)
                columns.update(letters)
                rows = max(rows, *map(int, set(numbers)))
                is_faulty |= _ERROR_TYPE in block or bool(_NO_RESULT.search(block))
            tail = block[-32:]
    limits.check_cells(rows * max(map(_column_number, columns)))
    return is_faulty


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _with_errors_as_text(archive: zipfile.ZipFile, faulty: set[str]) -> io.BytesIO:
    """The library gives a failed formula as a blank, and a blank buyer means the clearing house."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as copy:
        for name in set(archive.namelist()):
            part = archive.read(name)
            if name in faulty:
                part = _UNCALCULATED.sub(rb'<c \1 t="str"><v>#CALC!</v></c>', part.replace(_ERROR_TYPE, b' t="str"'))
            copy.writestr(name, part)
    file.seek(0)
    return file
