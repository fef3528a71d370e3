"""Value at risk over one trading day at 99 %, from past moves scaled to today's volatility. See docs/risk.md."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from datetime import date
from functools import lru_cache, reduce
from typing import TYPE_CHECKING, NamedTuple

from contracts.rules.calendar import Calendar
from foundation.exact import PRICE_PLACES, VOLUME_PLACES
from risk.rules.moves import Moves

if TYPE_CHECKING:
    from risk.rules.moves import Array

# The most and the fewest days of history behind a figure.
WINDOW = 500
FEWEST_DAYS = 100
TAIL = 0.01
# The most trading days that may follow the last day with moves.
MOST_DAYS_BEHIND = 5
_SEED_DAYS = 20
_DECAY = 0.94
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

        if not indexes:
            return _Shared(np.zeros(0, int), {})
        moves_by_index = {index: self.moves(index) for index in indexes}
        days = reduce(np.intersect1d, [moves.days for moves in moves_by_index.values()])
        by_index = {}
        for index, moves in moves_by_index.items():
            ahead = moves.ahead[moves.days.searchsorted(days)]
            has_move = np.ascontiguousarray(~np.isnan(ahead).T)
            by_index[index] = _Aligned(np.nan_to_num(ahead), has_move)
        return _Shared(days, by_index)

    def replay(self, mwh: Mapping[str, Array], through: date, most: int | None = WINDOW) -> Replay:
        """Returns the results on the latest days on which every month of the book has a move.

        `mwh` has each index's volumes by months ahead.
        """
        import numpy as np

        shared = self._shared(tuple(mwh))
        is_usable = shared.days <= through.toordinal()
        for index, volumes in mwh.items():
            is_usable &= shared.by_index[index].has_move[volumes != 0].all(0)
        rows = np.flatnonzero(is_usable)
        if most:
            rows = rows[-most:]
        results = np.zeros(len(rows))
        if not len(rows):
            return Replay(shared.days[rows], results)
        for index, volumes in mwh.items():
            # A slice is not copied, so multiplying the whole span is quicker than picking its rows first.
            span = shared.by_index[index].moves[rows[0] : rows[-1] + 1]
            results += (span @ volumes)[rows - rows[0]]
        # An exact result has no more decimals. Scaling would blow up the floats' noise where the legs cancel.
        return Replay(shared.days[rows], results.round(PRICE_PLACES + VOLUME_PLACES))


def is_out_of_date(replay: Replay, close: date, calendar: Calendar) -> bool:
    """Returns whether too many trading days, the close's own included, have followed the replay's last day."""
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
    """Returns the value at risk and the shortfall of past results, or None where there are too few."""
    import numpy as np

    if len(results) < FEWEST_DAYS:
        return None
    volatilities = _volatilities(results)
    todays_volatility = volatilities[-1]
    # Raising a day's own volatility this far caps its surprise, also where that volatility is zero.
    days_volatilities = np.maximum(volatilities[:-1], abs(results) / _LARGEST_SURPRISE)
    scales = np.divide(todays_volatility, days_volatilities, out=np.zeros(len(results)), where=days_volatilities > 0)
    scaled = results * scales
    tail_length = max(1, (len(results) + 1) // 100)
    tail = np.argsort(scaled, kind="stable")[:tail_length]
    losses = -scaled[tail]
    return Estimate(
        value_at_risk=max(0.0, float(losses[-1])), shortfall=max(0.0, float(losses.mean())), scales=scales, tail=tail
    )


def _volatilities(results: Array) -> Array:
    """Returns the volatility that was known before each day, and last that after the last day."""
    import numpy as np

    squares = results**2
    variance = float(squares[:_SEED_DAYS].mean())
    variances = [variance]
    for weighted_square in ((1 - _DECAY) * squares).tolist():
        variance = _DECAY * variance + weighted_square
        variances.append(variance)
    return np.sqrt(variances)


def kupiec(breaches: int, days: int) -> float:
    """Returns the chance of a count this far from 1 %, if the figure were right: the proportion-of-failures test."""

    def log_likelihood(rate: float) -> float:
        of_breaches = breaches * math.log(rate) if breaches else 0.0
        other_days = days - breaches
        of_other_days = other_days * math.log(1 - rate) if other_days else 0.0
        return of_breaches + of_other_days

    log_ratio = log_likelihood(breaches / days) - log_likelihood(TAIL)
    return math.erfc(math.sqrt(max(0.0, log_ratio)))
