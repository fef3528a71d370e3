"""Value at risk over one trading day at 99 %, from past moves scaled to today's volatility. See docs/risk.md."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from datetime import date
from functools import lru_cache, reduce
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from contracts.rules.calendar import Calendar
from foundation.exact import PRICE_PLACES, VOLUME_PLACES
from risk.rules.moves import Moves

if TYPE_CHECKING:
    from risk.rules.moves import Array

WINDOW, FEWEST_DAYS, TAIL = 500, 100, 0.01
# The most trading days that may follow the last day with moves.
MOST_DAYS_BEHIND = 5
_SEED_DAYS, _DECAY = 20, 0.94
# In standard deviations. After a calm stretch, one ordinary move would otherwise be scaled without bound.
_LARGEST_SURPRISE = 5
# Of Kupiec's test.
SIGNIFICANCE = 0.05


class Replay(NamedTuple):
    """A book's result in euros on past days, oldest first."""

    days: Array
    results: Array


class _Aligned(NamedTuple):
    """An index's moves, on the days that it shares with the other indexes of a book."""

    # A row for each day, with zero where a month has no move.
    moves: Array
    # A row for each month ahead, and a column for each day.
    has_move: Array


class _Shared(NamedTuple):
    days: Array
    by_index: dict[str, _Aligned]


class History:
    """Gives books their past results. `moves` finds an index's."""

    def __init__(self, moves: Callable[[str], Moves]) -> None:
        self.moves = moves
        self._shared = lru_cache(maxsize=32)(self._on_shared_days)

    def _on_shared_days(self, indexes: tuple[str, ...]) -> _Shared:
        """The days on which every one of the indexes has some move, and each one's moves on them."""
        import numpy as np

        each = {index: self.moves(index) for index in indexes}
        days = reduce(np.intersect1d, [own.days for own in each.values()]) if each else np.zeros(0, int)
        by_index = {}
        for index, own in each.items():
            ahead = own.ahead[own.days.searchsorted(days)]
            by_index[index] = _Aligned(np.nan_to_num(ahead), np.ascontiguousarray(~np.isnan(ahead).T))
        return _Shared(days, by_index)

    def replay(self, mwh: Mapping[str, Array], through: date, most: int | None = WINDOW) -> Replay:
        """The results on the latest days on which every month of the book has a move.

        `mwh` has each index's volumes by months ahead.
        """
        import numpy as np

        shared = self._shared(tuple(mwh))
        counts = shared.days <= through.toordinal()
        for index, volumes in mwh.items():
            counts &= shared.by_index[index].has_move[volumes != 0].all(0)
        rows = np.flatnonzero(counts)
        if most:
            rows = rows[-most:]
        results = np.zeros(len(rows))
        for index, volumes in mwh.items() if len(rows) else ():
            # A slice is not copied, so multiplying the whole span is quicker than picking its rows first.
            span = shared.by_index[index].moves[rows[0] : rows[-1] + 1]
            results += (span @ volumes)[rows - rows[0]]
        # An exact result has no more decimals. Scaling would blow up the floats' noise where the legs cancel.
        return Replay(shared.days[rows], results.round(PRICE_PLACES + VOLUME_PLACES))


def is_out_of_date(replay: Replay, close: date, calendar: Calendar) -> bool:
    """Whether too many trading days, the close's own included, have followed the replay's last day."""
    if not len(replay.days):
        return False
    oldest_allowed = calendar.on_or_before(close)
    for _step in range(MOST_DAYS_BEHIND):
        oldest_allowed = calendar.before(oldest_allowed)
    return int(replay.days[-1]) < oldest_allowed.toordinal()


class Estimate(NamedTuple):
    value_at_risk: float
    shortfall: float
    # What each day's result is multiplied by: today's volatility over its own, or less where the result is capped.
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
    volatilities = np.sqrt(list(accumulate(news, lambda variance, new: _DECAY * variance + new, initial=seed)))
    # Raising a day's own volatility this far caps its surprise, also where that volatility is zero.
    own = np.maximum(volatilities[:-1], abs(results) / _LARGEST_SURPRISE)
    scales = np.divide(volatilities[-1], own, out=np.zeros(len(own)), where=own > 0)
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
