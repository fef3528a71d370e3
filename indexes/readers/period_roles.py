"""Finds the columns that say when a row is, by their headers and by what they hold."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from contracts.readers.records import DATE_COLUMN
from foundation.messages import message as _
from indexes.readers.time_cells import (
    Numbered,
    TimeOfDay,
    is_date,
    is_timestamp,
    numbered,
    split_timestamp,
    time_of_day,
)
from tabular.doubts import unclear
from tabular.layouts import Doubt, Layout
from tabular.reading import Column
from tabular.sheets import Cell
from tabular.text import clean, fold, most_pass

# The role of each column that is headed by a period.
ACROSS = "period_column"
PARTS = ("year", "month", "day")
_DAY_WORDS = ("day", "dia")
_FEWEST_ACROSS = 23
_CELLS_TESTED = 9

COLUMNS = (
    Column("date", aliases=(*DATE_COLUMN.aliases, "delivery date", "delivery day")),
    Column("period", aliases=("hour", "hora", "período")),
    Column("time", aliases=("interval", "intervalo", "start", "start time", "time of day", "hora inicio")),
    Column("timestamp", aliases=("datetime", "datetime utc", "fecha y hora", "fecha hora", "data hora")),
    Column("year", aliases=("año",)),
    Column("month", aliases=("mes",)),
    Column("day", aliases=_DAY_WORDS),
    Column(ACROSS),
)
# A date with its year, however it is spelt, or the seconds since 1970.
_DATE_LIKE = re.compile(
    r"\d[-/. ]+\w+[-/. ]+(de )?(19|20)\d\d|(19|20)\d\d[-/.]\w+[-/.]\d|\d[-/]\w+[-/]\d\d|\d:\d\d.* (19|20)\d\d"
    r"|^(19|20)\d\d[01]\d[0-3]\d([T:_ ]?\d\d.*)?$|^1\d{9}(000)?$"
)
# Simulations write their days without a year, or in 1990.
_OF_NO_YEAR = re.compile(
    r"(\d\d?[-/.]\d\d?([-/.](19)?90)?|1990-\d\d-\d\d|[a-z]{3,9}\.? \d\d?|\d\d?[- ][a-z]{3,9})"
    r"([, T]+\d\d?:\d\d(:\d\d)?( ?[ap]m)?)?",
    re.I,
)
# Times of something else than the delivery.
_OTHER_TIME = re.compile(r"creat|updat|modif|publi|emisi|extract|download|scrap|fetch|trad|actualiz|atualiz")
END = re.compile(r"(?<![a-z])(end|ending|to|until|fin|fim|final|hasta|até)(?![a-z])|^end|end$", re.I)
START = re.compile(r"start|begin|from|in[ií]cio|desde", re.I)


class _Doubt(NamedTuple):
    """What speaks against a column of times, weightiest first. A start is plainest, then one that names its clock."""

    is_not_mapped: bool
    is_end: bool
    names_no_clock: bool


def sample(rows: Sequence[Sequence[Cell]], place: int) -> list[str]:
    """Returns the texts that these rows have in one column, without the blanks."""
    texts = [clean(row[place]) for row in rows if place < len(row)]
    return [text for text in texts if text]


def mostly(test: Callable[[str], object], texts: Sequence[str]) -> bool:
    """Returns whether most of the first few texts pass, so that a row of units, of totals or a slip decides nothing."""
    return most_pass(test, texts[:_CELLS_TESTED])


def refine(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    """Returns the layout with roles of time on only those columns that will be read."""
    if any(map(is_timestamp, layout.titles)):
        return layout
    layout = _with_day_of_the_month(layout)
    layout = _with_roles_from_cells(layout, rows)
    layout = _with_periods_across(layout)
    layout = _without_unreadable_columns(layout, rows)
    layout = _without_hours_of_the_times(layout, rows)
    layout = _with_plainest_times(layout, rows)
    layout = _with_timestamp_as_date(layout, rows)
    used = used_roles(layout)
    unused = [column.name for column in COLUMNS if column.name not in used]
    return layout.with_role(layout.places(*unused), "")


def _with_day_of_the_month(layout: Layout) -> Layout:
    """Beside a year and a month, “day” is no whole date."""
    if not layout.has("year") or not layout.has("month") or layout.has("day"):
        return layout
    places = [place for place in layout.places("date") if fold(layout.titles[place]) in _DAY_WORDS]
    return layout.with_role(places, "day")


def _with_roles_from_cells(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    for place in layout.places("", "date", "period", "time", "timestamp"):
        role = _role_from_cells(layout.roles[place], layout.titles[place], sample(rows, place))
        layout = layout.with_role([place], role)
    return layout


def _role_from_cells(role: str, title: str, texts: list[str]) -> str:
    if mostly(is_timestamp, texts) and (role or not _OTHER_TIME.search(fold(title))):
        # A workbook's dates are all at midnight.
        if not all(_time_in(text) == TimeOfDay(0) for text in texts):
            return "timestamp"
        return "date" if role else ""
    if role in ("period", "time") and mostly(time_of_day, texts):
        return "time"
    if role == "time" and mostly(numbered, texts) and not START.search(title):
        return "period"
    return role


def _with_periods_across(layout: Layout) -> Layout:
    places = [place for place in layout.places("") if _names_a_period(layout.titles[place])]
    return layout.with_role(places, ACROSS) if len(places) >= _FEWEST_ACROSS else layout


def _names_a_period(title: str) -> bool:
    return bool(numbered(title) or time_of_day(title))


def _without_unreadable_columns(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    """A column whose cells do not fit its role loses it, if another column can do its work."""
    for role, test in (("date", is_date), ("period", numbered), ("time", time_of_day)):
        places = layout.places(role)
        readable = {place for place in places if mostly(test, sample(rows, place))}
        times_can_serve = role == "period" and rows and layout.has("time", "timestamp")
        if readable or times_can_serve:
            layout = layout.with_role(set(places) - readable, "")
    return layout


def _without_hours_of_the_times(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    """Hours from 0 beside a column of times are only their hours, on whatever clock those are."""
    has_times = any(mostly(is_timestamp, sample(rows, place)) for place in layout.places("timestamp"))
    if not has_times and not layout.has("time"):
        return layout
    mapped = _mapped_places(layout)
    from_zero = [place for place in layout.places("period") if Numbered(0, 0) in map(numbered, sample(rows, place))]
    return layout.with_role(set(from_zero) - mapped, "")


def _with_plainest_times(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    """Leaves at most one column of timestamps and one of times."""
    mapped = _mapped_places(layout)
    if layout.has("date") and mapped.intersection(layout.places("time")):
        layout = layout.with_role(set(layout.places("timestamp")) - mapped, "")

    def doubt(place: int) -> _Doubt:
        title = layout.titles[place]
        names_its_clock = mostly(_has_offset, sample(rows, place)) or "utc" in title.casefold()
        return _Doubt(place not in mapped, bool(END.search(title)), not names_its_clock)

    for role in ("timestamp", "time"):
        plainest_first = sorted(layout.places(role), key=doubt)
        layout = layout.with_role(plainest_first[1:], "")
    return layout


def _with_timestamp_as_date(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    """Beside a column of times, timestamps that all have the same time give only the date."""
    if not layout.has("time") or layout.has("date"):
        return layout
    places = layout.places("timestamp")
    times: set[str] = set()
    for place in places:
        times.update(time for _day, time in map(split_timestamp, sample(rows, place)))
    return layout.with_role(places, "date") if len(times) == 1 else layout


def _mapped_places(layout: Layout) -> set[int]:
    """The places whose roles a person gave."""
    given = layout.choices.roles
    folded = set(map(fold, given)) - {""}
    return {place for place, title in enumerate(layout.titles) if f"#{place + 1}" in given or fold(title) in folded}


def _time_in(timestamp: str) -> TimeOfDay | None:
    _day, time = split_timestamp(timestamp)
    return time_of_day(time)


def _has_offset(timestamp: str) -> bool:
    time = _time_in(timestamp)
    return time is not None and time.offset is not None


def used_roles(layout: Layout) -> tuple[str, ...]:
    """Returns the roles that give the day, then the one that gives the time within it. A period outranks a time."""
    of_the_day: tuple[str, ...] = ()
    if layout.has("date"):
        of_the_day = ("date",)
    elif all(map(layout.has, PARTS)):
        of_the_day = PARTS

    within_the_day: tuple[str, ...] = ()
    if layout.has(ACROSS):
        within_the_day = (ACROSS,)
    elif layout.has("period"):
        within_the_day = ("period",)

    if layout.has("timestamp") and not (of_the_day and within_the_day):
        return ("timestamp", *within_the_day)
    if not within_the_day and layout.has("time"):
        within_the_day = ("time",)
    return (*of_the_day, *within_the_day)


def refuse_unread_times(layout: Layout, rows: Sequence[Sequence[Cell]]) -> None:
    """Asks about a column that seems to hold dates, in a table that is about to be read without any."""
    for place, role in enumerate(layout.roles):
        texts = sample(rows, place)
        is_headed_as_dates = role in ("date", "timestamp") and not mostly(str.isdecimal, texts)
        is_shaped_like_dates = role in ("", "date", "time", "period") and mostly(_DATE_LIKE.search, texts)
        if (is_headed_as_dates or is_shaped_like_dates) and not mostly(_OF_NO_YEAR.fullmatch, texts):
            reason = _(
                "The times in the column “{title}” cannot be read, such as “{value}”. "
                "Write them like 2026-01-31 06:00. If the table is a typical year, ignore the column with {choice.map}."
            )
            name = layout.names[place]
            question = reason.format(title=name[:200], value="".join(texts[:1])[:40])
            raise unclear([Doubt("roles", question, name)], layout)


def lacks(layout: Layout) -> list[str]:
    """Returns which of “date” and “period” no column gives."""
    used = set(used_roles(layout))
    lacking = []
    if used.isdisjoint({"date", "day", "timestamp"}):
        lacking.append("date")
    if used.isdisjoint({"period", "time", "timestamp", ACROSS}):
        lacking.append("period")
    return lacking
