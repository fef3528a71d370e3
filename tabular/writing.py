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

Rows = Iterable[Mapping[str, Any]]

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
}
SHEET_ROWS = 1_048_575
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write(file_format: str, columns: Sequence[str], rows: Rows) -> Iterator[bytes]:
    return {"csv": _csv, "json": _json, "xlsx": _xlsx}[file_format](columns, rows)


def plain(value: Any) -> Any:
    """A value as JSON holds it: decimals as strings, so that no reader rounds them."""
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, datetime):
        return value.astimezone(MADRID).isoformat(timespec="seconds")
    if isinstance(value, date):
        return value.isoformat()
    return value


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return plain(value)


def _csv(columns: Sequence[str], rows: Rows) -> Iterator[bytes]:
    remaining = ([_csv_cell(row[column]) for column in columns] for row in rows)
    block = [list(columns), *islice(remaining, 2000)]
    while block:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(block)
        yield text.getvalue().encode()
        block = list(islice(remaining, 2000))


def _json(columns: Sequence[str], rows: Rows) -> Iterator[bytes]:
    remaining = (json.dumps({column: plain(row[column]) for column in columns}) for row in rows)
    yield b"["
    separator = "\n"
    while block := list(islice(remaining, 2000)):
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


def _add_sheet(workbook: Any, columns: Sequence[str]) -> Any:
    sheet = workbook.add_worksheet()
    sheet.freeze_panes(1, 0)
    bold = workbook.add_format({"bold": True})
    for place, column in enumerate(columns):
        sheet.set_column(place, place, max(18, len(column) + 2))
        sheet.write_string(0, place, column, bold)
    return sheet


def cell_formats(workbook: Any, **look: Any) -> list[Any]:
    """The formats that `write_cell` chooses among."""
    patterns = ["yyyy-mm-dd", "yyyy-mm-dd hh:mm", *(f"#,##0.{'0' * n}".rstrip(".") for n in range(7))]
    return [workbook.add_format({"num_format": pattern, **look}) for pattern in patterns]


def write_cell(sheet: Any, at: tuple[int, int], value: Any, formats: list[Any]) -> None:
    day_format, time_format, *by_decimals = formats
    if isinstance(value, datetime):
        sheet.write_datetime(*at, value.astimezone(MADRID).replace(tzinfo=None), time_format)
    elif isinstance(value, date):
        sheet.write_datetime(*at, value, day_format)
    elif isinstance(value, Decimal):
        sheet.write_number(*at, value, by_decimals[min(6, len(f"{value:f}".partition(".")[2]))])
    elif isinstance(value, int):
        sheet.write_number(*at, value)
    elif value:
        sheet.write_string(*at, str(value))
