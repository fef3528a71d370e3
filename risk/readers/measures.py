"""Settles the unit and the direction of a profile's figures, from what the file states and what a person says."""

import re
from typing import NamedTuple

from foundation.messages import message as _
from foundation.wording import some_of
from indexes.readers.listed_sheets import units_in_formats
from indexes.readers.period_roles import ACROSS
from risk.readers.profile_roles import ROLES, UNITS, flow_in_a_cell, flow_named, unit_named
from risk.readers.series_rows import Labels, SeriesRows
from risk.readers.surroundings import Surroundings
from tabular.doubts import Doubts
from tabular.headers import mapped_places
from tabular.layouts import FLOWS, Doubt, Layout

SKIP = "skip"
_REACTIVE = re.compile(r"varh?\b|rea[c]?tiv|^[rq][1-4]$", re.I)


class Measure(NamedTuple):
    """Each is empty where nothing says it, and `SKIP` for rows that hold no active energy."""

    unit: str
    flow: str


class Measures:
    """Works out the measure of each column and series of one table. What is open goes to `doubts`."""

    def __init__(
        self, rows: SeriesRows, layout: Layout, around: Surroundings, doubts: Doubts, unit_in_cells: str
    ) -> None:
        self.notes: list[str] = []
        self._layout = layout
        self._around = around
        self._sheet = rows.table.sheet
        self._doubts = doubts
        self._unit_in_cells = unit_in_cells
        self._mapped = mapped_places(layout).intersection(layout.places(*ROLES))
        self._row_of_units = dict(enumerate(rows.row_of_units))
        self._groups = dict(enumerate(layout.groups))
        self._footnotes = rows.table.footnotes
        self._known: dict[tuple[int, str, str], Measure] = {}

    def of(self, place: int, labels: Labels) -> Measure:
        """Returns the measure of one column's figures in the rows that have these labels."""
        if self._layout.has(ACROSS):
            # Another column, such as that of the day's total, may speak for the periods.
            place = next(iter(self._mapped or self._layout.places(*ROLES)), place)
        key = place, labels.unit, labels.flow
        if key not in self._known:
            self._known[key] = self._work_out(*key)
        return self._known[key]

    def _work_out(self, place: int, unit_cell: str, flow_cell: str) -> Measure:
        unit_of_rows = self._meaning(unit_cell, unit_named(unit_cell), tuple(UNITS))
        flow_of_rows = self._meaning(flow_cell, flow_in_a_cell(flow_cell), FLOWS)
        if SKIP in (unit_of_rows, flow_of_rows):
            return Measure(SKIP, SKIP)
        return Measure(self._unit(place, unit_of_rows), flow_of_rows or self._flow(place))

    def _meaning(self, word: str, known: str, meanings: tuple[str, ...]) -> str:
        """What a word in a column of units or of flows means."""
        answers = (*meanings, SKIP)
        given = {said.casefold(): meaning for said, meaning in self._layout.choices.words.items()}
        meaning = given.get(word.casefold(), SKIP if _REACTIVE.search(word) else known)
        if meaning == SKIP:
            self.notes.append(_("The rows that say “{word}” were skipped.").format(word=word[:40]))
        if not word or meaning in answers:
            return meaning
        reason = _("Say with {choice.word} what “{word}” means: {answers}.")
        self._doubts.add(Doubt("words", reason.format(word=word[:40], answers=", ".join(answers)), word, answers))
        return SKIP

    def _unit(self, place: int, unit_of_rows: str) -> str:
        title, chosen = self._layout.titles[place], self._layout.choices.unit
        mapped = self._layout.roles[place].removeprefix("load_")
        if place in self._mapped and mapped in UNITS:
            if unit_named(title) not in ("", mapped):
                note = _("“{title}” was read as {role}, although it names another unit.")
                self.notes.append(note.format(title=title[:200], role=self._layout.roles[place]))
            stated = [mapped]
        else:
            stated = self._stated_units(place, unit_of_rows)
        if chosen and stated and chosen not in stated:
            reason = _(
                "The figures are said to be in {stated}, but {choice.unit} says {chosen}. "
                "Leave that out, or overrule the file by giving the column's role with {choice.map}."
            )
            self._doubts.add(Doubt("unit", reason.format(stated=some_of(stated), chosen=chosen)))
        elif not chosen and len(stated) > 1:
            reason = _("The file names several units: {units}. Say with {choice.unit} which one the figures are in.")
            self._doubts.add(Doubt("unit", reason.format(units=some_of(stated))))
        elif not chosen and stated and stated[0] not in UNITS:
            reason = _("Figures in {unit} are not read. Give them in one of these units: {units}.")
            self._doubts.add(Doubt("unit", reason.format(unit=stated[0], units=", ".join(UNITS))))
        return chosen or next(iter(stated), "")

    def _stated_units(self, place: int, unit_of_rows: str) -> list[str]:
        figure_places = self._layout.places(ACROSS) or [place]
        beside_the_figures = (
            self._layout.titles[place],
            self._row_of_units.get(place, ""),
            self._groups.get(place, ""),
            *units_in_formats(self._sheet, self._layout.header_line, figure_places),
        )
        own = list(
            dict.fromkeys(filter(None, [unit_of_rows, self._unit_in_cells, *map(unit_named, beside_the_figures)]))
        )
        in_titles = list(self._around.units)
        if not own:
            return in_titles or ([] if self._layout.choices.unit else list(self._around.remote_units(self._footnotes)))
        # A title may speak of the energy in kWh above a column of mean kW.
        is_borne_out = unit_of_rows or UNITS.get(own[0]) in map(UNITS.get, in_titles)
        return own if is_borne_out else own + [unit for unit in in_titles if unit not in own]

    def _flow(self, place: int) -> str:
        title, role, chosen = self._layout.titles[place], self._layout.roles[place], self._layout.choices.flow
        # A grid gives and takes.
        named = flow_named(re.sub("(?i)grid", "", title) if chosen or self._around.flow else title)
        if role.startswith("load"):
            stated = "load"
        elif place in self._mapped and (role == "output" or len(self._mapped) > 1):
            stated = "output"
        elif place in self._mapped and named:
            # The person has overruled the header.
            stated = chosen or "output"
        else:
            stated = named or flow_in_a_cell(self._groups.get(place, "")) or self._around.flow
        if chosen and stated and chosen != stated:
            reason = _(
                "The figures are said to be {stated}, but {choice.flow} says {chosen}. "
                "Leave that out, or overrule the file by giving the column's role with {choice.map}."
            )
            self._doubts.add(Doubt("flow", reason.format(stated=stated, chosen=chosen)))
        return chosen or stated
