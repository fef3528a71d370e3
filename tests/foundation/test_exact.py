from decimal import Decimal

import pytest
from django.db.models import Sum

from contracts.models import MarginRange
from foundation.exact import Inexact, divide, price_decimal, to_cents
from tests.support.market import draft


@pytest.mark.parametrize(("total", "rounded"), [(97185, 97190), (-97185, -97190), (97184, 97180), (-4, 0), (5, 10)])
def test_halves_round_away_from_zero(total, rounded):
    assert divide(total, 1, 10) == rounded


def test_an_amount_rounds_to_the_cent():
    assert [to_cents(amount) for amount in (10049, 10050, -10050)] == [100, 101, -101]


def test_a_price_never_loses_a_digit():
    assert [str(price_decimal(units)) for units in (61290, -1375, 0)] == ["61.29", "-1.375", "0.00"]


def test_the_database_sums_exactly(db):
    draft("2026-01-01", margin_ranges=[("A", Decimal("0.1")), ("B", Decimal("0.2")), ("C", Decimal("-0.3"))])
    assert MarginRange.objects.aggregate(total=Sum("price_range"))["total"] == 0


@pytest.mark.parametrize(("value", "error"), [(0.1, TypeError), (Decimal("0.0001"), Inexact)])
def test_a_scaled_field_takes_nothing_that_it_would_round(db, value, error):
    with pytest.raises(error):
        draft("2026-01-01", margin_ranges=[("A", value)])
