"""How each delivery month's price moved on each past trading day, in €/MWh."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from contracts.rules.calendar import Calendar
from contracts.rules.periods import Period
from foundation.exact import Price, to_price

if TYPE_CHECKING:
    from numpy.typing import NDArray

    # NumPy's stubs lose the element type in most operations.
    Array = NDArray[Any]

# Past the longest listing.
FURTHEST = 12 * 12
_EURO_A_MWH = to_price(Decimal(1))
# A day, a contract's id and its price. These stay plain tuples, since a history has tens of thousands.
_PriceRows = Sequence[tuple[date, int, Price]]


class Moves(NamedTuple):
    # The days that have some move, as rising ordinals.
    days: Array
    # A row for each of them, and a column for each number of months ahead of the day's own month.
    # A month that has no move on a day holds NaN.
    ahead: Array

    def lacking(self, day: date, months: Array) -> list[int]:
        """Returns those of the months ahead that have no move on the day."""
        import numpy as np

        row = int(self.days.searchsorted(day.toordinal()))
        if row < len(self.days) and self.days[row] == day.toordinal():
            months = months[np.isnan(self.ahead[row, months])]
        return list(months.tolist())


def month_number(day: date) -> int:
    """Returns a number for the day's month, which is one higher for each later month."""
    return day.year * 12 + day.month


def reach(ahead: int) -> int:
    """Returns how many months away a month may borrow its move. Near months differ too much to borrow from afar."""
    return max(1, ahead // 4)


def moves_of(prices: _PriceRows, periods: Mapping[int, Period], calendar: Calendar) -> Moves:
    """Returns the moves that the prices show. `periods` has each contract's period, all of whole months."""
    import numpy as np

    priced_days = {day for day, _contract, _price in prices}
    days = sorted(filter(calendar.is_open, priced_days))
    if not days:
        return Moves(np.zeros(0, int), np.zeros((0, FURTHEST + 1)))
    longest_first = sorted(periods, key=lambda contract: -periods[contract].days)
    changes = _changes(prices, days, longest_first, calendar)
    ahead = _by_months_ahead(changes, days, [periods[contract] for contract in longest_first])
    has_some_move = ~np.isnan(ahead).all(1)
    ordinals = np.array([day.toordinal() for day in days])
    return Moves(ordinals[has_some_move], _filled(ahead[has_some_move]))


def _changes(prices: _PriceRows, days: Sequence[date], contracts: Sequence[int], calendar: Calendar) -> Array:
    """Returns the changes since the trading day before: a row for each day, and a column for each contract."""
    import numpy as np

    # A last, empty row stands for every day that has no prices.
    empty_row = len(days)
    row_of = {day: row for row, day in enumerate(days)}
    column_of = {contract: column for column, contract in enumerate(contracts)}
    rows = [row_of.get(day, empty_row) for day, _contract, _price in prices]
    columns = [column_of[contract] for _day, contract, _price in prices]
    grid = np.full((len(days) + 1, len(contracts)), np.nan)
    grid[rows, columns] = [price for _day, _contract, price in prices]
    grid[empty_row] = np.nan
    rows_before = [row_of.get(calendar.before(day), empty_row) for day in days]
    changes: Array = grid[:empty_row] - grid[rows_before]
    return changes / _EURO_A_MWH


def _by_months_ahead(changes: Array, days: Sequence[date], longest_first: Sequence[Period]) -> Array:
    """Returns the contracts' changes as those of their months, counted from each day's own month."""
    import numpy as np

    origin = month_number(days[0])
    month_of_day = np.array([month_number(day) - origin for day in days])
    by_month = np.full((len(days), month_of_day[-1] + FURTHEST + 1), np.nan)
    for period, change in zip(longest_first, changes.T, strict=True):
        start = max(month_number(period.first) - origin, 0)
        end = max(month_number(period.last) - origin + 1, 0)
        has_moved = ~np.isnan(change)
        # Shorter contracts come later, and so stand.
        by_month[has_moved, start:end] = change[has_moved, None]
    columns = month_of_day[:, None] + np.arange(FURTHEST + 1)
    return np.take_along_axis(by_month, columns, 1)


def _filled(ahead: Array) -> Array:
    """A month without a contract takes the nearest that has one, the earlier of two, if that is within reach."""
    import numpy as np

    months = np.arange(FURTHEST + 1)
    is_blank = np.isnan(ahead)
    # Stands for no month on that side, and is never the nearer.
    far = 9 * FURTHEST
    before = np.maximum.accumulate(np.where(is_blank, -far, months), 1)
    after = np.minimum.accumulate(np.where(is_blank, far, months)[:, ::-1], 1)[:, ::-1]
    nearest = np.where(months - before <= after - months, before, after)
    is_within_reach = abs(nearest - months) <= np.array([reach(month) for month in range(FURTHEST + 1)])
    return np.where(is_within_reach, np.take_along_axis(ahead, nearest, 1), np.nan)
