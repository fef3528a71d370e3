"""Tells from a header whether its column is output or consumption, and in which unit."""

import re
from collections.abc import Sequence

from indexes.readers import period_roles
from indexes.readers.period_roles import ACROSS, mostly, sample
from tabular.layouts import Layout
from tabular.numbers import readings
from tabular.sheets import Cell

# How many of each make a MWh or a MW.
UNITS = {"mwh": 1, "mw": 1, "kwh": 1000, "kw": 1000, "wh": 10**6, "w": 10**6}
# A role's last word is its unit. Positive figures under `load` are consumed.
ROLES = (*UNITS, "output", *(f"load_{unit}" for unit in UNITS), "load")
_UNIT = re.compile(r"(?<![a-z€$/])((?:[kmg][ _-]?)?w(?:[ _·-]?h)?)(?![a-z])")
# Spanish meters call what enters AE or AI, and Portuguese ones A+.
_LOAD = re.compile(r"consum|load|demand|carga|procura|import|entrante|(?<![a-z])(ae|ai|a\+)(?![a-z])")
OUTPUT = re.compile(r"gen|gera|produ|output|solar|pv|inye|inje|export|vertid|saliente|grid")
_ENERGY = re.compile(r"energ|power|poten|potên|volum")
_NO_ENERGY = re.compile(r"€|eur|pre[cç]|price|%|temp|irradi|/m|per.?unit")
RUNNING_TOTAL = re.compile(r"cumul|totaliz")


def unit_named(title: str) -> str:
    """Returns the unit of energy or power that a header names, such as `kwh`, or nothing."""
    match = _UNIT.search(title.casefold())
    return re.sub("[ _·-]", "", match[1]) if match else ""


def _role_of(title: str, *, is_alone: bool) -> str:
    """A lone column is often headed by the plant's name."""
    text = title.casefold()
    unit = unit_named(title)
    if _NO_ENERGY.search(text) or unit not in ("", *UNITS):
        return ""
    if _LOAD.search(text):
        return f"load_{unit}" if unit else "load"
    if unit:
        return unit
    if is_alone or OUTPUT.search(text) or _ENERGY.search(text):
        return "output"
    return ""


def names_energy(title: str) -> bool:
    """Returns whether a header names energy or power, by a unit or in words."""
    return bool(_role_of(title, is_alone=False))


def is_mapped(layout: Layout) -> bool:
    """Returns whether a person has said which column is the energy."""
    return any(role in ROLES for role in layout.choices.roles.values())


def refine(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    """Returns the layout with roles for its columns of time and of energy."""
    times = layout.places(*(column.name for column in period_roles.COLUMNS))
    layout = period_roles.refine(layout, rows)
    if layout.has(ACROSS) or is_mapped(layout):
        return layout
    candidates = [place for place in layout.places("", *ROLES) if place not in times]
    numbers = [place for place in candidates if mostly(readings, sample(rows, place))]
    for place in numbers:
        layout = layout.with_role([place], _role_of(layout.titles[place], is_alone=len(numbers) == 1))
    return layout
