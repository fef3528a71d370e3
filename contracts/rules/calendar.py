"""The trading calendar (14th clause; gas 17th)."""

from dataclasses import dataclass
from datetime import date
from functools import cache

from dateutil.easter import easter

from foundation.days import DAY, SATURDAY


@cache
def holidays(year: int) -> dict[date, str]:
    """Returns the days on which OMIP has closed every year since 2018."""
    return {
        date(year, 1, 1): "new-year",
        easter(year) - 2 * DAY: "good-friday",
        easter(year) + DAY: "easter-monday",
        date(year, 5, 1): "labour-day",
        date(year, 12, 25): "christmas",
        date(year, 12, 26): "boxing-day",
    }


@dataclass(frozen=True)
class Calendar:
    """The usual trading days, but for those that a notice closes or opens."""

    closed: frozenset[date] = frozenset()
    opened: frozenset[date] = frozenset()

    def is_open(self, day: date) -> bool:
        """Returns whether the day is a trading day."""
        if day in self.opened:
            return True
        return day.weekday() < SATURDAY and day not in self.closed and day not in holidays(day.year)

    def on_or_after(self, day: date) -> date:
        """Returns the day itself if it is a trading day, or else the next one."""
        while not self.is_open(day):
            day += DAY
        return day

    def on_or_before(self, day: date) -> date:
        """Returns the day itself if it is a trading day, or else the last one before it."""
        while not self.is_open(day):
            day -= DAY
        return day

    def after(self, day: date) -> date:
        """Returns the first trading day after the day."""
        return self.on_or_after(day + DAY)

    def before(self, day: date) -> date:
        """Returns the last trading day before the day."""
        return self.on_or_before(day - DAY)
