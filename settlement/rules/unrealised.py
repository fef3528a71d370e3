"""How the unrealised value, which is the variation margin, changes from one close to another."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from contracts.rules.market import Contract, Market
from contracts.rules.periods import Tenor, periods_starting
from foundation.days import month_start
from foundation.exact import Amount
from settlement.rules.day import Position
from settlement.rules.margins import Valuation, variation_margin

_ZERO = Amount(0)


def value_of(contract: Contract, position: Position, valuation: Valuation) -> Amount | None:
    """Returns a position's unrealised value, or None if it lacks a price."""
    amount, unpriced = variation_margin({contract: position}, valuation)
    return None if unpriced else amount


def sum_if_known(amounts: Iterable[Amount | None]) -> Amount | None:
    """Returns the sum, or None if any amount is unknown: the sum of the rest would pass for the whole."""
    total = 0
    for amount in amounts:
        if amount is None:
            return None
        total += amount
    return Amount(total)


def _negated(amount: Amount | None) -> Amount | None:
    return None if amount is None else Amount(-amount)


class Movement(NamedTuple):
    """A position's unrealised value over a period. An amount that lacks a price is None."""

    opening: Amount | None = _ZERO
    # What cascades brought in. It is negative where they took a gain away.
    cascaded: Amount | None = _ZERO
    closing: Amount | None = _ZERO

    @property
    def change(self) -> Amount | None:
        """Returns what the position gained or lost. Value that a cascade only moved is neither."""
        return sum_if_known([self.closing, _negated(self.opening), _negated(self.cascaded)])


def combined(movements: Iterable[Movement]) -> Movement:
    """Returns several movements as one."""
    movements = list(movements)
    if len(movements) == 1:
        return movements[0]
    return Movement(
        opening=sum_if_known(movement.opening for movement in movements),
        cascaded=sum_if_known(movement.cascaded for movement in movements),
        closing=sum_if_known(movement.closing for movement in movements),
    )


def cascade_days(market: Market, first: date, last: date) -> list[date]:
    """Returns the days from `first` to `last` on which some contract cascades."""
    # A contract cascades in the quarter before it starts to deliver.
    latest_start = month_start(last, 3)
    days: set[date] = set()
    for tenor in (Tenor.QUARTER, Tenor.SEASON, Tenor.YEAR):
        for period in periods_starting(tenor, first, latest_start):
            contracts = (market.contract(product, period) for product in market.products)
            days.update(contract.last_trading_day for contract in contracts if contract)
    return sorted(day for day in days if first <= day <= last)


def moved_by_cascade(parent: Contract, position: Position, valuation: Valuation) -> dict[Contract, Amount | None]:
    """Returns the value that each child takes over at the close, and the same value as it leaves the parent.

    So the parent keeps the result of its last day, and its children earn from the next day on.
    """
    moved = {child: value_of(child, position, valuation) for child in valuation.market.children(parent)}
    moved[parent] = _negated(sum_if_known(moved.values()))
    return moved
