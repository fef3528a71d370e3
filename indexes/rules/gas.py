"""PVB-ES (paragraph 14) and PVBES-TTF (assumed from the gas terms' 2nd clause)."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from datetime import date

from foundation.days import DAY, SATURDAY, each_day

PVB, TTF = "PVB", "TTF"
REFERENCE, LAST = "reference", "last"
LONGEST_WEEKEND = 5


@dataclass(frozen=True, slots=True)
class Quote:
    hub: str
    basis: str
    traded: date
    first: date
    last: date
    price: int

    @property
    def key(self) -> tuple[str, str, date, date, date]:
        return self.hub, self.basis, self.traded, self.first, self.last

    @property
    def bears_on(self) -> set[date]:
        """The gas days whose indexes it can change."""
        return {*each_day(self.first, self.last), self.traded + DAY, self.traded + 2 * DAY}

    @property
    def counts(self) -> bool:
        """Only days and weekends count, traded before their delivery starts."""
        if self.traded >= self.first or not 0 <= (self.last - self.first).days < LONGEST_WEEKEND:
            return False
        return self.first == self.last or any(day.weekday() >= SATURDAY for day in each_day(self.first, self.last))


def pvb_es(day: date, quotes: Sequence[Quote], closed: Container[date]) -> tuple[str, Quote] | None:
    """The step of paragraph 14 that applies, and its quote.

    `quotes` are PVB's on one basis. `closed` has the trading days known to have no further price:
    a price that is merely not here yet is waited for.
    """
    singles = {(quote.traded, quote.first): quote for quote in quotes if quote.first == quote.last}
    for step, traded, delivered in (("a", day - DAY, day), ("b", day - 2 * DAY, day), ("c", day - 2 * DAY, day - DAY)):
        if quote := singles.get((traded, delivered)):
            return step, quote
        if traded not in closed:
            return None
    return None


def hub_price(day: date, quotes: Sequence[Quote]) -> Quote | None:
    """The latest weekend quote that delivers the day, else the latest quote for the day alone."""
    delivering = [quote for quote in quotes if quote.first <= day <= quote.last]
    return max(delivering, key=lambda quote: (quote.first != quote.last, quote.traded, quote.first), default=None)


def spread_legs(
    day: date, pvb: Sequence[Quote], ttf: Sequence[Quote], closed: Container[date]
) -> tuple[Quote, Quote] | None:
    """The two quotes to subtract. It waits for MIBGAS's eve, so that no old quote settles anything."""
    if day - DAY not in closed and all(quote.traded != day - DAY for quote in pvb):
        return None
    own, other = hub_price(day, pvb), hub_price(day, ttf)
    return (own, other) if own and other else None


def value_of(quotes: Sequence[Quote]) -> int:
    """The first quote's price, less the second's if there is one."""
    return quotes[0].price - sum(quote.price for quote in quotes[1:])
