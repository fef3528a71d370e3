"""Whether a day's spot prices lie far from those of the days around it."""

from collections.abc import Sequence
from decimal import Decimal

from foundation.exact import Price, to_price
from indexes.rules.curves import Curve

DAYS_AROUND = 7
_SMALLEST_GAP = to_price(Decimal(50))
_FEW_DAYS = 3
# Wind and sun really do push a whole day towards zero, so a low day must lie further out than a high one.
_HIGH_FACTOR = 2
_HIGH_FACTOR_AMONG_FEW = 3
_LOW_FACTOR = 8


def level_of(curve: Curve) -> Price:
    """Returns the price that a tenth of the day's periods reach.

    Neither the sunny hours nor one spike move it, so it varies far less from day to day than the mean does.
    """
    prices = sorted(price for price in curve.prices if price is not None)
    return prices[len(prices) * 9 // 10]


def nearest_if_far(level: Price, around: Sequence[Price]) -> Price | None:
    """Returns the nearest of the levels around, if this one lies far above them all or far below them all."""
    if not around:
        return None
    lowest = min(around)
    highest = max(around)
    are_few = len(around) < _FEW_DAYS
    high_factor = _HIGH_FACTOR_AMONG_FEW if are_few else _HIGH_FACTOR
    if level >= high_factor * highest and level - highest >= _SMALLEST_GAP:
        return highest
    if not are_few and _LOW_FACTOR * level <= lowest and lowest - level >= _SMALLEST_GAP:
        return lowest
    return None
