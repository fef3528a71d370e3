"""A JSON list of rows as a sheet."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from foundation.errors import Refusal
from foundation.messages import message as _
from tabular import limits
from tabular.sheets import Cell, Row, Sheet

_OPENING = re.compile(r'\[\s*[\[{\]]|\{\s*["}]')
_LARGEST_EXPONENT = 400


@dataclass
class JsonSheet(Sheet):
    """The header counts as line 1, so a row has the line that it has in the portal's own exports."""

    items: list[Any]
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
            yield line, [_cell(value) for value in (map(item.get, self.keys) if self.keys else item)]


def is_json(opening: str) -> bool:
    return bool(_OPENING.match(opening))


def check_json(text: str) -> str:
    limits.check_json_values(sum(map(text.count, ",[{")))
    return text


def json_sheet(text: str) -> Sheet:
    check_json(text)
    try:
        found = json.loads(text, parse_float=_number, parse_int=_number, parse_constant=str, object_pairs_hook=_object)
    except (ValueError, RecursionError, ArithmeticError) as error:
        reason = _("The JSON is damaged or cut short, at line {line}.")
        raise Refusal(reason.format(line=getattr(error, "lineno", 1))) from error
    tables = [value for value in (found.values() if isinstance(found, dict) else [found]) if _is_table(value)]
    tables = [table for table in tables if table] or tables[:1]
    if len(tables) != 1:
        raise Refusal(_("This JSON is no table. It must hold exactly one list of rows."))
    items = tables[0]
    keys = list(dict.fromkeys(key for item in items if isinstance(item, dict) for key in item))
    limits.check_rows(len(items))
    limits.check_cells(len(items) * len(keys))
    return JsonSheet(items, keys)


def _number(digits: str) -> Decimal | str:
    number = Decimal(digits)
    return number if abs(number.adjusted()) < _LARGEST_EXPONENT else digits


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise Refusal(_("An object in the JSON has the same key twice."))
    return found


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and set(map(type, value)) in (set(), {dict}, {list})


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        # JSON can spell what no text file holds, and no database stores.
        return value.encode(errors="replace").decode().replace("\0", "?")
    if isinstance(value, list | dict):
        return "#VALUE!" if value else ""
    return value if isinstance(value, Decimal) else "" if value is None else str(value)
