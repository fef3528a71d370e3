"""Which days a meter has, and on which days a profile's sum needs it.

A meter is due from its first day on. It stays due after its last day, since late figures look just like a customer
who has left, until a file proves that it has left or a person says so.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from foundation.days import DAY, hours_in
from risk.rules.profiles import Hour, energy_of

# Meters are read once a month, each on a day of its own.
_READING_CYCLE = timedelta(days=31)


class Cover(NamedTuple):
    """What a meter has of one month. Days are those of the month, and hours are places in a day."""

    first_day: int
    first_hour: int
    last_day: int
    last_hour: int
    whole_days: list[int]


class Gap(NamedTuple):
    first: date
    last: date

    @property
    def days(self) -> int:
        """Returns how many days it has."""
        return (self.last - self.first).days + 1

    def holds_any(self, sorted_days: Sequence[date]) -> bool:
        """Returns whether any of these days lies in it."""
        return bisect_left(sorted_days, self.first) < bisect_right(sorted_days, self.last)

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first} – {self.last}"


class Term(NamedTuple):
    """The days on which a meter is due."""

    first: date
    # None while it has not left.
    last: date | None
    # A day on Lisbon's clock begins in the second hour of the market's day, and ends with the first hour of the next.
    starts_in_second_hour: bool = False
    ends_in_first_hour: bool = False


def cover_of(days: Mapping[date, Sequence[Hour]]) -> Cover:
    """Returns what a meter has of a month, given its days in that month."""
    first, last = min(days), max(days)
    return Cover(
        first_day=first.day,
        first_hour=min(_known_places(days[first]), default=0),
        last_day=last.day,
        last_hour=max(_known_places(days[last]), default=0),
        whole_days=sorted(day.day for day, hours in days.items() if _is_whole(hours)),
    )


def _known_places(hours: Sequence[Hour]) -> list[int]:
    return [place for place, hour in enumerate(hours) if hour is not None]


def _is_whole(hours: Sequence[Hour]) -> bool:
    return set(map(type, hours)) == {int} or None not in map(energy_of, hours)


def has_left(last: date, files_reach: date, said_to_end: date | None) -> bool:
    """Returns whether a meter has left after its last day, given the last day of the files that hold it."""
    return said_to_end == last or files_reach - last > _READING_CYCLE


def gaps_in(first: date, last: date, whole_days: Iterable[date]) -> list[Gap]:
    """Returns the runs of days from the first to the last that are not among the whole days."""
    inner_days = sorted(day for day in whole_days if first <= day <= last)
    gaps = []
    for before, after in pairwise([first - DAY, *inner_days, last + DAY]):
        if after - before > DAY:
            gaps.append(Gap(before + DAY, after - DAY))
    return gaps


class Roll:
    """How many meters are due in each hour."""

    def __init__(self, terms: Sequence[Term]) -> None:
        # Each is a day, and 0 for its first hour or 1 for its other hours.
        self._starts = sorted((term.first, int(term.starts_in_second_hour)) for term in terms)
        self._ends = sorted((term.last, int(not term.ends_in_first_hour)) for term in terms if term.last)

    def due(self, day: date) -> list[int]:
        """Returns the number of meters for each hour of the day."""
        return [self._due_at(day, 0)] + [self._due_at(day, 1)] * (hours_in(day) - 1)

    def _due_at(self, day: date, part: int) -> int:
        return bisect_right(self._starts, (day, part)) - bisect_left(self._ends, (day, part))
