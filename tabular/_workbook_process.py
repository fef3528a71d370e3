"""Opens a workbook in a process of its own, since the library aborts the process when memory runs out.

It reads the file from standard input, and writes a pickled list of sheets. It imports nothing of the portal.
"""

import io
import pickle
import sys
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

DAMAGED, TOO_LARGE = 3, 4
_ROWS_A_BLOCK = 500


def _sheets(content: bytes, cells_left: int, bytes_left: int) -> list[tuple[object, ...]]:
    """The fields of a `_Grid` for each sheet. A class of this process could not be unpickled by the portal."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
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
        sheets.append((about.name, is_hidden, margin, height, _downward_merges(grid), blocks))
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
