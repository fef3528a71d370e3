"""The running sum of a day's meters. One meter's figures go in and out of it without the others being read."""

import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from operator import add, sub
from typing import cast

from foundation.days import hours_in
from risk.rules.packing import pack, revised_day
from risk.rules.profiles import Hour, energy_of


@dataclass
class DaySum:
    """Each list has an entry for each hour. The last three stay empty until they are needed."""

    # The energy of the meters that have all of the hour, and how many those are.
    energies: list[int]
    counts: list[int]
    # The same for those among them that have it by quarter-hour.
    quarters: list[list[int]] = field(default_factory=list)
    quartered_counts: list[int] = field(default_factory=list)
    # What files without meters gave. It stands in place of the meters' sum, until a meter's figure comes after it.
    unnamed: list[Hour] = field(default_factory=list)

    @classmethod
    def empty(cls, day: date) -> "DaySum":
        """Returns the sum of no meters."""
        return cls([0] * hours_in(day), [0] * hours_in(day))

    def count(self, hours: Sequence[Hour], sign: int = 1) -> None:
        """Adds a meter's hours, or with a sign of -1 takes them out again."""
        if set(map(type, hours)) == {int}:
            self.energies = list(map(add if sign > 0 else sub, self.energies, cast(Sequence[int], hours)))
            self.counts = [count + sign for count in self.counts]
            return
        for place, hour in enumerate(hours):
            energy = energy_of(hour)
            if energy is None:
                continue
            self.energies[place] += sign * energy
            self.counts[place] += sign
            if isinstance(hour, list):
                self._count_quarters(place, cast(list[int], hour), sign)

    def _count_quarters(self, place: int, quarters: list[int], sign: int) -> None:
        if not self.quarters:
            self.quarters = [[0] * 4 for _hour in self.counts]
            self.quartered_counts = [0] * len(self.counts)
        self.quarters[place] = list(map(add if sign > 0 else sub, self.quarters[place], quarters))
        self.quartered_counts[place] += sign

    def has_meters_under(self, hours: Sequence[Hour]) -> bool:
        """Returns whether meters stand in any of the hours that have a figure here."""
        for place, hour in enumerate(hours):
            if hour is not None and self.counts[place] and self._unnamed_at(place) is None:
                return True
        return False

    def cover(self, hours: list[Hour]) -> None:
        """Puts the figures of a file without meters in place of whatever stands in their hours."""
        self.unnamed = revised_day(self.unnamed or None, hours)

    def uncover(self, hours: Sequence[Hour]) -> None:
        """Lets the meters stand in the hours for which one of them brings a figure."""
        if self.unnamed:
            self.unnamed = [old if new is None else None for old, new in zip(self.unnamed, hours, strict=True)]

    def accounts_for(self, unnamed: Sequence[Hour]) -> bool:
        """Returns whether the meters add up to each of these figures that they have taken the place of."""
        for place, hour in enumerate(unnamed):
            if hour is None or self._unnamed_at(place) is not None:
                continue
            # Each meter's quarter-hours were rounded on their own.
            rounding = 4 * self.counts[place]
            if abs((energy_of(hour) or 0) - self.energies[place]) > rounding:
                return False
        return True

    def hours(self, due: Sequence[int]) -> list[Hour]:
        """Returns the day's hours. One that has fewer meters than are `due` in it is missing."""
        hours: list[Hour] = []
        for place, count in enumerate(self.counts):
            if (unnamed := self._unnamed_at(place)) is not None:
                hours.append(unnamed)
            elif not count or count < due[place]:
                hours.append(None)
            elif self.quarters and self.quartered_counts[place] == count:
                hours.append(list(self.quarters[place]))
            else:
                hours.append(self.energies[place])
        return hours

    def _unnamed_at(self, place: int) -> Hour:
        return self.unnamed[place] if self.unnamed else None


def pack_sums(sums: Mapping[date, DaySum]) -> bytes:
    """Returns the sums of one month's days as bytes."""
    rows = []
    for day, one in sorted(sums.items()):
        rows.append([day.day, one.energies, one.counts, one.quarters, one.quartered_counts, one.unnamed])
    return pack(rows)


def unpack_sums(month: date, packed: bytes) -> dict[date, DaySum]:
    """Returns the sums that `pack_sums` was given."""
    return {month.replace(day=number): DaySum(*lists) for number, *lists in json.loads(zlib.decompress(packed))}
