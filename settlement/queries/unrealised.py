"""The unrealised value of accounts' positions at settled closes, and its change over a period.

Holdings and prices are read as they stand now, so a late trade or a revised price counts on its own day.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache, cached_property
from typing import NamedTuple

from contracts.queries.market import current_market
from contracts.rules.market import Contract
from foundation.days import DAY
from foundation.exact import Amount, to_price
from foundation.messages import message as _
from foundation.wording import some_of
from settlement.queries.positions import books, cascades_on, valuation_at
from settlement.queries.state import Accounts
from settlement.queries.unmarked import as_ranges
from settlement.rules.margins import Valuation
from settlement.rules.unrealised import Movement, cascade_days, combined, moved_by_cascade, sum_if_known, value_of


class Held(NamedTuple):
    account: str
    contract: Contract


@dataclass
class Values:
    """Amounts by position, at the prices of one close. A position with an amount of zero is left out."""

    # The trading day that gives the prices.
    price_day: date
    amounts: dict[Held, Amount | None] = field(default_factory=dict)
    # Contracts that still trade, but took an older price because their product went unmarked.
    at_older_prices: set[Contract] = field(default_factory=set)

    @property
    def total(self) -> Amount | None:
        """Returns the sum of the amounts, or None if any lacks a price."""
        return sum_if_known(self.amounts.values())


@dataclass(frozen=True)
class Change:
    """How the unrealised value changed between two closes."""

    opening: Values
    closing: Values
    # For each day with a cascade, the value that it moved.
    cascades: list[Values]

    @property
    def total(self) -> Amount | None:
        """Returns the whole change, in which cascades have no part. None if a price is lacking at either close."""
        return Movement(opening=self.opening.total, closing=self.closing.total).change

    @property
    def values_used(self) -> list[Values]:
        """Returns all that the change is worked out from."""
        return [self.opening, *self.cascades, self.closing]

    @cached_property
    def by_position(self) -> dict[Held, Movement]:
        """Returns the movement of each position that had a value at either close, or in a cascade."""
        moved = defaultdict(list)
        for cascade in self.cascades:
            for held, amount in cascade.amounts.items():
                moved[held].append(amount)
        movements = {}
        for held in {*self.opening.amounts, *moved, *self.closing.amounts}:
            movements[held] = Movement(
                opening=self.opening.amounts.get(held, Amount(0)),
                cascaded=sum_if_known(moved[held]),
                closing=self.closing.amounts.get(held, Amount(0)),
            )
        return movements

    @cached_property
    def by_contract(self) -> dict[Contract, Movement]:
        """Returns each contract's movement over all the accounts."""
        movements = defaultdict(list)
        for held, movement in self.by_position.items():
            movements[held.contract].append(movement)
        return {contract: combined(of_accounts) for contract, of_accounts in movements.items()}


class Closes:
    """Values the accounts' positions at settled closes, and each close only once."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts = accounts
        self._market = current_market()
        self.valuation_at = cache(valuation_at)
        self._closes: dict[date, Values] = {}

    def at(self, day: date) -> Values:
        """Returns the unrealised value of each position at the close of a day."""
        if day not in self._closes:
            self._closes[day] = self._valued(day)
        return self._closes[day]

    def change(self, first: date, last: date) -> Change:
        """Returns the change from the close before `first` to the close of `last`, with the cascades in between."""
        cascades = [self._moved_on(day) for day in cascade_days(self._market, first, last)]
        return Change(self.at(first - DAY), self.at(last), cascades)

    def _valued(self, day: date) -> Values:
        values = Values(self._market.calendar.on_or_before(day))
        for account, book in books(self._accounts, day):
            if not book:
                continue
            valuation = self.valuation_at(day)
            for contract, position in book.items():
                # Most positions are futures that have just been paid out.
                if valuation.is_marked(contract):
                    continue
                amount = value_of(contract, position, valuation)
                if amount != 0:
                    values.amounts[Held(account, contract)] = amount
                quantity, _cost = position
                if quantity and amount is not None and _takes_an_older_price(contract, valuation):
                    values.at_older_prices.add(contract)
        return values

    def _moved_on(self, day: date) -> Values:
        values = Values(day)
        for row in cascades_on(self._accounts, [day]):
            parent = self._market.named(row["contract"])
            position = row["quantity"], to_price(row["cost"])
            for contract, amount in moved_by_cascade(parent, position, self.valuation_at(day)).items():
                if amount != 0:
                    # A quarter and its year cascade on one day, and into the same months.
                    held = Held(row["account"], contract)
                    values.amounts[held] = sum_if_known([values.amounts.get(held, Amount(0)), amount])
        return values


def _takes_an_older_price(contract: Contract, valuation: Valuation) -> bool:
    if contract.product.priced_as not in valuation.unmarked or contract.last_trading_day < valuation.day:
        return False
    return valuation.price_day(contract) != valuation.market.calendar.on_or_before(valuation.day)


def price_remarks(values_used: Iterable[Values]) -> list[str]:
    """Returns a sentence on the prices that these values lack, and one on the older prices that they took, if any."""
    lacking: dict[date, set[Contract]] = defaultdict(set)
    older: dict[date, set[Contract]] = defaultdict(set)
    for values in values_used:
        for contract in _unpriced(values):
            lacking[values.price_day].add(contract)
        for contract in values.at_older_prices:
            older[values.price_day].add(contract)
    remarks: list[str] = []
    if lacking:
        remark = _(
            "The change in unrealised value is left empty where a settlement price is lacking. To value {contracts}, "
            "an operator must import the prices of these days: {days}."
        )
        remarks.append(remark.format(contracts=_names(lacking.values()), days=as_ranges(lacking)))
    if older:
        remark = _(
            "An older price values {contracts} on these unmarked days: {days}. The change in unrealised value catches "
            "up when a new price comes."
        )
        remarks.append(remark.format(contracts=_names(older.values()), days=as_ranges(older)))
    return remarks


def _unpriced(values: Values) -> Iterator[Contract]:
    for held, amount in values.amounts.items():
        # A parent that has just cascaded lacks no price of its own, only that of a child.
        has_cascaded = held.contract.last_trading_day <= values.price_day and held.contract.period.children()
        if amount is None and not has_cascaded:
            yield held.contract


def _names(groups: Iterable[set[Contract]]) -> str:
    contracts: set[Contract] = set().union(*groups)
    return some_of([contract.name for contract in sorted(contracts, key=Contract.sort_key)])
