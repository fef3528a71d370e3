"""On which value dates open positions will be paid, and how much, if prices stay as they are or all move alike.

The amounts are those of the variation margin, spread over the dates of `settlement.rules.payments`.
"""

from collections import Counter
from datetime import date
from typing import NamedTuple

from contracts.rules.market import Contract
from contracts.rules.products import Kind
from foundation.days import DAY, each_day
from foundation.exact import Amount, Price, Volume, amount_of
from settlement.rules.margins import Book, Valuation, volumes_by_month
from settlement.rules.payments import swap_payment_date


class _Instalment(NamedTuple):
    """Some of one contract's volume, with the date on which its result is paid and the price that values it."""

    value_date: date
    volume: Volume
    price: Price | None


class Estimate(NamedTuple):
    # By value date. None where a contract that is paid on that date lacks a price.
    amounts: dict[date, Amount | None]
    unpriced: list[Contract]


class CalledVolume(NamedTuple):
    """The net volume on which a price move changes one payment. Long is positive."""

    marked: Volume
    delivered: Volume


class Forecast:
    """Looks ahead from the close of a valuation's day. One forecast serves the books of many accounts."""

    def __init__(self, valuation: Valuation) -> None:
        self._valuation = valuation
        self._market = valuation.market
        self.last_trading_day = self._market.calendar.on_or_before(valuation.day)
        self.next_trading_day = self._market.calendar.after(valuation.day)
        # The value date of the next trading day's marks.
        self.call_date = self._market.calendar.after(self.next_trading_day)
        self._schedules: dict[Contract, list[_Instalment]] = {}

    def estimate(self, book: Book) -> Estimate:
        """Returns what the positions will pay on each value date. The amounts add up to the variation margin."""
        amounts: Counter[date] = Counter()
        unpriced_dates = set()
        unpriced = set()
        for contract, (quantity, cost) in book.items():
            if self._valuation.is_marked(contract):
                continue
            for value_date, volume, price in self._schedule(contract):
                # A position that was closed out has only its cost to settle, and needs no price.
                if quantity and price is None:
                    unpriced_dates.add(value_date)
                    unpriced.add(contract)
                amounts[value_date] += amount_of(volume, Price(quantity * (price or 0) - cost))
        by_date = {day: None if day in unpriced_dates else Amount(amount) for day, amount in amounts.items()}
        return Estimate(by_date, list(unpriced))

    def called_volume(self, book: Book) -> CalledVolume:
        """Returns the volume whose price decides the payment of `call_date`."""
        marked = 0
        delivered = 0
        for contract, (quantity, _cost) in book.items():
            if self._is_marked_next(contract):
                marked += quantity * contract.nominal
            elif contract.period.first < self.call_date:
                due = [part.volume for part in self._schedule(contract) if part.value_date == self.call_date]
                delivered += quantity * sum(due)
        return CalledVolume(Volume(marked), Volume(delivered))

    def not_yet_marked(self, book: Book) -> Amount | None:
        """Returns the result of futures that the variation margin leaves out, or None if one of them lacks a price.

        It is zero unless some have just come out of a cascade, or were just taken over, and so stand at another price.
        """
        total = 0
        for contract, (quantity, cost) in book.items():
            if not self._valuation.is_marked(contract):
                continue
            price = self._valuation.price_for(contract, contract.period.first)
            if quantity and price is None:
                return None
            total += amount_of(contract.nominal, Price(quantity * (price or 0) - cost))
        return Amount(total)

    def _is_marked_next(self, contract: Contract) -> bool:
        """A future that went unmarked is taken to catch up on the next trading day."""
        return contract.product.kind == Kind.FUTURE and contract.is_listed_on(self.next_trading_day)

    def _schedule(self, contract: Contract) -> list[_Instalment]:
        if contract not in self._schedules:
            self._schedules[contract] = self._find_schedule(contract)
        return self._schedules[contract]

    def _find_schedule(self, contract: Contract) -> list[_Instalment]:
        terms = contract.product
        price_for = self._valuation.price_for
        first = max(contract.period.first, self._valuation.day + DAY)
        last = contract.period.last
        if self._is_marked_next(contract):
            return [_Instalment(self.call_date, contract.nominal, price_for(contract, first))]
        schedule = []
        is_swap = terms.kind == Kind.SWAP
        if is_swap and contract.is_listed_on(self._valuation.day):
            # One price values all of its days, so a step for each month will do.
            price = price_for(contract, first)
            for month, volume in volumes_by_month(terms, first, last):
                schedule.append(_Instalment(swap_payment_date(self._market, month), volume, price))
        else:
            for day in each_day(first, last):
                value_date = swap_payment_date(self._market, day) if is_swap else self._market.calendar.after(day)
                schedule.append(_Instalment(value_date, terms.day_volume(day), price_for(contract, day)))
        return [instalment for instalment in schedule if instalment.volume]
