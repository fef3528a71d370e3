"""The files of plants and meters that are no table of rows under a header."""

from indexes.readers import days_across
from risk.readers import distributors, one_column, profile_table, pvgis
from risk.readers.profile_roles import ROLES
from risk.readers.profile_table import ProfileReading
from tabular.documents import Document
from tabular.inference import read_as
from tabular.layouts import Choices


def read(document: Document, choices: Choices) -> ProfileReading | None:
    """Returns the reading of PVGIS's file, a distributor's curve, one column, or days across the top. Else None."""
    if reading := pvgis.read(document, choices):
        return reading
    if choices.kind != profile_table.KIND.name:
        return None
    if table := one_column.as_a_table(document, choices):
        column, layout = table
        return profile_table.read(column, layout) if layout.has(*ROLES) else None
    if turned := days_across.turned(document, choices):
        return read_as(turned, profile_table.KIND, choices)
    curves = None if choices.roles else distributors.curve_layout(document, choices)
    return profile_table.read(document, curves, is_a_curve=True) if curves else None
