"""A year of hours or quarter-hours without dates."""

import re
from collections.abc import Sequence

from foundation.errors import Problems, Refusal
from foundation.messages import labelled
from foundation.messages import message as _
from indexes.readers.period_roles import sample
from risk.readers.channels import Channel
from risk.readers.series_rows import Series, SeriesRows
from risk.rules.profiles import YEAR_HOURS
from tabular.layouts import Layout, Unclear
from tabular.sheets import Cell
from tabular.text import fold

_ON_MADRIDS_WINTER_TIME = ("madrid", "utc+1")
_JANUARY = r"(0?1|jan\w*|ene\w*)"
# Simulations write their days without a year, or in 1990.
_NEW_YEAR = re.compile(
    rf"(0?1[-/. ]{_JANUARY}([-/.](19)?90)?|(jan|ene)\w*\.? 0?1|1990-01-01)([, T]+\d\d?:\d\d.*)?", re.I
)
_A_DAY_AND_A_MONTH = re.compile(r"(\d\d?[-/]\w{1,9}([-/]\d+)?|\w{3,9}\.? \d\d?|1990-\d\d-\d\d)[, T]+\d\d?:\d\d.*")


def is_an_undated_new_year(text: str) -> bool:
    """Returns whether a cell is 1 January of no year in particular."""
    return bool(_NEW_YEAR.fullmatch(text))


def check_start(layout: Layout, head: Sequence[Sequence[Cell]]) -> None:
    """Refuses an undated year whose first row shows that it does not begin on 1 January."""
    for place in layout.places("", "date", "time", "timestamp"):
        first = "".join(sample(head[:1], place))
        is_a_later_month = fold(layout.titles[place]) in ("month", "mes") and not re.fullmatch(_JANUARY, first.lower())
        is_a_later_day = _A_DAY_AND_A_MONTH.fullmatch(first) and not is_an_undated_new_year(first)
        if first and (is_a_later_month or is_a_later_day):
            reason = _("A table without dates must begin on 1 January, and this begins with “{value}”. Add the dates.")
            raise Refusal(reason.format(value=first[:40]))


def check_year(channels: Sequence[Channel], rows: SeriesRows) -> None:
    """Refuses the table unless each channel is a whole year, in order."""
    problems = rows.table.problems
    rows.faults.refuse_if_any()
    for channel in channels:
        count = len(channel.figures)
        if count not in (YEAR_HOURS, 4 * YEAR_HOURS):
            reason = _("A table without dates must be a year of 8,760 hours, and this has {count} rows. Add the dates.")
            if count == 1:
                reason = _("A table without dates must be a year of 8,760 hours, and this has one row. Add the dates.")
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
