"""The codes of meters, in one spelling, so that a later file revises a meter instead of adding it again."""

import re
from collections import defaultdict
from collections.abc import Iterable

from tabular.text import clean

_MOST_CHARACTERS = 60
# Spain's CUPS and Portugal's CPE: a country, sixteen digits and two check letters, perhaps with a suffix.
_SUPPLY_POINT = re.compile(r"(?P<code>(?:ES|PT)\d{16}[A-Z]{2})(?P<suffix>\d[A-Z])?", re.A)
_IN_A_TEXT = re.compile(r"(?<![A-Z0-9])(?:ES|PT)(?:[ -]?\d{4}){4}[ -]?[A-Z]{2}(?: ?\d[A-Z])?(?![A-Z0-9])", re.I)
# These name a supply's only point, or its first. Distributors write them or leave them out as they please.
_FIRST_POINTS = ("0F", "1F", "0P", "1P")


def _spelt(name: str) -> str:
    code = "".join(clean(name).upper().split())
    without_marks = re.sub(r"[-.']", "", code)
    return without_marks if _SUPPLY_POINT.fullmatch(without_marks) else code[:_MOST_CHARACTERS]


def codes_of(names: Iterable[str]) -> dict[str, str]:
    """Returns the code for each way in which one file writes its meters: in capitals, and without spaces.

    A CUPS loses the suffix of a first point, unless the file has several such points of that supply.
    """
    codes = {name: _spelt(name) for name in names}
    first_points: dict[str, set[str]] = defaultdict(set)
    for code in codes.values():
        point = _SUPPLY_POINT.fullmatch(code)
        if point and point["suffix"] in _FIRST_POINTS:
            first_points[point["code"]].add(code)
    shortened = {points.pop(): supply for supply, points in first_points.items() if len(points) == 1}
    return {name: shortened.get(code, code) for name, code in codes.items()}


def supply_points_in(text: str) -> list[str]:
    """Returns each CUPS or CPE that a text holds."""
    return _IN_A_TEXT.findall(text[:5000].upper())


def without_supply_points(text: str) -> str:
    """Returns a text without its CUPS and CPE, whose check letters can spell a unit or a flow."""
    return _IN_A_TEXT.sub(" ", text)
