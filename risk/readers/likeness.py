"""Tells cheaply whether a file could be a profile, so that this kind can be suggested."""

from collections.abc import Sequence

from foundation.errors import Refusal
from indexes.readers import period_roles
from risk.readers import distributors, one_column, profile_table
from risk.readers.meter_codes import supply_points_in
from risk.readers.profile_roles import ROLES, names_energy
from tabular.documents import Document
from tabular.inference import work_out
from tabular.layouts import Choices
from tabular.sheets import Row
from tabular.text import clean


def looks_like_a_profile(document: Document) -> bool:
    """Returns whether the file's first rows show times beside a column of energy, or a meter's code."""
    choices = Choices(kind=profile_table.KIND.name)
    try:
        if distributors.curve_layout(document, choices):
            return True
        if column := one_column.as_a_table(document, choices):
            return names_energy(column[1].titles[0])
        layout = work_out(document, [profile_table.KIND], choices)
    except Refusal:
        return False
    if period_roles.lacks(layout):
        return False
    if any(names_energy(layout.titles[place]) for place in layout.places(*ROLES)):
        return True
    return _names_a_meter(layout.sheet_in(document).head)


def _names_a_meter(rows: Sequence[Row]) -> bool:
    return any(supply_points_in(" ".join(map(clean, cells))) for _line, cells in rows)
