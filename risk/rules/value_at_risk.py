"""Value at risk over one trading day at 99 %, from past moves scaled to today's volatility. See docs/risk.md."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property, reduce
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from foundation.exact import VOLUME_PLACES
from risk.rules.moves import FURTHEST, Moves, month_number

if TYPE_CHECKING:
    from risk.rules.moves import Array

WINDOW, FEWEST_DAYS, TAIL = 500, 100, 0.01
_SEED_DAYS, _DECAY = 20, 0.94
# Of Kupiec's test.
SIGNIFICANCE = 0.05

# Undelivered volume by delivery month and index.
Exposure = Mapping[tuple[date, str], int]


@dataclass(frozen=True)
class Replay:
    """A book on past days, oldest first."""

    days: Array
    keys: list[tuple[date, str]]
    # In euros: a row for each day, and a column for each key.
    parts: Array

    @cached_property
    def results(self) -> Array:
        return self.parts.sum(1)  # type: ignore[no-any-return]


class History:
    """Gives books their past results. `moves` finds an index's."""

    def __init__(self, moves: Callable[[str], Moves]) -> None:
        self.moves = moves
        self._common: dict[frozenset[str], Array] = {}

    def days_of(self, indexes: frozenset[str], through: date) -> Array:
        """The days on which every one of the indexes has some move."""
        import numpy as np

        if indexes not in self._common:
            each = [self.moves(index).days for index in indexes] or [np.zeros(0, int)]
            self._common[indexes] = reduce(np.intersect1d, each)
        return self._common[indexes][: np.searchsorted(self._common[indexes], through.toordinal(), "right")]

    def replay(self, exposure: Exposure, next_session: date, through: date, most: int | None = WINDOW) -> Replay:
        import numpy as np

        keys = sorted((key for key, volume in exposure.items() if volume), key=lambda key: key[::-1])
        indexes = sorted({index for _month, index in keys})
        days = self.days_of(frozenset(indexes), through)[-most if most else 0 :]
        origin, blocks = month_number(next_session), [np.zeros((len(days), 0))]
        for index in indexes:
            moves, own = self.moves(index), [key for key in keys if key[1] == index]
            ahead = [min(max(month_number(month) - origin, 0), FURTHEST) for month, _index in own]
            mwh = np.array([exposure[key] for key in own]) / 10**VOLUME_PLACES
            blocks.append(moves.ahead[:, ahead][np.searchsorted(moves.days, days)] * mwh)
        return Replay(days, keys, np.hstack(blocks))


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
