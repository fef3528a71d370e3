"""PVB-ES (paragraph 14) and PVBES-TTF (assumed from the gas terms' 2nd clause)."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from foundation.days import DAY, SATURDAY, each_day
from foundation.exact import Price

PVB = "PVB"
TTF = "TTF"
REFERENCE = "reference"
LAST = "last"
LONGEST_WEEKEND = 5


class QuoteKey(NamedTuple):
    """What a quote is the price of. Revisions of one quote share it."""

    hub: str
    basis: str
    traded: date
    first: date
    last: date


@dataclass(frozen=True, slots=True)
class Quote:
    hub: str
    basis: str
    traded: date
    first: date
    last: date
    price: Price

    @property
    def key(self) -> QuoteKey:
        """Returns all that identifies it, which is everything but its price."""
        return QuoteKey(self.hub, self.basis, self.traded, self.first, self.last)

    @property
    def bears_on(self) -> set[date]:
        """Returns the gas days whose indexes it can change."""
        return {*each_day(self.first, self.last), self.traded + DAY, self.traded + 2 * DAY}

    @property
    def counts(self) -> bool:
        """Returns whether it is for a day or a weekend, and was traded before its delivery starts."""
        if self.traded >= self.first or not 0 <= (self.last - self.first).days < LONGEST_WEEKEND:
            return False
        return self.first == self.last or any(day.weekday() >= SATURDAY for day in each_day(self.first, self.last))


class Choice(NamedTuple):
    """The step of paragraph 14 that applies, and its quote."""

    step: str
    quote: Quote


class Legs(NamedTuple):
    pvb: Quote
    ttf: Quote


def pvb_es(day: date, quotes: Sequence[Quote], closed: Container[date]) -> Choice | None:
    """Returns the step of paragraph 14 that applies, and its quote.

    `quotes` are PVB's on one basis. `closed` has the trading days known to have no further price:
    a price that is merely not here yet is waited for.
    """
    singles = {(quote.traded, quote.first): quote for quote in quotes if quote.first == quote.last}
    eve = day - DAY
    steps = (("a", eve, day), ("b", eve - DAY, day), ("c", eve - DAY, eve))
    for step, traded, delivered in steps:
        if quote := singles.get((traded, delivered)):
            return Choice(step, quote)
        if traded not in closed:
            return None
    return None


def hub_price(day: date, quotes: Sequence[Quote]) -> Quote | None:
    """Returns the latest weekend quote that delivers the day, else the latest quote for the day alone."""
    delivering = [quote for quote in quotes if quote.first <= day <= quote.last]
    return max(delivering, key=lambda quote: (quote.first != quote.last, quote.traded, quote.first), default=None)


def spread_legs(day: date, pvb: Sequence[Quote], ttf: Sequence[Quote], closed: Container[date]) -> Legs | None:
    """Returns the two quotes to subtract. It waits for MIBGAS's eve, so that no old quote settles anything."""
    if day - DAY not in closed and all(quote.traded != day - DAY for quote in pvb):
        return None
    pvb_quote = hub_price(day, pvb)
    ttf_quote = hub_price(day, ttf)
    return Legs(pvb_quote, ttf_quote) if pvb_quote and ttf_quote else None


def value_of(quotes: Sequence[Quote]) -> Price:
    """Returns the first quote's price, less the second's if there is one."""
    first, *others = quotes
    return Price(first.price - sum(quote.price for quote in others))
