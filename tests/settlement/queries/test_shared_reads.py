"""Reading many things at once, or sharing what was read, changes no figure."""

from unittest.mock import patch

import pytest
from hypothesis import given, settings

from foundation import db
from settlement.operations.settling import settle
from settlement.queries import carrying, issued
from settlement.queries.book import Desk
from settlement.queries.state import all_accounts
from settlement.queries.statements import statement
from tests.settlement.test_identities import DAYS, SEEDS, RandomMarket

pytestmark = pytest.mark.django_db
NO_LIMIT = 1000


def figures(day):
    accounts = all_accounts()
    one = {min(accounts): accounts[min(accounts)]}
    return statement(accounts, DAYS[0], day, as_issued=True), Desk(one, day).rows()


@given(SEEDS)
@settings(max_examples=3)
def test_with_unmarked_days_and_late_trades_both_ways_of_reading_agree(seed):
    market = RandomMarket(seed)
    market.prices = {key: price for key, price in market.prices.items() if market.chance.random() < 0.7}
    with db.writing(dry_run=True):
        market.load()
        settle(DAYS[-2], without_prices=True).refuse_if_blocked()
        market.add_trade()
        market.load()
        settle(DAYS[-1], without_prices=True).refuse_if_blocked()
        for day in (market.chance.choice(DAYS), DAYS[-1]):
            with patch.object(carrying, "_FUTURES_READ_ALONE", NO_LIMIT), patch.object(issued, "_MOST_SHARED_DAYS", 0):
                one_by_one = figures(day)
            with patch.object(carrying, "_FUTURES_READ_ALONE", 0), patch.object(issued, "_MOST_SHARED_DAYS", NO_LIMIT):
                assert figures(day) == one_by_one
