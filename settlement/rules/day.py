"""One account's day: trades, mark to market, cascade, delivery (10th, 12th, 15th and 18th clauses).

This is the innermost loop of the portal, so it works on plain tuples and contract ids. Even naming a result's scale,
as in `Price(...)`, is a call that it cannot afford, so a few of its lines tell the type checker to look away.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from datetime import date
from functools import lru_cache
from operator import itemgetter
from typing import Final, NamedTuple

from contracts.rules.market import Contract, Market
from contracts.rules.products import Kind
from foundation.exact import PRODUCT_UNITS_AN_AMOUNT, Amount, Price, Volume

MARK_TO_MARKET, DELIVERY = 1, 2
KIND_NAMES = {MARK_TO_MARKET: "mark-to-market", DELIVERY: "delivery"}

# A position is a signed quantity and a cost, the sum of quantity times price.
Position = tuple[int, Price]
# By contract.
Positions = dict[int, Position]
# Contract, quantity and cost: what a trade or a cascade adds to a position.
Move = tuple[int, int, Price]
# Contract, kind, quantity, cost, price and amount.
Line = tuple[int, int, int, Price, Price | None, Amount]
_CONTRACT: Final = 0
_KIND: Final = 1
_AMOUNT: Final = 5
# What the ledger holds for an account's day, by contract and kind.
Booked = Mapping[tuple[int, int], Amount]

NO_POSITION: Position = (0, Price(0))
# The kind of a step that books no line.
_NO_LINE = 0
_NO_VOLUME = Volume(0)


class Step(NamedTuple):
    """What a day does to every position in one contract."""

    kind: int
    volume: Volume
    price: Price | None
    ends: bool
    children: tuple[int, ...]
    paid_monthly: bool

    @property
    def is_unmarked(self) -> bool:
        """Returns whether this is a future that would be marked, had its product not gone unmarked."""
        return not self.kind and bool(self.volume)

    @property
    def lacks_its_price(self) -> bool:
        """Returns whether the step books a line, but has no price or index to work it out from."""
        return bool(self.kind) and self.price is None


# A step's fields. Python unpacks a plain tuple several times as fast as a named one.
PlainStep = tuple[int, Volume, Price | None, bool, tuple[int, ...], bool]


class AccountDay(NamedTuple):
    lines: list[Line]
    closing: Positions
    cascaded: list[Move]
    # Contracts whose price or index is needed and missing. If there are any, the rest is void.
    unpriced: list[int]


def volume_for(contract: Contract, kind: int, day: date) -> Volume:
    """Returns the volume of one contract that a line of this kind is worked out on."""
    return contract.nominal if kind == MARK_TO_MARKET else contract.product.day_volume(day)


def step_for(
    market: Market,
    contract: Contract,
    day: date,
    prices: Mapping[str, Price],
    indexes: Mapping[str, Price],
    ids: Mapping[Contract, int],
    unmarked: Container[str] = (),
) -> Step:
    """Returns what the day does to a contract. `unmarked` are the products whose futures are not marked that day."""
    terms = contract.product
    is_swap = terms.kind == Kind.SWAP
    if day >= contract.period.first:
        volume = terms.day_volume(day)
        # A day that delivers nothing, as peak's weekend, needs no index.
        kind = DELIVERY if volume else _NO_LINE
        is_last_day = day == contract.period.last
        return Step(kind, volume, indexes.get(terms.index), is_last_day, (), is_swap)
    children: tuple[int, ...] = ()
    if day == contract.last_trading_day:
        children = tuple(ids[child] for child in market.children(contract))
    cascades = bool(children)
    if is_swap or not market.is_tradable(contract, day):
        return Step(_NO_LINE, _NO_VOLUME, None, cascades, children, is_swap)
    nominal, source = _nominal_and_source(market, contract)
    if terms.priced_as in unmarked:
        # It keeps its cost, and cascades at it, as a swap does.
        return Step(_NO_LINE, nominal, None, cascades, children, is_swap)
    return Step(MARK_TO_MARKET, nominal, prices.get(source), cascades, children, is_swap)


@lru_cache(maxsize=2048)
def _nominal_and_source(market: Market, contract: Contract) -> tuple[Volume, str]:
    return contract.nominal, market.price_source(contract).name


def settle_account(
    opening: Positions, trades: Iterable[Move], steps: Mapping[int, PlainStep], taken_over: Sequence[Move] = ()
) -> AccountDay:
    """Returns the account's ledger lines and closing positions.

    `taken_over` are opening positions, which join the book at the day's close.
    """
    closing = dict(opening)
    _add(closing, trades)
    lines: list[Line] = []
    cascaded: list[Move] = []
    unpriced: list[int] = []
    gone: list[int] = []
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
                amount = volume * (value - cost) // PRODUCT_UNITS_AN_AMOUNT
                lines.append((contract, kind, quantity, cost, price, amount))
                if kind == MARK_TO_MARKET:
                    cost = value  # type: ignore[assignment]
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
            children = Step(*steps[parent]).children
            _add(closing, [(child, quantity, cost) for child in children])
        closing = {contract: position for contract, position in closing.items() if position != NO_POSITION}
    return AccountDay(lines, closing, cascaded, unpriced)


def _add(book: Positions, moves: Iterable[Move]) -> None:
    for contract, quantity, cost in moves:
        held_quantity, held_cost = book.get(contract, NO_POSITION)
        book[contract] = held_quantity + quantity, held_cost + cost  # type: ignore[assignment]


def totals(lines: Sequence[Line], steps: Mapping[int, Step]) -> dict[bool, Amount]:
    """Returns the sum of the amounts that are paid monthly (True) and of those paid daily (False)."""
    # Reading only the fields that are needed takes half the time of unpacking every line.
    deliveries = [line for line in lines if line[_KIND] == DELIVERY]
    monthly = [line[_AMOUNT] for line in deliveries if steps[line[_CONTRACT]].paid_monthly]
    sums = {}
    if monthly:
        sums[True] = Amount(sum(monthly))
    if len(monthly) < len(lines):
        total = sum(map(itemgetter(_AMOUNT), lines))
        sums[False] = Amount(total - sum(monthly))
    return sums


def differences(lines: Iterable[Line], booked: Booked, steps: Mapping[int, Step]) -> list[Line]:
    """Returns the lines that bring what is booked to what `lines` say."""
    unmatched = dict(booked)
    changes: list[Line] = []
    for contract, kind, quantity, cost, price, amount in lines:
        change = amount - unmatched.pop((contract, kind), 0)
        if change:
            changes.append((contract, kind, quantity, cost, price, Amount(change)))
    # What is left has no position behind it any more, or one that comes to nothing.
    for (contract, kind), amount in unmatched.items():
        if amount:
            price = steps[contract].price if contract in steps else None
            changes.append((contract, kind, 0, Price(0), price, Amount(-amount)))
    return changes
