"""Opens a workbook in a process of its own, since the library aborts the process when memory runs out.

It reads the file from standard input, and writes a pickled list of sheets. It imports nothing of the portal.
"""

import io
import pickle
import sys
from contextlib import suppress
from itertools import islice
from typing import Any

DAMAGED, TOO_LARGE = 3, 4
_ROWS_A_BLOCK = 500


def _sheets(content: bytes, cells_left: int, bytes_left: int) -> list[tuple[Any, ...]]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    workbook, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
    for about in workbook.sheets_metadata:
        grid, blocks = workbook.get_sheet_by_name(about.name), []
        bottom, right = grid.end or (-1, -1)
        if (cells_left := cells_left - (bottom + 1) * (right + 1)) < 0:
            raise MemoryError
        rows = grid.iter_rows() if grid.start else iter(())
        while block := list(islice(rows, _ROWS_A_BLOCK)):
            blocks.append(pickle.dumps(block))
            if (bytes_left := bytes_left - len(blocks[-1])) < 0:
                raise MemoryError
        merges = [(top, column, last) for (top, column), (last, _right) in grid.merged_cell_ranges or () if last > top]
        is_hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append((about.name, is_hidden, grid.start[1] if grid.start else 0, bottom + 1, merges, blocks))
        del grid, rows
    return sheets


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
