"""Agreements on a share of a profile, and how much of each day they cover."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from foundation.days import DAY, each_day
from foundation.exact import price_decimal, to_price

SHARE_PLACES = 6


class Terms(NamedTuple):
    first: date
    last: date
    # From 0 to 1.
    share: Decimal
    # In €/MWh, or None where the day-ahead price is passed on.
    price: Decimal | None = None

    @property
    def shown_price(self) -> Decimal | None:
        """Returns the price with two decimals, or with three where it has them."""
        return None if self.price is None else price_decimal(to_price(self.price))


class Stretch(NamedTuple):
    """Days on which the agreements add up to one share."""

    first: date
    last: date
    share: Decimal


def stretches(agreements: Iterable[Terms]) -> list[Stretch]:
    """Returns the stretches of days that the agreements cover, in order."""
    changes: dict[date, Decimal] = defaultdict(Decimal)
    for terms in agreements:
        changes[terms.first] += terms.share
        changes[terms.last + DAY] -= terms.share
    turning_days = sorted(day for day, change in changes.items() if change)
    found = []
    share = Decimal(0)
    for first, next_first in pairwise(turning_days):
        share += changes[first]
        if share:
            found.append(Stretch(first, next_first - DAY, share))
    return found


class Cover(NamedTuple):
    """What the agreements of one day add up to."""

    share: Decimal = Decimal(0)
    # The part of that share which has a fixed price, and what it is paid for each MWh of the whole profile.
    fixed_share: Decimal = Decimal(0)
    fixed_euros: Decimal = Decimal(0)

    @property
    def price(self) -> Fraction | None:
        """Returns the mean of the fixed prices, or None if there is none."""
        return Fraction(self.fixed_euros) / Fraction(self.fixed_share) if self.fixed_share else None

    def with_terms(self, terms: Terms) -> "Cover":
        """Returns the cover with one more agreement."""
        if terms.price is None:
            return self._replace(share=self.share + terms.share)
        fixed_euros = self.fixed_euros + terms.share * terms.price
        return Cover(self.share + terms.share, self.fixed_share + terms.share, fixed_euros)


def covers_by_day(agreements: Sequence[Terms], first: date, last: date) -> dict[date, Cover]:
    """Returns the cover of each of these days that has an agreement, in order."""
    turning_days = {terms.first for terms in agreements} | {terms.last + DAY for terms in agreements}
    covers: dict[date, Cover] = {}
    for start, next_start in pairwise(sorted(turning_days)):
        cover = Cover()
        for terms in agreements:
            if terms.first <= start <= terms.last:
                cover = cover.with_terms(terms)
        if cover.share:
            covers |= dict.fromkeys(each_day(max(first, start), min(last, next_start - DAY)), cover)
    return covers


def per_cent(share: Decimal) -> Decimal:
    """Returns a share in per cent, with only the decimals that it needs."""
    return Decimal(f"{(share * 100).normalize():f}")
