import pytest

from contracts.queries.prices import shared_prices_on
from foundation.models import Source
from tests.support.market import PRICES, D, command, load, table

pytestmark = pytest.mark.django_db
DAY = D("2026-04-02")


def test_a_days_prices_are_kept_until_one_is_revised_put_back_or_withdrawn(django_assert_num_queries):
    assert shared_prices_on(DAY) == {}
    load(table(PRICES, "2026-04-02,FTB YR-27,60"))
    assert shared_prices_on(DAY) == {"FTB YR-27": 60_000}
    # It reads only the stamp.
    with django_assert_num_queries(1):
        shared_prices_on(DAY)

    load(table(PRICES, "2026-04-02,FTB YR-27,61"))
    assert shared_prices_on(DAY) == {"FTB YR-27": 61_000}
    command("undo_prices", Source.objects.latest("pk").pk, "--reason", "Wrong")
    assert shared_prices_on(DAY) == {"FTB YR-27": 60_000}
    command("withdraw_price", "FTB YR-27", DAY, "--reason", "Wrong")
    assert shared_prices_on(DAY) == {}
