"""The least change to a run of hourly prices that meets a set of quotes."""

from collections.abc import Mapping
from datetime import date
from itertools import combinations_with_replacement

import numpy as np

from contracts.rules.market import Contract
from contracts.rules.products import Profile
from forward_curve.rules.hours import Floats, span
from forward_curve.rules.weights import hourly_weights
from foundation.exact import Price
from indexes.rules.curves import EURO

Quotes = Mapping[Contract, Price]


class Fitter:
    """Works on the hours from the first day to the last, which must hold every contract that it is given."""

    def __init__(self, first: date, last: date) -> None:
        self._first = first
        self._last = last
        self._weights: dict[Profile, Floats] = {}

    def hours(self, contract: Contract) -> slice:
        """Returns where a contract's hours lie."""
        return span(self._first, contract.period.first, contract.period.last)

    def mean(self, prices: Floats, contract: Contract) -> float:
        """Returns the mean of the prices, weighted by what the contract delivers in each hour."""
        return float((prices[self.hours(contract)] * self._shares(contract)).sum())

    def least_change(self, prices: Floats, quotes: Quotes) -> Floats:
        """Returns the change with the least sum of squares that meets the quotes. None may follow from the others.

        That change is a sum of the contracts' own hourly shapes, so there is only one unknown for each quote.
        """
        contracts = list(quotes)
        shares = [self._shares(contract) for contract in contracts]
        spans = [self.hours(contract) for contract in contracts]
        overlaps = np.zeros((len(contracts), len(contracts)))
        for one, other in combinations_with_replacement(range(len(contracts)), 2):
            overlap = _overlap(shares[one], spans[one], shares[other], spans[other])
            overlaps[one, other] = overlaps[other, one] = overlap
        misses = [quotes[contract] / EURO - self.mean(prices, contract) for contract in contracts]
        sizes = np.linalg.solve(overlaps, misses)
        change = np.zeros(len(prices))
        for size, its_shares, its_hours in zip(sizes, shares, spans, strict=True):
            change[its_hours] += size * its_shares
        return change

    def _shares(self, contract: Contract) -> Floats:
        """Each of the contract's hours as a share of its volume."""
        profile = contract.product.profile
        if profile not in self._weights:
            self._weights[profile] = hourly_weights(profile, self._first, self._last)
        weights = self._weights[profile][self.hours(contract)]
        shares: Floats = weights / weights.sum()
        return shares


def _overlap(shares: Floats, hours: slice, other_shares: Floats, other_hours: slice) -> float:
    """The sum of the products of two contracts' shares, over the hours that both have."""
    start = max(hours.start, other_hours.start)
    stop = min(hours.stop, other_hours.stop)
    if start >= stop:
        return 0.0
    own = shares[start - hours.start : stop - hours.start]
    others = other_shares[start - other_hours.start : stop - other_hours.start]
    return float((own * others).sum())
