"""Places instants in market days and periods. An instant is a whole number of minutes in UTC, as in `clocks`."""

from datetime import date
from itertools import repeat

from foundation.days import FIRST_DAY, LAST_DAY
from indexes.readers.clocks import offset_at_midnight
from indexes.readers.period_rows import DayRows, Slot, WholeDays
from indexes.readers.time_cells import DAY_MINUTES


def whole_days(instants: list[int | None], first_date: int, are_ends: bool) -> WholeDays | None:
    """Returns the rows by day, if they run without a break from the start of one market day to the end of another.

    `first_date` is the ordinal of the date that the first row gives.
    """
    first_instant = instants[0] or 0
    begun = [ordinal for ordinal in _market_days_near(first_date) if _start_of(ordinal) <= first_instant]
    ordinal = max(begun, default=first_date)
    days: list[DayRows] = []
    row = 0
    while row < len(instants):
        day_rows = _whole_day_from(row, instants, ordinal, are_ends)
        if day_rows is None:
            return None
        days.append(day_rows)
        row = day_rows.rows.stop
        ordinal += 1
    if days[0].day < FIRST_DAY or days[-1].day > LAST_DAY:
        return None
    return WholeDays(days)


def _whole_day_from(row: int, instants: list[int | None], ordinal: int, are_ends: bool) -> DayRows | None:
    for minutes in (15, 60):
        expected = _instants_in(ordinal, minutes, are_ends)
        rows = slice(row, row + len(expected))
        if instants[rows] == list(expected):
            return DayRows(date.fromordinal(ordinal), minutes, rows)
    return None


def slots_of(instants: list[int | None], dates: set[int], are_ends: bool) -> list[Slot | None]:
    """Returns each instant's slot. `dates` has the ordinals of the dates that the rows give."""
    given = set(instants)
    market_days: set[int] = set()
    for ordinal in dates:
        market_days.update(_market_days_near(ordinal))
    first = _start_of(min(market_days))
    last = _start_of(max(market_days) + 1)

    # One place for each quarter-hour from `first`, and an hour to spare for the last period's end.
    by_quarter: list[Slot | None] = [None] * ((last - first) // 15 + 4)
    for ordinal in market_days:
        minutes = 15 if _has_a_time_off_the_hour(ordinal, given) else 60
        of_the_day = _instants_in(ordinal, minutes, are_ends)
        places = slice((of_the_day.start - first) // 15, (of_the_day.stop - first) // 15, minutes // 15)
        periods = range(1, len(of_the_day) + 1)
        by_quarter[places] = zip(repeat(date.fromordinal(ordinal)), repeat(minutes), periods)
    return [by_quarter[(instant - first) // 15] if instant else None for instant in instants]


def on_madrids_clock(slot: Slot, clock: str) -> Slot:
    """Returns the market's slot for a period that is counted from midnight on another clock."""
    day, minutes, period = slot
    ordinal = day.toordinal()
    instant = ordinal * DAY_MINUTES - offset_at_midnight(clock, ordinal) + (period - 1) * minutes
    market_day = max(near for near in _market_days_near(ordinal) if _start_of(near) <= instant)
    return date.fromordinal(market_day), minutes, (instant - _start_of(market_day)) // minutes + 1


def _has_a_time_off_the_hour(ordinal: int, given: set[int | None]) -> bool:
    start = _start_of(ordinal)
    end = _start_of(ordinal + 1)
    return any(not given.isdisjoint(range(start + past, end, 60)) for past in (15, 30, 45))


def _market_days_near(ordinal: int) -> range:
    """An offset can put a time in the market day before its date, or up to two days after it."""
    return range(ordinal - 1, ordinal + 3)


def _instants_in(ordinal: int, minutes: int, are_ends: bool) -> range:
    """The start, or else the end, of each of a market day's periods."""
    shift = minutes if are_ends else 0
    return range(_start_of(ordinal) + shift, _start_of(ordinal + 1) + shift, minutes)


def _start_of(ordinal: int) -> int:
    return ordinal * DAY_MINUTES - offset_at_midnight("madrid", ordinal)
