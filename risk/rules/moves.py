"""How each delivery month's price moved on each past trading day, in €/MWh."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

from contracts.rules.calendar import Calendar
from contracts.rules.periods import Period
from foundation.exact import PRICE_PLACES

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]

# Past the longest listing.
FURTHEST = 12 * 12


class Moves(NamedTuple):
    # The days that have some move, as rising ordinals.
    days: Array
    # A row for each of them, and a column for each number of months ahead of the day's own month.
    # A month that has no move on a day holds NaN.
    ahead: Array

    def lacking(self, day: date, months: Array) -> list[int]:
        """Those of the months ahead that have no move on the day."""
        import numpy as np

        row = int(self.days.searchsorted(day.toordinal()))
        if row < len(self.days) and self.days[row] == day.toordinal():
            months = months[np.isnan(self.ahead[row, months])]
        return list(months.tolist())


def month_number(day: date) -> int:
    return day.year * 12 + day.month


def reach(ahead: int) -> int:
    """How many months away a month may borrow its move. Near months differ too much to borrow from afar."""
    return max(1, ahead // 4)


def moves_of(prices: Sequence[tuple[date, int, int]], periods: Mapping[int, Period], calendar: Calendar) -> Moves:
    """`prices` holds day, contract and price; `periods` has each contract's, all of whole months."""
    import numpy as np

    days = sorted(day for day in {row[0] for row in prices} if calendar.is_open(day))
    if not days:
        return Moves(np.zeros(0, int), np.zeros((0, FURTHEST + 1)))
    # A last, empty row stands for every day that has no prices.
    row_of, longest_first = {day: n for n, day in enumerate(days)}, sorted(periods, key=lambda c: -periods[c].days)
    column_of = {contract: n for n, contract in enumerate(longest_first)}
    on, contracts, values = zip(*prices, strict=True)
    grid = np.full((len(days) + 1, len(periods)), np.nan)
    grid[[row_of.get(day, -1) for day in on], [column_of[contract] for contract in contracts]] = values
    grid[-1] = np.nan
    changes = (grid[:-1] - grid[[row_of.get(calendar.before(day), -1) for day in days]]) / 10**PRICE_PLACES

    own_months = np.array([month_number(day) for day in days])
    origin = own_months[0]
    by_month = np.full((len(days), own_months[-1] - origin + FURTHEST + 1), np.nan)
    for contract, change in zip(longest_first, changes.T, strict=True):
        first, last = (month_number(day) - origin for day in (periods[contract].first, periods[contract].last))
        # Shorter contracts come later, and so stand.
        by_month[~np.isnan(change), max(first, 0) : max(last + 1, 0)] = change[~np.isnan(change), None]
    ahead = np.take_along_axis(by_month, (own_months - origin)[:, None] + np.arange(FURTHEST + 1), 1)
    counts = ~np.isnan(ahead).all(1)
    return Moves(np.array([day.toordinal() for day in days])[counts], _filled(ahead[counts]))


def _filled(ahead: Array) -> Array:
    """A month without a contract takes the nearest that has one, the earlier of two, if that is within reach."""
    import numpy as np

    months, is_blank, far = np.arange(FURTHEST + 1), np.isnan(ahead), 9 * FURTHEST
    before = np.maximum.accumulate(np.where(is_blank, -far, months), 1)
    after = np.minimum.accumulate(np.where(is_blank, far, months)[:, ::-1], 1)[:, ::-1]
    nearest = np.where(months - before <= after - months, before, after)
    is_within_reach = abs(nearest - months) <= np.array([reach(month) for month in range(FURTHEST + 1)])
    return np.where(is_within_reach, np.take_along_axis(ahead, nearest, 1), np.nan)
