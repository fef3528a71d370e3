"""Indicative margins and exposure at the close of a day. The method is assumed."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple, cast

from contracts.rules.market import Contract, Market
from contracts.rules.products import Kind, Terms
from foundation.days import DAY, each_day, month_end, months_of
from foundation.exact import Amount, Price, Volume, divide, nearest_amount
from settlement.rules.day import Position

Book = Mapping[Contract, Position]
# Net volume by delivery month and index.
Exposure = Mapping[tuple[date, str], Volume]


class PricedVolume(NamedTuple):
    """Some of one contract's undelivered volume, and the price that values it, if there is one."""

    volume: Volume
    price: Price | None


class _Worth(NamedTuple):
    """The sums over one contract's priced volumes."""

    volume: Volume
    # Each volume times its price, where it has one.
    value: int
    lacks_a_price: bool


@dataclass(frozen=True)
class Valuation:
    """`prices` are those of the last trading day; `last_price` finds a contract's newest before that."""

    market: Market
    day: date
    prices: Mapping[Contract, Price]
    last_price: Callable[[Contract], Price | None]
    # The day of that price, and the products whose futures went unmarked on the last trading day.
    last_price_day: Callable[[Contract], date | None] | None = None
    unmarked: frozenset[str] = frozenset()
    # Whether any contract that still trades may take an older price. Those of an unmarked product always may.
    takes_old_prices: bool = False

    @cached_property
    def _shortest_first(self) -> dict[str, list[Contract]]:
        by_product = defaultdict(list)
        for contract in sorted(self.prices, key=lambda contract: (contract.period.days, contract.name)):
            by_product[contract.product.code].append(contract)
        return by_product

    @cached_property
    def _parts(self) -> dict[Contract, list[PricedVolume]]:
        """Many accounts hold the same contract."""
        return {}

    @cached_property
    def _worths(self) -> dict[Contract, _Worth]:
        return {}

    @cached_property
    def _price_days(self) -> dict[Contract, date | None]:
        return {}

    @cached_property
    def _covering_prices(self) -> dict[tuple[str, date], Price | None]:
        """By product and delivery day. Many contracts deliver on the same day."""
        return {}

    def _still_trades(self, contract: Contract) -> bool:
        return self.day <= contract.last_trading_day

    def _own_price(self, contract: Contract) -> Price | None:
        return self.prices.get(self.market.price_source(contract))

    def _covering_price(self, contract: Contract, delivery_day: date) -> Price | None:
        """The price of the product's shortest priced contract that delivers on the day."""
        key = contract.product.priced_as, delivery_day
        if key not in self._covering_prices:
            self._covering_prices[key] = self._find_covering_price(*key)
        return self._covering_prices[key]

    def _find_covering_price(self, product: str, delivery_day: date) -> Price | None:
        for priced in self._shortest_first[product]:
            if priced.period.first <= delivery_day <= priced.period.last:
                return self.prices[priced]
        return None

    def of_day(self, contract: Contract, delivery_day: date) -> Price | None:
        """Returns the price that values one delivery day of a contract that no longer trades."""
        price = self._covering_price(contract, delivery_day)
        return self.last_price(contract) if price is None else price

    def _undelivered_days(self, contract: Contract) -> list[date]:
        days = each_day(max(contract.period.first, self.day + DAY), contract.period.last)
        return [day for day in days if contract.product.day_volume(day)]

    def price_day(self, contract: Contract) -> date | None:
        """Returns the day of the oldest price that values the contract, given that it has a value."""
        if contract not in self._price_days:
            self._price_days[contract] = self._find_price_day(contract)
        return self._price_days[contract]

    def _find_price_day(self, contract: Contract) -> date | None:
        if self._still_trades(contract):
            is_current = self._own_price(contract) is not None
        else:
            days = self._undelivered_days(contract)
            if not days:
                return None
            is_current = all(self._covering_price(contract, day) is not None for day in days)
        if is_current:
            return self.market.calendar.on_or_before(self.day)
        return self.last_price_day(contract) if self.last_price_day else None

    def is_marked(self, contract: Contract) -> bool:
        """Returns whether the contract is a future that has been paid out at the last trading day's price."""
        terms = contract.product
        return terms.kind == Kind.FUTURE and self._still_trades(contract) and terms.priced_as not in self.unmarked

    def price_for(self, contract: Contract, delivery_day: date) -> Price | None:
        """Returns the price that values one of its delivery days: its own while it trades, afterwards the day's."""
        if not self._still_trades(contract):
            return self.of_day(contract, delivery_day)
        price = self._own_price(contract)
        if price is None and (self.takes_old_prices or contract.product.priced_as in self.unmarked):
            return self.last_price(contract)
        return price

    def parts(self, contract: Contract) -> list[PricedVolume]:
        """Returns its undelivered volumes with their prices: the whole while it trades, afterwards each day's."""
        if contract not in self._parts:
            self._parts[contract] = self._find_parts(contract)
        return self._parts[contract]

    def _find_parts(self, contract: Contract) -> list[PricedVolume]:
        if self._still_trades(contract):
            return [PricedVolume(contract.nominal, self.price_for(contract, contract.period.first))]
        days = self._undelivered_days(contract)
        return [PricedVolume(contract.product.day_volume(day), self.price_for(contract, day)) for day in days]

    def worth(self, contract: Contract) -> _Worth:
        """Returns the sums over its `parts`."""
        if contract not in self._worths:
            parts = self.parts(contract)
            self._worths[contract] = _Worth(
                volume=Volume(sum(part.volume for part in parts)),
                value=sum(part.volume * (part.price or 0) for part in parts),
                lacks_a_price=any(part.price is None for part in parts),
            )
        return self._worths[contract]

    def of_contract(self, contract: Contract) -> Price | None:
        """Returns the mean price of what is undelivered, to the tick. None if nothing is, or a price is lacking."""
        worth = self.worth(contract)
        if not worth.volume or worth.lacks_a_price:
            return None
        return Price(divide(worth.value, worth.volume, contract.product.bilateral.tick))


class Unrealised(NamedTuple):
    amount: Amount
    # The contracts that lack a price. If there are any, the amount is void.
    unpriced: list[Contract]


def variation_margin(book: Book, valuation: Valuation) -> Unrealised:
    """Returns the unrealised result of swaps, and of futures that are not marked."""
    total = 0
    unpriced = []
    for contract, (quantity, cost) in book.items():
        if valuation.is_marked(contract):
            continue
        worth = valuation.worth(contract)
        # Nothing is rounded here, since `settles_exactly` holds for every product.
        total += nearest_amount(quantity * worth.value - cost * worth.volume)
        # A position that was closed out has only its cost to settle, and needs no price.
        if quantity and worth.lacks_a_price:
            unpriced.append(contract)
    return Unrealised(Amount(total), unpriced)


class _Stretch(NamedTuple):
    """A run of undelivered days over which a product's net quantity stays the same."""

    terms: Terms
    first: date
    last: date
    quantity: int


def _quantity_changes(book: Book, day: date) -> dict[Terms, dict[date, int]]:
    """By product, how much its net quantity changes on each undelivered day."""
    # A product's code is much quicker to look up than its terms are.
    changes: dict[str, dict[date, int]] = defaultdict(lambda: defaultdict(int))
    products = {}
    first_undelivered = day + DAY
    for contract, (quantity, _cost) in book.items():
        period = contract.period
        if period.last >= first_undelivered:
            terms = contract.product
            products[terms.code] = terms
            change_on = changes[terms.code]
            change_on[max(period.first, first_undelivered)] += quantity
            change_on[period.last + DAY] -= quantity
    return {products[code]: change_on for code, change_on in changes.items()}


def _stretches(book: Book, day: date) -> list[_Stretch]:
    stretches = []
    for terms, change_on in _quantity_changes(book, day).items():
        quantity = 0
        for first, next_change in itertools.pairwise(sorted(change_on)):
            quantity += change_on[first]
            if quantity:
                stretches.append(_Stretch(terms, first, next_change - DAY, quantity))
    return stretches


@lru_cache(maxsize=4096)
def volumes_by_month(terms: Terms, first: date, last: date) -> tuple[tuple[date, Volume], ...]:
    """Returns each month from the first day to the last, with the volume that one contract delivers in it."""
    months = months_of(first, last)
    return tuple((month, terms.volume(max(first, month), min(last, month_end(month)))) for month in months)


def exposure(book: Book, day: date) -> dict[tuple[date, str], Volume]:
    """Returns the net undelivered volume by delivery month and index."""
    net: dict[tuple[date, str], int] = {}
    for terms, first, last, quantity in _stretches(book, day):
        for month, volume in volumes_by_month(terms, first, last):
            month_and_index = month, terms.index
            net[month_and_index] = net.get(month_and_index, 0) + quantity * volume
    return cast(dict[tuple[date, str], Volume], net)


def initial_margin(market: Market, book: Book, day: date) -> Amount | None:
    """Returns the volume netted by index and delivery day, times each index's range; None if a range is not set."""
    indexes = {terms.index for terms in market.products.values()}
    ranges = {index: market.parameters.margin_range(index, day) for index in indexes}
    if not any(ranges.values()):
        return None
    total = 0
    for index, volume in _open_volumes(book, day).items():
        if not volume:
            continue
        price_range = ranges[index]
        if price_range is None:
            return None
        total += volume * price_range
    return nearest_amount(total)


def _open_volumes(book: Book, day: date) -> dict[str, Volume]:
    """By index, the sum over the delivery days of each day's net volume, whether long or short."""
    products = {contract.product for contract in book}
    products_on = Counter(terms.index for terms in products)
    net: dict[str, dict[date, int]] = defaultdict(lambda: defaultdict(int))
    for terms, first, last, quantity in _stretches(book, day):
        volumes = net[terms.index]
        if products_on[terms.index] == 1:
            # Nothing else nets against it, so its days need not be told apart.
            volumes[first] += quantity * terms.volume(first, last)
            continue
        for delivery_day in each_day(first, last):
            volumes[delivery_day] += quantity * terms.day_volume(delivery_day)
    return {index: Volume(sum(map(abs, volumes.values()))) for index, volumes in net.items()}
