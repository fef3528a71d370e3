"""The rows that may be a sheet's header, and a stand-in for a table that has none."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from tabular import margins
from tabular.dates import parse_date, without_time
from tabular.layouts import IGNORE, Choices, Layout
from tabular.numbers import readings
from tabular.sheets import Cell, Sheet
from tabular.text import BadCell, clean, fold

# Trying a row as the header of each kind is slow, and a header never stands below many wide rows.
_MOST_CELLS_TRIED = 3000


class Header(NamedTuple):
    """A row that may be the header, with only the roles that a person gave."""

    layout: Layout
    folded: list[str]
    rows: list[list[Cell]]
    # Whether the first record comes right after it.
    leads: bool


def headers_of(sheet: Sheet, choices: Choices) -> Iterator[Header]:
    filled = [(line, cells) for line, cells in sheet.head if any(map(clean, cells))]
    rows = [cells for _line, cells in filled]
    numbered = [
        place for place in range(max(map(len, rows), default=0)) if choices.roles.get(f"#{place + 1}", IGNORE) != IGNORE
    ]
    records = [n for n, cells in enumerate(rows) if _is_record(cells, numbered)]
    first = records[0] if records else -1
    tried = 0
    for n, (line, cells) in enumerate(filled):
        if tried > _MOST_CELLS_TRIED:
            return
        titles, below = [clean(cell) for cell in cells], rows[n + 1 :]
        if n == first and not any(_could_head(above, cells) for above in rows[max(0, n - 2) : n]):
            yield _header(sheet, line - 1, [""] * len(cells), rows[n:], choices, leads=True)
        elif n not in records and len(cells) > 1:
            has_units = bool(below) and margins.is_units(below[0]) and sum(map(bool, titles)) > 1
            if has_units:
                titles[: len(below[0])] = map(margins.with_unit, titles, below[0])
            tried += len(cells)
            leads = n + 1 + has_units == first and _could_head(cells, rows[first])
            yield _header(sheet, line, titles, below, choices, leads=leads)


def _header(
    sheet: Sheet, line: int, titles: list[str], rows: list[list[Cell]], choices: Choices, *, leads: bool
) -> Header:
    layout = Layout("", sheet.name, sheet.delimiter, line, tuple(titles), ("",) * len(titles), choices)
    for name, role in choices.roles.items():
        layout = layout.with_role(places_called(layout, name), role)
    return Header(layout, [fold(title) for title in titles], rows, leads)


def places_called(layout: Layout, name: str) -> list[int]:
    exact = [n for n, title in enumerate(layout.titles) if name.strip() in (title, f"#{n + 1}")]
    if exact or (name.startswith("#") and name[1:].isdigit()):
        return exact
    return [n for n, title in enumerate(layout.titles) if fold(title) and fold(title) == fold(name)]


def _could_head(cells: Sequence[Cell], record: Sequence[Cell]) -> bool:
    return len(cells) > 1 and 2 * len(_filled(cells)) >= len(_filled(record))


def _is_record(cells: Sequence[Cell], numbered: Sequence[int]) -> bool:
    """Taken for the header, such a row would be lost. Headers can be dates or whole numbers, but not both."""
    filled = _filled(cells)
    numbers = [value for cell in filled for value in readings(cell).values()]
    if numbers and _is_date(filled[0]) and (numbered or any(n != n.to_integral_value() for n in numbers)):
        return True
    named = [cells[place] for place in numbered if place < len(cells)]
    if any(map(_is_date, named)):
        return any(map(readings, named)) or len(named) > 2
    return len(named) > 1 and all(map(readings, named)) and not margins.words_in(filled[:1])


def _filled(cells: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in cells if clean(cell)]


def _is_date(cell: Cell) -> bool:
    for month_first in (False, True):
        with suppress(BadCell):
            return bool(parse_date(without_time(cell), month_first))
    return False
