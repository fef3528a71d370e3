"""Working days, Saturdays, and Sundays or national holidays."""

from datetime import date
from enum import IntEnum
from functools import cache

from dateutil.easter import easter

from foundation.days import DAY, SATURDAY

# By zone, as month and day. Regions have further holidays, which move prices much less.
_FIXED_HOLIDAYS = {
    "ES": ((1, 1), (1, 6), (5, 1), (8, 15), (10, 12), (11, 1), (12, 6), (12, 8), (12, 25)),
    "PT": ((1, 1), (4, 25), (5, 1), (6, 10), (8, 15), (10, 5), (11, 1), (12, 1), (12, 8), (12, 25)),
}
# Good Friday, and in Portugal also Corpus Christi.
_DAYS_FROM_EASTER = {"ES": (-2,), "PT": (-2, 60)}


class DayKind(IntEnum):
    WORKING = 0
    SATURDAY = 1
    SUNDAY_OR_HOLIDAY = 2


@cache
def _national_holidays(zone: str, year: int) -> frozenset[date]:
    fixed = [date(year, month, day) for month, day in _FIXED_HOLIDAYS.get(zone, ())]
    movable = [easter(year) + days * DAY for days in _DAYS_FROM_EASTER.get(zone, ())]
    return frozenset(fixed + movable)


def kind_of(zone: str, day: date) -> DayKind:
    """Returns the kind of a day. Only the holidays of Spain and Portugal are known, so other zones have none."""
    if day.weekday() > SATURDAY or day in _national_holidays(zone, day.year):
        return DayKind.SUNDAY_OR_HOLIDAY
    return DayKind.SATURDAY if day.weekday() == SATURDAY else DayKind.WORKING
