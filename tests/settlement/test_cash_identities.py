"""The cash ahead of random markets, checked against the ledger, the margins and the payments that follow."""

from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import given, settings

from contracts.queries.market import current_market
from foundation import db
from foundation.days import each_day
from indexes.rules.catalogue import INDEXES
from settlement.operations.settling import settle
from tests.settlement.test_identities import DAYS, SEEDS, RandomMarket
from tests.support.market import D, export, settle_to, sums

pytestmark = pytest.mark.django_db


class CashMarket(RandomMarket):
    """It has a swap that cascades, and a future that goes into delivery, from the first day on."""

    def __init__(self, seed):
        super().__init__(seed)
        future = self.chance.choice(["FTS", "FST", "FTK", "FTB"])
        self.trades["S"] = f"{DAYS[0]},SPB YR-26,A,B,7,{self.price()},"
        self.trades["F"] = f"{DAYS[0]},{future} M Jan-26,B,C,2,{self.price()},"

    def stay_put(self, close, last):
        """From the trading day of the close on, every price and every index is the same."""
        market, level = current_market(), self.price()
        days = list(each_day(market.calendar.on_or_before(close), last))
        names = {name for _day, name in self.prices}
        names |= {child.name for name in names for child in market.children(market.named(name))}
        for name in sorted(names):
            self.prices |= {(day, name): level for day in days if market.is_tradable(market.named(name), day)}
        # A contract in delivery is valued at its last price.
        for day, name in self.prices:
            if day == market.named(name).last_trading_day:
                self.prices[day, name] = level
        for index in sorted({index for _day, index in self.values}):
            self.values |= {(day, index): level for day in days if day > close and INDEXES[index].exists_on(day)}


def exact_payments(*flags):
    return [row | {"amount_eur": row["exact_eur"]} for row in export("payments", *flags)]


def assert_total_is_unpaid_plus_variation_margin(day):
    cash = export("cash", "--on", day)
    unpaid = Counter(sums(export("ledger", "--to", day), "account"))
    unpaid.subtract(sums(exact_payments("--to", day), "account"))
    for margins in export("margins", "--on", day):
        amounts = [row["amount_eur"] for row in cash if row["account"] == margins["account"]]
        if margins["unpriced"]:
            assert "" in amounts
        else:
            expected = unpaid[margins["account"]] + Decimal(margins["variation_margin_eur"])
            assert sum(map(Decimal, amounts)) == expected
    assert all(D(row["value_date"]) > day for row in cash)


@given(SEEDS)
@settings(max_examples=5)
def test_the_total_is_what_is_unpaid_plus_the_variation_margin(seed):
    """It holds at the latest close and at earlier ones, with corrections, unmarked days and missing prices."""
    market = CashMarket(seed)
    share_priced = market.chance.choice([1, 1, 0.8])
    market.prices = {key: price for key, price in market.prices.items() if market.chance.random() < share_priced}
    earlier, later = sorted(market.chance.sample(DAYS, 2))
    with db.writing(dry_run=True):
        market.load()
        settle(earlier, without_prices=True).refuse_if_blocked()
        assert_total_is_unpaid_plus_variation_margin(earlier)
        market.change()
        settle(later, without_prices=True).refuse_if_blocked()
        for day in (earlier, later):
            assert_total_is_unpaid_plus_variation_margin(day)


@given(SEEDS)
@settings(max_examples=3)
def test_while_prices_stay_put_the_payments_are_the_forecast_date_by_date(seed):
    market = CashMarket(seed)
    # January's swaps are paid the day before.
    last = D("2026-02-03")
    close = market.chance.choice(DAYS[:-3])
    market.trades = {name: rest for name, rest in market.trades.items() if D(rest[:10]) <= close}
    market.stay_put(close, last)
    with db.writing(dry_run=True):
        market.load()
        settle_to(close.isoformat())
        forecast = [row for row in export("cash", "--on", close) if D(row["value_date"]) <= last]
        settle_to(last.isoformat())
        paid = [row for row in exact_payments("--to", last) if D(row["value_date"]) > close]
        assert sums(paid, "value_date", "account") == sums(forecast, "value_date", "account")
        assert forecast
