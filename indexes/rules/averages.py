"""Means over several days. Each day weighs what one contract delivers on it, as in OMIP's own prices."""

from collections.abc import Callable, Iterable
from datetime import date
from fractions import Fraction
from functools import cache, lru_cache
from operator import mul

from contracts.rules.solar import solar_weights
from foundation.days import DAY, hours_in
from foundation.exact import Price, divide
from indexes.rules.catalogue import Formula, Index

# The name of the period that holds a day. Names of one kind sort by time.
PERIODS: dict[str, Callable[[date], str]] = {
    "week": cache(lambda day: f"{day:%G-W%V}"),
    "month": cache(lambda day: day.isoformat()[:7]),
    "quarter": cache(lambda day: f"{day.year}-Q{(day.month + 2) // 3}"),
    "year": cache(lambda day: str(day.year)),
}
_LONGEST_PERIOD = 366


@cache
def _solar_weight(day: date) -> int:
    return sum(solar_weights(day))


def _weight(formula: Formula) -> Callable[[date], int]:
    if formula == Formula.SOLAR:
        return _solar_weight
    if formula in (Formula.BASE, Formula.EXCESS):
        return hours_in
    return lambda day: 1


def weighted_mean(index: Index, values: Iterable[tuple[date, Price]]) -> Fraction:
    """Returns the exact mean of one or more days' values."""
    days, prices = zip(*values, strict=True)
    return mean_of_days(index, days, prices)


def mean_of_days(index: Index, days: Iterable[date], prices: Iterable[Price]) -> Fraction:
    """Returns the same as `weighted_mean`, for a caller that holds the days and their values apart."""
    weights = list(map(_weight(index.formula), days))
    return Fraction(sum(map(mul, weights, prices)), sum(weights))


def rounded(index: Index, mean: Fraction) -> Price:
    """Returns a mean with the index's decimals, rounded half away from zero."""
    return Price(divide(mean.numerator, mean.denominator, index.step))


@lru_cache(maxsize=10_000)
def days_due(index: Index, day: date, period_of: Callable[[date], str]) -> int:
    """Returns on how many days the index has a value, in the whole period that holds `day`."""
    period = period_of(day)
    days = [day]
    for step in (-DAY, DAY):
        for distance in range(1, _LONGEST_PERIOD):
            other = day + step * distance
            if period_of(other) != period:
                break
            days.append(other)
    return sum(map(index.exists_on, days))
