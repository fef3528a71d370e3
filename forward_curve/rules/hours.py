"""Where each day's hours lie in an array of hours, on Madrid's clock."""

from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from foundation.days import DAY, clock_hours, day_start, each_day, hours_in

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_SECONDS_AN_HOUR = 3600


class Hours(NamedTuple):
    """For each hour, the number of its day (the first is 0) and the hour that the clock shows as it starts."""

    day: Integers
    clock: Integers


def hours_before(first: date, day: date) -> int:
    """Returns how many hours pass from the start of `first` to the start of `day`."""
    return int((day_start(day) - day_start(first)).total_seconds()) // _SECONDS_AN_HOUR


def span(origin: date, first: date, last: date) -> slice:
    """Returns where the days from `first` to `last` lie in an array of hours that starts on `origin`."""
    return slice(hours_before(origin, first), hours_before(origin, last + DAY))


def clock_of(day: date) -> tuple[int, ...]:
    """Returns the clock hours of a day."""
    return tuple(clock_hours(day))


@lru_cache(maxsize=8)
def hours_of(first: date, last: date) -> Hours:
    """Returns the day and the clock hour of every hour from the first day to the last."""
    lengths = []
    clock: list[int] = []
    for day in each_day(first, last):
        lengths.append(hours_in(day))
        clock += clock_of(day)
    day_numbers = np.repeat(np.arange(len(lengths)), lengths)
    return Hours(day_numbers, np.array(clock, dtype=np.int64))
