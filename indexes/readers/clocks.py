"""Turns a table's times into instants, by finding which clock they are on.

A time is a whole number of minutes, `date.toordinal() * 1440` and so on, because years of them come at once.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cache, cached_property
from itertools import product
from operator import sub
from typing import NamedTuple

from foundation.days import hours_in
from foundation.messages import message as _
from indexes.readers.change_notes import dropped_hours, missing_hours
from indexes.readers.clock_names import (
    CHANGES_AT,
    ZONES,
    clock_named_in,
    contradiction,
    may_mean_winter_time,
    stated_clock,
    unchanging_clock,
    unknown_clock,
)
from indexes.readers.time_cells import DAY_MINUTES

# Eastern Europe's change is only ever refused.
_CHANGES_AT = CHANGES_AT | {"east": 180}
# The Canaries' clock shows the same times as Lisbon's.
_PROVABLE = ("madrid", "lisbon")
# The minute at which the small hours end.
_NIGHT = 300


class _Clock(NamedTuple):
    name: str
    # 1 where a period's end is written on the clock of its last minute: 03:00 twice in Madrid's autumn.
    lag: int = 0


class _Night(NamedTuple):
    """How often one series gives each time in the small hours of a day on which the clocks change."""

    day: date
    counts: Counter[int]
    # Whether it is spring's, and the day has all the times that any other day has.
    is_padded: bool = False

    def verdict(self, clock: _Clock) -> bool | None:
        """Returns True if it shows this clock's change, False if it cannot be on this clock, and else None."""
        if clock.name not in _CHANGES_AT:
            return False if self._shows_any_change() else None
        if self.is_padded:
            return None
        change_begins = _CHANGES_AT[clock.name] + clock.lag
        is_spring = hours_in(self.day) < 24
        return self._skips_hour_from(change_begins) if is_spring else self._repeats_hour_from(change_begins)

    def lacks_the_repeat(self, clock: _Clock) -> bool:
        """Returns whether it is autumn's, and runs through this clock's change without repeating an hour."""
        begins = _CHANGES_AT[clock.name]
        runs_through = min(self.counts) <= begins and max(self.counts) > begins + 60
        return hours_in(self.day) > 24 and runs_through and self.verdict(clock) is None

    def _shows_any_change(self) -> bool:
        return any(self.verdict(_Clock(name, lag)) for name, lag in product(_CHANGES_AT, (0, 1)))

    def _skips_hour_from(self, begins: int) -> bool | None:
        # The skipped hour is 0, between the hours -1 and 1.
        hours = {(minute - begins) // 60 for minute in self.counts}
        if 0 in hours:
            return False
        return True if {-1, 1} <= hours else None

    def _repeats_hour_from(self, begins: int) -> bool | None:
        usual_count = min(self.counts.values())
        repeated = [minute for minute, count in self.counts.items() if count > usual_count]
        if not repeated:
            return None
        return all(begins <= minute < begins + 60 for minute in repeated)


@dataclass
class Times:
    """One entry a row, in the file's order."""

    walls: list[int]
    offsets: Sequence[int | None]
    # Rows of different series may share a time without the clock repeating it.
    series: Sequence[object]
    is_filled: Callable[[int], bool]
    are_ends: bool = False
    # The clock to offer, if the times prove none.
    likely_clock: str = "madrid"
    # The clock that `instants` has read them on; empty where each has its offset.
    clock: str = field(default="", init=False)

    def instants(self, title: str, given: str, notes: list[str]) -> list[int | None]:
        """Returns each row's time in UTC, or None for a row in the hour that the clock skips.

        `title` is the times' header, and `given` is the clock that a person chose, if any.
        """
        if None not in self.offsets:
            return list(map(sub, self.walls, self.offsets))
        days = {wall // DAY_MINUTES for wall in self.walls}
        rows_near_changes = self._rows_near_changes(days)
        nights = self._nights(rows_near_changes)
        clock = self._clock(nights, title, given, notes)
        self.clock = clock.name
        day_offsets = {day: offset_at_midnight(clock.name, day) for day in days}
        instants: list[int | None] = [
            wall - (day_offsets[wall // DAY_MINUTES] if offset is None else offset)
            for wall, offset in zip(self.walls, self.offsets, strict=True)
        ]
        if clock.name not in CHANGES_AT:
            return instants
        notes += dropped_hours(night.day for night in nights if night.is_padded)
        notes += missing_hours(night.day for night in nights if night.lacks_the_repeat(clock))
        if self._is_newest_first(rows_near_changes):
            rows_near_changes.reverse()
        seen: Counter[object] = Counter()
        for row in rows_near_changes:
            instants[row] = self._across_a_change(row, clock, seen)
        return instants

    def _rows_near_changes(self, days: set[int]) -> list[int]:
        """The rows that have no offset, on the days on which the clocks change."""
        changing = {day for day in days if hours_in(date.fromordinal(day)) != 24}
        rows = [row for row, wall in enumerate(self.walls) if wall // DAY_MINUTES in changing]
        return [row for row in rows if self.offsets[row] is None]

    def _is_newest_first(self, rows: list[int]) -> bool:
        if not rows:
            return False
        first = rows[0]
        day = self.walls[first] // DAY_MINUTES
        same_day = [row for row in rows if self.walls[row] // DAY_MINUTES == day]
        same_series = [row for row in same_day if self.series[row] == self.series[first]]
        return self.walls[first] > self.walls[same_series[-1]]

    def _across_a_change(self, row: int, clock: _Clock, seen: Counter[object]) -> int | None:
        wall = self.walls[row]
        day, minute = divmod(wall, DAY_MINUTES)
        offset_before = offset_at_midnight(clock.name, day)
        offset_after = offset_at_midnight(clock.name, day + 1)
        hours_past_change = (minute - clock.lag - _CHANGES_AT[clock.name]) // 60
        if hours_past_change < 0:
            return wall - offset_before
        if hours_past_change > 0:
            return wall - offset_after
        is_spring = offset_before < offset_after
        if is_spring:
            return None
        seen[self.series[row], wall] += 1
        is_first_pass = seen[self.series[row], wall] % 2 == 1
        return wall - (offset_before if is_first_pass else offset_after)

    def _nights(self, rows: list[int]) -> list[_Night]:
        by_night: dict[tuple[date, object], Counter[int]] = defaultdict(Counter)
        for row in rows:
            ordinal, minute = divmod(self.walls[row], DAY_MINUTES)
            day = date.fromordinal(ordinal)
            # A template may keep a blank row for the hour that spring skips.
            if minute <= _NIGHT and (hours_in(day) > 24 or self.is_filled(row)):
                by_night[day, self.series[row]][minute] += 1
        padded = self._padded_springs(rows)
        return [_Night(day, counts, (day, series) in padded) for (day, series), counts in by_night.items()]

    def _padded_springs(self, rows: list[int]) -> set[tuple[date, object]]:
        """The days, each with its series, that have figures all through the night and still run up to midnight.

        One that stops an hour short has its 23 hours counted off, and dropping one would move the rest.
        """
        minutes_by_day: dict[tuple[date, object], set[int]] = defaultdict(set)
        for row in rows:
            ordinal, minute = divmod(self.walls[row], DAY_MINUTES)
            day = date.fromordinal(ordinal)
            if hours_in(day) < 24 and (minute > _NIGHT or self.is_filled(row)):
                minutes_by_day[day, self.series[row]].add(minute)
        padded = set()
        for (day, series), minutes in minutes_by_day.items():
            has_whole_night = {1, 2, 3, 4} <= {minute // 60 for minute in minutes}
            if has_whole_night and self._runs_to_midnight(day, minutes):
                padded.add((day, series))
        return padded

    def _runs_to_midnight(self, day: date, minutes: set[int]) -> bool:
        if self.are_ends:
            return (day.toordinal() + 1) * DAY_MINUTES in self._distinct_walls
        return max(minutes) >= DAY_MINUTES - 60

    @cached_property
    def _distinct_walls(self) -> set[int]:
        return set(self.walls)

    def _clock(self, nights: list[_Night], title: str, given: str, notes: list[str]) -> _Clock:
        stated = stated_clock(title, given)
        padded_day = next((night.day for night in nights if night.is_padded), None)
        fitting = {name: self._fit(name, nights, is_padded=bool(padded_day)) for name in ZONES}
        proven = [name for name in _PROVABLE if _is_proven(fitting[name], nights)]
        only_proven = proven[0] if len(proven) == 1 else ""

        # People also write GMT+1 above the times of a clock that changes.
        is_loosely_named = stated == "utc+1" and not given and only_proven == "madrid"
        if not stated or is_loosely_named:
            stated = only_proven
            if not stated:
                likely = self.likely_clock
                raise unchanging_clock(padded_day, likely) if padded_day else unknown_clock(likely)
            note = _("Times were read on the {clock} clock, because they change when it does.")
            notes.append(note.format(clock=stated))
        elif stated == "utc+1" and not given:
            notes.append(_("Times were read as UTC+1 all year, as their header says. If not, use {choice.clock}."))

        clock = fitting[stated]
        if clock is None:
            day = next(night.day for night in nights if night.verdict(_Clock(stated)) is False)
            raise contradiction(stated, day, only_proven)
        if padded_day and stated in CHANGES_AT and not only_proven:
            if clock_named_in(title) == "utc+1":
                raise contradiction(stated, padded_day, "utc+1")
            if not given and may_mean_winter_time(title):
                raise unchanging_clock(padded_day, stated)
        return clock

    def _fit(self, name: str, nights: list[_Night], *, is_padded: bool) -> _Clock | None:
        """The way of writing this clock that no night contradicts, and if possible one that some night shows."""
        lags = [0, 1] if self.are_ends else [0]
        if is_padded:
            # Among ends, the row too many is the one that ends the skipped hour.
            lags.reverse()
        clocks = [_Clock(name, lag) for lag in lags]
        possible = [clock for clock in clocks if all(night.verdict(clock) is not False for night in nights)]
        proven = [clock for clock in possible if _is_proven(clock, nights)]
        return next(iter(proven + possible), None)


def _is_proven(clock: _Clock | None, nights: list[_Night]) -> bool:
    return clock is not None and any(night.verdict(clock) for night in nights)


@cache
def offset_at_midnight(clock: str, ordinal: int) -> int:
    """Returns by how many minutes a clock is ahead of UTC as a day begins."""
    offset = ZONES[clock].utcoffset(datetime.fromordinal(ordinal)) or timedelta()
    return offset // timedelta(minutes=1)
