"""Places rows by their times.

A time is a whole number of minutes, as in `clocks`. A wall time is what the row's clock shows; an instant is in UTC.
"""

from collections.abc import Sequence
from datetime import date
from functools import partial

from foundation.messages import either
from foundation.messages import message as _
from foundation.wording import some_of
from indexes.readers.bad_days import without_days
from indexes.readers.change_notes import padded_days
from indexes.readers.clocks import Times
from indexes.readers.instants import slots_of, whole_days
from indexes.readers.period_rows import Periods, Slot, days_of, is_filled, is_zero, parsed, time_or_midnight
from indexes.readers.time_cells import DAY_MINUTES, TimeOfDay
from indexes.readers.time_ends import which_end
from indexes.readers.time_signs import Signs
from tabular.doubts import Doubts
from tabular.layouts import Unclear

# Days with wrong offsets are left out only if there are this many days for each of them.
_DAYS_FOR_EACH_SPOILT = 10


# Kept for the promise to programs written against version 1.1.
def timed(rows: Periods, days: list[int], texts: Sequence[str], title: str, clock: str) -> Sequence[Slot | None]:
    """Returns each row's slot, as `placed_by_times` gives it."""
    return placed_by_times(rows, days, texts, title, Signs(clock)).slots


def placed_by_times(rows: Periods, days: list[int], texts: Sequence[str], title: str, signs: Signs) -> Periods:
    """Returns the rows with their slots, from each one's day as an ordinal and its time. `title` is their header."""
    moments = parsed(rows, texts, time_or_midnight)
    distinct = set(parsed(rows, list(set(texts)), time_or_midnight))
    walls = [day * DAY_MINUTES + moment.minute for day, moment in zip(days, moments, strict=True)]
    if not any(texts) or _has_one_time_a_day(walls, days, distinct):
        raise one_a_day()

    are_ends, walls, doubt = which_end(walls, moments, distinct, title, signs)
    if are_ends:
        rows.table.notes.append(_("Each time was read as the end of its period."))
    elif signs.distributors_clock and not signs.times and min(walls) % DAY_MINUTES:
        note = _("Each time was read as the start of its period. If it is the end, say so with {choice.times}.")
        rows.table.notes.append(note)

    misplaced = {moment for moment in distinct if not _is_edge_of_a_period(moment, are_ends)}
    if misplaced:
        _refuse_times(rows, texts, moments, misplaced)
    _refuse_half_hours(rows, distinct)

    offsets = [moment.offset for moment in moments]
    times = Times(walls, offsets, rows.series, partial(is_filled, rows), are_ends, signs.likely_clock)
    doubts = Doubts()
    with doubts.gathering():
        instants = times.instants(title, signs.clock, rows.table.notes)
    if doubt:
        doubts.add(doubt)
    doubts.ask_if_any()

    if whole := whole_days(instants, days[0], are_ends):
        return rows._replace(slots=whole, clock=times.clock)
    slots = slots_of(instants, set(days), are_ends)
    has_several_offsets = len({moment.offset for moment in distinct}) > 1
    if has_several_offsets and len(set(instants)) < len(instants):
        slots = _without_stray_offsets(rows, walls, slots)
    if signs.are_prices and None in instants:
        slots = _without_days_padded_at_the_end(rows, walls, slots, are_ends)
    return rows._replace(slots=slots, clock=times.clock)


def _without_days_padded_at_the_end(
    rows: Periods, walls: list[int], slots: list[Slot | None], are_ends: bool
) -> list[Slot | None]:
    """Some tables count spring's 23 prices off from midnight, and fill the last row with a zero or a copy."""
    row_at = {(series, wall): row for row, (series, wall) in enumerate(zip(rows.series, walls, strict=True))}
    doubtful = set()
    for row, slot in enumerate(slots):
        if slot or not is_filled(rows, row):
            continue
        series = rows.series[row]
        ordinal = walls[row] // DAY_MINUTES
        last_hour = (ordinal + 1) * DAY_MINUTES - (0 if are_ends else 60)
        last = row_at.get((series, last_hour))
        if last is None or _looks_like_padding(rows, row, row_at.get((series, walls[row] - 60))):
            continue
        if _looks_like_padding(rows, last, row_at.get((series, last_hour - 60))):
            doubtful.add(date.fromordinal(ordinal))
    rows.table.notes.extend(padded_days(doubtful))
    return without_days(slots, doubtful)


def _looks_like_padding(rows: Periods, row: int, hour_before: int | None) -> bool:
    is_copy = hour_before is not None and all(column[row] == column[hour_before] for column in rows.values)
    return is_copy or is_zero(rows, row)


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
    return without_days(slots, spoilt)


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
