"""Indicative margins and exposure at the close of a day. The method is assumed."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from contracts.rules.market import Contract, Market
from contracts.rules.products import Kind, Terms
from foundation.days import DAY, each_day, month_end, month_start
from foundation.exact import amount_of, divide

Book = Mapping[Contract, tuple[int, int]]
# Net volume by delivery month and index.
Exposure = Mapping[tuple[date, str], int]


@dataclass(frozen=True)
class Valuation:
    """`prices` are those of the last trading day; `last_price` finds a contract's newest before that."""

    market: Market
    day: date
    prices: Mapping[Contract, int]
    last_price: Callable[[Contract], int | None]
    # The day of that price, and the products whose futures went unmarked on the last trading day.
    last_price_day: Callable[[Contract], date | None] | None = None
    unmarked: frozenset[str] = frozenset()
    # Whether any contract that still trades may take an older price. Those of an unmarked product always may.
    takes_old_prices: bool = False

    @cached_property
    def _shortest_first(self) -> dict[str, list[Contract]]:
        found = defaultdict(list)
        for contract in sorted(self.prices, key=lambda c: (c.period.days, c.name)):
            found[contract.product.code].append(contract)
        return found

    def _current_price(self, contract: Contract, delivery_day: date | None = None) -> int | None:
        if delivery_day is None:
            return self.prices.get(self.market.price_source(contract))
        for priced in self._shortest_first[contract.product.priced_as]:
            if priced.period.first <= delivery_day <= priced.period.last:
                return self.prices[priced]
        return None

    def of_day(self, contract: Contract, delivery_day: date) -> int | None:
        price = self._current_price(contract, delivery_day)
        return self.last_price(contract) if price is None else price

    def _undelivered_days(self, contract: Contract) -> list[date]:
        days = each_day(max(contract.period.first, self.day + DAY), contract.period.last)
        return [day for day in days if contract.product.day_volume(day)]

    def price_day(self, contract: Contract) -> date | None:
        """Returns the day of the oldest price that values the contract, given that it has a value."""
        days = [None] if self.day <= contract.last_trading_day else self._undelivered_days(contract)
        if all(self._current_price(contract, day) is not None for day in days):
            return self.market.calendar.on_or_before(self.day) if days else None
        return self.last_price_day(contract) if self.last_price_day else None

    def is_marked(self, contract: Contract) -> bool:
        """Returns whether the contract is a future that has been paid out at the last trading day's price."""
        terms = contract.product
        return (
            terms.kind == Kind.FUTURE and self.day <= contract.last_trading_day and terms.priced_as not in self.unmarked
        )

    def parts(self, contract: Contract) -> list[tuple[int, int | None]]:
        """Its undelivered volumes with their prices: its own while it trades, afterwards each day's."""
        if self.day <= contract.last_trading_day:
            price = self._current_price(contract)
            if price is None and (self.takes_old_prices or contract.product.priced_as in self.unmarked):
                price = self.last_price(contract)
            return [(contract.nominal, price)]
        days = self._undelivered_days(contract)
        return [(contract.product.day_volume(day), self.of_day(contract, day)) for day in days]

    def of_contract(self, contract: Contract) -> int | None:
        parts = self.parts(contract)
        if not parts or any(price is None for _volume, price in parts):
            return None
        total = sum(volume * (price or 0) for volume, price in parts)
        return divide(total, sum(volume for volume, _price in parts), contract.product.bilateral.tick)


def variation_margin(book: Book, valuation: Valuation) -> tuple[int, list[Contract]]:
    """The unrealised result of swaps and of futures that are not marked, and the contracts it lacks a price for."""
    total, unpriced = 0, []
    for contract, (quantity, cost) in book.items():
        parts = [] if valuation.is_marked(contract) else valuation.parts(contract)
        if quantity and any(price is None for _volume, price in parts):
            unpriced.append(contract)
        total += sum(amount_of(volume, quantity * (price or 0) - cost) for volume, price in parts)
    return total, unpriced


def _stretches(book: Book, day: date) -> list[tuple[Terms, date, date, int]]:
    """Each product's net quantity over runs of undelivered days, none crossing a month's end."""
    changes: dict[Terms, dict[date, int]] = defaultdict(lambda: defaultdict(int))
    for contract, (quantity, _cost) in book.items():
        if contract.period.last <= day:
            continue
        changes[contract.product][max(contract.period.first, day + DAY)] += quantity
        changes[contract.product][contract.period.last + DAY] -= quantity
    stretches = []
    for terms, steps in changes.items():
        edges, quantity = sorted(steps), 0
        for first, end in itertools.pairwise(edges):
            quantity += steps[first]
            while quantity and first < end:
                last = min(end - DAY, month_end(first))
                stretches.append((terms, first, last, quantity))
                first = last + DAY
    return stretches


def exposure(book: Book, day: date) -> dict[tuple[date, str], int]:
    """Net undelivered volume by delivery month and index."""
    net: dict[tuple[date, str], int] = defaultdict(int)
    for terms, first, last, quantity in _stretches(book, day):
        net[month_start(first), terms.index] += quantity * terms.volume(first, last)
    return dict(net)


def initial_margin(market: Market, book: Book, day: date) -> int | None:
    """Volume netted by index and delivery day, times each index's range; None if a range is not set."""
    ranges = {code: market.parameters.margin_range(code, day) for code in {t.index for t in market.products.values()}}
    if not any(ranges.values()):
        return None
    products_on = Counter(terms.index for terms in {contract.product for contract in book})
    net: dict[str, dict[date, int]] = defaultdict(lambda: defaultdict(int))
    for terms, first, last, quantity in _stretches(book, day):
        volumes = net[terms.index]
        if products_on[terms.index] == 1:
            # Nothing else nets against it, so its days need not be told apart.
            volumes[first] += quantity * terms.volume(first, last)
            continue
        for delivery_day in each_day(first, last):
            volumes[delivery_day] += quantity * terms.day_volume(delivery_day)
    total = 0
    for index, volumes in net.items():
        volume, price_range = sum(map(abs, volumes.values())), ranges[index]
        if volume and price_range is None:
            return None
        total += volume * (price_range or 0)
    return divide(total, 10)
