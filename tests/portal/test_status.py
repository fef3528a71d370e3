"""The days of spot prices that the operations page reports as incomplete."""

import pytest

from portal.status import days_short_of_prices
from tests.support.market import D, load, spot

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("held", "holes"),
    [([], []), ([5], []), ([5, 6, 7], []), ([5, 7], [6]), ([5, 5, 7], [6]), ([5, 8, 9], [6, 7])],
)
def test_a_day_is_absent_if_it_lies_between_held_days_however_often_those_were_revised(held, holes):
    for price, day in enumerate(held, 50):
        load(spot(f"2025-03-0{day}", [price] * 24))
    assert days_short_of_prices([]) == [D(f"2025-03-0{day}") for day in holes]
