"""How one month's hours stand for those of the same month in another year."""

from __future__ import annotations

from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING

from forward_curve.rules.day_kinds import kind_of
from foundation.days import clock_hours, each_day, month_end

if TYPE_CHECKING:
    from risk.rules.moves import Array

_CLOCK_HOURS = 24


@lru_cache(maxsize=1024)
def _slots(zone: str, month: date) -> Array:
    """Returns a number for each hour of a month, the same for hours that share kind of day and clock hour."""
    import numpy as np

    slots = []
    for day in each_day(month, month_end(month)):
        midnight = kind_of(zone, day) * _CLOCK_HOURS
        slots += [midnight + hour for hour in clock_hours(day)]
    return np.array(slots)


def carried_over(hours: Array, zone: str, source: date, month: date) -> Array:
    """Returns a month's hours from those of a source month: the means by kind of day and clock hour, at its total."""
    import numpy as np

    source_slots = _slots(zone, source)
    # Every month has each kind of day several times, so no slot is empty.
    means = np.bincount(source_slots, hours) / np.bincount(source_slots)
    carried: Array = means[_slots(zone, month)]
    sizes = np.abs(carried)
    if not sizes.any():
        return carried
    # Where energy flows one way, this scales every hour alike. Where output and load nearly cancel, the ratio of the
    # two totals could be of any size and either sign.
    lacking = hours.sum() - carried.sum()
    at_total: Array = carried + lacking * sizes / sizes.sum()
    return at_total
