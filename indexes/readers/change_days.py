"""Renumbers the periods of a day on which the clocks change, where a table numbers them by the wall clock.

The market counts periods as they pass: 1 to 23 in spring, and 1 to 25 in autumn. A table that follows the wall clock
skips a number in spring, and repeats one or adds 25 in autumn. Many simply have 24 on every day.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from foundation.days import hours_in
from foundation.messages import message as _
from indexes.readers.change_notes import dropped_hours, missing_hours, naming_days, padded_days
from indexes.readers.clock_names import CHANGES_AT, contradiction, unchanging_clock
from indexes.readers.period_rows import Periods, is_filled, is_zero
from indexes.readers.time_signs import Signs
from indexes.rules.curves import QUARTER_HOURS_FROM

# Every clock changes within a day's first four hours.
_SMALL_HOURS = 4


class Numbering(NamedTuple):
    clock: str
    # Whether anything but the market's custom says that it is this clock.
    is_stated: bool
    # Hours that were written from 0 are named by their starts.
    is_from_zero: bool


class _Day(NamedTuple):
    """One series' rows on a day when the clocks change, earliest first."""

    day: date
    rows: list[int]
    periods_an_hour: int

    @property
    def usual_count(self) -> int:
        return 24 * self.periods_an_hour

    def hour_from(self, period: int) -> set[int]:
        return set(range(period, period + self.periods_an_hour))


@dataclass
class ChangeDays:
    """`periods` has each row's number, and is changed in place. A row that is to be dropped gets None."""

    rows: Periods
    periods: list[int | None]
    numbering: Numbering
    signs: Signs
    # Whether the table fills the periods that a day lacks with zeros.
    pads_with_zeros: bool = False
    _spring_skips: bool = False
    _spring_counts: bool = False
    _dropped: list[date] = field(default_factory=list)
    _missing: list[date] = field(default_factory=list)
    _left_out: list[date] = field(default_factory=list)
    _moved: list[date] = field(default_factory=list)

    def renumber(self, rows_by_day: Mapping[date, list[int]], quarterly: set[date]) -> None:
        """Gives each row of such days the number that the market gives its period, and notes what was assumed."""
        days: list[_Day] = []
        for day, day_rows in rows_by_day.items():
            if hours_in(day) != 24:
                days += [_Day(day, own, 4 if day in quarterly else 1) for own in self._by_series(day_rows)]
        # Spring shows how autumn is numbered.
        for spring in (own for own in days if hours_in(own.day) < 24):
            self._spring(spring)
        for autumn in (own for own in days if hours_in(own.day) > 24):
            self._autumn(autumn)
        moved = _("The last hour by number was read as the one that the clocks repeat, on: {days}.")
        notes = self.rows.table.notes
        notes += [*dropped_hours(self._dropped), *missing_hours(self._missing)]
        notes += [*padded_days(self._left_out), *naming_days(moved, self._moved)]

    def _by_series(self, day_rows: list[int]) -> list[list[int]]:
        by_series = defaultdict(list)
        for row in day_rows:
            if self.periods[row] is not None:
                by_series[self.rows.series[row]].append(row)
        for own in by_series.values():
            if self._number(own[0]) > self._number(own[-1]):
                own.reverse()
        return list(by_series.values())

    def _number(self, row: int) -> int:
        return self.periods[row] or 0

    def _filled(self, day: _Day) -> list[int]:
        return [self._number(row) for row in day.rows if is_filled(self.rows, row)]

    def _rows_in(self, day: _Day, periods: set[int]) -> list[int]:
        return [row for row in day.rows if self._number(row) in periods]

    def _first_to_change(self, day: _Day) -> int:
        """The number of the first period that the wall clock skips or repeats."""
        return CHANGES_AT[self.numbering.clock] // 60 * day.periods_an_hour + 1

    def _check_change(self, day: _Day, first: int) -> None:
        """Asks for the clock, unless it is this one that skips or repeats the hour from period `first`."""
        expected = self._first_to_change(day)
        # Named by its end, the period before the change already has the new time. Lisbon's starts look the same.
        may_be_ends = self.numbering.is_stated and not self.numbering.is_from_zero
        if first == expected or (first == expected - 1 and may_be_ends):
            return
        likely = "lisbon" if first < expected else "madrid"
        raise contradiction(self.numbering.clock, day.day, likely)

    def _shift(self, rows: Sequence[int], steps: int) -> None:
        for row in rows:
            self.periods[row] = self._number(row) + steps

    def _drop(self, rows: Sequence[int]) -> None:
        for row in rows:
            self.periods[row] = None

    def _spring(self, day: _Day) -> None:
        filled = set(self._filled(day))
        last = max(filled, default=0)
        if last != day.usual_count:
            self._spring_counts |= last == day.usual_count - day.periods_an_hour
            return
        absent = set(range(1, _SMALL_HOURS * day.periods_an_hour + 1)) - filled
        first = self._first_to_change(day)
        if not absent:
            self._padded_spring(day)
            return
        if not day.hour_from(first) <= absent:
            first = min(absent)
            if absent != day.hour_from(first):
                return
            self._check_change(day, first)
        self._spring_skips = True
        self._skip_hour(day, first)

    def _skip_hour(self, day: _Day, first: int) -> None:
        later = [row for row in day.rows if self._number(row) >= first + day.periods_an_hour]
        self._drop(self._rows_in(day, day.hour_from(first)))
        self._shift(later, -day.periods_an_hour)

    def _padded_spring(self, day: _Day) -> None:
        if self.signs.are_prices and day.periods_an_hour == 1 and day.day >= QUARTER_HOURS_FROM:
            # These may be the day's first 24 quarter-hours, which would put the other days in doubt too.
            return
        if self.signs.are_prices and self.numbering.is_from_zero and not self.numbering.is_stated:
            raise unchanging_clock(day.day, self.signs.likely_clock)
        first = self._first_to_change(day)
        skipped = self._rows_in(day, day.hour_from(first))
        last_hour = self._rows_in(day, day.hour_from(day.usual_count - day.periods_an_hour + 1))
        is_padded_at_its_end = self._are_zero(last_hour) and not self._are_zero(skipped)
        # Zero is a price too.
        if is_padded_at_its_end and (self.pads_with_zeros or not self.signs.are_prices):
            self._spring_counts = True
            self._drop(last_hour)
            self._dropped.append(day.day)
        elif self.signs.are_prices:
            self._drop(day.rows)
            self._left_out.append(day.day)
        else:
            self._skip_hour(day, first)
            self._dropped.append(day.day)

    def _are_zero(self, rows: list[int]) -> bool:
        return all(is_zero(self.rows, row) for row in rows)

    def _autumn(self, day: _Day) -> None:
        counts = Counter(map(self._number, day.rows))
        last = max(counts)
        repeated = {period for period, count in counts.items() if count == 2}
        if last == day.usual_count + day.periods_an_hour:
            self._added_hour(day)
        elif repeated and last <= day.usual_count:
            first = min(repeated)
            if repeated == day.hour_from(first) and first <= _SMALL_HOURS * day.periods_an_hour:
                self._check_change(day, first)
                self._repeated_hour(day, repeated)
        elif last == day.usual_count and self._follows_the_wall_clock():
            self._shift(self._rows_after_the_change(day), day.periods_an_hour)
            self._missing.append(day.day)

    def _follows_the_wall_clock(self) -> bool:
        """Whether 24 hours in autumn lack the repeated one. Prices often lack the 25th instead."""
        return self._spring_skips or not (self._spring_counts or self.signs.are_prices)

    def _rows_after_the_change(self, day: _Day) -> list[int]:
        first_after = self._first_to_change(day) + day.periods_an_hour
        return [row for row in day.rows if first_after <= self._number(row) <= day.usual_count]

    def _repeated_hour(self, day: _Day, repeated: set[int]) -> None:
        last_repeated = max(repeated)
        seen: set[int] = set()
        later = []
        for row in day.rows:
            period = self._number(row)
            if period > last_repeated or (period in repeated and period in seen):
                later.append(row)
            seen.add(period)
        self._shift(later, day.periods_an_hour)

    def _added_hour(self, day: _Day) -> None:
        """Hour 25 is the day's last, unless it stands in the small hours or the table skips a number in spring."""
        added = [row for row in day.rows if self._number(row) > day.usual_count]
        first = self._first_to_change(day)
        place = day.rows.index(added[0])
        number_before = self._number(day.rows[place - 1])
        if number_before in (first - 1, first + day.periods_an_hour - 1):
            goes_after = number_before
        elif not self._spring_skips:
            return
        elif self.signs.are_prices and not self._is_nearer_the_night(day, added[0]):
            self._drop(day.rows)
            self._left_out.append(day.day)
            return
        else:
            goes_after = first + day.periods_an_hour - 1
        later = [row for row in day.rows if goes_after < self._number(row) <= day.usual_count]
        self._shift(later, day.periods_an_hour)
        self._shift(added, goes_after - day.usual_count)
        self._moved.append(day.day)

    def _is_nearer_the_night(self, day: _Day, added_row: int) -> bool:
        """Whether the added hour's price is more like that of the repeated hour than like that of hour 24."""
        prices = self.rows.values[0]
        by_period = {self._number(row): prices[row] for row in day.rows}
        added = prices[added_row]
        night = by_period.get(self._first_to_change(day))
        evening = by_period.get(day.usual_count)
        if added is None or night is None or evening is None:
            return False
        return abs(added - night) < abs(added - evening)
