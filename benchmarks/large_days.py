"""Trades that make the days of a large market without its year of history."""

from datetime import date
from random import Random

from benchmarks.inputs import HEADER
from contracts.queries.market import current_market
from foundation.days import each_day
from portal.demo.simulation import settlement_price

FIRST, LAST = date(2025, 12, 1), date(2025, 12, 15)


def write_full_books(path: str) -> None:
    """The first day fills the books of 1,000 accounts. Later ones trade as much as at ten times the usual size."""
    market, chance, accounts = current_market(), Random(7), range(1000)
    with open(path, "w") as file:
        file.write(HEADER)
        for day in filter(market.calendar.is_open, each_day(FIRST, LAST)):
            listed = [(c.name, f"{settlement_price(c, day):.{c.product.decimals}f}") for c in market.listed(day, day)]
            for number in range(150_000 if day == FIRST else 4000):
                (name, price), (buyer, seller) = chance.choice(listed), chance.sample(accounts, 2)
                file.write(f"{day}-{number},{day},{name},A{buyer},A{seller},{chance.randint(1, 30)},{price}\n")
