"""Agreements on a share of a profile, and how much of each day they cover."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from foundation.days import DAY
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


def per_cent(share: Decimal) -> Decimal:
    """Returns a share in per cent, with only the decimals that it needs."""
    return Decimal(f"{(share * 100).normalize():f}")
