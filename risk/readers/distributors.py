"""The meter files of Spain's distributors, which have no header, and the habits of Portugal's E-REDES."""

import re
from collections.abc import Sequence
from dataclasses import replace

from indexes.readers.period_roles import sample
from indexes.readers.time_cells import TimeOfDay, is_timestamp, time_of_day
from risk.readers.meter_codes import supply_points_in
from risk.readers.profile_roles import ROLES
from risk.readers.surroundings import Surroundings
from tabular.documents import Document
from tabular.headers import mapped_places
from tabular.layouts import Choices, Layout
from tabular.sheets import Cell
from tabular.text import clean, fold

# F5D, P5D, A5D, B5D and RF5D all begin with these. Reactive energy, the method and the invoice may follow.
_CURVE_COLUMNS = {
    "CUPS": "meter",
    "Fecha y hora": "timestamp",
    "Verano": "summer_time",
    "AE (Wh)": "load_wh",
    "AS (Wh)": "wh",
}
_CUPS = re.compile(r"ES\d[0-9A-Z]{17,19}", re.I)
_E_REDES = re.compile(r"e-?redes|registad[oa]|medid[oa] na ic", re.I)


def curve_layout(document: Document, choices: Choices) -> Layout | None:
    """Returns the layout of an F5D or a P5D, or None if the document is neither."""
    for sheet in document.sheets:
        rows = [cells for _line, cells in sheet.head if any(map(clean, cells))]
        if rows and _is_a_curves_row(rows[0]):
            width = max(len(_CURVE_COLUMNS), *map(len, rows))
            others = [f"#{place + 1}" for place in range(len(_CURVE_COLUMNS), width)]
            roles = (*_CURVE_COLUMNS.values(), *[""] * len(others))
            choices = replace(choices, times=choices.times or "end")
            return Layout("profile", sheet.name, sheet.delimiter, 0, (*_CURVE_COLUMNS, *others), roles, choices)
    return None


def _is_a_curves_row(cells: Sequence[Cell]) -> bool:
    if len(cells) < len(_CURVE_COLUMNS) - 1:
        return False
    cups, time, season, watt_hours = map(clean, cells[:4])
    is_whole = watt_hours.isdecimal() or not watt_hours
    return bool(_CUPS.fullmatch(cups)) and is_timestamp(time) and season in ("0", "1") and is_whole


def with_habits_of_e_redes(layout: Layout, rows: Sequence[Sequence[Cell]], around: Surroundings) -> Layout:
    """Returns the layout with Lisbon's clock and times that are ends, if the file is E-REDES's and no one said else."""
    energy_titles = [layout.titles[place] for place in layout.places(*ROLES)]
    time_places = [place for place in layout.places("time") if fold(layout.titles[place]) == "hora"]
    names_no_clock = all(layout.titles[place].isalpha() for place in layout.places("date", "time"))
    if not (time_places and names_no_clock and any(map(_E_REDES.search, [*around.titles, *energy_titles]))):
        return layout
    # Its days begin at 00:15. One that begins at 00:00 has been through someone's hands.
    starts_at_midnight = TimeOfDay(0) in map(time_of_day, sample(rows, time_places[0])[:1])
    choices = layout.choices
    times = choices.times or ("" if starts_at_midnight else "end")
    layout = replace(layout, choices=replace(choices, clock=choices.clock or "lisbon", times=times))
    # Its column “Contador” numbers the device, which can be changed, and the title names the supply.
    devices = [place for place in layout.places("meter") if not any(map(supply_points_in, sample(rows, place)))]
    return layout.with_role(set(devices) - mapped_places(layout), "") if around.meter else layout
