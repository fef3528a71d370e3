"""Spot prices with a column for each day."""

from collections.abc import Sequence
from dataclasses import replace

from foundation.errors import Refusal
from foundation.messages import message as _
from indexes.readers import days_across, spot_titles
from indexes.readers.listed_sheets import with_only
from indexes.readers.period_roles import mostly, sample
from tabular.documents import Document
from tabular.doubts import Doubts
from tabular.layouts import CLOCKS, Choices, Doubt, Layout
from tabular.sheets import Cell

# The role of each column that is headed by a day.
DAYS = "day_column"


def with_days_across(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout | None:
    """Returns the layout with the roles of such a table, or None if it has another shape."""
    places = days_across.day_places(layout.titles)
    if not places or not mostly(days_across.names_a_period, sample(rows, places[0] - 1)):
        return None
    without_roles = layout.with_role(range(len(layout.roles)), "")
    return without_roles.with_role([places[0] - 1], "period").with_role(places, DAYS)


def turned(document: Document, layout: Layout, doubts: Doubts) -> tuple[Document, Choices]:
    """Returns the table with a row for each day, and the choices to read it with. No header says what it holds."""
    sheet = layout.sheet_in(document)
    side = min(layout.places("period", "time"))
    by_day = days_across.turned_sheet(sheet, layout.header_line, side, layout.places(DAYS))
    if by_day is None:
        raise not_whole_days()
    titles = [*layout.captions(document), layout.titles[side]]
    choices = layout.choices
    if not choices.kind and not spot_titles.announce_prices([*titles, sheet.name]):
        reason = _("No title says that these figures are day-ahead prices. Say what they are with {choice.kind}.")
        doubts.add(Doubt("kind", reason))
    clocks = spot_titles.clocks_in(titles)
    if not choices.clock and clocks - {"madrid"}:
        reason = _("The title may name another clock than Madrid's. Say with {choice.clock} which the hours are on.")
        doubts.add(Doubt("clock", reason, answers=CLOCKS, likely=max(clocks - {"madrid"})))
    clock = choices.clock or ("madrid" if clocks else "")
    zone = choices.zone or spot_titles.zone_in([*titles, sheet.name])
    return with_only(by_day, document), replace(choices, roles={}, sheet="", clock=clock, zone=zone)


def not_whole_days() -> Refusal:
    """Returns the refusal of such a table that cannot be turned."""
    return Refusal(_("A table with a column for each day needs a row for each period, and a day above each figure."))
