"""Tells whether a table's times start or end their periods. Times are whole minutes, as in `clocks`."""

from collections.abc import Sequence
from typing import NamedTuple

from foundation.messages import either
from foundation.messages import message as _
from indexes.readers.period_roles import END, START
from indexes.readers.time_cells import DAY_MINUTES, TimeOfDay
from indexes.readers.time_signs import Signs
from tabular.layouts import TIME_ENDS, Doubt

# By the minute at which a day's first period ends, the steps to the next end. Spring skips the second hour's end.
_STEPS_TO_SECOND_END = {15: (15,), 60: (60, 120)}


class Ends(NamedTuple):
    # Where there is a doubt, this is the likely answer.
    are_ends: bool
    # The times, with each midnight that closes its own date moved to that date's end.
    walls: list[int]
    doubt: Doubt | None = None


def which_end(
    walls: list[int], moments: Sequence[TimeOfDay], distinct: set[TimeOfDay], title: str, signs: Signs
) -> Ends:
    """Returns which end the times name. `walls` and `moments` have one entry a row, and `title` is their header."""
    are_ranges = any(moment.is_start for moment in distinct)
    if are_ranges or signs.times == "start" or (not signs.times and START.search(title)):
        return Ends(False, walls)
    has_24 = any(moment.minute == DAY_MINUTES for moment in distinct)
    if not has_24 and _midnight_closes_its_date(walls):
        return Ends(True, [wall if wall % DAY_MINUTES else wall + DAY_MINUTES for wall in walls])
    if signs.times == "end" or END.search(title):
        return Ends(True, walls)

    first_wall = min(walls)
    first = moments[walls.index(first_wall)]
    if has_24:
        # Days from 00:00 to 24:00 have one time too many, at either end.
        return Ends(True, walls, None if first.minute else _doubt(first, "end"))
    if not _begins_one_step_late(first_wall, walls, distinct):
        return Ends(False, walls)
    if signs.distributors_clock:
        return Ends(True, walls)
    # Whole days of UTC, written in Madrid's winter time, also run from 01:00 to 00:00.
    begins_a_utc_day = first.offset == first.minute
    stops_at_midnight = max(walls) % DAY_MINUTES == 0
    if stops_at_midnight and not begins_a_utc_day:
        return Ends(True, walls)
    return Ends(not begins_a_utc_day, walls, _doubt(first, "start" if begins_a_utc_day else "end"))


def _midnight_closes_its_date(walls: list[int]) -> bool:
    """Whether 00:00 stands for 24:00, since it follows 23:00 or 23:45 of its own date."""
    midnight_row = next((row for row, wall in enumerate(walls) if wall % DAY_MINUTES == 0), 0)
    if midnight_row == 0:
        return False
    minute_before = walls[midnight_row - 1] - walls[midnight_row]
    return minute_before in (DAY_MINUTES - 60, DAY_MINUTES - 15)


def _begins_one_step_late(first: int, walls: list[int], distinct: set[TimeOfDay]) -> bool:
    first_minute = first % DAY_MINUTES
    if first_minute not in _STEPS_TO_SECOND_END:
        return False
    has_quarters = any(moment.minute % 60 for moment in distinct)
    if first_minute == 15 or not has_quarters:
        return True
    # A history may begin in hours and go on in quarter-hours.
    second = min((wall for wall in walls if wall > first), default=first)
    return second - first in _STEPS_TO_SECOND_END[first_minute]


def _doubt(first: TimeOfDay, likely: str) -> Doubt:
    time = f"{first.minute // 60:02}:{first.minute % 60:02}"
    with_a_choice = _(
        "The first time is {time}, and the file does not show whether a time is the start or the end of its period. "
        "Say which with {choice.times}."
    )
    without = _(
        "The first time is {time}, and the file does not show whether a time is the start or the end of its period. "
        "Write “start” or “end” in the header of the times."
    )
    question = either(with_a_choice.format(time=time), without.format(time=time))
    return Doubt("times", question, answers=TIME_ENDS, likely=likely)
