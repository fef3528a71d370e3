"""Turns a table's times into instants: which clock they are on, and whether they start or end their periods.

A time is a whole number of minutes, `date.toordinal() * 1440` and so on, because years of them come at once.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import cache
from operator import sub
from typing import NamedTuple
from zoneinfo import ZoneInfo

from foundation.days import MADRID, hours_in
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
        """True if it shows this clock's change, False if it cannot be on this clock, else None."""
        is_spring, usual = hours_in(self.day) < 24, min(self.counts.values())
        repeated = [minute for minute, count in self.counts.items() if count > usual]
        if clock.name == "utc":
            shown = any(self.verdict(_Clock(name, lag)) for name in _CHANGES_AT for lag in (0, 1))
            return False if shown else None
        begins = _CHANGES_AT[clock.name] + clock.lag
        if not is_spring:
            return all(begins <= minute < begins + 60 for minute in repeated) if repeated else None
        hours = {(minute - begins) // 60 for minute in self.counts}
        return False if 0 in hours else ({-1, 1} <= hours or None)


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
        """In UTC. None for a blank row in the hour that the clock skips."""
        if None not in self.offsets:
            return list(map(sub, self.walls, self.offsets))
        days = {wall // DAY_MINUTES for wall in self.walls}
        changing = {day for day in days if hours_in(date.fromordinal(day)) != 24}
        odd = [n for n, wall in enumerate(self.walls) if wall // DAY_MINUTES in changing and self.offsets[n] is None]
        clock = self._clock(self._nights(odd), title, given, notes)
        usual = {day: offset_at_midnight(clock.name, day) for day in days}
        found: list[int | None] = [
            wall - (usual[wall // DAY_MINUTES] if offset is None else offset)
            for wall, offset in zip(self.walls, self.offsets, strict=True)
        ]
        seen: Counter[object] = Counter()
        if clock.name != "utc":
            for n in reversed(odd) if self._is_newest_first(odd) else odd:
                found[n] = self._across_a_change(n, clock, seen)
        return found

    def _is_newest_first(self, rows: list[int]) -> bool:
        if not rows:
            return False
        first, day = rows[0], self.walls[rows[0]] // DAY_MINUTES
        same = [n for n in rows if self.series[n] == self.series[first] and self.walls[n] // DAY_MINUTES == day]
        return self.walls[first] > self.walls[same[-1]]

    def _across_a_change(self, n: int, clock: _Clock, seen: Counter[object]) -> int | None:
        wall = self.walls[n]
        day, minute = divmod(wall, DAY_MINUTES)
        before, after = offset_at_midnight(clock.name, day), offset_at_midnight(clock.name, day + 1)
        if hour := (minute - clock.lag - _CHANGES_AT[clock.name]) // 60:
            return wall - (before if hour < 0 else after)
        if before < after:
            return None
        seen[self.series[n], wall] += 1
        return wall - (before if seen[self.series[n], wall] % 2 else after)

    def _nights(self, rows: list[int]) -> list[_Night]:
        counts: dict[tuple[date, object], Counter[int]] = defaultdict(Counter)
        for n in rows:
            ordinal, minute = divmod(self.walls[n], DAY_MINUTES)
            day = date.fromordinal(ordinal)
            # A template may keep a blank row for the hour that spring skips.
            if minute <= _NIGHT and (hours_in(day) > 24 or self.is_filled(n)):
                counts[day, self.series[n]][minute] += 1
        return [_Night(day, found) for (day, _series), found in counts.items()]

    def _clock(self, nights: list[_Night], title: str, given: str, notes: list[str]) -> _Clock:
        named = next((name for name, words in _NAMED.items() if re.search(words, title.casefold())), "")
        if named and given and named != given:
            reason = _("The header “{title}” names another clock than {clock}. Change the header or {choice.clock}.")
            raise Unclear(reason.format(title=title[:200], clock=given), "clock")
        clocks = [_Clock(name, lag) for name in _ZONES for lag in range(1 + self.are_ends)]
        verdicts = {clock: [night.verdict(clock) for night in nights] for clock in clocks}
        possible = [clock for clock in clocks if False not in verdicts[clock]]
        proven = [clock for clock in possible if True in verdicts[clock]]
        if name := given or named:
            if fitting := [clock for clock in proven + possible if clock.name == name]:
                return fitting[0]
            day = nights[verdicts[_Clock(name)].index(False)].day
            reason = _("On {day} the file's times do not change as the {clock} clock does. Check {choice.clock}.")
            raise Unclear(reason.format(day=day, clock=name), "clock")
        if len({clock.name for clock in proven}) != 1:
            reason = _("The times carry no offset. Say with {choice.clock} whether they are madrid, lisbon or utc.")
            raise Unclear(reason, "clock")
        note = _("Times were read on the {clock} clock, because they change when it does.")
        notes.append(note.format(clock=proven[0].name))
        return proven[0]


@cache
def offset_at_midnight(clock: str, ordinal: int) -> int:
    offset = _ZONES[clock].utcoffset(datetime.fromordinal(ordinal)) or timedelta()
    return offset // timedelta(minutes=1)
