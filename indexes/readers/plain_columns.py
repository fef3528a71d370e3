"""Reads a spotless table by columns, several times faster than by rows: years of quarter-hours come at once."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice, repeat
from typing import Any

from tabular import limits
from tabular.numbers import Number
from tabular.reading import Column, Table
from tabular.sheets import Cell, TextSheet
from tabular.text import clean

# With at most two decimals, either mark can mean only one thing.
_PLAIN = re.compile(r"(-?\d{1,9})(?:[.,](\d\d?))?", re.A)
# Few enough for their cells to stay in the processor's cache.
_ROWS_A_BLOCK = 500
# Some rows' lines, and their cells by column.
_Block = tuple[Sequence[int], Sequence[Sequence[str]]]


class _NotPlain(Exception):
    pass


def plain_columns(table: Table, keep: Callable[[list[Cell]], bool] | None) -> tuple[list[int], list[list[Any]]] | None:
    """The lines and columns that `Table.records` would give, or None if any row needs its care."""
    if not table.sheet.delimiter or not table.header[-1] or table.sheet.length * len(table.header) > limits.HELD_CELLS:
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
    width, start = len(table.header), table.header_line + 1
    lines = islice(io.TextIOWrapper(io.BytesIO(sheet.content), sheet.encoding), table.header_line, None)
    while block := list(islice(lines, _ROWS_A_BLOCK)):
        if set(map(str.count, block, repeat(sheet.delimiter))) != {width - 1}:
            raise _NotPlain
        cells = "".join(block).removesuffix("\n").replace("\n", sheet.delimiter).split(sheet.delimiter)
        yield range(start, start := start + len(block)), [cells[place::width] for place in range(width)]


def _parsed_blocks(table: Table, keep: Callable[[list[Cell]], bool] | None) -> Iterator[_Block]:
    rows, left_out = (row for row in table.sheet.rows() if row[0] > table.header_line and row[1]), 0
    while block := list(islice(rows, _ROWS_A_BLOCK)):
        if any(len(cells) != len(table.header) for _line, cells in block):
            raise _NotPlain
        kept = [row for row in block if keep(row[1])] if keep else block
        left_out += len(block) - len(kept)
        if kept:
            lines, cells = zip(*kept, strict=True)
            yield lines, list(zip(*cells, strict=True))
    table.left_out = left_out


def _read(table: Table, blocks: Iterator[_Block]) -> tuple[list[int], list[list[Any]]]:
    lines: list[int] = []
    columns: list[list[Any]] = [[] for _column in table.columns]
    # Shared between columns, as prices mostly are between zones.
    numbers = {c.kind: cache(partial(_number, c.kind)) for c in table.columns if isinstance(c.kind, Number)}
    for its_lines, by_place in blocks:
        lines += its_lines
        first = by_place[table.places[table.columns[0].name]]
        # Rows of units, of totals or of headers do not begin with a figure.
        if not "0" <= min(first) <= max(first) < ":":
            raise _NotPlain
        for column, values in zip(table.columns, columns, strict=True):
            texts = by_place[table.places[column.name]]
            if isinstance(column.kind, Number):
                values += map(numbers[column.kind], _filled(column, texts))
            else:
                values += _filled(column, _cleaned(column, texts))
    if not lines:
        raise _NotPlain
    return lines, columns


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
    if not match or len(match[2] or "") > number.decimals or abs(int(match[1])) >= number.largest:
        raise _NotPlain
    return int(match[1] + (match[2] or "").ljust(number.scale, "0"))
