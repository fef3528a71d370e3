"""A header of two rows, of which the upper one groups the columns."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from tabular import margins
from tabular.dates import begins_as_a_date
from tabular.numbers import readings
from tabular.sheets import Cell
from tabular.text import clean

_YEAR = re.compile(r"20\d\d")
_FEWEST_HOURS = 23


class Together(NamedTuple):
    # The ways to give each column one title, likeliest first.
    spellings: list[list[str]]
    groups: tuple[str, ...]


def may_be_one_header(upper: Sequence[Cell], lower: Sequence[Cell], below: Sequence[Sequence[Cell]]) -> bool:
    """Returns whether both rows hold only titles, and figures follow them."""
    upper_texts = [text for text in map(clean, upper) if text]
    is_title = len(upper_texts) == 1 and bool(clean(upper[0]))
    if is_title or upper_texts[0].endswith(":") or upper_texts[0].startswith("# "):
        return False
    if any(map(_is_value, upper_texts)) or not _holds_titles(lower):
        return False
    if margins.is_units(lower) and not is_grouping(upper, lower):
        return False
    first_record = below[-1] if margins.is_units(below[0]) else below[0]
    return any(_is_value(clean(cell)) for cell in first_record)


def is_grouping(upper: Sequence[Cell], lower: Sequence[Cell]) -> bool:
    """Returns whether the upper row alone cannot tell some column from its neighbour."""
    previous = ""
    for above, title in zip(_texts(upper, len(lower)), map(clean, lower), strict=False):
        if title and above in ("", previous):
            return True
        previous = above
    return False


def read_together(upper: Sequence[Cell], lower: Sequence[Cell]) -> Together:
    """Returns the titles that the two rows give, and what the upper one says of each column."""
    width = max(len(upper), len(lower))
    above, titles = _texts(upper, width), _texts(lower, width)
    groups = _groups(above, titles)
    counts = Counter(titles)
    shortest, longest = [], []
    for top, group, title in zip(above, groups, titles, strict=True):
        in_full = _in_full(group, title) or top
        needs_its_group = counts[title] > 1 or margins.with_unit(top, title) != top
        shortest.append(in_full if needs_its_group else title or top)
        longest.append(in_full)
    spellings = [shortest]
    # The upper row may be only a caption, so the lower one is also tried alone.
    for other in (longest, titles):
        if other not in spellings:
            spellings.append(other)
    return Together(spellings, tuple(groups))


def _in_full(group: str, title: str) -> str:
    if not group:
        return title
    with_unit = margins.with_unit(group, title)
    return f"{group} {title}" if with_unit == group else with_unit


def _groups(above: list[str], titles: list[str]) -> list[str]:
    """A merged cell has its text in its first column, and reaches as far as the next text."""
    groups = []
    group = ""
    for top, title in zip(above, titles, strict=True):
        if not title or top == title:
            group = ""
        elif top:
            group = top
        groups.append(group)
    return groups


def _texts(cells: Sequence[Cell], width: int) -> list[str]:
    return [*map(clean, cells), *[""] * (width - len(cells))]


def _holds_titles(cells: Sequence[Cell]) -> bool:
    """A title may be a year, a month that a spreadsheet made a date of, or one of a day's hours."""
    filled = [cell for cell in cells if clean(cell)]
    values = [cell for cell in filled if _is_value(clean(cell)) and not _YEAR.fullmatch(clean(cell))]
    if len(filled) < 2:
        return False
    if len(values) >= _FEWEST_HOURS:
        numbers = [int(text) for text in map(clean, values) if text.isdecimal() and len(text) < 4]
        return numbers in (list(range(len(values))), list(range(1, len(values) + 1)))
    return all(isinstance(cell, date) and cell.day == 1 and cell is not cells[0] for cell in values)


def _is_value(text: str) -> bool:
    return bool(begins_as_a_date(text) or readings(text))
