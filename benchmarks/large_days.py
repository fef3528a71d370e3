"""Trades that make the days of a large market without its year of history."""

from datetime import date
from random import Random

from benchmarks.inputs import HEADER
from contracts.queries.market import current_market
from foundation.days import each_day
from portal.demo.simulation import settlement_price

FIRST = date(2025, 12, 1)
LAST = date(2025, 12, 15)


def write_full_books(path: str) -> None:
    """Writes a day that fills the books of 1,000 accounts, then days that trade as at ten times the usual size."""
    market = current_market()
    chance = Random(7)
    accounts = range(1000)
    with open(path, "w") as file:
        file.write(HEADER)
        for day in filter(market.calendar.is_open, each_day(FIRST, LAST)):
            listed = []
            for contract in market.listed(day, day):
                price = f"{settlement_price(contract, day):.{contract.product.decimals}f}"
                listed.append((contract.name, price))
            for number in range(150_000 if day == FIRST else 4000):
                name, price = chance.choice(listed)
                buyer, seller = chance.sample(accounts, 2)
                file.write(f"{day}-{number},{day},{name},A{buyer},A{seller},{chance.randint(1, 30)},{price}\n")
