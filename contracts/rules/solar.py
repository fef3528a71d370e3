"""The hourly solar profile (SPEL Solar Futures terms, 3rd clause), in hundredths.

The copy in Notice 06/2006 has seven rows one column off, so the contract terms' table is used.
"""

from datetime import date
from functools import cache

from foundation.days import DAY, clock_hours, hours_in, month_end

# By month: the first clock hour with sun (hour 1 ends at 01:00), then the weights up to the peak.
# The afternoon mirrors the morning. March and October stand as on winter time.
_RISE = {
    1: (9, (10, 23, 34, 43, 46)),
    2: (8, (4, 19, 34, 48, 58, 61)),
    3: (8, (11, 26, 42, 55, 64, 67)),
    4: (8, (6, 19, 35, 50, 63, 72, 75)),
    5: (8, (13, 28, 44, 60, 74, 83, 86)),
    6: (7, (3, 16, 31, 47, 63, 76, 85, 88)),
    7: (7, (2, 16, 33, 51, 69, 83, 93, 97)),
    8: (8, (9, 25, 43, 60, 74, 84, 88)),
    9: (8, (2, 16, 32, 49, 63, 73, 76)),
    10: (8, (6, 20, 35, 49, 58, 61)),
    11: (9, (11, 24, 35, 43, 46)),
    12: (9, (8, 20, 31, 38, 41)),
}


@cache
def solar_weights(day: date, *, by_period: bool = False) -> tuple[int, ...]:
    """Returns the weight of each of the day's 23, 24 or 25 hours.

    The table's columns are clock hours. `by_period` counts them off from midnight instead, as release 1.0.0 did.
    """
    first_hour, rise = _RISE[day.month]
    # The table's row for each clock-change Sunday equals that of the days after it.
    is_summer_in_march = day.month == 3 and day >= _last_sunday(day)
    is_summer_in_october = day.month == 10 and day < _last_sunday(day)
    if is_summer_in_march or is_summer_in_october:
        first_hour += 1
    night = (0,) * (first_hour - 1)
    fall = tuple(reversed(rise[:-1]))
    weights = night + rise + fall
    weights += (0,) * (hours_in(day) - len(weights))
    if by_period or hours_in(day) == 24:
        return weights
    # The clock of a day of 23 hours still shows the 24th.
    table = (*weights, 0)
    return tuple(table[hour] for hour in clock_hours(day))


def _last_sunday(day: date) -> date:
    last = month_end(day)
    return last - DAY * (last.isoweekday() % 7)
