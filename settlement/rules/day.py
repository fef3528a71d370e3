"""One account's day: trades, mark to market, cascade, delivery (10th, 12th, 15th and 18th clauses).

This is the innermost loop of the portal, so it works on plain tuples and contract ids.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from datetime import date
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from contracts.rules.market import Contract, Market
from contracts.rules.products import Kind

MARK_TO_MARKET, DELIVERY = 1, 2
KIND_NAMES = {MARK_TO_MARKET: "mark-to-market", DELIVERY: "delivery"}

# A position is a signed quantity and a cost, the sum of quantity times price.
Positions = dict[int, tuple[int, int]]
# Contract, quantity and cost: what a trade or a cascade adds to a position.
Move = tuple[int, int, int]
# Contract, kind, quantity, cost, price and amount.
Line = tuple[int, int, int, int, int | None, int]


class Step(NamedTuple):
    """What a day does to every position in one contract."""

    kind: int
    volume: int
    price: int | None
    ends: bool
    children: tuple[int, ...]
    paid_monthly: bool

    @property
    def is_unmarked(self) -> bool:
        """Returns whether this is a future that would be marked, had its product not gone unmarked."""
        return not self.kind and bool(self.volume)


# A step's fields. Python unpacks a plain tuple several times as fast as a named one.
PlainStep = tuple[int, int, int | None, bool, tuple[int, ...], bool]


class AccountDay(NamedTuple):
    lines: list[Line]
    closing: Positions
    cascaded: list[Move]
    # Contracts whose price or index is needed and missing. If there are any, the rest is void.
    unpriced: list[int]


def volume_for(contract: Contract, kind: int, day: date) -> int:
    return contract.nominal if kind == MARK_TO_MARKET else contract.product.day_volume(day)


def step_for(
    market: Market,
    contract: Contract,
    day: date,
    prices: Mapping[str, int],
    indexes: Mapping[str, int],
    ids: Mapping[Contract, int],
    unmarked: Container[str] = (),
) -> Step:
    """Returns what the day does to a contract. `unmarked` are the products whose futures are not marked that day."""
    terms, period = contract.product, contract.period
    is_swap = terms.kind == Kind.SWAP
    if day >= period.first:
        # A day that delivers nothing, as peak's weekend, needs no index.
        volume = terms.day_volume(day)
        return Step(DELIVERY if volume else 0, volume, indexes.get(terms.index), day == period.last, (), is_swap)
    children = tuple(ids[child] for child in market.children(contract)) if day == contract.last_trading_day else ()
    if is_swap or not market.is_tradable(contract, day):
        return Step(0, 0, None, bool(children), children, is_swap)
    nominal, source = _nominal_and_source(market, contract)
    if terms.priced_as in unmarked:
        # It keeps its cost, and cascades at it, as a swap does.
        return Step(0, nominal, None, bool(children), children, is_swap)
    return Step(MARK_TO_MARKET, nominal, prices.get(source), bool(children), children, is_swap)


@lru_cache(maxsize=2048)
def _nominal_and_source(market: Market, contract: Contract) -> tuple[int, str]:
    return contract.nominal, market.price_source(contract).name


def settle_account(
    opening: Positions, trades: Iterable[Move], steps: Mapping[int, PlainStep], taken_over: Sequence[Move] = ()
) -> AccountDay:
    """`taken_over` are opening positions, which join the book at the day's close."""
    closing = dict(opening)
    _add(closing, trades)
    lines: list[Line] = []
    cascaded: list[Move] = []
    unpriced, gone = [], []
    for contract, (quantity, cost) in closing.items():
        kind, volume, price, ends, children, _monthly = steps[contract]
        if kind:
            # A position that was closed out settles its cost alone, and needs no price.
            if price is not None:
                value = quantity * price
            else:
                value = 0
                if quantity:
                    unpriced.append(contract)
            if value != cost:
                # Exact: `settles_exactly` holds for every product.
                lines.append((contract, kind, quantity, cost, price, volume * (value - cost) // 10))
                if kind == MARK_TO_MARKET:
                    cost = value
                    closing[contract] = quantity, cost
        if ends or not (quantity or cost):
            gone.append(contract)
            if children and (quantity or cost):
                cascaded.append((contract, quantity, cost))
    for contract in gone:
        del closing[contract]
    if cascaded or taken_over:
        _add(closing, taken_over)
        for parent, quantity, cost in cascaded:
            _add(closing, ((child, quantity, cost) for child in Step(*steps[parent]).children))
        closing = {contract: position for contract, position in closing.items() if position != (0, 0)}
    return AccountDay(lines, closing, cascaded, unpriced)


def _add(book: Positions, moves: Iterable[Move]) -> None:
    for contract, quantity, cost in moves:
        held_quantity, held_cost = book.get(contract, (0, 0))
        book[contract] = held_quantity + quantity, held_cost + cost


def totals(lines: Sequence[Line], steps: Mapping[int, Step]) -> dict[bool, int]:
    """The sum of the amounts that are paid monthly (True) and of those paid daily (False)."""
    monthly = [line[5] for line in lines if line[1] == DELIVERY and steps[line[0]].paid_monthly]
    sums = {True: sum(monthly)} if monthly else {}
    if len(monthly) < len(lines):
        sums[False] = sum(map(itemgetter(5), lines)) - sum(monthly)
    return sums


def differences(lines: Iterable[Line], booked: Mapping[tuple[int, int], int], steps: Mapping[int, Step]) -> list[Line]:
    """The lines that bring what is booked, by contract and kind, to what `lines` say."""
    rest = dict(booked)
    changes: list[Line] = []
    for contract, kind, quantity, cost, price, amount in lines:
        if change := amount - rest.pop((contract, kind), 0):
            changes.append((contract, kind, quantity, cost, price, change))
    # What is left has no position behind it any more, or one that comes to nothing.
    changes += [
        (contract, kind, 0, 0, steps[contract].price if contract in steps else None, -amount)
        for (contract, kind), amount in rest.items()
        if amount
    ]
    return changes
