"""What expected hours are worth on an hourly curve. These are estimates, so they are floats."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from risk.rules.profiles import nets_to_nothing

if TYPE_CHECKING:
    from risk.rules.moves import Array


class Worth(NamedTuple):
    """Sums over some hours. Output is positive."""

    mwh: float
    # Output plus load, both without their sign.
    gross_mwh: float
    euros: float
    hours: int
    sum_of_prices: float

    @property
    def price(self) -> float | None:
        """Returns the fair price, or None if there is no energy or it nets to almost nothing."""
        if nets_to_nothing(self.mwh, self.gross_mwh):
            return None
        return self.euros / self.mwh

    @property
    def base_price(self) -> float:
        """Returns the plain mean of the hours' prices."""
        return self.sum_of_prices / self.hours


def worth_of(mwh: Array, prices: Array) -> Worth:
    """Returns the sums of some hours, from each one's MWh and price."""
    return Worth(
        mwh=float(mwh.sum()),
        gross_mwh=float(abs(mwh).sum()),
        euros=float(mwh @ prices),
        hours=len(prices),
        sum_of_prices=float(prices.sum()),
    )


def together(parts: Iterable[Worth]) -> Worth:
    """Returns the sums of one or more periods."""
    return Worth(*map(sum, zip(*parts, strict=True)))
