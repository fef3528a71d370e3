"""Tables as CSV, JSON and XLSX, streamed in constant memory, and the same in every language."""

import csv
import io
import json
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from json.encoder import encode_basestring_ascii
from operator import itemgetter
from typing import Any

from foundation.days import MADRID

Rows = Iterable[Mapping[str, object]]
# One or more rows, as the values of each column.
Block = Mapping[str, Sequence[object]]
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
ROWS_A_BLOCK = 2000
_MOST_DECIMALS = 6
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class ByColumn:
    """Rows that come in blocks of columns. CSV and JSON are written from these without a mapping for each row."""

    blocks: Iterable[Block]

    def __iter__(self) -> Iterator[Mapping[str, object]]:
        for block in self.blocks:
            for values in zip(*block.values(), strict=True):
                yield dict(zip(block, values, strict=True))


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


# A long table has each day many times.
_day_text = lru_cache(maxsize=8192)(date.isoformat)
_any_json = json.JSONEncoder(default=plain).encode


def _blocks(columns: Sequence[str], rows: Rows) -> Iterator[Block]:
    if isinstance(rows, ByColumn):
        yield from rows.blocks
        return
    remaining = iter(rows)
    while some_rows := list(islice(remaining, ROWS_A_BLOCK)):
        yield {column: list(map(itemgetter(column), some_rows)) for column in columns}


def _only_type(values: Sequence[object]) -> type | None:
    """Returns the type that all the values have, if they have just one. Such a column is written much faster."""
    types = set(map(type, values))
    return types.pop() if len(types) == 1 else None


def _decimal_texts(values: Sequence[Decimal]) -> list[str]:
    texts = list(map(str, values))
    # `str` is twice as fast as a format, but it gives an exponent to a number such as 1E+3.
    return [f"{value:f}" for value in values] if "E" in "".join(texts) else texts


def _csv_cell(value: object) -> str:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return "" if value is None else str(plain(value))


def _csv_cells(values: Sequence[Any]) -> list[str]:
    kind = _only_type(values)
    if kind is date:
        return list(map(_day_text, values))
    if kind is Decimal:
        return _decimal_texts(values)
    if kind in (str, int):
        cell_of = {value: _csv_cell(value) for value in set(values)}
        return list(map(cell_of.__getitem__, values))
    return list(map(_csv_cell, values))


def _needs_quotes(cells: Sequence[str]) -> bool:
    text = "".join(cells)
    return any(character in text for character in ',"\r\n')


def _csv_lines(cells_by_column: Sequence[Sequence[str]]) -> bytes:
    rows = zip(*cells_by_column, strict=True)
    # Joining is four times as fast as the library. The library also quotes an empty cell that is alone on its line.
    if len(cells_by_column) > 1 and not any(map(_needs_quotes, cells_by_column)):
        return ("\n".join(map(",".join, rows)) + "\n").encode()
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _csv(columns: Sequence[str], rows: Rows) -> Iterator[bytes]:
    # The header waits for the first rows, so that nothing is written if they cannot be read.
    header = _csv_lines([[column] for column in columns])
    for block in _blocks(columns, rows):
        yield header + _csv_lines([_csv_cells(block[column]) for column in columns])
        header = b""
    if header:
        yield header


def _json_values(values: Sequence[Any]) -> Iterable[str]:
    kind = _only_type(values)
    if kind is date:
        return [f'"{text}"' for text in map(_day_text, values)]
    if kind is Decimal:
        return [f'"{text}"' for text in _decimal_texts(values)]
    if kind is int:
        return map(str, values)
    if kind is str:
        return map(encode_basestring_ascii, values)
    return map(_any_json, values)


def json_objects(columns: Sequence[str], rows: Rows) -> Iterator[list[str]]:
    """Yields the text of each row as a JSON object with these columns, a block of rows at a time."""
    names = [json.dumps(column).replace("%", "%%") for column in columns]
    pattern = "{" + ", ".join(f"{name}: %s" for name in names) + "}"
    for block in _blocks(columns, rows):
        values_by_column = [_json_values(block[column]) for column in columns]
        yield [pattern % values for values in zip(*values_by_column, strict=True)]


def _json(columns: Sequence[str], rows: Rows) -> Iterator[bytes]:
    yield b"["
    separator = "\n"
    for objects in json_objects(columns, rows):
        yield (separator + ",\n".join(objects)).encode()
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
