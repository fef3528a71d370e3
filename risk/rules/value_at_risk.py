"""Value at risk over one trading day at 99 %, from past moves scaled to today's volatility. See docs/risk.md."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from datetime import date
from functools import cache, lru_cache, reduce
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

    # Both have a row for each month ahead, and a column for each day. A month that has no move holds zero.
    moves: Array
    has_move: Array


class _Shared(NamedTuple):
    days: Array
    by_index: dict[str, _Aligned]


def _aligned(ahead: Array) -> _Aligned:
    import numpy as np

    by_month = np.ascontiguousarray(ahead.T)
    return _Aligned(np.nan_to_num(by_month), has_move=~np.isnan(by_month))


class _Held(NamedTuple):
    """What follows from the months that a book holds of one index, whatever their volumes."""

    # How many months ahead it reaches, and the moves of those months.
    months: int
    moves: Array
    # For each day, whether every month that it holds has a move.
    is_usable: Array


class History:
    """Gives books their past results. `moves` finds an index's."""

    def __init__(self, moves: Callable[[str], Moves]) -> None:
        self.moves = moves
        self._on_own_days = cache(lambda index: _aligned(moves(index).ahead))
        self._shared = lru_cache(maxsize=32)(self._on_shared_days)
        self._held = lru_cache(maxsize=256)(self._of_months)

    def _on_shared_days(self, indexes: tuple[str, ...]) -> _Shared:
        """The days on which every one of the indexes has some move, and each one's moves on them."""
        import numpy as np

        if not indexes:
            return _Shared(np.zeros(0, int), {})
        moves_by_index = {index: self.moves(index) for index in indexes}
        days = reduce(np.intersect1d, [moves.days for moves in moves_by_index.values()])
        by_index = {}
        for index, moves in moves_by_index.items():
            # Most indexes move on the same days, so most books share one copy.
            if len(days) == len(moves.days):
                by_index[index] = self._on_own_days(index)
            else:
                by_index[index] = _aligned(moves.ahead[moves.days.searchsorted(days)])
        return _Shared(days, by_index)

    def _of_months(self, indexes: tuple[str, ...], index: str, is_held: bytes) -> _Held:
        """A book holds the same months for weeks, and many books do. `is_held` has a byte for each month ahead."""
        import numpy as np

        moves, has_move = self._shared(indexes).by_index[index]
        months = len(is_held.rstrip(b"\0"))
        return _Held(months, moves[:months], has_move[np.frombuffer(is_held, bool)].all(0))

    def _held_of(self, mwh: Mapping[str, Array]) -> dict[str, _Held]:
        indexes = tuple(mwh)
        return {index: self._held(indexes, index, volumes.astype(bool).tobytes()) for index, volumes in mwh.items()}

    def replay(self, mwh: Mapping[str, Array], through: date, most: int | None = WINDOW) -> Replay:
        """Returns the results on the latest days on which every month of the book has a move.

        `mwh` has each index's volumes by months ahead.
        """
        import numpy as np

        shared = self._shared(tuple(mwh))
        is_usable = shared.days <= through.toordinal()
        held_by_index = self._held_of(mwh)
        for held in held_by_index.values():
            is_usable &= held.is_usable
        rows = np.flatnonzero(is_usable)
        if most:
            rows = rows[-most:]
        if not len(rows):
            return Replay(shared.days[rows], np.zeros(0))
        # A slice is not copied, so multiplying the whole span is quicker than picking its rows first.
        span = slice(rows[0], rows[-1] + 1)
        in_span = np.zeros(span.stop - span.start)
        for index, held in held_by_index.items():
            in_span += mwh[index][: held.months] @ held.moves[:, span]
        results = in_span[rows - span.start]
        # An exact result has no more decimals. Scaling would blow up the floats' noise where the legs cancel.
        return Replay(shared.days[rows], results.round(PRICE_PLACES + VOLUME_PLACES))

    def result_on(self, mwh: Mapping[str, Array], day: date) -> float | None:
        """Returns the book's result on one day, as `replay` does, or None unless every month has a move on it."""
        import numpy as np

        shared = self._shared(tuple(mwh))
        row = int(shared.days.searchsorted(day.toordinal()))
        if row == len(shared.days) or shared.days[row] != day.toordinal():
            return None
        result = np.float64(0)
        for index, held in self._held_of(mwh).items():
            if not held.is_usable[row]:
                return None
            result += mwh[index][: held.months].dot(held.moves[:, row])
        return float(result.round(PRICE_PLACES + VOLUME_PLACES))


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
