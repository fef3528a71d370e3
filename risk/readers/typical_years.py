"""A year of hours or quarter-hours without dates."""

from collections.abc import Sequence

from foundation.errors import Problems
from foundation.messages import labelled
from foundation.messages import message as _
from risk.readers.channels import Channel
from risk.readers.series_rows import Series, SeriesRows
from risk.rules.profiles import YEAR_HOURS
from tabular.layouts import Layout, Unclear

_ON_MADRIDS_WINTER_TIME = ("madrid", "utc+1")


def check_year(channels: Sequence[Channel], rows: SeriesRows) -> None:
    """Refuses the table unless each channel is a whole year, in order."""
    problems = rows.table.problems
    rows.faults.refuse_if_any()
    for channel in channels:
        count = len(channel.figures)
        if count not in (YEAR_HOURS, 4 * YEAR_HOURS):
            reason = _("A table without dates must be a year of 8,760 hours, and this has {count} rows. Add the dates.")
            raise Unclear(reason.format(count=count), "roles")
        if count == YEAR_HOURS and "period" in rows.time_texts:
            _check_order(channel.series, rows.time_texts["period"], problems)
        for place, figure in enumerate(channel.figures):
            if figure is None:
                problems.add(channel.line_of(place), labelled(channel.title, _("the cell is empty")))
    problems.refuse_if_any()


def place_in_a_year(channels: Sequence[Channel], layout: Layout, notes: list[str]) -> str:
    """Moves each channel's figures to its `days`, on Madrid's winter time. Returns the clock that they were on."""
    clock = layout.choices.clock or "madrid"
    note = _(
        "The rows were read as a typical year from 1 January, on {clock} winter time. "
        "Choose another with {choice.clock}."
    )
    notes.append(note.format(clock=clock.title()))
    for channel in channels:
        figures = channel.figures
        rows_an_hour = len(figures) // YEAR_HOURS
        if clock not in _ON_MADRIDS_WINTER_TIME:
            # Lisbon's year, like UTC's, starts an hour after Madrid's. So its last hour is Madrid's first.
            figures = figures[-rows_an_hour:] + figures[:-rows_an_hour]
        channel.days = {(None, 60 // rows_an_hour): figures}
        channel.figures = []
    return "utc+1" if clock in _ON_MADRIDS_WINTER_TIME else "utc"


def _check_order(series: Series, periods: list[str], problems: Problems) -> None:
    """Hours may be numbered through the year, or start again each day."""
    previous = None
    for line, time in zip(series.lines, series.times, strict=True):
        if not periods[time].isdecimal():
            continue
        hour = int(periods[time])
        if previous is not None:
            starts_a_day = hour <= 1 and previous >= 23
            if hour != previous + 1 and not starts_a_day:
                problems.add(line, _("the hours of an undated year must be in order"))
        previous = hour
