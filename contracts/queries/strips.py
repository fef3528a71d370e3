"""The prices of the PPA strips that OMIP shows. None is stored: each follows from its years'."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from django.db import connection

from contracts.rules.market import Contract, Market, Strip
from contracts.rules.strips import showings, strip_price
from foundation import db
from foundation.deferred import Deferred
from foundation.exact import Price

_YEAR_CONTRACTS = "SELECT id, name FROM contracts_listedcontract WHERE name LIKE %s"
_STANDING = "FROM contracts_settlementprice p WHERE p.current AND price IS NOT NULL AND day BETWEEN %s AND %s"
# A contract's days as one text. A row for each of them would take ten times as long to read.
_DAYS_AS_TEXT = {"sqlite": "group_concat(day)", "postgresql": "string_agg(to_char(day, 'YYYY-MM-DD'), ',')"}


class StripPrice(NamedTuple):
    date: date
    contract: str
    price: Decimal


class StripDay(NamedTuple):
    day: date
    strip: Strip


class _PricedStrip(NamedTuple):
    strip: Strip
    days: set[date]


class StripPrices:
    """Each strip on each trading day on which all its years have a price, by day and then by product.

    It reads only the prices of the rows that are asked for.
    """

    def __init__(self, market: Market, first: date, last: date, product: str = "") -> None:
        self._years = _stored_years(market, product)
        days_of_year = self._priced_days(first, last)
        self._days = sorted(filter(market.calendar.is_open, set().union(*days_of_year.values())))
        self._priced_strips: list[_PricedStrip] = []
        if not self._days:
            return
        for code in sorted({year.product.code for year in days_of_year}):
            for showing in showings(market, code, self._days[0], self._days[-1]):
                shown_days = {day for day in self._days if showing.first <= day <= showing.last}
                for strip in showing.strips:
                    days = shown_days.intersection(*(days_of_year.get(year, ()) for year in strip.years))
                    self._priced_strips.append(_PricedStrip(strip, days))

    def strip_days(self) -> Sequence[StripDay]:
        """Returns the day and the strip of each row."""
        count = sum(len(priced.days) for priced in self._priced_strips)
        return Deferred(count, lambda wanted: islice(self._each_strip_day(), wanted.start, wanted.stop))

    def _each_strip_day(self) -> Iterator[StripDay]:
        for day in self._days:
            for strip, days in self._priced_strips:
                if day in days:
                    yield StripDay(day, strip)

    def rows(self, strip_days: Iterable[StripDay]) -> Iterator[StripPrice]:
        """Yields the prices of some of its `strip_days`, which must be in order."""
        for chunk in db.chunks(strip_days):
            prices_on = self._prices(chunk[0].day, chunk[-1].day)
            for day, strip in chunk:
                price = strip_price(strip, prices_on[day])
                # An operator may have withdrawn a year's price since the days were read.
                if price is not None:
                    yield StripPrice(day, strip.name, strip.price(price))

    def _priced_days(self, first: date, last: date) -> dict[Contract, set[date]]:
        # Most years are priced on the very same days.
        days_in = cache(_days_in)
        columns = f"contract_id, {_DAYS_AS_TEXT[connection.vendor]}"
        rows = self._select(columns, first, last, "GROUP BY contract_id")
        return {self._years[contract_id]: days_in(text) for contract_id, text in rows}

    def _prices(self, first: date, last: date) -> dict[date, dict[Contract, Price]]:
        prices: dict[date, dict[Contract, Price]] = defaultdict(dict)
        for day, contract_id, price in self._select("day, contract_id, price", first, last):
            prices[day][self._years[contract_id]] = price
        return prices

    def _select(self, columns: str, first: date, last: date, grouping: str = "") -> list[Any]:
        of_years, ids = db.one_of("contract_id", list(self._years))
        sql = f"SELECT {columns} {_STANDING} AND {of_years} {grouping}"
        return db.select(sql, [first.isoformat(), last.isoformat(), *ids])


def _days_in(text: str) -> set[date]:
    return set(map(date.fromisoformat, text.split(",")))


def _stored_years(market: Market, product: str) -> dict[int, Contract]:
    """Returns, by id, the year contracts whose prices the product takes. With no product, it returns them all."""
    source = market.products[product].priced_as if product else None
    years = {}
    for contract_id, name in db.select(_YEAR_CONTRACTS, ["% YR-%"]):
        if market.knows(name) and source in (None, market.named(name).product.code):
            years[contract_id] = market.named(name)
    return years


def strip_prices(market: Market, first: date, last: date, product: str = "") -> Iterator[StripPrice]:
    """Yields the price of each strip on each trading day on which all its years have one."""
    prices = StripPrices(market, first, last, product)
    yield from prices.rows(prices.strip_days())
