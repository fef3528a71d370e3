"""Means over several days. Each day weighs what one contract delivers on it, as in OMIP's own figures."""

from collections.abc import Callable, Iterable
from datetime import date
from fractions import Fraction

from contracts.rules.solar import solar_weights
from foundation.days import DAY, hours_in
from foundation.exact import PRICE_PLACES, divide
from indexes.rules.catalogue import Formula, Index

# The name of the period that holds a day. Names of one kind sort by time.
PERIODS: dict[str, Callable[[date], str]] = {
    "week": lambda day: f"{day:%G-W%V}",
    "month": lambda day: day.isoformat()[:7],
    "quarter": lambda day: f"{day.year}-Q{(day.month + 2) // 3}",
    "year": lambda day: str(day.year),
}
_LONGEST_PERIOD = 366


def _weight(formula: Formula, day: date) -> int:
    if formula == Formula.SOLAR:
        return sum(solar_weights(day))
    return hours_in(day) if formula in (Formula.BASE, Formula.EXCESS) else 1


def weighted_mean(index: Index, values: Iterable[tuple[date, int]]) -> Fraction:
    """The exact mean of one or more days' values."""
    pairs = [(_weight(index.formula, day), value) for day, value in values]
    return Fraction(sum(weight * value for weight, value in pairs), sum(weight for weight, _value in pairs))


def rounded(index: Index, mean: Fraction) -> int:
    return divide(mean.numerator, mean.denominator, 10 ** (PRICE_PLACES - index.decimals))


def days_due(index: Index, day: date, period_of: Callable[[date], str]) -> int:
    """On how many days the index has a value, in the whole period that holds `day`."""
    period, count = period_of(day), int(index.exists_on(day))
    for step in (-DAY, DAY):
        for distance in range(1, _LONGEST_PERIOD):
            other = day + step * distance
            if period_of(other) != period:
                break
            count += index.exists_on(other)
    return count
