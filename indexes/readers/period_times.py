"""Places rows by their times.

A time is a whole number of minutes, as in `clocks`. A wall time is what the row's clock shows; an instant is in UTC.
"""

from collections.abc import Sequence
from datetime import date
from functools import partial

from foundation.messages import either
from foundation.messages import message as _
from foundation.wording import some_of
from indexes.readers.clocks import Times
from indexes.readers.instants import slots_of, whole_days
from indexes.readers.period_roles import END, START
from indexes.readers.period_rows import Periods, Slot, days_of, is_filled, parsed, time_or_midnight
from indexes.readers.time_cells import DAY_MINUTES, TimeOfDay
from tabular.layouts import Unclear

# Days with wrong offsets are left out only if there are this many days for each of them.
_DAYS_FOR_EACH_SPOILT = 10
# By the minute at which a day's first period ends, the steps to the next end. Spring skips the second hour's end.
_STEPS_TO_SECOND_END = {15: (15,), 60: (60, 120)}


def timed(rows: Periods, days: list[int], texts: Sequence[str], title: str, clock: str) -> Sequence[Slot | None]:
    """Returns each row's slot, from its day as an ordinal and its time as text. `title` is the times' header."""
    moments = parsed(rows, texts, time_or_midnight)
    distinct = set(parsed(rows, list(set(texts)), time_or_midnight))
    walls = [day * DAY_MINUTES + moment.minute for day, moment in zip(days, moments, strict=True)]
    if not any(texts) or _has_one_time_a_day(walls, days, distinct):
        raise one_a_day()

    if START.search(title) or any(moment.is_start for moment in distinct):
        are_ends = False
    elif _midnight_closes_its_date(walls, days, distinct):
        walls = [wall if wall % DAY_MINUTES else wall + DAY_MINUTES for wall in walls]
        are_ends = True
    else:
        are_ends = _run_up_to_midnight(walls, distinct) or bool(END.search(title))
    if are_ends:
        rows.table.notes.append(_("Each time was read as the end of its period."))

    misplaced = {moment for moment in distinct if not _is_edge_of_a_period(moment, are_ends)}
    if misplaced:
        _refuse_times(rows, texts, moments, misplaced)
    _refuse_half_hours(rows, distinct)

    offsets = [moment.offset for moment in moments]
    times = Times(walls, offsets, rows.series, partial(is_filled, rows), are_ends)
    instants = times.instants(title, clock, rows.table.notes)
    if whole := whole_days(instants, days[0], are_ends):
        return whole
    slots = slots_of(instants, set(days), are_ends)
    has_several_offsets = len({moment.offset for moment in distinct}) > 1
    if has_several_offsets and len(set(instants)) < len(instants):
        return _without_stray_offsets(rows, walls, slots)
    return slots


def one_a_day() -> Unclear:
    """Returns the refusal of a table that has days, but no periods within them."""
    with_a_choice = _(
        "The table has one row a day at most, and daily means cannot stand for hours or quarter-hours. "
        "If a column holds the period, say which with {choice.map}."
    )
    without = _(
        "The table has one row a day at most, and daily means cannot stand for hours or quarter-hours. "
        "If a column holds the period, give it the header “period”."
    )
    return Unclear(either(with_a_choice, without), "roles")


def _has_one_time_a_day(walls: list[int], days: list[int], distinct: set[TimeOfDay]) -> bool:
    # A day's one time may be written in two ways: one in summer and one in winter.
    if len(distinct) > 2:
        return False
    day_count = len(set(days))
    return day_count > 1 and len(set(walls)) == day_count


def _midnight_closes_its_date(walls: list[int], days: list[int], distinct: set[TimeOfDay]) -> bool:
    """Whether 00:00 stands for 24:00, since it follows 23:00 or 23:45 of its own date."""
    if any(moment.minute == DAY_MINUTES for moment in distinct):
        return False
    midnight_row = next((row for row, wall in enumerate(walls) if wall % DAY_MINUTES == 0), 0)
    if midnight_row == 0 or days[midnight_row] != days[midnight_row - 1]:
        return False
    minute_before = walls[midnight_row - 1] - walls[midnight_row]
    return minute_before in (DAY_MINUTES - 60, DAY_MINUTES - 15)


def _run_up_to_midnight(walls: list[int], distinct: set[TimeOfDay]) -> bool:
    """Whether the days run from one step past midnight up to midnight."""
    minutes = {moment.minute for moment in distinct}
    if DAY_MINUTES in minutes:
        return 0 not in minutes
    first = min(walls)
    steps = _STEPS_TO_SECOND_END.get(first % DAY_MINUTES)
    ends_at_midnight = max(walls) % DAY_MINUTES == 0
    if not steps or not ends_at_midnight:
        return False
    second = min(wall for wall in walls if wall > first)
    return second - first in steps


def _is_edge_of_a_period(moment: TimeOfDay, are_ends: bool) -> bool:
    if moment.minute % 15 or (moment.offset or 0) % 60:
        return False
    # 24:00 can end a period, but starts none.
    return moment.minute <= DAY_MINUTES if are_ends else moment.minute < DAY_MINUTES


def _refuse_times(rows: Periods, texts: Sequence[str], moments: list[TimeOfDay], misplaced: set[TimeOfDay]) -> None:
    for line, text, moment in zip(rows.lines, texts, moments, strict=True):
        if moment in misplaced:
            rows.table.problems.add(line, _("{time} is not the start of a period").format(time=text))
    rows.table.problems.refuse_if_any()


def _refuse_half_hours(rows: Periods, distinct: set[TimeOfDay]) -> None:
    past_the_hour = {moment.minute % 60 for moment in distinct}
    if past_the_hour == {0, 30}:
        rows.table.problems.add(rows.lines[0], _("the period is neither an hour nor a quarter-hour"))
        rows.table.problems.refuse_if_any()


def _without_stray_offsets(rows: Periods, walls: list[int], slots: list[Slot | None]) -> list[Slot | None]:
    """A wrong offset puts a row in its neighbour's period. A few such days do not spoil the others."""
    spoilt = _days_with_clashes(rows, walls, slots)
    if not spoilt or _DAYS_FOR_EACH_SPOILT * len(spoilt) > len(days_of(slots)):
        return slots
    note = _("These days were left out, because their offsets put two times in one period: {days}.")
    rows.table.notes.append(note.format(days=some_of([str(day) for day in sorted(spoilt)])))
    sound = slots.copy()
    for row, slot in enumerate(slots):
        if slot:
            day, _minutes, _period = slot
            if day in spoilt:
                sound[row] = None
    return sound


def _days_with_clashes(rows: Periods, walls: list[int], slots: list[Slot | None]) -> set[date]:
    """The days on which two rows with different times and different values fall in one period."""
    first_rows: dict[tuple[str, Slot], int] = {}
    days = set()
    for row, slot in enumerate(slots):
        if slot is None:
            continue
        first = first_rows.setdefault((rows.series[row], slot), row)
        if walls[first] != walls[row] and any(column[first] != column[row] for column in rows.values):
            day, _minutes, _period = slot
            days.add(day)
    return days
