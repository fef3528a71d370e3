"""Approximations of missing prices (paragraph 15a). The windows are our own assumption."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from enum import StrEnum
from fractions import Fraction
from statistics import mean
from typing import NamedTuple

from foundation.days import DAY, WEEK, clock_hours
from foundation.exact import Price, divide
from indexes.rules.curves import CENT, Curve

WEEKS_BACK = 4
SPREAD_DAYS = 30

History = Mapping[date, Curve]
# Gives a price for a place in the day, counted from 0, or None if it has nothing to go on.
Estimate = Callable[[int], Fraction | None]


class BackupMethod(StrEnum):
    INTERPOLATION = "interpolation"
    PREVIOUS_DAYS = "previous-days"
    INTRADAY = "intraday"
    OTHER_MARKET = "other-market"
    THIRD_PARTY = "third-party"
    MODEL = "model"


class _Known(NamedTuple):
    place: int
    price: Price


def interpolated(curve: Curve) -> Curve:
    """Returns the curve with a straight line between the periods on either side of each gap (i)."""
    known = [_Known(place, price) for place, price in enumerate(curve.prices) if price is not None]

    def estimate(place: int) -> Fraction | None:
        left = max((point for point in known if point.place < place), default=None)
        right = min((point for point in known if point.place > place), default=None)
        if left is None or right is None:
            return None
        slope = Fraction(right.price - left.price, right.place - left.place)
        return left.price + slope * (place - left.place)

    return _filled(curve, estimate)


def from_previous_days(curve: Curve, history: History) -> Curve:
    """Returns the curve with gaps filled by the mean of the same hour and weekday over the last four weeks (ii)."""
    same_weekdays = [curve.day - WEEK * weeks for weeks in range(1, WEEKS_BACK + 1)]
    earlier_curves = [history[day] for day in same_weekdays if day in history]

    def estimate(place: int) -> Fraction | None:
        hour = _hour_of(curve, place)
        prices = []
        for earlier in earlier_curves:
            prices += _at_hour(earlier, hour)
        return _mean(prices)

    return _filled(curve, estimate)


def from_supplied(curve: Curve, supplied: Curve) -> Curve:
    """Returns the curve with gaps filled by intraday or a third party's prices for the same periods (iii and v)."""
    return _filled(curve, lambda place: _same_period(curve, place, supplied))


def from_other_market(curve: Curve, history: History, other: History) -> Curve:
    """Returns the curve with gaps filled by another zone's price plus that hour's mean spread over 30 days (iv)."""
    window = (curve.day - DAY * back for back in range(1, SPREAD_DAYS + 1))
    days = [day for day in window if day in history and day in other]

    def estimate(place: int) -> Fraction | None:
        hour = _hour_of(curve, place)
        spreads = []
        for day in days:
            pairs = zip(_at_hour(history[day], hour), _at_hour(other[day], hour), strict=True)
            spreads += [own - theirs for own, theirs in pairs]
        spread = _mean(spreads)
        price = _same_period(curve, place, other[curve.day]) if curve.day in other else None
        return None if price is None or spread is None else price + spread

    return _filled(curve, estimate)


def _filled(curve: Curve, estimate: Estimate) -> Curve:
    """The curve with each gap estimated to the cent, or left as a gap where that cannot be done."""
    prices = list(curve.prices)
    for period in curve.gaps:
        value = estimate(period - 1)
        if value is not None:
            prices[period - 1] = Price(divide(value.numerator, value.denominator, CENT))
    return replace(curve, prices=tuple(prices))


def _hour_of(curve: Curve, place: int) -> int:
    return clock_hours(curve.day)[place * curve.minutes // 60]


def _at_hour(curve: Curve, hour: int) -> list[Fraction]:
    """The prices for an hour of the clock: none or two on the days that it changes."""
    pairs = zip(clock_hours(curve.day), curve.hour_sums, strict=True)
    return [Fraction(total, 4) for own_hour, total in pairs if own_hour == hour]


def _same_period(curve: Curve, place: int, other: Curve) -> Fraction | None:
    width = curve.minutes // 15
    quarters = other.quarters[place * width : (place + 1) * width]
    known = [price for price in quarters if price is not None]
    return Fraction(sum(known), width) if len(known) == width else None


def _mean(values: Sequence[Fraction]) -> Fraction | None:
    return mean(values) if values else None
