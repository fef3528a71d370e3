"""The front contracts' prices with the day's change, and the spreads between products."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contracts.queries.prices import latest_price_day, prices_on
from contracts.rules.market import Contract, Market, Strip
from contracts.rules.periods import Tenor
from contracts.rules.strips import shown_strips, strip_price

_FRONT = {
    Tenor.DAY: 1,
    Tenor.WEEK: 1,
    Tenor.WEEKDAYS: 1,
    Tenor.MONTH: 3,
    Tenor.QUARTER: 4,
    Tenor.SEASON: 2,
    Tenor.YEAR: 3,
}
# Each is the first product's price less the second's.
SPREADS = (("FPB", "FTB"), ("FTS", "FTB"), ("FTK", "FTB"))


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
    """The last trading day with prices. A notice may have closed a day after its prices came."""
    day = latest_price_day(on_or_before)
    while day and not market.calendar.is_open(day):
        day = latest_price_day(market.calendar.before(day))
    return day


def price_among(market: Market, contract: Contract, prices: Mapping[str, int]) -> int | None:
    """A contract's price, given a day's prices by name."""
    if not isinstance(contract, Strip):
        return prices.get(market.price_source(contract).name)
    years = ((year, price_among(market, year, prices)) for year in contract.years)
    return strip_price(contract, {year: price for year, price in years if price is not None})


def quotes(market: Market, on_or_before: date, product: str = "") -> list[Quote]:
    """The board of the last priced day: each product's contracts and strips, then the spreads."""
    if not (day := quoted_day(market, on_or_before)):
        return []
    now, before = prices_on(day), prices_on(market.calendar.before(day))

    def price(contract: Contract, less: Contract | None, prices: Mapping[str, int]) -> Decimal | None:
        first, second = price_among(market, contract, prices), price_among(market, less, prices) if less else 0
        return None if first is None or second is None else contract.price(first - second)

    def quote(contract: Contract, less: Contract | None = None) -> Quote | None:
        if (last := price(contract, less, now)) is None:
            return None
        previous = price(contract, less, before)
        change = None if previous is None else last - previous
        tenor = "ppa" if isinstance(contract, Strip) else contract.period.tenor.value
        return Quote(
            day, contract.product.code, contract.name, less.name if less else None, tenor, last, previous, change
        )

    def front(legs: Iterable[tuple[Contract, Contract | None]]) -> Iterator[Quote]:
        room = dict(_FRONT)
        for contract, less in legs:
            if room.get(contract.period.tenor) and (priced := quote(contract, less)):
                room[contract.period.tenor] -= 1
                yield priced

    found: list[Quote] = []
    codes = [product] if product else list(market.products)
    for code in codes:
        found += front((contract, None) for contract in market.listed(day, day, [code]))
        found += filter(None, map(quote, shown_strips(market, code, day)))
    for code, other in SPREADS:
        if code in codes and other in market.products:
            legs = ((c, market.contract(other, c.period)) for c in market.listed(day, day, [code]))
            found += front(pair for pair in legs if pair[1])
    return found
