"""Hourly prices that stand for four quarter-hours: as their unrounded mean, or by ESIOS's default as their sum."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from foundation.exact import Price, divide
from foundation.messages import message as _
from indexes.readers.change_notes import naming_days
from indexes.readers.period_rows import Periods
from indexes.readers.records import SPOT_PRICE, CurveBuilder
from indexes.rules.curves import CENT, QUARTER_HOURS_FROM, Curve
from tabular.numbers import Number
from tabular.sheets import Cell
from tabular.text import BadCell

# ESIOS has held the day-ahead price by quarter-hour since then, at first as four equal ones.
_ESIOS_QUARTERS_FROM = date(2025, 1, 1)
# One price in five passes for a sum by chance, so this many different ones in a day prove it.
_TELLING_PRICES = 8
_TEN_THOUSANDTHS = replace(SPOT_PRICE, scale=4, decimals=4)
_QUARTER_CENT = 25


@dataclass(frozen=True)
class _PriceOrMean(Number):
    """A price in cents, or the mean of four. A mean is held to the nearest thousandth, from which it can be told."""

    def parse(self, cell: Cell, mark: str | None = None) -> int:
        try:
            return super().parse(cell, mark)
        except BadCell:
            with suppress(BadCell):
                written = _TEN_THOUSANDTHS.parse(cell, mark)
                mean = divide(written, 1, _QUARTER_CENT)
                # The portal's own exports have a mean to three decimals.
                is_rounded = written % 10 == 0 and abs(written - mean) <= 5
                if written == mean or is_rounded:
                    return divide(mean, 10)
            raise


PRICE_OR_MEAN = _PriceOrMean(**vars(SPOT_PRICE))


def check_means(rows: Periods, builder: CurveBuilder) -> None:
    """Gives the builder a fault for each price with a part of a cent that is no hour of the quarter-hourly market."""
    for prices in rows.values:
        means = {price for price in set(prices) if price and price % CENT}
        if not means:
            continue
        reason = _("the price has more than 2 decimals, which only the mean of an hour's four quarters can have")
        for line, slot, price in zip(rows.lines, rows.slots, prices, strict=True):
            if slot and price in means:
                day, minutes, _period = slot
                if minutes != 60 or day < QUARTER_HOURS_FROM:
                    builder.add_fault(line, day, reason)


def _may_be_sums(curve: Curve) -> bool:
    if curve.minutes != 60 or curve.day < _ESIOS_QUARTERS_FROM:
        return False
    # Four equal quarters add up to a multiple of four cents.
    step = CENT if curve.day >= QUARTER_HOURS_FROM else 4 * CENT
    return not any(price % step for price in curve.prices if price)


def _proves_sums(curve: Curve) -> bool:
    """Round prices are multiples of four cents anyway, and prove nothing."""
    telling = {price for price in curve.prices if price and price % (20 * CENT)}
    return _may_be_sums(curve) and len(telling) >= _TELLING_PRICES


def are_sums(curves: Sequence[Curve]) -> bool | None:
    """Returns whether these hours from ESIOS are sums of quarters, or None if their prices do not show it."""
    hourly = [curve for curve in curves if curve.minutes == 60 and curve.day >= _ESIOS_QUARTERS_FROM]
    of_equal_quarters = [curve for curve in hourly if curve.day < QUARTER_HOURS_FROM]
    of_unequal_quarters = [curve for curve in hourly if curve.day >= QUARTER_HOURS_FROM]
    has_means = not all(map(_may_be_sums, of_unequal_quarters))
    # The last day that can show how the file was made speaks for those after it.
    last = max(of_equal_quarters, key=lambda curve: curve.day, default=None)
    ends_in_plain_prices = last is not None and not _may_be_sums(last)
    if any(map(_proves_sums, of_equal_quarters)):
        is_pieced_together = has_means or (ends_in_plain_prices and bool(of_unequal_quarters))
        return None if is_pieced_together else True
    if has_means or ends_in_plain_prices or not of_unequal_quarters:
        return False
    return None


def as_means(curves: Sequence[Curve], notes: list[str]) -> list[Curve]:
    """Returns the curves with each sum of four quarters turned into their mean, and notes on which days."""
    means = []
    days = []
    for curve in curves:
        if _may_be_sums(curve):
            days.append(curve.day)
            prices = [None if price is None else Price(divide(price, 4)) for price in curve.prices]
            means.append(replace(curve, prices=tuple(prices)))
        else:
            means.append(curve)
    note = _("Each hour was the sum of its four quarter-hours, and was divided by four, on: {days}.")
    notes += naming_days(note, days)
    return means
