"""Random markets around a year's end, checked against sums that know nothing of positions."""

from collections import Counter
from decimal import Decimal
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from contracts.queries.market import current_market
from foundation import db
from foundation.days import each_day
from indexes.rules.catalogue import INDEXES
from settlement.operations.settling import settle
from settlement.operations.trades import cancel_trade
from settlement.queries.carrying import undelivered
from settlement.queries.positions import books
from settlement.queries.state import all_accounts
from settlement.rules.day import settle_account, step_for
from tests.support.market import PRICES, TRADES, VALUES, D, command, export, load, settle_to, sums, table

pytestmark = pytest.mark.django_db
SEEDS = st.integers(0, 10**6)
DAYS = list(each_day(D("2025-12-23"), D("2026-01-07")))
PERIODS = ("YR-26", "Q1-26", "M Jan-26", "Wk01-26", "WkDs02-26", "WE 03Jan-26", "D Fr02Jan-26", "BoM Tu30Dec-25")


@pytest.mark.parametrize("product", ["SPB", "SWB", "FTS", "FST", "FPB", "FTB", "FTK", "FFB", "FDB"])
@given(SEEDS)
@settings(max_examples=8)
def test_over_its_life_a_trade_earns_volume_times_index_less_trade_price(product, seed):
    chance, market = Random(seed), current_market()
    day = market.calendar.on_or_after(
        D(f"{chance.randint(2024, 2058)}-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}")
    )
    contract = chance.choice([c for c in market.listed(day, day, [product]) if (c.period.first - day).days < 400])
    terms, tick = contract.product, contract.product.bilateral.tick
    family = [contract, *market.children(contract)]
    family += [grandchild for child in family[1:] for grandchild in market.children(child)]
    ids = {member: number for number, member in enumerate(family)}
    quantity, price = chance.randint(-50, 50), tick * chance.randint(-999, 9999)
    share_unmarked = chance.choice([0, 0, 0.5, 1])
    positions, trades, earned, expected = {}, [(0, quantity, quantity * price)], 0, 0
    for today in each_day(day, contract.period.last):
        index = tick * chance.randint(-999, 9999)
        prices = {market.price_source(member).name: tick * chance.randint(-999, 9999) for member in family}
        unmarked = [terms.priced_as] if chance.random() < share_unmarked else []
        steps = {ids[m]: step_for(market, m, today, prices, {terms.index: index}, ids, unmarked) for m in family}
        result = settle_account(positions, trades, steps)
        positions, trades, earned = result.closing, [], earned + sum(line[-1] for line in result.lines)
        if today >= contract.period.first:
            expected += quantity * terms.day_volume(today) * (index - price)
    assert (10 * earned, positions) == (expected, {})


class RandomMarket:
    def __init__(self, seed):
        self.chance, market = Random(seed), current_market()
        names = [f"{product} {period}" for product in market.products for period in PERIODS]
        traded = [market.named(name) for name in names if market.knows(name)]
        priced = {market.price_source(c) for parent in traded for c in (parent, *market.children(parent))}
        self.sessions = [(day, c.name) for c in traded for day in DAYS if market.is_tradable(c, day)]
        self.prices = {
            (day, name): self.price()
            for day, name in sorted((d, c.name) for c in priced for d in DAYS if market.is_tradable(c, d))
        }
        self.values = {
            (day, index): self.price()
            for index in sorted({t.index for t in market.products.values()})
            for day in DAYS
            if INDEXES[index].exists_on(day)
        }
        self.trades, self.count = {}, 0
        for _trade in range(12):
            self.add_trade()

    def price(self):
        return Decimal(self.chance.randint(-500, 9000)) / 100

    def add_trade(self):
        (day, name), (buyer, seller) = self.chance.choice(self.sessions), self.chance.sample("ABC", 2)
        self.count += 1
        self.trades[f"T{self.count}"] = f"{day},{name},{buyer},{seller},{self.chance.randint(1, 3)},{self.price()},"

    def load(self):
        load(table(PRICES, *(f"{day},{name},{price}" for (day, name), price in self.prices.items())))
        load(table(VALUES, *(f"{day},{index},{value}" for (day, index), value in self.values.items())))
        load(table(TRADES, *(f"{name},{rest}" for name, rest in self.trades.items())))

    def change(self):
        for figures in (self.prices, self.values):
            for key in self.chance.sample(sorted(figures), self.chance.choice([0, 1, 20])):
                figures[key] = self.price()
        if self.chance.random() < 0.6:
            name = self.chance.choice(sorted(self.trades))
            cancel_trade(name, "A test", "tester")
            del self.trades[name]
        for _trade in range(self.chance.randint(0, 2)):
            self.add_trade()
        self.load()


def outcome():
    positions = [export("positions", "--on", day) for day in DAYS[::5]]
    return sums(export("ledger"), "date", "account", "contract", "kind"), positions


@given(SEEDS)
@settings(max_examples=12)
def test_after_any_corrections_the_ledger_sums_to_a_fresh_run_and_each_day_to_zero(seed):
    market = RandomMarket(seed)
    with db.writing(dry_run=True):
        market.load()
        for day in sorted(market.chance.choices(DAYS, k=4)):
            settle_to(day.isoformat())
            issued = export("payments")
            market.change()
            settle_to(day.isoformat())
            assert export("payments")[: len(issued)] == issued
        settle_to(DAYS[-1].isoformat())
        corrected = outcome()
        assert sums(export("ledger"), "date") == {}
        command("verify")
    with db.writing(dry_run=True):
        market.load()
        settle_to(DAYS[-1].isoformat())
        assert outcome() == corrected
        assert corrected[0]


@given(SEEDS)
@settings(max_examples=5)
def test_unmarked_days_only_move_amounts_in_time_and_marking_again_moves_them_back(seed):
    market = RandomMarket(seed)
    every_price, last = market.prices, DAYS[-1]
    market.prices = {key: price for key, price in every_price.items() if market.chance.random() < 0.7}
    with db.writing(dry_run=True):
        market.load()
        for day in sorted(market.chance.choices(DAYS, k=3)):
            settle(day, without_prices=True, mark_again=market.chance.random() < 0.5).refuse_if_blocked()
            market.add_trade()
            market.prices |= dict(market.chance.sample(sorted(every_price.items()), 100))
            market.load()
        settle(last, without_prices=True).refuse_if_blocked()
        assert sums(export("ledger"), "date") == {}
        command("verify")
        worth_unmarked = booked_and_still_to_deliver()
        market.prices = every_price
        market.load()
        settle(last, mark_again=True).refuse_if_blocked()
        marked_again = outcome()
        command("verify")
    with db.writing(dry_run=True):
        market.load()
        settle_to(last.isoformat())
        assert (outcome(), booked_and_still_to_deliver()) == (marked_again, worth_unmarked)


def booked_and_still_to_deliver():
    """By account, the ledger's sum with what the positions would yet earn if every index were zero."""
    worth = Counter(sums(export("ledger"), "account"))
    for account, book in books(all_accounts(), DAYS[-1]):
        for contract, (_quantity, cost) in book.items():
            worth[account] -= Decimal(undelivered(contract, DAYS[-1]) * cost) / 100_000
    return {account: amount for account, amount in worth.items() if amount}
