"""Delivery periods, and how the long ones divide."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cache

from foundation.days import DAY, SATURDAY, WEEK, each_day, monday_of, month_end, month_start


class Tenor(StrEnum):
    DAY = "day"
    WEEKEND = "weekend"
    WEEK = "week"
    WEEKDAYS = "weekdays"
    BOM = "bom"
    MONTH = "month"
    QUARTER = "quarter"
    SEASON = "season"
    YEAR = "year"


MONTHS_IN = {Tenor.MONTH: 1, Tenor.QUARTER: 3, Tenor.SEASON: 6, Tenor.YEAR: 12}
_DAYS_IN = {Tenor.DAY: 1, Tenor.WEEKEND: 2, Tenor.WEEK: 7, Tenor.WEEKDAYS: 5}


@dataclass(frozen=True, slots=True)
class Period:
    tenor: Tenor
    first: date
    last: date

    @classmethod
    def starting(cls, tenor: Tenor, first: date) -> "Period":
        """Returns the period of a tenor whose delivery starts on a day."""
        if tenor in MONTHS_IN:
            return cls(tenor, first, month_start(first, MONTHS_IN[tenor]) - DAY)
        if tenor == Tenor.BOM:
            return cls(tenor, first, month_end(first))
        return cls(tenor, first, first + DAY * (_DAYS_IN[tenor] - 1))

    @property
    def days(self) -> int:
        """Returns how many days it has."""
        return (self.last - self.first).days + 1

    def covers(self, other: "Period") -> bool:
        """Returns whether it holds every day of the other."""
        return self.first <= other.first and other.last <= self.last

    def children(self) -> tuple["Period", ...]:
        """Returns what it cascades into: three months, then quarters (10th and 12th; gas 11th, 13th, 15th)."""
        months = MONTHS_IN.get(self.tenor, 1)
        return _parts(self.first, months) if months > 1 else ()


@cache
def _parts(first: date, months: int) -> tuple[Period, ...]:
    first_months = [Period.starting(Tenor.MONTH, month_start(first, later)) for later in range(3)]
    quarters = [Period.starting(Tenor.QUARTER, month_start(first, later)) for later in range(3, months, 3)]
    return (*first_months, *quarters)


def periods_starting(tenor: Tenor, first: date, last: date) -> Iterator[Period]:
    """Yields every period of a tenor whose delivery starts between two days."""
    if tenor in (Tenor.DAY, Tenor.BOM):
        yield from (Period.starting(tenor, day) for day in each_day(first, last))
        return
    if tenor in MONTHS_IN:
        # Gas seasons start in April and October.
        start = date(first.year - 1, 10 if tenor == Tenor.SEASON else 1, 1)
    else:
        start = monday_of(first) + DAY * (SATURDAY if tenor == Tenor.WEEKEND else 0)
    while start <= last:
        if start >= first:
            yield Period.starting(tenor, start)
        start = month_start(start, MONTHS_IN[tenor]) if tenor in MONTHS_IN else start + WEEK
