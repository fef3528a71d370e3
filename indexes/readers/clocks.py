"""Turns a table's times into instants: which clock they are on, and whether they start or end their periods.

A time is a whole number of minutes, `date.toordinal() * 1440` and so on, because years of them come at once.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import cache
from itertools import product
from operator import sub
from typing import NamedTuple
from zoneinfo import ZoneInfo

from foundation.days import MADRID, hours_in
from foundation.messages import either
from foundation.messages import message as _
from indexes.readers.time_cells import DAY_MINUTES
from tabular.layouts import Unclear

_ZONES: dict[str, tzinfo] = {"madrid": MADRID, "lisbon": ZoneInfo("Europe/Lisbon"), "utc": UTC}
_NAMED = {
    "utc": r"(?<![a-z])(utc|gmt)(?![a-z]| ?[+-] ?0?[1-9])",
    "madrid": r"(?<![a-z])ces?t(?![a-z])|madrid",
    "lisbon": r"(?<![a-z])wes?t(?![a-z])|lisbo",
}
# The minute of the day at which the skipped or repeated hour begins. Eastern Europe's is only ever refused.
_CHANGES_AT = {"lisbon": 60, "madrid": 120, "east": 180}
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

    def verdict(self, clock: _Clock) -> bool | None:
        """Returns True if it shows this clock's change, False if it cannot be on this clock, and else None."""
        if clock.name == "utc":
            return False if self._shows_any_change() else None
        change_begins = _CHANGES_AT[clock.name] + clock.lag
        is_spring = hours_in(self.day) < 24
        return self._skips_hour_from(change_begins) if is_spring else self._repeats_hour_from(change_begins)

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

    def instants(self, title: str, given: str, notes: list[str]) -> list[int | None]:
        """Returns each row's time in UTC, or None for a blank row in the hour that the clock skips.

        `title` is the times' header, and `given` is the clock that a person chose, if any.
        """
        if None not in self.offsets:
            return list(map(sub, self.walls, self.offsets))
        days = {wall // DAY_MINUTES for wall in self.walls}
        rows_near_changes = self._rows_near_changes(days)
        clock = self._clock(self._nights(rows_near_changes), title, given, notes)
        day_offsets = {day: offset_at_midnight(clock.name, day) for day in days}
        instants: list[int | None] = [
            wall - (day_offsets[wall // DAY_MINUTES] if offset is None else offset)
            for wall, offset in zip(self.walls, self.offsets, strict=True)
        ]
        if clock.name == "utc":
            return instants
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
        return [_Night(day, counts) for (day, _series), counts in by_night.items()]

    def _clock(self, nights: list[_Night], title: str, given: str, notes: list[str]) -> _Clock:
        named = _clock_named_in(title)
        if named and given and named != given:
            reason = _("The header “{title}” names another clock than {clock}. Change the header or {choice.clock}.")
            raise Unclear(reason.format(title=title[:200], clock=given), "clock")
        lags = (0, 1) if self.are_ends else (0,)
        possible = []
        proven = []
        for name, lag in product(_ZONES, lags):
            clock = _Clock(name, lag)
            verdicts = [night.verdict(clock) for night in nights]
            if False not in verdicts:
                possible.append(clock)
                if True in verdicts:
                    proven.append(clock)

        if stated := given or named:
            for clock in proven + possible:
                if clock.name == stated:
                    return clock
            raise _contradiction(stated, nights)
        if len({clock.name for clock in proven}) != 1:
            raise _unknown_clock()
        note = _("Times were read on the {clock} clock, because they change when it does.")
        notes.append(note.format(clock=proven[0].name))
        return proven[0]


def _clock_named_in(title: str) -> str:
    for name, words in _NAMED.items():
        if re.search(words, title.casefold()):
            return name
    return ""


def _contradiction(clock: str, nights: list[_Night]) -> Unclear:
    day = next(night.day for night in nights if night.verdict(_Clock(clock)) is False)
    with_a_choice = _("On {day} the file's times do not change as the {clock} clock does. Check {choice.clock}.")
    without = _("On {day} the file's times do not change as the {clock} clock does. Check the header of the times.")
    return Unclear(either(with_a_choice.format(day=day, clock=clock), without.format(day=day, clock=clock)), "clock")


def _unknown_clock() -> Unclear:
    with_a_choice = _("The times carry no offset. Say with {choice.clock} whether they are madrid, lisbon or utc.")
    without = _("The times carry no offset. Name their clock in their header: (CET), (WET) or (UTC).")
    return Unclear(either(with_a_choice, without), "clock")


@cache
def offset_at_midnight(clock: str, ordinal: int) -> int:
    """Returns by how many minutes a clock is ahead of UTC as a day begins."""
    offset = _ZONES[clock].utcoffset(datetime.fromordinal(ordinal)) or timedelta()
    return offset // timedelta(minutes=1)
