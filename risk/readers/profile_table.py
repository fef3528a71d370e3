"""A plant's output or a customer's load, by hour or quarter-hour, dated or as an undated year."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import cast

from foundation.days import each_day
from foundation.errors import Refusal
from foundation.messages import message as _
from indexes.readers import period_roles
from indexes.readers.period_roles import ACROSS, mostly, sample
from indexes.readers.time_cells import is_date, is_timestamp
from risk.readers import running_totals, typical_years, unread_columns
from risk.readers.channel_times import place_in_days
from risk.readers.channels import Channel, channels_of, columns_to_read
from risk.readers.distributors import with_habits_of_e_redes
from risk.readers.energies import Hours, hours_by_meter
from risk.readers.figures import Figures
from risk.readers.measures import Measures
from risk.readers.meter_codes import codes_of
from risk.readers.meter_sums import added_up, sum_of
from risk.readers.odd_figures import settle_odd_figures
from risk.readers.profile_roles import COLUMNS, ENERGY_ROLES, records_among, refine
from risk.readers.series_rows import SeriesRows
from risk.readers.sunlight import held_against_the_sun
from risk.readers.surroundings import Surroundings
from risk.readers.unsaid import settle_flow, settle_unit
from risk.rules.profiles import Hour, typical_day
from risk.rules.sketch import sketch_of
from tabular.documents import Document
from tabular.doubts import Doubts
from tabular.layouts import Choices, Doubt, Layout, TableKind
from tabular.sheets import Cell

# A typical year is laid over this one to hold it against the sun.
_PLAIN_YEAR = date(2001, 1, 1), date(2001, 12, 31)


@dataclass
class ProfileReading:
    choices: Choices
    days: dict[date, list[Hour]] = field(default_factory=dict)
    typical_year: list[Hour] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Each meter's own hours by its code, which is empty where the file names none. `days` is their sum.
    meters: dict[str, dict[date, list[Hour]]] = field(default_factory=dict)
    # What was taken for granted, with a note. A page can ask it instead.
    assumed: list[Doubt] = field(default_factory=list)

    def note_its_size(self) -> None:
        """Adds the note by which a person can notice a wrong unit."""
        sketch = sketch_of(self.days, self.typical_year)
        if sketch.hours:
            note = _("The peak is {peak} MW. At the rate of these days, a year has {energy} MWh.")
            peak, energy = abs(sketch.peak_mw), round(sketch.yearly_mwh, 0 if abs(sketch.yearly_mwh) >= 100 else 3)
            self.notes.append(note.format(peak=_plain(peak), energy=_plain(energy)))


def read(document: Document, layout: Layout, *, is_a_curve: bool = False) -> ProfileReading:
    """Returns the table's hours. In a distributor's curve, what leaves a meter is netted with what enters it."""
    reading = ProfileReading(layout.choices)
    doubts = Doubts()
    head = records_among([cells for line, cells in layout.sheet_in(document).head if line > layout.header_line])
    around = Surroundings(document, layout)
    layout = with_habits_of_e_redes(layout, head, around)
    is_dated = _has_dates(layout, head)
    if head and not is_dated:
        period_roles.refuse_unread_times(layout, head)
        typical_years.check_start(layout, head)
    doubts.add(*unread_columns.multipliers(layout, head))

    rows = SeriesRows(document, layout)
    rows.table.problems.refuse_if_any()
    notes = rows.table.notes
    figures = Figures(rows.table.sheet, rows.examples, layout.choices.words)
    measures = Measures(rows, layout, around, doubts, figures.unit)
    places = columns_to_read(rows, layout, doubts, nets=is_a_curve)
    channels = channels_of(rows, places, layout, figures, measures, doubts)
    notes += figures.notes + measures.notes
    if not channels:
        doubts.ask_if_any()
        raise Refusal(_("The table holds no figures."))
    _complete(channels, around, blanks_are_zeros=is_a_curve)

    unnamed_meters = unread_columns.unnamed_meters(layout, rows) if is_dated else []
    doubts.add(*unnamed_meters)
    clock = ""
    with doubts.gathering():
        if not is_dated:
            typical_years.check_year(channels, rows)
        notes += settle_odd_figures(channels, figures, layout.choices.words, doubts)
        settle_flow(channels, doubts, notes)
        if not unnamed_meters:
            clock = _place(channels, rows, layout, doubts, is_dated=is_dated)
    reading.assumed = settle_unit(channels, around.hinted_unit, doubts, notes)
    doubts.ask_if_any()

    _fill(reading, hours_by_meter(channels, figures, notes), notes)
    reading.notes = list(dict.fromkeys(notes))
    reading.note_its_size()
    days = reading.days or {day: typical_day(reading.typical_year, day) for day in each_day(*_PLAIN_YEAR)}
    reading.notes += held_against_the_sun(days, layout.choices.zone, clock)
    return reading


def _has_dates(layout: Layout, head: Sequence[Sequence[Cell]]) -> bool:
    for place in layout.places("date"):
        if mostly(lambda text: is_date(text) or is_timestamp(text), sample(head, place)):
            return True
    for place in layout.places("timestamp"):
        if not any(map(typical_years.is_an_undated_new_year, sample(head, place)[:1])):
            return True
    return layout.has("year", ACROSS)


def _complete(channels: Sequence[Channel], around: Surroundings, *, blanks_are_zeros: bool) -> None:
    """Gives the channels the meter that a title names, and a curve the zeros that it leaves out of its output."""
    named_in_a_title = codes_of([around.meter])[around.meter]
    consumers = {channel.meter for channel in channels if channel.measure.flow == "load"}
    for channel in channels:
        if blanks_are_zeros and channel.measure.flow == "output" and channel.meter in consumers:
            channel.figures = [figure or 0 for figure in channel.figures]
        channel.meter = channel.meter or named_in_a_title


def _place(channels: Sequence[Channel], rows: SeriesRows, layout: Layout, doubts: Doubts, *, is_dated: bool) -> str:
    """Gives each channel its days, with each period's own figure. Returns the clock that they were read on."""
    choices = layout.choices
    answers = [running_totals.answer_for(channel, choices) for channel in channels]
    if running_totals.RUNNING in answers:
        # A total is read off when its period is over.
        layout = replace(layout, choices=replace(choices, times=choices.times or "end"))
        rows.table.notes.append(
            _("The figures are a running total, so each period's energy is the increase since the period before.")
        )
    if is_dated:
        clock = place_in_days(channels, rows, layout)
    else:
        clock = typical_years.place_in_a_year(channels, layout, rows.table.notes)
    for channel, answer in zip(channels, answers, strict=True):
        if answer == running_totals.RUNNING:
            running_totals.take_differences(channel)
        elif not answer and (doubt := running_totals.doubt_about(channel)):
            doubts.add(doubt)
    return clock


def _fill(reading: ProfileReading, meters: dict[str, Hours], notes: list[str]) -> None:
    if not meters:
        raise Refusal(_("The table holds no figures."))
    if len(meters) > 1:
        notes.append(_("The figures of {count} meters were added up.").format(count=len(meters)))
    if years := [hours[None] for hours in meters.values() if None in hours]:
        reading.typical_year = [sum_of(hours) for hours in zip(*years, strict=True)]
    else:
        reading.meters = cast(dict[str, dict[date, list[Hour]]], meters)
        reading.days = added_up(reading.meters)


KIND = TableKind(
    "profile",
    COLUMNS,
    lambda layout: [] if layout.has(ACROSS, *ENERGY_ROLES) else ["mwh"],
    read,
    refine,
    settings=("name", "account", "zone", "unit", "flow", "clock", "times"),
    is_inferred=False,
    most_rows=None,
    joins_sheets=True,
)


def _plain(figure: Decimal) -> Decimal:
    """Without idle zeros, and without the exponent that dropping them can leave."""
    return Decimal(f"{figure.normalize():f}")
