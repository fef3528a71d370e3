"""Reads a spotless table by columns, several times faster than by rows: years of quarter-hours come at once."""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import dropwhile, islice
from operator import itemgetter
from typing import Any

from tabular import limits
from tabular.numbers import Number
from tabular.reading import Column, Table
from tabular.sheets import Cell
from tabular.text import clean

# With at most two decimals, either mark can mean only one thing.
_PLAIN = re.compile(r"(-?\d{1,9})(?:[.,](\d\d?))?", re.A)
# Few enough for their cells to stay in the processor's cache.
_ROWS_A_BLOCK = 500
_CELLS = itemgetter(1)


class _NotPlain(Exception):
    pass


def plain_columns(table: Table, keep: Callable[[list[Cell]], bool] | None) -> tuple[list[int], list[list[Any]]] | None:
    """The lines and columns that `Table.records` would give, or None if any row needs its care."""
    if not table.sheet.delimiter or not table.header[-1] or table.sheet.length * len(table.header) > limits.HELD_CELLS:
        return None
    if any(column.name not in table.places for column in table.columns):
        return None
    try:
        return _read(table, keep)
    except _NotPlain:
        return None


def _read(table: Table, keep: Callable[[list[Cell]], bool] | None) -> tuple[list[int], list[list[Any]]]:
    lines: list[int] = []
    columns: list[list[Any]] = [[] for _column in table.columns]
    # Shared between columns, as prices mostly are between zones.
    numbers = {c.kind: cache(partial(_number, c.kind)) for c in table.columns if isinstance(c.kind, Number)}
    rows, left_out = dropwhile(lambda row: row[0] <= table.header_line, table.sheet.rows()), 0
    while block := list(islice(rows, _ROWS_A_BLOCK)):
        filled = list(filter(_CELLS, block))
        if set(map(len, map(_CELLS, filled))) - {len(table.header)}:
            raise _NotPlain
        kept = [row for row in filled if keep(row[1])] if keep else filled
        left_out += len(filled) - len(kept)
        if not kept:
            continue
        its_lines, cells = zip(*kept, strict=True)
        lines += its_lines
        by_place = list(zip(*cells, strict=True))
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
    table.left_out = left_out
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
