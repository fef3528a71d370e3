"""Value at risk over one trading day at 99 %, from past moves scaled to today's volatility. See docs/risk.md."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from datetime import date
from functools import reduce
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from risk.rules.moves import Moves

if TYPE_CHECKING:
    from risk.rules.moves import Array

WINDOW, FEWEST_DAYS, TAIL = 500, 100, 0.01
_SEED_DAYS, _DECAY = 20, 0.94
# Of Kupiec's test.
SIGNIFICANCE = 0.05


class Replay(NamedTuple):
    """A book's result in euros on past days, oldest first."""

    days: Array
    results: Array


class History:
    """Gives books their past results. `moves` finds an index's."""

    def __init__(self, moves: Callable[[str], Moves]) -> None:
        self.moves = moves
        self._shared: dict[tuple[str, ...], tuple[Array, list[Array]]] = {}

    def _on_shared_days(self, indexes: tuple[str, ...]) -> tuple[Array, list[Array]]:
        """The days on which every one of the indexes has some move, and each one's rows for those days."""
        import numpy as np

        if indexes not in self._shared:
            each = [self.moves(index).days for index in indexes]
            days = reduce(np.intersect1d, each) if each else np.zeros(0, int)
            self._shared[indexes] = days, [np.searchsorted(own, days) for own in each]
        return self._shared[indexes]

    def replay(self, mwh: Mapping[str, Array], through: date, most: int | None = WINDOW) -> Replay:
        """`mwh` has each index's volumes by months ahead."""
        import numpy as np

        days, rows = self._on_shared_days(tuple(mwh))
        end = int(days.searchsorted(through.toordinal(), "right"))
        start = max(0, end - most) if most else 0
        results = np.zeros(end - start)
        for index, own in zip(mwh, rows, strict=True) if end else ():
            span = self.moves(index).ahead[own[start] : own[end - 1] + 1]
            results += (span @ mwh[index])[own[start:end] - own[start]]
        return Replay(days[start:end], results)


class Estimate(NamedTuple):
    value_at_risk: float
    shortfall: float
    # For each day, today's volatility over its own.
    scales: Array
    # The places of the j worst scaled results, the worst first.
    tail: Array


def estimate(results: Array) -> Estimate | None:
    """None where the history is too short."""
    import numpy as np

    if len(results) < FEWEST_DAYS:
        return None
    squares = results**2
    seed, news = float(squares[:_SEED_DAYS].mean()), ((1 - _DECAY) * squares).tolist()
    variances = np.array(list(accumulate(news, lambda variance, new: _DECAY * variance + new, initial=seed)))
    own = variances[:-1]
    scales = np.divide(np.sqrt(variances[-1]), np.sqrt(own), out=np.zeros(len(own)), where=own > 0)
    scaled = results * scales
    tail = np.argsort(scaled, kind="stable")[: max(1, (len(results) + 1) // 100)]
    return Estimate(max(0.0, -float(scaled[tail[-1]])), max(0.0, -float(scaled[tail].mean())), scales, tail)


def kupiec(breaches: int, days: int) -> float:
    """The chance of a count at least this far from 1 %, if the figure were right: the proportion-of-failures test."""

    def likelihood(rate: float) -> float:
        return sum(
            count * math.log(chance) for count, chance in ((breaches, rate), (days - breaches, 1 - rate)) if count
        )

    return math.erfc(math.sqrt(max(0.0, likelihood(breaches / days) - likelihood(TAIL))))
