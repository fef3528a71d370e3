"""How a power contract's volume is spread over the hours."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from contracts.rules.products import Profile, Terms
from contracts.rules.solar import solar_weights
from forward_curve.rules.hours import Floats, hours_before
from foundation.days import DAY, SATURDAY, each_day, hours_in
from foundation.exact import ONE_MWH

# 08:00 to 20:00, Monday to Friday, holidays included. Clocks change on Sundays, so these days have 24 hours.
_PEAK_DAY = (0,) * 8 + (100,) * 12 + (0,) * 4


def hourly_weights(profile: Profile, first: date, last: date) -> Floats:
    """Returns the MWh that one MW of a power profile delivers in each hour from the first day to the last."""
    if profile == Profile.GAS:
        raise ValueError("Gas is not delivered by the hour.")
    if profile == Profile.BASE:
        return np.ones(hours_before(first, last + DAY))
    days = [_day_weights(profile, day) for day in each_day(first, last)]
    return np.concatenate(days) if days else np.zeros(0)


@lru_cache(maxsize=8192)
def _day_weights(profile: Profile, day: date) -> Floats:
    hundredths: Sequence[int]
    if profile == Profile.SOLAR:
        hundredths = solar_weights(day)
    elif day.weekday() < SATURDAY:
        hundredths = _PEAK_DAY
    else:
        hundredths = (0,) * hours_in(day)
    return np.array(hundredths, dtype=np.float64) / 100


def hourly_volumes(terms: Terms, first: date, last: date) -> Floats:
    """Returns the MWh that one contract of a power product delivers in each hour from the first day to the last."""
    return hourly_weights(terms.profile, first, last) * (terms.size / ONE_MWH)
