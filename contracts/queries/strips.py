"""The prices of the PPA strips that OMIP shows. None is stored: each follows from its years'."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from contracts.queries.prices import prices_between
from contracts.rules.market import Market
from contracts.rules.strips import shown_strips, strip_price


class StripPrice(NamedTuple):
    date: date
    contract: str
    price: Decimal


def strip_prices(market: Market, first: date, last: date, product: str = "") -> Iterator[StripPrice]:
    years = prices_between(market, first, last, product).filter(contract__name__contains=" YR-")
    for day, rows in groupby(years.iterator(), itemgetter(0)):
        prices = {market.named(name): price for _day, name, _product, price, _revision in rows if market.knows(name)}
        for code in sorted({contract.product.code for contract in prices}) if market.calendar.is_open(day) else ():
            for strip in shown_strips(market, code, day):
                if (price := strip_price(strip, prices)) is not None:
                    yield StripPrice(day, strip.name, strip.price(price))
