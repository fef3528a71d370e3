"""Places rows by their numbered periods, which count from midnight: Madrid's, unless another clock is stated."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from foundation.days import hours_in, periods_in
from foundation.errors import Refusal
from foundation.messages import either
from foundation.messages import message as _
from indexes.readers.change_days import ChangeDays, Numbering
from indexes.readers.clock_names import CHANGES_AT, clock_question, contradiction, stated_clock
from indexes.readers.instants import on_madrids_clock
from indexes.readers.period_rows import (
    Periods,
    Slot,
    days_of,
    is_filled,
    is_zero,
    parsed,
    require_midnight,
    time_or_midnight,
)
from indexes.readers.time_cells import DAY_MINUTES, Numbered, TimeOfDay, numbered
from indexes.readers.time_ends import which_end
from indexes.readers.time_signs import Signs
from indexes.rules.curves import QUARTER_HOURS_FROM
from tabular.doubts import Doubts
from tabular.layouts import Layout, Unclear
from tabular.numbers import Number
from tabular.reading import Column

_LONGEST_DAY = 25
_ON_MADRIDS_CLOCK = Column("period", Number(0, 100, 0, unit="CET", wrong_units=r"utc|gmt|\bwes?t|lisb|portug|\bpt\b"))


# Kept for the promise to programs written against version 1.1.
# Kept for the promise to programs written against version 1.1.
def check_counting(layout: Layout, title: str) -> None:
    """Refuses numbered periods that their header or a person puts on another clock than Madrid's."""
    _ON_MADRIDS_CLOCK.check_unit(title)
    if layout.choices.clock not in ("", "madrid"):
        reason = _("Numbered periods count from Madrid's midnight. Leave out {choice.clock}, or give times instead.")
        raise Unclear(reason, "clock")


def market_days(rows: Periods, days: list[int], times: Sequence[str], labels: Sequence[str]) -> list[int]:
    """Returns each row's market day as an ordinal.

    Beside a numbered period, a time matters only where its clock or its being an end puts it in another day.
    """
    moments = parsed(rows, times, time_or_midnight)
    periods = parsed(rows, labels, numbered)
    day_count = len(set(days))
    has_one_time_a_day = len(set(zip(days, moments, strict=True))) == day_count
    if has_one_time_a_day:
        if not any(moment.minute for moment in moments):
            return days
        has_several_periods_a_day = len(set(zip(days, periods, strict=True))) > day_count
        if has_several_periods_a_day:
            require_midnight(rows, times)
    return list(map(_market_day, days, moments, periods))


def _market_day(written_day: int, moment: TimeOfDay, label: Numbered) -> int:
    # One of the day's first periods, on a clock that has not reached midnight yet.
    if moment.minute >= 22 * 60 and label.period <= 8:
        return written_day + 1
    # One of its last periods, with a time at or past midnight.
    if moment.minute < 2 * 60 and label.period > 20:
        return written_day - 1
    return written_day


def counted(
    rows: Periods, ordinals: list[int], labels: Sequence[str], title: str = "", signs: Signs | None = None
) -> Periods:
    """Returns the rows with their slots, from each one's day and its period's label. `title` is the labels' header."""
    signs = signs or Signs(are_prices=True)
    periods = parsed(rows, labels, numbered)
    is_from_zero = _counts_from_zero(ordinals, periods)
    doubts = Doubts()
    with doubts.gathering():
        stated = _stated_clock(title, signs)
    if is_from_zero:
        ordinals, periods, is_from_zero = _from_one(rows, ordinals, periods, title, signs, doubts)
    doubts.ask_if_any()
    clock = stated or "madrid"

    rows_by_day: dict[date, list[int]] = {}
    for ordinal, day_rows in _rows_by_ordinal(ordinals).items():
        rows_by_day[date.fromordinal(ordinal)] = day_rows
    numbers: list[int | None] = [label.period for label in periods]
    quarterly = _days_in_quarters(rows, periods, rows_by_day)
    pads_with_zeros = _drop_padding(rows, numbers, rows_by_day, quarterly)
    if clock in CHANGES_AT:
        numbering = Numbering(clock, bool(stated or signs.distributors_clock), is_from_zero)
        ChangeDays(rows, numbers, numbering, signs, pads_with_zeros).renumber(rows_by_day, quarterly)
    else:
        _check_days_are_alike(rows, numbers, rows_by_day, quarterly, clock)

    slots: list[Slot | None] = [None] * len(ordinals)
    for day, day_rows in rows_by_day.items():
        minutes = 15 if day in quarterly else 60
        count = periods_in(day, minutes) if clock in CHANGES_AT else DAY_MINUTES // minutes
        for row in day_rows:
            period = numbers[row]
            if period is not None and (period <= count or is_filled(rows, row)):
                slots[row] = day, minutes, period
    if signs.are_prices and clock in CHANGES_AT:
        slots = _without_false_hours(rows, slots)
    if clock != "madrid":
        rows.table.notes.append(_("Periods were counted from midnight on the {clock} clock.").format(clock=clock))
        slots = _moved_to_madrid(rows, slots, clock)
    return rows._replace(slots=slots, are_counted=True, clock=clock)


def _stated_clock(title: str, signs: Signs) -> str:
    """A Portuguese meter's hours may be the market's or Lisbon's."""
    stated = stated_clock(title, signs.clock)
    if stated or signs.distributors_clock != "lisbon":
        return stated
    with_a_choice = _("The hours of a Portuguese meter may be Lisbon's or Madrid's. Say which with {choice.clock}.")
    without = _("The hours of a Portuguese meter may be Lisbon's or Madrid's. Name the clock in their header.")
    raise clock_question(either(with_a_choice, without), "lisbon")


def _counts_from_zero(ordinals: list[int], periods: list[Numbered]) -> bool:
    """Whether there is a period 0, and no ordinary day runs up to 24 or 96."""
    if min(periods).period > 0:
        return False
    for ordinal, day_rows in _rows_by_ordinal(ordinals).items():
        last = max(periods[row].period for row in day_rows)
        if last in (24, 96) and hours_in(date.fromordinal(ordinal)) <= 24:
            return False
    return True


def _from_one(
    rows: Periods, ordinals: list[int], periods: list[Numbered], title: str, signs: Signs, doubts: Doubts
) -> tuple[list[int], list[Numbered], bool]:
    """The days and periods counted from 1, and whether the numbers were starts. Hour 0 may also end a day."""
    if max(periods).period < 24 and not any(label.minutes for label in periods):
        moments = [TimeOfDay(60 * label.period) for label in periods]
        walls = [day * DAY_MINUTES + moment.minute for day, moment in zip(ordinals, moments, strict=True)]
        are_ends, walls, doubt = which_end(walls, moments, set(moments), title, signs)
        if doubt:
            doubts.add(doubt)
        if are_ends:
            rows.table.notes.append(_("Each time was read as the end of its period."))
            starts = [divmod(wall - 60, DAY_MINUTES) for wall in walls]
            hours = [Numbered(minute // 60 + 1, 0) for _day, minute in starts]
            return [day for day, _minute in starts], hours, False
    rows.table.notes.append(_("Periods are numbered from 0, which was read as the first of the day."))
    # H0Q1 is four periods before H1Q1.
    return ordinals, [Numbered(period + (4 if minutes else 1), minutes) for period, minutes in periods], True


def _drop_padding(
    rows: Periods, numbers: list[int | None], rows_by_day: dict[date, list[int]], quarterly: set[date]
) -> bool:
    """Drops the 25th hour of the days that have none, if the table fills it with zeros. Returns whether it does."""
    beyond = []
    padded_days = set()
    for day, day_rows in rows_by_day.items():
        last = 96 if day in quarterly else 24
        if hours_in(day) <= 24 and len(day_rows) > last:
            filled = [row for row in day_rows if (numbers[row] or 0) > last and is_filled(rows, row)]
            beyond += filled
            if filled:
                padded_days.add(day)
    if len(padded_days) < 2 or not all(is_zero(rows, row) for row in beyond):
        return False
    for row in beyond:
        numbers[row] = None
    return True


def _check_days_are_alike(
    rows: Periods, numbers: list[int | None], rows_by_day: dict[date, list[int]], quarterly: set[date], clock: str
) -> None:
    """A clock that never changes has no day of 23 or 25 hours."""
    for day, day_rows in rows_by_day.items():
        if hours_in(day) != 24:
            filled = {numbers[row] for row in day_rows if is_filled(rows, row)}
            if len(filled) == periods_in(day, 15 if day in quarterly else 60):
                raise contradiction(clock, day, "madrid")


def _moved_to_madrid(rows: Periods, slots: list[Slot | None], clock: str) -> list[Slot | None]:
    """The slots of another clock's days, as those of market days."""
    moved: dict[Slot, Slot] = {}
    for line, slot in zip(rows.lines, slots, strict=True):
        if slot is None or slot in moved:
            continue
        day, minutes, period = slot
        count = periods_in(day, minutes) if clock in CHANGES_AT else DAY_MINUTES // minutes
        if 1 <= period <= count:
            moved[slot] = on_madrids_clock(slot, clock)
        else:
            reason = _("{day} has no period {period}: its periods run from 1 to {count}")
            rows.table.problems.add(line, reason.format(day=day, period=period, count=count))
    rows.table.problems.refuse_if_any()
    return [slot and moved[slot] for slot in slots]


def _rows_by_ordinal(ordinals: list[int]) -> dict[int, list[int]]:
    rows = defaultdict(list)
    for row, ordinal in enumerate(ordinals):
        rows[ordinal].append(row)
    return rows


def _days_in_quarters(rows: Periods, periods: list[Numbered], rows_by_day: dict[date, list[int]]) -> set[date]:
    quarterly = set()
    # Those that show their quarters by bare numbers above 25, and not by labels such as H7Q2.
    by_bare_numbers = []
    for day, day_rows in rows_by_day.items():
        if any(periods[row].minutes or periods[row].period > _LONGEST_DAY for row in day_rows):
            quarterly.add(day)
            if not periods[day_rows[0]].minutes:
                by_bare_numbers.append(day)

    # A day with few rows could be hours or the first quarters; the other days of its era decide.
    old_era_has_quarters = any(day < QUARTER_HOURS_FROM for day in by_bare_numbers)
    new_era_has_quarters = any(day >= QUARTER_HOURS_FROM for day in by_bare_numbers)
    for day in rows_by_day.keys() - quarterly:
        if day >= QUARTER_HOURS_FROM:
            is_quarterly = new_era_has_quarters
        else:
            is_quarterly = old_era_has_quarters and _repeats_in_fours(rows, periods, rows_by_day[day])
        if is_quarterly:
            quarterly.add(day)
    return quarterly


def _repeats_in_fours(rows: Periods, periods: list[Numbered], day_rows: list[int]) -> bool:
    """Whether each four periods have the same values, as quarters had while the market was hourly."""
    values_by_hour: dict[tuple[int, str], list[int | None]] = {}
    for row in day_rows:
        hour = (periods[row].period - 1) // 4
        values = [column[row] for column in rows.values]
        if values_by_hour.setdefault((hour, rows.series[row]), values) != values:
            return False
    return True


def _without_false_hours(rows: Periods, slots: list[Slot | None]) -> list[Slot | None]:
    """A 24th hour in spring, since the market has had quarters, shows that an hourly history went on with those."""
    late_hours: set[Slot] = set()
    overfull_days = []
    for day, minutes, period in filter(None, slots):
        if minutes == 60 and day >= QUARTER_HOURS_FROM:
            late_hours.add((day, minutes, period))
            if period == 24 and periods_in(day, 60) < 24:
                overfull_days.append(day)
    if not overfull_days:
        return slots
    if late_hours.issuperset(filter(None, slots)):
        reason = _(
            "{day} has no period 24, but the file has 24 rows on it. "
            "They may be the quarters of each day's first six hours."
        )
        raise Refusal(reason.format(day=min(overfull_days)))
    late_days = days_of(late_hours)
    note = _(
        "{day} has 23 hours but 24 rows, so the rows since {first} may be the quarters of each day's first six hours. "
        "Days left out: {count}."
    )
    rows.table.notes.append(note.format(day=min(overfull_days), first=min(late_days), count=len(late_days)))
    return [None if slot in late_hours else slot for slot in slots]
