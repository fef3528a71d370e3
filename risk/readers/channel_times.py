"""Puts each channel's figures in their days and periods. A time is worked out once, however many meters have it."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from functools import cache
from itertools import chain, repeat
from typing import TypeVar

from foundation.days import periods_in
from foundation.errors import Problems
from foundation.messages import labelled
from foundation.messages import message as _
from indexes.readers import period_roles
from indexes.readers.bad_days import are_few, left_out
from indexes.readers.period_roles import ACROSS
from indexes.readers.period_rows import Periods, Slot
from indexes.readers.periods import MOST_PERIODS, placed
from indexes.readers.time_cells import split_timestamp, time_of_day
from risk.readers.channels import Channel
from risk.readers.series_rows import Series, SeriesRows
from tabular import limits
from tabular.layouts import Layout, Unclear

_T = TypeVar("_T")

_HOURS_AHEAD_IN_WINTER = {"lisbon": 0, "canary": 0}
_LONGEST_DAY = 25
_periods_in = cache(periods_in)


def place_in_days(channels: Sequence[Channel], rows: SeriesRows, layout: Layout) -> str:
    """Moves each channel's figures to its `days`. Returns the clock of the times, or nothing if they have offsets."""
    if lacks := period_roles.lacks(layout):
        reason = _(
            "A profile needs a figure for each hour or quarter-hour. Say with {choice.map} which column is: {roles}."
        )
        raise Unclear(reason.format(roles=", ".join(lacks)), "roles")
    calendar = _Calendar(channels, rows, layout)
    hourly = [channel for channel in channels if calendar.has_only_hours_among_quarters(channel)]
    own_calendar = _Calendar(hourly, rows, layout) if 0 < len(hourly) < len(channels) else calendar
    hourly_ids = set(map(id, hourly))
    spoilt: set[tuple[str, date]] = set()
    period_count = 0
    for channel in channels:
        slots = (own_calendar if id(channel) in hourly_ids else calendar).slots_of(channel)
        bad_days = _fill_days(channel, slots, rows.faults)
        spoilt.update((channel.meter, day) for day in bad_days)
        period_count += sum(map(len, channel.days.values()))
        limits.check_periods(period_count)
    _leave_out(spoilt, channels, rows)
    return calendar.clock


class _Calendar:
    """The different times of some channels, placed as if they were one meter's."""

    def __init__(self, channels: Sequence[Channel], rows: SeriesRows, layout: Layout) -> None:
        self._width = channels[0].width
        self._is_one_meter = len(channels) == 1
        lines: dict[int, int] = {}
        figures: dict[int, Sequence[int | None]] = {}
        blanks: set[int] = set()
        for channel in channels:
            entries = _entries(channel.series)
            wanted = set(entries).difference(lines) | blanks
            for row, entry in enumerate(entries if wanted else ()):
                if entry in wanted:
                    lines.setdefault(entry, channel.series.lines[row])
                    figures[entry] = channel.figures[row * self._width : (row + 1) * self._width]
            blanks = {entry for entry in wanted if figures[entry].count(None) == self._width}
            limits.check_rows(len(lines) * self._width, MOST_PERIODS)
        texts = _texts_by_role(rows.time_texts, layout)
        entries = _with_whole_times(sorted(lines, key=lines.__getitem__), texts, lines, blanks, rows.table.problems)
        values = list(chain.from_iterable(map(figures.pop, entries)))
        row_texts = {
            role: self._for_each_period([column[entry % MOST_PERIODS] for entry in entries])
            for role, column in texts.items()
        }
        if layout.has(ACROSS):
            row_texts[ACROSS] = [layout.titles[place] for place in layout.places(ACROSS)] * len(entries)
        row_lines = self._for_each_period([lines[entry] for entry in entries])
        periods = placed(Periods(rows.table, row_lines, [], [""] * len(values), [values]), layout, row_texts)
        rows.table.problems.refuse_if_any()
        self.clock = periods.clock
        # An entry that is not placed leads to the blanks at the end.
        self._slots = [*periods.slots, *repeat(None, self._width)]
        self._starts = dict.fromkeys(lines, len(values))
        self._starts.update(zip(entries, range(0, len(values), self._width), strict=True))
        self._has_quarters = any(slot and slot[1] == 15 for slot in self._slots)

    def _for_each_period(self, of_rows: list[_T]) -> list[_T]:
        return list(chain.from_iterable(repeat(item, self._width) for item in of_rows))

    def slots_of(self, channel: Channel) -> list[Slot | None]:
        """Returns the slot of each of the channel's figures, or None for one that is dropped."""
        starts = map(self._starts.__getitem__, _entries(channel.series))
        if self._width == 1:
            return list(map(self._slots.__getitem__, starts))
        return list(chain.from_iterable(self._slots[start : start + self._width] for start in starts))

    def has_only_hours_among_quarters(self, channel: Channel) -> bool:
        """Returns whether the channel's hours were taken for quarter-hours, because other meters have those."""
        if self._is_one_meter or not self._has_quarters:
            return False
        slots = filter(None, self.slots_of(channel))
        periods = {period for _day, minutes, period in slots if minutes == 15}
        is_one_in_four = len({period % 4 for period in periods}) == 1
        return len(periods) >= _LONGEST_DAY - 2 and (is_one_in_four or max(periods) <= _LONGEST_DAY)


def _entries(series: Series) -> Sequence[int]:
    """A number for each row's time, and another where the series has that time again, as it does in autumn."""
    counts = Counter(series.times)
    if len(counts) == len(series.times):
        return series.times
    repeats = {time: 0 for time, count in counts.items() if count > 1}
    entries = list(series.times)
    for row, time in enumerate(series.times):
        if time in repeats:
            entries[row] += repeats[time] * MOST_PERIODS
            repeats[time] += 1
    return entries


def _texts_by_role(time_texts: dict[str, list[str]], layout: Layout) -> dict[str, list[str]]:
    """The texts of the roles that are used. A flag of summer time becomes an offset."""
    roles = [role for role in period_roles.used_roles(layout) if role != ACROSS]
    texts = {role: time_texts[role] for role in roles}
    if "summer_time" in time_texts and roles[-1] in ("timestamp", "time"):
        winter = _HOURS_AHEAD_IN_WINTER.get(layout.choices.clock, 1)
        offsets = {"0": f"+0{winter}:00", "1": f"+0{winter + 1}:00"}
        pairs = zip(texts[roles[-1]], time_texts["summer_time"], strict=True)
        texts[roles[-1]] = [_with_offset(text, offsets.get(flag, "")) for text, flag in pairs]
    return texts


def _with_offset(text: str, offset: str) -> str:
    _day, time = split_timestamp(text)
    return text + offset if time_of_day((time or text) + offset) else text


def _with_whole_times(
    entries: list[int], texts: dict[str, list[str]], lines: dict[int, int], blanks: set[int], problems: Problems
) -> list[int]:
    """The entries that have no blank in their time. One that has a figure all the same refuses the file."""
    for role, column in texts.items():
        if all(column):
            continue
        for entry in entries:
            if not column[entry % MOST_PERIODS] and entry not in blanks:
                problems.add(lines[entry], labelled(role, _("the cell is empty")))
        entries = [entry for entry in entries if column[entry % MOST_PERIODS]]
    problems.refuse_if_any()
    return entries


def _fill_days(channel: Channel, slots: list[Slot | None], faults: Problems) -> set[date]:
    """Returns the days that have a fault."""
    bad_days = {slot[0] for slot in map(slots.__getitem__, channel.bad_cells) if slot}
    days = channel.days
    for place, (slot, figure) in enumerate(zip(slots, channel.figures, strict=True)):
        if slot is None or figure is None:
            continue
        day, minutes, period = slot
        figures = days.get((day, minutes))
        if figures is None:
            figures = days[day, minutes] = [None] * _periods_in(day, minutes)
        if not 1 <= period <= len(figures):
            reason = _("{day} has no period {period}")
        elif figures[period - 1] in (None, figure):
            figures[period - 1] = figure
            continue
        else:
            reason = _("period {period} of {day} is already in the file with another figure")
        faults.add(channel.line_of(place), reason.format(day=day, period=period))
        bad_days.add(day)
    channel.figures = []
    return bad_days


def _leave_out(spoilt: set[tuple[str, date]], channels: Sequence[Channel], rows: SeriesRows) -> None:
    """Drops these days of these meters if they are few, and else refuses the file."""
    if not spoilt:
        return
    days = {day for _meter, day in spoilt}
    all_days: set[date | None] = set()
    for channel in channels:
        all_days.update(day for day, _minutes in channel.days)
    if not are_few(len(days), len(all_days | days)):
        rows.faults.refuse_if_any()
    for channel in channels:
        channel.days = {key: held for key, held in channel.days.items() if (channel.meter, key[0]) not in spoilt}
    rows.table.notes += left_out(days, rows.faults)
