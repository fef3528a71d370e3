"""Builds the hourly curve from a day's quotes and the prices that were known by then."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import numpy as np

from contracts.rules.market import Contract
from contracts.rules.products import Profile
from forward_curve.rules.coverage import Days, uncovered, within
from forward_curve.rules.curve import CurveQuote, Fate, HourlyCurve
from forward_curve.rules.fitting import Fitter, Quotes
from forward_curve.rules.hours import Floats, span
from forward_curve.rules.overlaps import sift
from forward_curve.rules.refusals import NoCurve
from forward_curve.rules.shape import History, UsualShape
from foundation.days import DAY, month_end, month_start
from foundation.messages import message as _

# Days without a quote take their level from this many days after them.
_DAYS_THAT_LEAD = 28


def build_curve(zone: str, on: date, history: History, quotes: Quotes, *, spain: Quotes | None = None) -> HourlyCurve:
    """Returns the curve of a zone on a trading day. Raises `NoCurve` if base quotes or history are lacking.

    Days of `history` after `on` are not used. Portugal is given the quotes of `spain` too, and takes their tilt.
    """
    quotes = _still_to_deliver(quotes, on)
    if not _base_of(quotes):
        reason = _("No settlement price of a base future of {zone} is held for {day}, so there is no hourly curve.")
        raise NoCurve(reason.format(zone=zone, day=on))
    shape = UsualShape(zone, on, history)
    draft = _Draft(zone, on, shape, quotes)
    borrowed: list[CurveQuote] = []
    spain = _still_to_deliver(spain or {}, on)
    if _base_of(spain) and _base_of(spain) != spain:
        borrowed = draft.take_tilt(_Draft(zone, on, shape, spain))
    return replace(draft.finished(), borrowed=tuple(borrowed))


class _Draft:
    """A curve that has the usual shape and meets the base quotes."""

    def __init__(self, zone: str, on: date, shape: UsualShape, quotes: Quotes) -> None:
        self._zone = zone
        self._on = on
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
        self._prices = self._under_base(shape, gaps)

    def take_tilt(self, other: "_Draft") -> list[CurveQuote]:
        """Adds the change that the other's solar and peak quotes make, and returns those quotes."""
        theirs = other.finished()
        common = slice(min(len(self._prices), len(other._prices)))
        self._prices[common] += np.nan_to_num(theirs.hours[common] - other._prices[common])
        shaping = [quote for quote in theirs.quotes if quote.contract.product.profile != Profile.BASE]
        return [quote for quote in shaping if quote.contract.period.first <= self._last]

    def finished(self) -> HourlyCurve:
        """Returns the curve that meets all the quotes."""
        prices = self._prices + self._fitter.least_change(self._prices, self._sifted.binding)
        for gap in self._unpriced:
            prices[span(self._first, *gap)] = np.nan
        # Every page that asks for this curve gets the same array.
        prices.flags.writeable = False
        quotes = tuple(self._outcome(contract, prices) for contract in sorted(self._quotes, key=Contract.sort_key))
        estimated, unpriced = tuple(self._estimated), tuple(self._unpriced)
        return HourlyCurve(self._zone, self._on, self._first, self._last, prices, quotes, estimated, unpriced)

    def _under_base(self, shape: UsualShape, gaps: Iterable[Days]) -> Floats:
        base = _base_of(self._sifted.binding)
        usual_levels = shape.levels(self._first, self._last)
        shift = self._fitter.least_change(usual_levels, base)
        # From the last gap back, since the days that lead one gap may hold the next.
        for gap in sorted(gaps, reverse=True):
            leading_days = span(self._first, gap.last + DAY, gap.last + _DAYS_THAT_LEAD * DAY)
            shift[span(self._first, *gap)] = shift[leading_days].mean()
        levels = self._by_month(usual_levels + shift)
        prices = usual_levels + shift + shape.swings(self._first, self._last, levels)
        return prices + self._fitter.least_change(prices, base)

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
