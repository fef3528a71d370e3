from decimal import Decimal

import numpy as np

from forward_curve.queries.extract import Extract
from forward_curve.queries.hourly_curve import HourlyCurve
from foundation.days import DAY, clock_hours, each_day
from tests.support.market import D


def extract_of(first, last, price_of):
    first, last = D(first), D(last)
    prices = []
    for day in each_day(first, last):
        prices += [price_of(day, hour) for hour in clock_hours(day)]
    return Extract(HourlyCurve("ES", first - DAY, first, last, np.array(prices, dtype=float), (), (), ()), first, last)


def test_a_seasons_mean_day_weights_its_months_by_their_days():
    extract = extract_of("2026-01-01", "2026-03-31", lambda day, hour: 100 * day.month + hour)
    # Winter: (31 * 100 + 28 * 200) / 59. Spring keeps to the clock on its day of 23 hours.
    assert extract.seasons()[5] == (5, Decimal("152.46"), Decimal("305.00"), None, None)


def test_the_heat_map_keeps_to_the_clock_when_it_changes():
    october = extract_of("2026-10-01", "2026-10-31", lambda day, hour: hour - 10)
    assert october.heat_map() == [("2026-10", hour, hour - 10) for hour in range(24)]
    short_day = extract_of("2026-03-29", "2026-03-29", lambda day, hour: hour)
    assert [row.hour for row in short_day.heat_map()][:3] == [0, 1, 3]


def test_a_price_that_rounds_to_zero_has_no_sign():
    (month,) = extract_of("2026-05-01", "2026-05-01", lambda day, hour: -0.001).months()
    assert str(month.base) == "0.00"
