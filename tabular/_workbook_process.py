"""Opens a workbook in a process of its own, since the library aborts the process when memory runs out.

It reads the file from standard input, and writes a pickled list of sheets. It imports nothing of the portal.
The formats of an XLSX file's cells are read here too, so that the same limits of memory and time hold for them.
"""

import io
import pickle
import re
import sys
import zipfile
from array import array
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING
from xml.parsers import expat

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

DAMAGED, TOO_LARGE = 3, 4
STRUCK = "struck"
_ROWS_A_BLOCK = 500
_STYLES = "xl/styles.xml"
_OTHER_UNIT = re.compile(r"(?:US|R)?\$|[£¥]|\b(?:USD|GBP|CHF|BRL|MXN|[NSD][OEK]K|PLN|[kG]?Wh?|therm|MMBtu)\b", re.I)
# In a number format, `[$£-809]` shows "£", `[$-409]` shows nothing, and `_$` only leaves room for a sign.
_SIGN_AND_LOCALE = re.compile(r"\[\$([^]-]*)[^]]*\]")
_PADDING = re.compile(r"[_*].|\\")
_ADDRESS = re.compile(r"([A-Z]{1,3})(\d{1,9})")

_Attributes = Mapping[str, str]


def _sheets(content: bytes, cells_left: int, bytes_left: int) -> list[tuple[object, ...]]:
    """The fields of a `_Grid` for each sheet. A class of this process could not be unpickled by the portal."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    marks = _marks_by_sheet(content, cells_left)
    sheets: list[tuple[object, ...]] = []
    for about in workbook.sheets_metadata:
        grid = workbook.get_sheet_by_name(about.name)
        _top, margin = grid.start or (0, 0)
        bottom, right = grid.end or (-1, -1)
        height = bottom + 1
        cells_left -= height * (right + 1)
        if cells_left < 0:
            raise MemoryError
        blocks = _pickled_rows(grid, bytes_left)
        bytes_left -= sum(map(len, blocks))
        is_hidden = about.visible != SheetVisibleEnum.Visible
        merges = _downward_merges(grid)
        sheets.append((about.name, is_hidden, margin, height, merges, blocks, marks.get(about.name, {})))
        # Or two sheets would be in memory while the next one loads.
        del grid
    return sheets


def _pickled_rows(grid: "CalamineSheet", bytes_left: int) -> list[bytes]:
    if not grid.start:
        return []
    rows = grid.iter_rows()
    blocks = []
    while some_rows := list(islice(rows, _ROWS_A_BLOCK)):
        block = pickle.dumps(some_rows)
        bytes_left -= len(block)
        if bytes_left < 0:
            raise MemoryError
        blocks.append(block)
    return blocks


def _downward_merges(grid: "CalamineSheet") -> list[tuple[int, int, int]]:
    merges = []
    for (top, column), (bottom, _right) in grid.merged_cell_ranges or ():
        if bottom > top:
            merges.append((top, column, bottom))
    return merges


def _marks_by_sheet(content: bytes, cells_left: int) -> dict[str, object]:
    """Each sheet's `Sheet.marks`. The sheets are not looked at unless some style is struck or has another unit."""
    if not content.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        styles = _Styles()
        # As the library does, a workbook is read even if its styles are missing or malformed.
        with suppress(KeyError, expat.ExpatError):
            _parse(archive, _STYLES, styles.take)
        if not styles.marks:
            return {}
        marks: dict[str, object] = {}
        for name, part in _sheet_parts(archive).items():
            cells = _MarkedCells(styles.marks)
            _parse(archive, part, cells.take)
            cells_left -= sum(map(len, cells.lines.values()))
            if cells_left < 0:
                raise MemoryError
            marks[name] = dict(cells.lines)
        return marks


def _parse(archive: zipfile.ZipFile, part: str, take: Callable[[str, _Attributes], None]) -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: take(tag.rpartition(":")[2], attributes)
    with archive.open(part) as file:
        parser.ParseFile(file)


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where in the archive each sheet is, by its name."""
    targets, parts = {}, {}
    # Some writers spell a part's name in two ways.
    spellings = {name.lower(): name for name in archive.namelist()}

    def take(tag: str, attributes: _Attributes) -> None:
        if tag == "Relationship":
            targets[attributes["Id"]] = "xl/" + attributes["Target"].removeprefix("/").removeprefix("xl/")
        elif tag == "sheet":
            link = next((value for key, value in attributes.items() if key.endswith(":id")), "")
            if part := spellings.get(targets.get(link, "").lower()):
                parts[attributes["name"]] = part

    _parse(archive, spellings["xl/_rels/workbook.xml.rels"], take)
    _parse(archive, spellings["xl/workbook.xml"], take)
    return parts


class _Styles:
    """Finds the styles that strike a cell through, or show its number in another currency or unit."""

    def __init__(self) -> None:
        # By the style's number: `STRUCK`, the unit, or both.
        self.marks: dict[str, list[str]] = {}
        self._section = ""
        self._units: dict[str, str] = {}
        self._struck_fonts: set[str] = set()
        self._font = self._style = -1

    def take(self, tag: str, attributes: _Attributes) -> None:
        if tag in ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs", "extLst"):
            self._section = tag
        elif (self._section, tag) == ("numFmts", "numFmt"):
            shown = _PADDING.sub("", _SIGN_AND_LOCALE.sub(r" \1 ", attributes.get("formatCode", "")[:255]))
            if unit := _OTHER_UNIT.search(re.sub(r"[0#]", " ", shown)):
                self._units[attributes.get("numFmtId", "")] = unit[0]
        elif (self._section, tag) == ("fonts", "font"):
            self._font += 1
        elif (self._section, tag) == ("fonts", "strike") and attributes.get("val") not in ("0", "false"):
            self._struck_fonts.add(str(self._font))
        elif (self._section, tag) == ("cellXfs", "xf"):
            self._style += 1
            if attributes.get("fontId") in self._struck_fonts:
                self.marks[str(self._style)] = [STRUCK]
            if other_unit := self._units.get(attributes.get("numFmtId", "0")):
                self.marks.setdefault(str(self._style), []).append(other_unit)


class _MarkedCells:
    """Finds a sheet's cells that have such a style and hold something."""

    def __init__(self, styles: Mapping[str, list[str]]) -> None:
        self.lines: dict[tuple[int, str], array[int]] = defaultdict(lambda: array("I"))
        self._styles = styles
        self._cell: _Attributes = {}
        # A row or a cell with no address follows the one before it.
        self._line = self._cells_since = 0
        self._address = ""

    def take(self, tag: str, attributes: _Attributes) -> None:
        if tag == "c":
            self._cell = attributes
            self._cells_since += 1
            if "r" in attributes:
                self._address, self._cells_since = attributes["r"], 0
        elif tag == "row":
            self._line = int(attributes.get("r", self._line + 1))
            self._address, self._cells_since = f"A{self._line}", -1
        elif tag in ("v", "is"):
            for mark in self._styles.get(self._cell.get("s", "0"), ()):
                # A number format does not show on text.
                if mark == STRUCK or self._cell.get("t", "n") == "n":
                    self._keep(mark)

    def _keep(self, mark: str) -> None:
        if address := _ADDRESS.fullmatch(self._address.upper()):
            column = 0
            for letter in address[1]:
                column = 26 * column + ord(letter) - ord("A") + 1
            self.lines[column - 1 + self._cells_since, mark].append(int(address[2]))


def _main(memory: int, cells: int, size: int) -> int:
    with suppress(ImportError, ValueError, OSError):  # Not every system has it.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        pickle.dump(_sheets(sys.stdin.buffer.read(), cells, size), sys.stdout.buffer)
    except MemoryError:
        return TOO_LARGE
    except BaseException:  # A panic in the library's Rust code is no `Exception`.
        return DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(_main(*map(int, sys.argv[1:])))
