"""Places rows by their numbered periods, which count from Madrid's midnight."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from foundation.days import periods_in
from foundation.messages import message as _
from indexes.readers.period_rows import Periods, Slot, is_filled, parsed, require_midnight, time_or_midnight
from indexes.readers.time_cells import numbered
from indexes.rules.curves import QUARTER_HOURS_FROM
from tabular.layouts import Layout, Unclear
from tabular.numbers import Number
from tabular.reading import Column

_LONGEST_DAY = 25
_ON_MADRIDS_CLOCK = Column("period", Number(0, 100, 0, unit="CET", wrong_units=r"utc|gmt|\bwes?t|lisb|portug|\bpt\b"))


def check_counting(layout: Layout, title: str) -> None:
    _ON_MADRIDS_CLOCK.check_unit(title)
    if layout.choices.clock not in ("", "madrid"):
        reason = _("Numbered periods count from Madrid's midnight. Leave out {choice.clock}, or give times instead.")
        raise Unclear(reason, "clock")


def market_days(rows: Periods, days: list[int], times: Sequence[str], labels: Sequence[str]) -> list[int]:
    """Beside a numbered period, a time matters only where its clock or its being an end puts it in another day."""
    moments, periods = parsed(rows, times, time_or_midnight), parsed(rows, labels, numbered)
    if len(set(zip(days, moments, strict=True))) == len(set(days)):
        if not any(moment.minute for moment in moments):
            return days
        if len(set(zip(days, periods, strict=True))) > len(set(days)):
            require_midnight(rows, times)
    return [
        day + (moment.minute >= 22 * 60 and period <= 8) - (moment.minute < 120 and period > 20)
        for day, moment, (period, _minutes) in zip(days, moments, periods, strict=True)
    ]


def counted(rows: Periods, ordinals: list[int], labels: Sequence[str]) -> Periods:
    periods = parsed(rows, labels, numbered)
    days: dict[int, list[int]] = defaultdict(list)
    for n, ordinal in enumerate(ordinals):
        days[ordinal].append(n)
    long = {day for day, ns in days.items() if any(periods[n].minutes or periods[n].period > _LONGEST_DAY for n in ns)}
    # A day with few rows could be hours or the first quarters; the other days of its era decide.
    change = QUARTER_HOURS_FROM.toordinal()
    eras = {day >= change for day in long if not periods[days[day][0]].minutes}
    slots: list[Slot | None] = [None] * len(ordinals)
    for ordinal, ns in days.items():
        day, is_new = date.fromordinal(ordinal), ordinal >= change
        is_quarterly = ordinal in long or (is_new in eras and (is_new or _repeats_in_fours(rows, periods, ns)))
        minutes = 15 if is_quarterly else 60
        count = periods_in(day, minutes)
        for n in ns:
            if periods[n].period <= count or is_filled(rows, n):
                slots[n] = day, minutes, periods[n].period
    return rows._replace(slots=_without_false_hours(rows, slots), are_counted=True)


def _without_false_hours(rows: Periods, slots: list[Slot | None]) -> list[Slot | None]:
    """A 24th hour in spring, since the market has had quarters, shows that an hourly history went on with those."""
    late = {slot for slot in slots if slot and slot[1] == 60 and slot[0] >= QUARTER_HOURS_FROM}
    overfull = [day for day, _minutes, period in late if period == 24 > periods_in(day, 60)]
    if not overfull or all(slot is None or slot in late for slot in slots):
        return slots
    note = _(
        "{day} has 23 hours but 24 rows, so the rows since {first} may be the quarters of each day's first six hours. "
        "Days left out: {count}."
    )
    rows.table.notes.append(note.format(day=min(overfull), first=min(late)[0], count=len({slot[0] for slot in late})))
    return [None if slot in late else slot for slot in slots]


def _repeats_in_fours(rows: Periods, periods: list[Any], ns: list[int]) -> bool:
    hours = {((periods[n].period - 1) // 4, rows.series[n], *(column[n] for column in rows.values)) for n in ns}
    return len(hours) == len({hour[:2] for hour in hours})
