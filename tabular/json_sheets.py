"""A JSON list of rows as a sheet."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeGuard

from foundation.errors import Refusal
from foundation.messages import message as _
from tabular import limits
from tabular.sheets import Cell, Row, Sheet

_OPENING = re.compile(r'\[\s*[\[{\]]|\{\s*["}]')
_LARGEST_EXPONENT = 400

_JsonRow = dict[str, object] | list[object]


@dataclass
class JsonSheet(Sheet):
    """The header counts as line 1, so a row has the line that it has in the portal's own exports."""

    items: list[_JsonRow]
    # Empty where the rows are lists, which bring their own header.
    keys: list[str]

    @property
    def length(self) -> int:
        return len(self.items) + 1

    @property
    def implied_mark(self) -> str:
        return "."

    def rows(self) -> Iterator[Row]:
        if self.keys:
            yield 1, list(self.keys)
        for line, item in enumerate(self.items, 2 if self.keys else 1):
            values = map(item.get, self.keys) if isinstance(item, dict) else item
            yield line, [_cell(value) for value in values]


def is_json(opening: str) -> bool:
    """Returns whether a text starts as JSON does."""
    return bool(_OPENING.match(opening))


def check_json(text: str) -> str:
    """Returns the text. Raises `TooLarge` if it has too many values to parse."""
    limits.check_json_values(sum(map(text.count, ",[{")))
    return text


def json_sheet(text: str) -> Sheet:
    """Returns the one list of rows that the JSON holds. Raises `Refusal` if it holds none, or several."""
    check_json(text)
    try:
        parsed = json.loads(text, parse_float=_number, parse_int=_number, parse_constant=str, object_pairs_hook=_object)
    except (ValueError, RecursionError, ArithmeticError) as error:
        reason = _("The JSON is damaged or cut short, at line {line}.")
        raise Refusal(reason.format(line=getattr(error, "lineno", 1))) from error
    items = _only_table(parsed)
    keys: dict[str, object] = {}
    for item in items:
        if isinstance(item, dict):
            keys.update(item)
    limits.check_rows(len(items))
    limits.check_cells(len(items) * len(keys))
    return JsonSheet(items, list(keys))


def _only_table(parsed: object) -> list[_JsonRow]:
    candidates = list(parsed.values()) if isinstance(parsed, dict) else [parsed]
    tables = [value for value in candidates if _is_table(value)]
    filled = [table for table in tables if table]
    if not tables or len(filled) > 1:
        raise Refusal(_("This JSON is not a table. It must hold exactly one list of rows."))
    return filled[0] if filled else []


def _number(digits: str) -> Decimal | str:
    number = Decimal(digits)
    return number if abs(number.adjusted()) < _LARGEST_EXPONENT else digits


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise Refusal(_("An object in the JSON has the same key twice."))
    return members


def _is_table(value: object) -> TypeGuard[list[_JsonRow]]:
    return isinstance(value, list) and set(map(type, value)) in (set(), {dict}, {list})


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        # JSON can spell what no text file holds, and no database stores.
        return value.encode(errors="replace").decode().replace("\0", "?")
    if isinstance(value, list | dict):
        return "#VALUE!" if value else ""
    if isinstance(value, Decimal):
        return value
    return "" if value is None else str(value)
