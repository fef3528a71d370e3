"""Tables as CSV, JSON and XLSX, streamed in constant memory, and the same in every language."""

import csv
import io
import json
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from typing import Any

from foundation.days import MADRID

Rows = Iterable[Mapping[str, object]]
# XlsxWriter has no types.
_Workbook = Any
_Worksheet = Any
_Format = Any

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
}
SHEET_ROWS = 1_048_575
_ROWS_A_BLOCK = 2000
_MOST_DECIMALS = 6
_WRITTEN_AS_THEY_ARE = frozenset({int, date})
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write(file_format: str, columns: Sequence[str], rows: Rows) -> Iterator[bytes]:
    """Returns the blocks of a file that holds these columns of the rows, as `csv`, `json` or `xlsx`."""
    writers = {"csv": _csv, "json": _json, "xlsx": _xlsx}
    return writers[file_format](columns, rows)


def plain(value: object) -> object:
    """Returns a value as JSON holds it: decimals as strings, so that no reader rounds them."""
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, datetime):
        return value.astimezone(MADRID).isoformat(timespec="seconds")
    if isinstance(value, date):
        return value.isoformat()
    return value


def _csv_cell(value: object) -> object:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    # The writer gives these the same text as `plain` does, and sooner.
    return value if type(value) in _WRITTEN_AS_THEY_ARE else plain(value)


def _csv(columns: Sequence[str], rows: Rows) -> Iterator[bytes]:
    def cells_of(row: Mapping[str, object]) -> list[object]:
        return [_csv_cell(row[column]) for column in columns]

    remaining = map(cells_of, rows)
    block: list[Sequence[object]] = [columns, *islice(remaining, _ROWS_A_BLOCK)]
    while block:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(block)
        yield text.getvalue().encode()
        block = list(islice(remaining, _ROWS_A_BLOCK))


def _json(columns: Sequence[str], rows: Rows) -> Iterator[bytes]:
    def text_of(row: Mapping[str, object]) -> str:
        return json.dumps({column: plain(row[column]) for column in columns})

    remaining = map(text_of, rows)
    yield b"["
    separator = "\n"
    while block := list(islice(remaining, _ROWS_A_BLOCK)):
        yield (separator + ",\n".join(block)).encode()
        separator = ",\n"
    yield b"\n]\n"


def _xlsx(columns: Sequence[str], rows: Rows) -> Iterator[bytes]:
    import xlsxwriter

    with tempfile.TemporaryFile() as file:
        with xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True}) as workbook:
            formats = cell_formats(workbook)
            sheet = _add_sheet(workbook, columns)
            for count, row in enumerate(rows):
                if count and not count % SHEET_ROWS:
                    sheet = _add_sheet(workbook, columns)
                for place, column in enumerate(columns):
                    write_cell(sheet, (count % SHEET_ROWS + 1, place), row[column], formats)
        file.seek(0)
        while block := file.read(1 << 16):
            yield block


def _add_sheet(workbook: _Workbook, columns: Sequence[str]) -> _Worksheet:
    sheet = workbook.add_worksheet()
    sheet.freeze_panes(1, 0)
    bold = workbook.add_format({"bold": True})
    for place, column in enumerate(columns):
        sheet.set_column(place, place, max(18, len(column) + 2))
        sheet.write_string(0, place, column, bold)
    return sheet


def cell_formats(workbook: _Workbook, **look: object) -> list[_Format]:
    """Returns the formats that `write_cell` chooses among."""
    patterns = ["yyyy-mm-dd", "yyyy-mm-dd hh:mm", "#,##0"]
    for decimals in range(1, _MOST_DECIMALS + 1):
        patterns.append("#,##0." + "0" * decimals)
    return [workbook.add_format({"num_format": pattern, **look}) for pattern in patterns]


def write_cell(sheet: _Worksheet, at: tuple[int, int], value: object, formats: list[_Format]) -> None:
    """Writes a value at a row and column, as its type and in the one of `cell_formats` that suits it."""
    day_format, time_format, *by_decimals = formats
    if isinstance(value, datetime):
        sheet.write_datetime(*at, value.astimezone(MADRID).replace(tzinfo=None), time_format)
    elif isinstance(value, date):
        sheet.write_datetime(*at, value, day_format)
    elif isinstance(value, Decimal):
        _whole, _point, decimals = f"{value:f}".partition(".")
        sheet.write_number(*at, value, by_decimals[min(_MOST_DECIMALS, len(decimals))])
    elif isinstance(value, int):
        sheet.write_number(*at, value)
    elif value:
        sheet.write_string(*at, str(value))
