from datetime import datetime

import pytest

from foundation.days import clock_hours, locate
from tests.support.market import D


def test_spring_skips_an_hour_and_autumn_repeats_it():
    assert clock_hours(D("2026-03-29")) == [0, 1, *range(3, 24)]
    assert clock_hours(D("2026-10-25")) == [0, 1, 2, 2, *range(3, 24)]


@pytest.mark.parametrize(
    ("instant", "day", "minutes"),
    [
        ("2025-06-30T22:00Z", "2025-07-01", 0),
        ("2025-01-14T22:45Z", "2025-01-14", 1425),
        ("2025-10-26T01:00Z", "2025-10-26", 180),
    ],
)
def test_days_are_cut_at_madrid_midnight(instant, day, minutes):
    assert locate(datetime.fromisoformat(instant)) == (D(day), minutes)
