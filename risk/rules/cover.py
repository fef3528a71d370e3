"""The share of a year's expected volume that is hedged.

Each zone and period is judged alone, so too large a hedge of one never makes up for a gap in another.
"""

from collections.abc import Sequence
from typing import NamedTuple


class PeriodCover(NamedTuple):
    """The MWh of one zone in one period. None of them is negative."""

    agreed: float
    traded: float
    open: float
    excess: float


class YearCover(NamedTuple):
    year: int
    # None, as are all the others, where some profile knows nothing of some month.
    to_hedge_mwh: int | None = None
    agreed_mwh: int | None = None
    traded_mwh: int | None = None
    open_mwh: int | None = None
    # Trades that go beyond the expected volume, or in its own direction. They hedge nothing.
    excess_mwh: int | None = None
    # None also where there is nothing to hedge.
    hedged_percent: int | None = None


def period_cover(agreed: float, rest: float, traded: float) -> PeriodCover:
    """Returns how far the trades oppose the `rest` that agreements leave. Output and purchases are positive."""
    are_opposed = rest * traded < 0
    hedging = min(abs(rest), abs(traded)) if are_opposed else 0.0
    return PeriodCover(agreed, hedging, open=abs(rest) - hedging, excess=abs(traded) - hedging)


def year_cover(year: int, periods: Sequence[PeriodCover]) -> YearCover:
    """Returns the sums of the periods in whole MWh, and the share that agreements and trades hedge."""
    agreed = round(sum(period.agreed for period in periods))
    traded = round(sum(period.traded for period in periods))
    still_open = round(sum(period.open for period in periods))
    excess = round(sum(period.excess for period in periods))
    to_hedge = agreed + traded + still_open
    percent = round(100 * (agreed + traded) / to_hedge) if to_hedge else None
    return YearCover(year, to_hedge, agreed, traded, still_open, excess, percent)
