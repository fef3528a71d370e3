"""Reads a spotless table by columns, several times faster than by rows: years of quarter-hours come at once."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice, repeat
from typing import NamedTuple

from tabular import limits
from tabular.numbers import Number
from tabular.reading import Column, Table
from tabular.sheets import Cell, TextSheet
from tabular.text import clean

# With at most two decimals, either mark can mean only one thing.
_PLAIN = re.compile(r"(?P<whole>-?\d{1,9})(?:[.,](?P<fraction>\d\d?))?", re.A)
# Few enough for their cells to stay in the processor's cache.
_ROWS_A_BLOCK = 500


class ByColumn(NamedTuple):
    """A table's lines, and its values in the order of its columns."""

    lines: list[int]
    columns: list[list[object]]


class _Block(NamedTuple):
    """Some rows' lines, and their cells by each column's place in the file."""

    lines: Sequence[int]
    cells: Sequence[Sequence[str]]


class _NotPlain(Exception):
    pass


def plain_columns(table: Table, keep: Callable[[list[Cell]], bool] | None) -> ByColumn | None:
    """Returns the lines and columns that `Table.records` would give, or None if any row needs its care."""
    if not table.sheet.delimiter or not table.header[-1]:
        return None
    if table.sheet.length * len(table.header) > limits.HELD_CELLS:
        return None
    if any(column.name not in table.places for column in table.columns):
        return None
    sheet = table.sheet
    if not keep and isinstance(sheet, TextSheet) and b'"' not in sheet.content:
        with suppress(_NotPlain):
            return _read(table, _split_blocks(table, sheet))
    with suppress(_NotPlain):
        return _read(table, _parsed_blocks(table, keep))
    return None


def _split_blocks(table: Table, sheet: TextSheet) -> Iterator[_Block]:
    """Without quotes, splitting the text gives the cells in half the time that parsing it does."""
    width = len(table.header)
    next_line = table.header_line + 1
    text = io.TextIOWrapper(io.BytesIO(sheet.content), sheet.encoding)
    body = islice(text, table.header_line, None)
    while block := list(islice(body, _ROWS_A_BLOCK)):
        delimiter_counts = set(map(str.count, block, repeat(sheet.delimiter)))
        if delimiter_counts != {width - 1}:
            raise _NotPlain
        one_line = "".join(block).removesuffix("\n").replace("\n", sheet.delimiter)
        cells = one_line.split(sheet.delimiter)
        lines = range(next_line, next_line + len(block))
        yield _Block(lines, [cells[place::width] for place in range(width)])
        next_line = lines.stop


def _parsed_blocks(table: Table, keep: Callable[[list[Cell]], bool] | None) -> Iterator[_Block]:
    body = ((line, cells) for line, cells in table.sheet.rows() if line > table.header_line and cells)
    left_out = 0
    while block := list(islice(body, _ROWS_A_BLOCK)):
        if any(len(cells) != len(table.header) for _line, cells in block):
            raise _NotPlain
        wanted = [(line, cells) for line, cells in block if keep(cells)] if keep else block
        left_out += len(block) - len(wanted)
        if wanted:
            lines, rows = zip(*wanted, strict=True)
            yield _Block(lines, list(zip(*rows, strict=True)))
    table.left_out = left_out


def _read(table: Table, blocks: Iterator[_Block]) -> ByColumn:
    lines: list[int] = []
    columns: list[list[object]] = [[] for _column in table.columns]
    # The caches are shared between columns, as prices mostly are between zones.
    numbers = [column.kind for column in table.columns if isinstance(column.kind, Number)]
    parsers = {number: cache(partial(_number, number)) for number in numbers}
    leading_place = table.places[table.columns[0].name]
    for block in blocks:
        lines += block.lines
        # Rows of units, of totals or of headers do not begin with a figure.
        if not _all_begin_with_a_digit(block.cells[leading_place]):
            raise _NotPlain
        for column, values in zip(table.columns, columns, strict=True):
            texts = block.cells[table.places[column.name]]
            if isinstance(column.kind, Number):
                values += map(parsers[column.kind], _filled(column, texts))
            else:
                values += _filled(column, _cleaned(column, texts))
    if not lines:
        raise _NotPlain
    return ByColumn(lines, columns)


def _all_begin_with_a_digit(texts: Sequence[str]) -> bool:
    # The colon sorts right after the nine.
    return min(texts) >= "0" and max(texts) < ":"


def _filled(column: Column, texts: Sequence[str]) -> Sequence[str]:
    if not column.may_be_blank and not all(texts):
        raise _NotPlain
    return texts


def _cleaned(column: Column, texts: Sequence[str]) -> list[str]:
    joined = "".join(texts)
    if column.kind is not str or "#" in joined or "'" in joined:
        raise _NotPlain
    return list(map(str.strip if joined.isascii() else clean, texts))


def _number(number: Number, text: str) -> int | None:
    if not text:
        return None
    match = _PLAIN.fullmatch(text)
    if not match:
        raise _NotPlain
    whole, fraction = match.groups("")
    if len(fraction) > number.decimals or abs(int(whole)) >= number.largest:
        raise _NotPlain
    return int(whole + fraction.ljust(number.scale, "0"))
