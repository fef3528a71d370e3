"""Builds the hourly curve from a day's quotes and the prices that were known by then."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from contracts.rules.market import Contract
from contracts.rules.products import Profile
from forward_curve.rules.coverage import Days, uncovered, within
from forward_curve.rules.curve import CurveQuote, Fate, FittedCurve
from forward_curve.rules.fitting import Fitter, Quotes
from forward_curve.rules.hours import Floats, span
from forward_curve.rules.overlaps import sift
from forward_curve.rules.shape import History, UsualShape, spread
from foundation.days import DAY, month_end, month_start
from indexes.rules.curves import EURO

# Days without a quote take their level from this many days after them.
_DAYS_THAT_LEAD = 28


class NoBaseQuote(LookupError):
    pass


def build_curve(zone: str, on: date, history: History, quotes: Quotes, *, spain: Quotes | None = None) -> FittedCurve:
    """Returns the curve of a zone on a trading day. Raises `NoBaseQuote` or `TooLittleHistory`.

    Days of `history` after `on` are not used. Portugal is given the quotes of `spain` too, and takes their tilt.
    """
    quotes = _still_to_deliver(quotes, on)
    if not _base_of(quotes):
        raise NoBaseQuote
    shape = UsualShape(zone, on, history)
    draft = _Draft(zone, on, shape, quotes)
    borrowed: list[CurveQuote] = []
    spain = _still_to_deliver(spain or {}, on)
    if _base_of(spain) and _base_of(spain) != spain:
        borrowed = draft.take_tilt(_Draft(zone, on, shape, spain))
    return replace(draft.finished(), borrowed=tuple(borrowed), unseen_months=shape.unseen_months)


class _Draft:
    """A curve that has the usual shape and meets the base quotes."""

    def __init__(self, zone: str, on: date, shape: UsualShape, quotes: Quotes) -> None:
        self._zone = zone
        self._on = on
        self._shape = shape
        self._quotes = quotes
        self._first = on + DAY
        self._last = max(contract.period.last for contract in _base_of(quotes))
        self._fitter = Fitter(self._first, self._last)
        gaps = uncovered(_base_of(quotes), self._first, self._last)
        # The month in delivery has no contract of its own, and in its last days the next month has none either.
        estimates_end = max(date(on.year, 12, 31), month_end(month_start(on, 1)))
        self._estimated = within(gaps, self._first, estimates_end)
        self._unpriced = within(gaps, estimates_end + DAY, self._last)
        self._usable = {contract: price for contract, price in quotes.items() if self._has_days_of(contract)}
        self._sifted = sift(self._usable)
        self._prices = self._under_base(gaps)

    def take_tilt(self, other: "_Draft") -> list[CurveQuote]:
        """Adds the change that the other's solar and peak quotes make, and returns those quotes."""
        theirs = other.finished()
        common = slice(min(len(self._prices), len(other._prices)))
        self._prices[common] += np.nan_to_num(theirs.hours[common] - other._prices[common])
        shaping = [quote for quote in theirs.quotes if quote.contract.product.profile != Profile.BASE]
        return [quote for quote in shaping if quote.contract.period.first <= self._last]

    def finished(self) -> FittedCurve:
        """Returns the curve that meets all the quotes."""
        prices = self._prices + self._fitter.least_change(self._prices, self._sifted.binding)
        for gap in self._unpriced:
            prices[span(self._first, *gap)] = np.nan
        # Every page that asks for this curve gets the same array.
        prices.flags.writeable = False
        quotes = tuple(self._outcome(contract, prices) for contract in sorted(self._quotes, key=Contract.sort_key))
        estimated, unpriced = tuple(self._estimated), tuple(self._unpriced)
        return FittedCurve(self._zone, self._on, self._first, self._last, prices, quotes, estimated, unpriced)

    def _under_base(self, gaps: Sequence[Days]) -> Floats:
        base = _base_of(self._sifted.binding)
        levels = self._rough_levels(base, gaps)
        levels += self._fitter.least_change(levels, base)
        prices = levels + self._shape.swings(self._first, self._last, self._by_month(levels))
        return prices + self._fitter.least_change(prices, base)

    def _rough_levels(self, base: Quotes, gaps: Sequence[Days]) -> Floats:
        """Each hour's level, from the shortest quote that covers it.

        Fitting from past levels instead would leave a step in any week that lies partly in a quoted month.
        """
        seasons = self._shape.seasons(self._first, self._last)
        levels = np.zeros(len(seasons))
        for contract in sorted(base, key=lambda contract: contract.period.days, reverse=True):
            hours = self._fitter.hours(contract)
            levels[hours] = spread(base[contract] / EURO, seasons[hours] - seasons[hours].mean())
        # From the last gap back, since the days that lead one gap may hold the next.
        for gap in reversed(gaps):
            hours = span(self._first, *gap)
            leading = span(self._first, gap.last + DAY, gap.last + _DAYS_THAT_LEAD * DAY)
            levels[hours] = spread(levels[leading].mean(), seasons[hours] - seasons[leading].mean())
        if gaps and gaps[0].first == self._first and self._shape.recent_level is not None:
            # Last week's prices say as much about the rest of this month as the first quote does.
            hours = span(self._first, self._first, min(gaps[0].last, month_end(self._on)))
            levels[hours] = (levels[hours] + self._shape.recent_level) / 2
        return levels

    def _by_month(self, prices: Floats) -> Floats:
        """Each hour gets the mean of its month."""
        means = np.empty(len(prices))
        start = self._first
        while start <= self._last:
            hours = span(self._first, start, month_end(start))
            means[hours] = prices[hours].mean()
            start = month_start(start, 1)
        return means

    def _has_days_of(self, contract: Contract) -> bool:
        period = contract.period
        return period.last <= self._last and not within(self._unpriced, period.first, period.last)

    def _outcome(self, contract: Contract, prices: Floats) -> CurveQuote:
        price = contract.price(self._quotes[contract])
        if contract not in self._usable:
            return CurveQuote(contract, price, None, Fate.WITHOUT_BASE)
        fate = Fate.CONTRADICTED if contract in self._sifted.contradicted else Fate.MET
        return CurveQuote(contract, price, self._fitter.mean(prices, contract), fate)


def _still_to_deliver(quotes: Quotes, on: date) -> Quotes:
    return {contract: price for contract, price in quotes.items() if contract.period.first > on}


def _base_of(quotes: Quotes) -> Quotes:
    return {contract: price for contract, price in quotes.items() if contract.product.profile == Profile.BASE}
