"""The front contracts' prices with the day's change, and the spreads between products."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contracts.queries.prices import latest_price_day, shared_prices_on
from contracts.rules.market import Contract, Market, Strip
from contracts.rules.periods import Tenor
from contracts.rules.spreads import Spread, spreads
from contracts.rules.strips import shown_strips, strip_price
from foundation.exact import Price

# How many contracts of each tenor the board shows.
_FRONT = {
    Tenor.DAY: 1,
    Tenor.WEEK: 1,
    Tenor.WEEKDAYS: 1,
    Tenor.MONTH: 3,
    Tenor.QUARTER: 4,
    Tenor.SEASON: 2,
    Tenor.YEAR: 3,
}


class Quote(NamedTuple):
    """A spread names its second leg in `less`. `previous_price` is that of the trading day before."""

    date: date
    product: str
    contract: str
    less: str | None
    tenor: str
    price: Decimal
    previous_price: Decimal | None
    change: Decimal | None


def quoted_day(market: Market, on_or_before: date) -> date | None:
    """Returns the last trading day with prices. A notice may have closed a day after its prices came."""
    day = latest_price_day(on_or_before)
    while day and not market.calendar.is_open(day):
        day = latest_price_day(market.calendar.before(day))
    return day


def price_among(market: Market, contract: Contract, prices: Mapping[str, Price]) -> Price | None:
    """Returns a contract's price, given a day's prices by name."""
    if not isinstance(contract, Strip):
        return prices.get(market.price_source(contract).name)
    years_prices = {}
    for year in contract.years:
        price = price_among(market, year, prices)
        if price is not None:
            years_prices[year] = price
    return strip_price(contract, years_prices)


def quotes(market: Market, on_or_before: date, product: str = "") -> list[Quote]:
    """Returns the board of the last priced day: each product's contracts and strips, then the spreads."""
    day = quoted_day(market, on_or_before)
    if day is None:
        return []
    board = _Board(market, day)
    codes = [product] if product else list(market.products)
    rows = []
    for code in codes:
        rows += board.of_product(code)
    for spread in spreads(market):
        if spread.product.code in codes:
            rows += board.of_spread(spread)
    return rows


class _Legs(NamedTuple):
    contract: Contract
    less: Contract | None = None


class _Board:
    """The prices of a day, and of the trading day before it."""

    def __init__(self, market: Market, day: date) -> None:
        self._market = market
        self._day = day
        self._prices = shared_prices_on(day)
        self._previous_prices = shared_prices_on(market.calendar.before(day))

    def of_product(self, code: str) -> list[Quote]:
        """Returns the quotes of a product's front contracts and of its strips."""
        rows = list(self._front(_Legs(contract) for contract in self._listed(code)))
        for strip in shown_strips(self._market, code, self._day):
            if quote := self._quote(_Legs(strip)):
                rows.append(quote)
        return rows

    def of_spread(self, spread: Spread) -> list[Quote]:
        """Returns the quotes of the front periods that both products have."""
        pairs = []
        for contract in self._listed(spread.product.code):
            if less := self._market.contract(spread.less.code, contract.period):
                pairs.append(_Legs(contract, less))
        return list(self._front(pairs))

    def _listed(self, code: str) -> list[Contract]:
        return self._market.listed(self._day, self._day, [code])

    def _front(self, candidates: Iterable[_Legs]) -> Iterator[Quote]:
        """Yields the first few of each tenor that have a price."""
        room = dict(_FRONT)
        for legs in candidates:
            tenor = legs.contract.period.tenor
            if not room.get(tenor):
                continue
            if quote := self._quote(legs):
                room[tenor] -= 1
                yield quote

    def _quote(self, legs: _Legs) -> Quote | None:
        price = self._price(legs, self._prices)
        if price is None:
            return None
        previous = self._price(legs, self._previous_prices)
        contract, less = legs
        return Quote(
            date=self._day,
            product=contract.product.code,
            contract=contract.name,
            less=less.name if less else None,
            tenor="ppa" if isinstance(contract, Strip) else contract.period.tenor.value,
            price=price,
            previous_price=previous,
            change=None if previous is None else price - previous,
        )

    def _price(self, legs: _Legs, prices: Mapping[str, Price]) -> Decimal | None:
        price = price_among(self._market, legs.contract, prices)
        subtracted = price_among(self._market, legs.less, prices) if legs.less else 0
        if price is None or subtracted is None:
            return None
        return legs.contract.price(Price(price - subtracted))
