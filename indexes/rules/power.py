"""The power indexes (paragraphs 4 to 13). Each is a weighted mean of hours, rounded once."""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from contracts.rules.solar import solar_weights
from foundation.exact import Price, divide
from indexes.rules.catalogue import Formula
from indexes.rules.curves import CENT, Curve

# 08:00 to 20:00. Clocks change on Sundays, so a weekday always has 24 hours.
_PEAK_WEIGHTS = (0,) * 8 + (1,) * 12 + (0,) * 4


class Working(NamedTuple):
    """`terms` are four times each hour's price, or price difference."""

    terms: Sequence[int]
    weights: Sequence[int]

    @property
    def weighted_sum(self) -> int:
        """Returns the sum of each term times its weight."""
        return sum(map(mul, self.terms, self.weights))

    @property
    def value(self) -> Price:
        """Returns the index value, rounded once to the cent."""
        return Price(divide(self.weighted_sum, 4 * sum(self.weights), CENT))


def work_out(formula: Formula, curves: Sequence[Curve], *, by_period: bool = False) -> Working:
    """Returns the terms and weights of a formula, from its zones' curves in the order of the catalogue.

    `by_period` weighs a clock-change day's sun as release 1.0.0 did, to explain what that published.
    """
    terms = curves[0].hour_sums
    if formula == Formula.PEAK:
        return Working(terms, _PEAK_WEIGHTS)
    if formula == Formula.SOLAR:
        return Working(terms, solar_weights(curves[0].day, by_period=by_period))
    if formula == Formula.EXCESS:
        pairs = zip(terms, curves[1].hour_sums, strict=True)
        terms = [first - second if first > second else 0 for first, second in pairs]
    return Working(terms, (1,) * len(terms))
