"""Picks the columns of energy that are read, and gives each meter's figures in each as one channel."""

import re
from dataclasses import dataclass, field
from datetime import date
from itertools import chain

from foundation.errors import Problems
from foundation.messages import message as _
from foundation.wording import some_of
from indexes.readers.period_roles import ACROSS
from risk.readers.figures import Figures
from risk.readers.measures import SKIP, Measure, Measures
from risk.readers.meter_codes import codes_of, supply_points_in
from risk.readers.profile_roles import METER_COLUMN, flow_named, is_mapped
from risk.readers.series_rows import Series, SeriesRows
from tabular import limits
from tabular.doubts import Doubts
from tabular.layouts import Doubt, Layout
from tabular.sheets import Cell
from tabular.text import BadCell, clean

MISSING = "missing"
_SELF_CONSUMED = re.compile(r"autocons|self.?cons", re.I)
_SURPLUS = re.compile(r"vertid|surplus|excedent", re.I)
_GENERATED = re.compile(r"genera", re.I)

# By day and by the minutes of its periods, a figure for each period. A typical year has None for its day.
Days = dict[tuple[date | None, int], list[int | None]]


@dataclass
class Channel:
    """One meter's figures in one unit and one direction."""

    meter: str
    title: str
    measure: Measure
    series: Series
    # In the order of the rows. With periods across the columns, each row has `width` of them.
    figures: list[int | None]
    width: int = 1
    # The places in `figures` whose cells could not be read.
    bad_cells: list[int] = field(default_factory=list)
    # It takes the place of `figures` once their times are known.
    days: Days = field(default_factory=dict)

    def line_of(self, place: int) -> int:
        """Returns the line of the figure at this place."""
        return self.series.lines[place // self.width]


def columns_to_read(rows: SeriesRows, layout: Layout, doubts: Doubts, *, nets: bool) -> list[int]:
    """Returns the places of the columns of energy to read. Output and consumption are both read only if `nets`."""
    places = rows.energy_places
    if layout.has(ACROSS):
        return places
    if layout.has(METER_COLUMN):
        return _noting_the_others(_with_figures(rows), rows, layout)
    if not is_mapped(layout):
        places = _at_the_meter(_with_energy_of_their_own(rows, layout), layout)
    loads = [place for place in places if layout.roles[place].startswith("load")]
    outputs = [place for place in places if place not in loads]
    if loads and outputs and layout.choices.flow:
        places = loads if layout.choices.flow == "load" else outputs
    is_pair = (nets or is_mapped(layout)) and len(loads) == len(outputs) == 1
    if len(places) > 1 and not is_pair:
        doubts.add(_several_columns(layout, places, both_flows=bool(loads and outputs) and not layout.choices.flow))
        return places[:1]
    return _noting_the_others(places, rows, layout)


def _with_figures(rows: SeriesRows) -> list[int]:
    return [place for place in rows.energy_places if any(series.cells[place].has_figures for series in rows.series)]


def _noting_the_others(places: list[int], rows: SeriesRows, layout: Layout) -> list[int]:
    if left_out := [layout.names[place] for place in rows.energy_places if place not in places]:
        rows.table.notes.append(
            _("These columns of energy were empty or not needed: {names}.").format(names=some_of(left_out))
        )
    return places


def _with_energy_of_their_own(rows: SeriesRows, layout: Layout) -> list[int]:
    """A column is harmless if it is all zeros or blank, or if it only repeats another."""
    places: list[int] = []
    for place in rows.energy_places:
        alike = [other for other in places if layout.roles[other] == layout.roles[place]]
        is_repeated = any(_have_the_same_cells(rows, place, other) for other in alike)
        if not is_repeated and any(series.cells[place].has_energy for series in rows.series):
            places.append(place)
    return places or _with_figures(rows)[:1] or rows.energy_places[:1]


def _have_the_same_cells(rows: SeriesRows, place: int, other: int) -> bool:
    # Two plants can have equal figures; two views of one supply cannot be told from that but by their headers.
    is_another_view = all(flow_named(rows.table.header[column]) == "load" for column in (place, other))
    return is_another_view and all(series.cells[place].repeats(series.cells[other]) for series in rows.series)


def _at_the_meter(places: list[int], layout: Layout) -> list[int]:
    """A distributor's file also tells what was generated and consumed behind the meter, which no market sees."""
    if not (layout.has("meter") and any(map(_SURPLUS.search, layout.titles))):
        return places
    titles = {place: layout.titles[place] for place in places}
    traded = [
        place for place, title in titles.items() if not (_SELF_CONSUMED.search(title) or _GENERATED.search(title))
    ]
    return traded or places


def _several_columns(layout: Layout, places: list[int], *, both_flows: bool) -> Doubt:
    if both_flows:
        reason = _(
            "Several columns could be the energy: {titles}. Choose one with {choice.flow} or {choice.map}, or give "
            "one of output and one of consumption their roles to net them."
        )
    else:
        reason = _(
            "Several columns could be the energy: {titles}. Choose one with {choice.map}. "
            "If each is a meter, give one of them the role meter_column, and all are added up."
        )
    return Doubt("roles", reason.format(titles=some_of([layout.names[place] for place in places])))


def channels_of(
    rows: SeriesRows, places: list[int], layout: Layout, figures: Figures, measures: Measures, doubts: Doubts
) -> list[Channel]:
    """Returns a channel for each series and column that has figures."""
    groups = [places] if layout.has(ACROSS) else [[place] for place in places]
    limits.check_periods(len(places) * sum(len(series.lines) for series in rows.series))
    column_meters = _meters_in_headers(layout)
    missing_words = {word.casefold() for word, meaning in layout.choices.words.items() if meaning == MISSING}
    channels = []
    unknown_mark = None
    for series in rows.series:
        for group in _filled(groups, series, layout):
            measure = measures.of(group[0], series.labels)
            if SKIP in measure:
                continue
            meter = column_meters.get(group[0]) or series.labels.meter
            title = layout.titles[group[0]] if len(places) <= 2 else ""
            channel = Channel(meter, title, measure, series, [], len(group))
            cells = list(chain.from_iterable(zip(*(series.cells[place] for place in group), strict=True)))
            doubt = _read_figures(channel, cells, figures, missing_words, rows.faults)
            unknown_mark = unknown_mark or doubt
            channels.append(channel)
        series.cells.clear()
    if unknown_mark:
        doubts.add(unknown_mark)
    limits.check_meters(len({channel.meter for channel in channels}))
    if layout.choices.flow and layout.has("flow"):
        return [channel for channel in channels if channel.measure.flow == layout.choices.flow] or channels
    return channels


def _filled(groups: list[list[int]], series: Series, layout: Layout) -> list[list[int]]:
    """The groups of columns in which a series has figures. Of two that are netted, one of zeros changes nothing."""
    filled = [group for group in groups if any(series.cells[place].has_figures for place in group)]
    if len(filled) == 2 and not layout.has(METER_COLUMN):
        return [group for group in filled if series.cells[group[0]].has_energy] or filled
    return filled


def _meters_in_headers(layout: Layout) -> dict[int, str]:
    all_names = layout.names
    names = {}
    for place in layout.places(METER_COLUMN):
        supply_points = supply_points_in(all_names[place])
        names[place] = supply_points[0] if supply_points else all_names[place]
    codes = codes_of(names.values())
    return {place: codes[name] for place, name in names.items()}


def _read_figures(
    channel: Channel, cells: list[Cell], figures: Figures, missing_words: set[str], faults: Problems
) -> Doubt | None:
    """Gives the channel its figures. Returns the question about the decimal mark, if some cell needs it."""
    unknown_mark = None
    try:
        channel.figures = list(map(figures.read, cells))
    except BadCell:
        for place, cell in enumerate(cells):
            try:
                channel.figures.append(figures.read(cell))
            except BadCell as error:
                channel.figures.append(None)
                if clean(cell).casefold() in missing_words:
                    continue
                if doubt := figures.doubt_about(cell):
                    unknown_mark = unknown_mark or doubt
                else:
                    faults.add(channel.line_of(place), error.args[0])
                    channel.bad_cells.append(place)
    return unknown_mark
