"""Settled plus pending MWh are what the live trades have left to deliver, however far settlement has come."""

from collections import Counter
from datetime import date
from decimal import Decimal
from random import Random
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from contracts.queries.market import current_market
from contracts.rules.market import Contract
from foundation import db
from foundation.days import DAY, each_day
from indexes.rules.catalogue import INDEXES
from settlement.operations.trades import amend_trade, cancel_trade
from settlement.queries.book import Desk
from settlement.queries.codes import account_codes
from settlement.queries.state import settled_through
from settlement.queries.trades import cancellable_trade
from tabular.layouts import Choices
from tests.support.market import PRICES, TRADES, VALUES, D, export, load, settle_to, table, workbook

pytestmark = pytest.mark.django_db
DAYS = list(each_day(D("2025-12-22"), D("2026-01-09")))
PRODUCTS = ("FTB", "FTK", "FTS", "SPB", "FST")
PERIODS = ("YR-26", "YR-27", "Q1-26", "Q2-26", "M Jan-26", "Wk01-26", "Wk02-26", "WE 03Jan-26", "D Fr02Jan-26")


def test_an_expired_contract_counts_nothing_in_a_market_that_is_not_settled(member):
    load(table(TRADES, "T1,2025-12-01,FTB Q1-26,B,A,1,60,"))
    assert export("ladder", "--on", "2026-12-20", "--account", "A") == []
    assert export("book", "--on", "2026-12-20", "--account", "A") == []
    page = member("A").get("/member/positions/", {"on": "2026-12-20"}).text
    assert ('id="ladder"' in page, "T1" in page.partition('id="pending"')[2]) == (False, True)


def test_expired_hedges_do_not_hide_that_a_plant_is_over_hedged():
    months = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
    market = current_market()
    hedges = [market.named(f"FTB M {month}-26") for month in months]
    load(table(TRADES, *(f"T{n},{c.last_trading_day},{c.name},B,A,4,60," for n, c in enumerate(hedges))))
    year = [["Month", "Day", "Hour", "Sol Uno"], *([1, 1, hour % 24, 3] for hour in range(8760))]
    load(workbook(Sheet=year), choices=Choices(kind="profile", name="Plant", account="A", zone="ES"))
    december = export("open-position", "--on", "2026-12-20", "--account", "A")[0]
    # Eleven days are left, of 3 MW made and 4 MW sold.
    assert list(december.values()) == ["Dec-26", "792", "-1056", "-264", "133", "FTB", "1"]


def test_a_cancelled_year_is_pending_in_the_contracts_that_it_cascaded_into(worked_example):
    cancel_trade("T1", "A mistake", "tester")
    rows = export("book", "--on", "2026-02-01", "--account", "FUTURE")
    pending = {row["contract"]: Decimal(row["pending_mw"]) for row in rows if Decimal(row["pending_mw"])}
    assert pending == {f"FPB {period}-26": -1 for period in ("M Feb", "M Mar", "Q2", "Q3", "Q4")}


class Deal(NamedTuple):
    day: date
    contract: Contract
    buyer: str
    seller: str
    quantity: int
    mode: str


class RandomBook:
    """Keeps its own list of the live trades, beside the portal's."""

    def __init__(self, seed):
        self.chance, self.market = Random(seed), current_market()
        names = [f"{product} {period}" for product in PRODUCTS for period in PERIODS]
        self.contracts = [self.market.named(name) for name in names if self.market.knows(name)]
        self.live, self.count = {}, 0

    def load_prices(self):
        market = self.market
        priced = {market.price_source(c) for parent in self.contracts for c in (parent, *market.children(parent))}
        load(table(PRICES, *sorted(f"{day},{c.name},5" for c in priced for day in DAYS if market.is_tradable(c, day))))
        indexes = sorted({contract.product.index for contract in self.contracts})
        load(table(VALUES, *(f"{day},{code},5" for code in indexes for day in DAYS if INDEXES[code].exists_on(day))))

    def any_deal(self):
        mode = self.chance.choice(["bilateral", "bilateral", "opening"])
        while True:
            day, contract = self.chance.choice(DAYS), self.chance.choice(self.contracts)
            is_delivering = contract.period.first <= day < contract.period.last and not contract.period.children()
            if self.market.is_tradable(contract, day) or (mode == "opening" and is_delivering):
                return Deal(day, contract, *self.chance.sample("ABC", 2), self.chance.randint(1, 9), mode)

    def add(self):
        self.count += 1
        name, deal = f"T{self.count}", self.any_deal()
        row = f"{name},{deal.day},{deal.contract.name},{deal.buyer},{deal.seller},{deal.quantity},5,{deal.mode}"
        load(table(TRADES, row), choices=Choices(answer="add"))
        self.live[name] = deal

    def cancel(self):
        name = self.chance.choice(sorted(self.live))
        cancel_trade(name, "A test", "tester")
        del self.live[name]

    def amend(self):
        name = self.chance.choice(sorted(self.live))
        deal = self.live[name]._replace(quantity=self.live[name].quantity + 1)
        values = [name, deal.day, deal.contract.name, deal.buyer, deal.seller, deal.quantity, 5000, deal.mode]
        amend_trade(cancellable_trade(name), values, "A test", "tester")
        self.live[name] = deal

    def undelivered(self, codes, close, index, first, last):
        """In hundredths of a MWh, day by day from the trades alone."""
        is_latest = close >= (settled_through() or date.min)
        total = 0
        for deal in self.live.values():
            terms, period = deal.contract.product, deal.contract.period
            if terms.index == index and (is_latest or deal.day <= close):
                bought = deal.quantity * ((deal.buyer in codes) - (deal.seller in codes))
                days = each_day(max(first, period.first, close + DAY, deal.day + DAY), min(last, period.last))
                total += bought * sum(map(terms.day_volume, days))
        return total

    def check(self, codes, close):
        accounts = {pk: code for code in codes if (pk := account_codes().find(code))}
        totals = Counter()
        for row in Desk(accounts, close).ladder():
            if row.index_code:
                shown = 100 * (row.mwh + row.pending_mwh)
                assert shown == self.undelivered(codes, close, row.index_code, row.first, row.last), row
                totals[row.index_code] += shown
        for index in {contract.product.index for contract in self.contracts}:
            assert totals[index] == self.undelivered(codes, close, index, date.min, date.max), index


@given(st.integers(0, 10**6))
@settings(max_examples=12)
def test_settled_plus_pending_mwh_equal_the_trades_own_undelivered_mwh(seed):
    book = RandomBook(seed)
    with db.writing(dry_run=True):
        book.load_prices()
        for _trade in range(10):
            book.add()
        for close in (book.chance.choice(DAYS), D("2026-02-10") + book.chance.randrange(700) * DAY):
            book.check("A", close)
        for day in sorted(book.chance.sample(DAYS[5:], 3)):
            settle_to(day.isoformat())
            for change in (book.add, book.add, book.cancel, book.amend):
                change()
            for close in (day, book.chance.choice(DAYS[: DAYS.index(day)])):
                book.check(book.chance.choice(["A", "B", "AB"]), close)
