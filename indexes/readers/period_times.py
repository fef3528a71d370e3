"""Places rows by their times."""

from collections.abc import Sequence
from datetime import date
from itertools import repeat

from foundation.days import FIRST_DAY, LAST_DAY
from foundation.messages import message as _
from foundation.wording import some_of
from indexes.readers.clocks import Times, offset_at_midnight
from indexes.readers.period_roles import END, START
from indexes.readers.period_rows import Periods, Slot, WholeDays, is_filled, parsed, time_or_midnight
from indexes.readers.time_cells import DAY_MINUTES, TimeOfDay
from tabular.layouts import Unclear


def timed(rows: Periods, days: list[int], texts: Sequence[str], title: str, clock: str) -> Sequence[Slot | None]:
    moments = parsed(rows, texts, time_or_midnight)
    distinct: set[TimeOfDay] = set(parsed(rows, list(set(texts)), time_or_midnight))
    walls = [day * DAY_MINUTES + moment[0] for day, moment in zip(days, moments, strict=True)]
    if not any(texts) or (len(distinct) <= 2 and len(set(walls)) == len(set(days)) > 1):
        raise one_a_day()
    are_starts = any(moment.is_start for moment in distinct) or bool(START.search(title))
    are_ends = not are_starts and (_run_up_to_midnight(walls, days, distinct) or bool(END.search(title)))
    if are_ends:
        rows.table.notes.append(_("Each time was read as the end of its period."))
    if bad := {m for m in distinct if m.minute % 15 or (m.offset or 0) % 60 or m.minute >= DAY_MINUTES + are_ends}:
        for line, text, moment in zip(rows.lines, texts, moments, strict=True):
            if moment in bad:
                rows.table.problems.add(line, _("{time} is not the start of a period").format(time=text))
        rows.table.problems.refuse_if_any()
    if {moment.minute % 60 for moment in distinct} == {0, 30}:
        rows.table.problems.add(rows.lines[0], _("the period is neither an hour nor a quarter-hour"))
        rows.table.problems.refuse_if_any()
    times = Times(walls, [moment[1] for moment in moments], rows.series, lambda n: is_filled(rows, n), are_ends)
    instants = times.instants(title, clock, rows.table.notes)
    if whole := _whole_days(instants, days[0], are_ends):
        return whole
    slots = _slots(instants, set(days), are_ends)
    if len({moment.offset for moment in distinct}) > 1 and len(set(instants)) < len(instants):
        return _without_stray_offsets(rows, walls, slots)
    return slots


def _without_stray_offsets(rows: Periods, walls: list[int], slots: list[Slot | None]) -> list[Slot | None]:
    """A wrong offset puts a row in its neighbour's period. A few such days do not spoil the others."""
    firsts: dict[object, int] = {}
    spoilt = set()
    for n, slot in enumerate(slots):
        first = firsts.setdefault((rows.series[n], slot), n)
        if slot and walls[first] != walls[n] and any(column[first] != column[n] for column in rows.values):
            spoilt.add(slot[0])
    if not spoilt or 10 * len(spoilt) > len({slot[0] for slot in slots if slot}):
        return slots
    note = _("These days were left out, because their offsets put two times in one period: {days}.")
    rows.table.notes.append(note.format(days=some_of([str(day) for day in sorted(spoilt)])))
    return [None if slot and slot[0] in spoilt else slot for slot in slots]


def one_a_day() -> Unclear:
    reason = _(
        "The table has one row a day at most, and daily means cannot stand for hours or quarter-hours. "
        "If a column holds the period, say which with {choice.map}."
    )
    return Unclear(reason, "roles")


def _run_up_to_midnight(walls: list[int], days: list[int], distinct: set[TimeOfDay]) -> bool:
    """Whether days run from one step past midnight up to midnight. A 00:00 that closes its own date becomes 24:00."""
    minutes = {moment.minute for moment in distinct}
    if DAY_MINUTES in minutes:
        return 0 not in minutes
    n = next((n for n, wall in enumerate(walls) if not wall % DAY_MINUTES), 0)
    if n and walls[n - 1] - walls[n] in (DAY_MINUTES - 60, DAY_MINUTES - 15) and days[n] == days[n - 1]:
        walls[:] = [wall if wall % DAY_MINUTES else wall + DAY_MINUTES for wall in walls]
        return True
    first, last = min(walls), max(walls)
    if first % DAY_MINUTES not in (15, 60) or last % DAY_MINUTES:
        return False
    # Spring skips the second hour's end.
    return min(wall for wall in walls if wall > first) - first in {15: (15,), 60: (60, 120)}[first % DAY_MINUTES]


def _whole_days(instants: list[int | None], near: int, are_ends: bool) -> WholeDays | None:
    """None unless the rows run without a break from the start of one market day to the end of another."""
    days: list[tuple[date, int, slice]] = []
    ordinal, row = max((n for n in range(near - 1, near + 3) if _start_of(n) <= (instants[0] or 0)), default=near), 0
    while row < len(instants):
        start, end = _start_of(ordinal), _start_of(ordinal + 1)
        for minutes in (15, 60):
            labels = list(range(start + minutes * are_ends, end + minutes * are_ends, minutes))
            if instants[row : row + len(labels)] == labels:
                break
        else:
            return None
        days.append((date.fromordinal(ordinal), minutes, slice(row, row + len(labels))))
        ordinal, row = ordinal + 1, row + len(labels)
    return WholeDays(days) if FIRST_DAY <= days[0][0] <= days[-1][0] <= LAST_DAY else None


def _slots(instants: list[int | None], dates: set[int], are_ends: bool) -> list[Slot | None]:
    """A day is in quarter-hours if any of its times is off the hour."""
    given = set(instants)
    # An offset can put a time in the market day before its date, or up to two days after it.
    near = {ordinal + shift for ordinal in dates for shift in range(-1, 3)}
    first, last = _start_of(min(near)), _start_of(max(near) + 1)
    # One place for each quarter-hour from `first`.
    slots: list[Slot | None] = [None] * ((last - first) // 15 + 4)
    for ordinal in near:
        start, end = _start_of(ordinal), _start_of(ordinal + 1)
        minutes = 60 if all(given.isdisjoint(range(start + past, end, 60)) for past in (15, 30, 45)) else 15
        begins, ends = ((edge + minutes * are_ends - first) // 15 for edge in (start, end))
        numbers = range(1, (end - start) // minutes + 1)
        slots[begins : ends : minutes // 15] = zip(repeat(date.fromordinal(ordinal)), repeat(minutes), numbers)
    return [slots[(instant - first) // 15] if instant else None for instant in instants]


def _start_of(ordinal: int) -> int:
    return ordinal * DAY_MINUTES - offset_at_midnight("madrid", ordinal)
