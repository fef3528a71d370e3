"""The prices of the PPA strips that OMIP shows. None is stored: each follows from its years'."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from contracts.queries.prices import priced_strips, prices_between
from contracts.rules.market import Contract, Market
from foundation.exact import Price


class StripPrice(NamedTuple):
    date: date
    contract: str
    price: Decimal


def strip_prices(market: Market, first: date, last: date, product: str = "") -> Iterator[StripPrice]:
    """Yields the price of each strip on each trading day on which all its years have one."""
    years = prices_between(market, first, last, product).filter(contract__name__contains=" YR-")
    for day, rows in groupby(years.iterator(), itemgetter(0)):
        if not market.calendar.is_open(day):
            continue
        prices: dict[Contract, Price] = {}
        for _day, name, _product, price, _revision in rows:
            if market.knows(name):
                prices[market.named(name)] = price
        for code in sorted({contract.product.code for contract in prices}):
            for strip, price in priced_strips(market, code, day, prices).items():
                yield StripPrice(day, strip.name, strip.price(price))
