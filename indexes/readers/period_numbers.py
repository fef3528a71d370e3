"""Places rows by their numbered periods, which count from Madrid's midnight."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from foundation.days import periods_in
from foundation.messages import message as _
from indexes.readers.period_rows import Periods, Slot, days_of, is_filled, parsed, require_midnight, time_or_midnight
from indexes.readers.time_cells import Numbered, TimeOfDay, numbered
from indexes.rules.curves import QUARTER_HOURS_FROM
from tabular.layouts import Layout, Unclear
from tabular.numbers import Number
from tabular.reading import Column

_LONGEST_DAY = 25
_ON_MADRIDS_CLOCK = Column("period", Number(0, 100, 0, unit="CET", wrong_units=r"utc|gmt|\bwes?t|lisb|portug|\bpt\b"))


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


def counted(rows: Periods, ordinals: list[int], labels: Sequence[str]) -> Periods:
    """Returns the rows with their slots, from each one's market day and its period's label."""
    periods = parsed(rows, labels, numbered)
    rows_by_day: dict[date, list[int]] = {}
    for ordinal, day_rows in _rows_by_ordinal(ordinals).items():
        rows_by_day[date.fromordinal(ordinal)] = day_rows
    quarterly = _days_in_quarters(rows, periods, rows_by_day)
    slots: list[Slot | None] = [None] * len(ordinals)
    for day, day_rows in rows_by_day.items():
        minutes = 15 if day in quarterly else 60
        count = periods_in(day, minutes)
        for row in day_rows:
            period = periods[row].period
            if period <= count or is_filled(rows, row):
                slots[row] = day, minutes, period
    return rows._replace(slots=_without_false_hours(rows, slots), are_counted=True)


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
    if not overfull_days or late_hours.issuperset(filter(None, slots)):
        return slots
    late_days = days_of(late_hours)
    note = _(
        "{day} has 23 hours but 24 rows, so the rows since {first} may be the quarters of each day's first six hours. "
        "Days left out: {count}."
    )
    rows.table.notes.append(note.format(day=min(overfull_days), first=min(late_days), count=len(late_days)))
    return [None if slot in late_hours else slot for slot in slots]
