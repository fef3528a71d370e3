"""Reads a spotless table by columns, several times faster than by rows: years of quarter-hours come at once."""

import re
from collections.abc import Callable
from typing import Any

from tabular import limits
from tabular.numbers import Number
from tabular.reading import Column, Table
from tabular.sheets import Cell
from tabular.text import clean

# With at most two decimals, either mark can mean only one thing.
_PLAIN = re.compile(r"(-?\d{1,9})(?:[.,](\d\d?))?", re.A)


def plain_columns(table: Table, keep: Callable[[list[Cell]], bool] | None) -> tuple[list[int], list[list[Any]]] | None:
    """The lines and columns that `Table.records` would give, or None if any row needs its care."""
    width, left_out = len(table.header), 0
    if not table.sheet.delimiter or not table.header[-1] or table.sheet.length * width > limits.HELD_CELLS:
        return None
    lines: list[int] = []
    flat: list[Any] = []
    for line, cells in table.sheet.rows():
        if line <= table.header_line or not cells:
            continue
        if len(cells) != width:
            return None
        if keep and not keep(cells):
            left_out += 1
            continue
        lines.append(line)
        flat += cells
    columns = []
    for n, column in enumerate(table.columns):
        if column.name not in table.places:
            return None
        texts = flat[table.places[column.name] :: width]
        # Rows of units, of totals or of headers do not begin with a figure.
        if not n and not (texts and "0" <= min(texts) <= max(texts) < ":"):
            return None
        if (values := _values(column, texts)) is None:
            return None
        columns.append(values)
    table.left_out = left_out
    return lines, columns


def _values(column: Column, texts: list[str]) -> list[Any] | None:
    if not isinstance(column.kind, Number):
        joined = "".join(texts)
        if column.kind is not str or "#" in joined or "'" in joined:
            return None
        cleaned = list(map(str.strip if joined.isascii() else clean, texts))
        return cleaned if column.may_be_blank or all(cleaned) else None
    number, distinct = column.kind, set(texts)
    known: dict[str, int | None] = {"": None} if column.may_be_blank else {}
    for text in distinct - set(known):
        match = _PLAIN.fullmatch(text)
        if not match or len(match[2] or "") > number.decimals or abs(int(match[1])) >= number.largest:
            return None
        known[text] = int(match[1] + (match[2] or "").ljust(number.scale, "0"))
    return list(map(known.__getitem__, texts))
