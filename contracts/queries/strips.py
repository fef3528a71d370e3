"""The prices of the PPA strips that OMIP shows. None is stored: each follows from its years'."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import cache, partial
from operator import attrgetter
from typing import NamedTuple

from contracts.rules.market import Contract, Market, Strip
from contracts.rules.strips import strip_price, strips_among
from foundation import db
from foundation.exact import Price

_YEARS_PRICES = (
    "SELECT day, price FROM contracts_settlementprice p"
    " WHERE contract_id = %s AND day BETWEEN %s AND %s AND p.current AND price IS NOT NULL"
)
_YEAR_CONTRACTS = "SELECT id, name FROM contracts_listedcontract WHERE name LIKE %s"

# Each year contract's prices, by day.
_Histories = Mapping[Contract, Mapping[date, Price]]


class StripPrice(NamedTuple):
    date: date
    contract: str
    price: Decimal


class StripDay(NamedTuple):
    day: date
    strip: Strip


class StripPrices:
    """Each strip on each trading day on which all its years have a price. It works out only the prices asked for."""

    def __init__(self, market: Market, first: date, last: date, product: str = "") -> None:
        self._histories = _years_histories(market, first, last, product)
        years_of: dict[str, list[Contract]] = defaultdict(list)
        for year in self._histories:
            years_of[year.product.code].append(year)
        # By day, and then by product.
        self.strip_days: list[StripDay] = []
        for code in sorted(years_of):
            self.strip_days += self._strip_days(market, code, years_of[code])
        self.strip_days.sort(key=attrgetter("day"))

    def _strip_days(self, market: Market, product: str, years: Iterable[Contract]) -> Iterator[StripDay]:
        priced_days = set().union(*(self._histories[year] for year in years))
        # The same years are open for months on end.
        strips_while = cache(partial(strips_among, market, product))
        days_of = cache(self._days_with_all_years)
        for day in filter(market.calendar.is_open, priced_days):
            for strip in strips_while(tuple(market.listed_years(product, day))):
                if day in days_of(strip):
                    yield StripDay(day, strip)

    def _days_with_all_years(self, strip: Strip) -> set[date]:
        first, *others = (self._histories.get(year, {}) for year in strip.years)
        return set(first).intersection(*others)

    def rows(self, strip_days: Iterable[StripDay]) -> Iterator[StripPrice]:
        """Yields the prices of some of its `strip_days`."""
        for day, strip in strip_days:
            price = strip_price(strip, {year: self._histories[year][day] for year in strip.years})
            assert price is not None
            yield StripPrice(day, strip.name, strip.price(price))


def _years_histories(market: Market, first: date, last: date, product: str) -> _Histories:
    source = market.products[product].priced_as if product else None
    histories = {}
    for contract_id, name in db.select(_YEAR_CONTRACTS, ["% YR-%"]):
        if market.knows(name) and source in (None, market.named(name).product.code):
            prices = db.select(_YEARS_PRICES, [contract_id, first.isoformat(), last.isoformat()])
            histories[market.named(name)] = dict(prices)
    return histories


def strip_prices(market: Market, first: date, last: date, product: str = "") -> Iterator[StripPrice]:
    """Yields the price of each strip on each trading day on which all its years have one."""
    prices = StripPrices(market, first, last, product)
    yield from prices.rows(prices.strip_days)
