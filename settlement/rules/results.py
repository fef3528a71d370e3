"""Splits a ledger line into what a trader asks about: the price's move, and the day's new trades."""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple

from foundation.exact import amount_of
from settlement.rules.carrying import Carried


class Part(StrEnum):
    PRICE_MOVE = "price_move"
    NEW_TRADES = "new_trades"
    DELIVERY = "delivery"
    CORRECTIONS = "corrections"


class Formula(NamedTuple):
    """quantity x volume x (price - carried) + locked_in"""

    quantity: int
    volume: int
    price: int
    carried: int
    locked_in: int = 0


class Piece(NamedTuple):
    part: Part
    amount: int
    formula: Formula | None


def one_price(quantity: int, cost: int, tick: int) -> int | None:
    """The price that a position is carried at, unless it is a blend that no price gives exactly."""
    return cost // quantity if quantity and not cost % (quantity * tick) else None


def formula_of(quantity: int, cost: int, volume: int, price: int | None, tick: int) -> Formula | None:
    carried = one_price(quantity, cost, tick)
    return None if carried is None or price is None else Formula(quantity, volume, price, carried)


def at_mean_price(quantity: int, volume: int, price: int | None, split: Carried, tick: int) -> Formula | None:
    """Returns the formula from the open quantity's mean price, unless that is a blend that no price gives exactly."""
    if price is None or split.price is None or split.price % tick:
        return None
    return Formula(quantity, volume, price, int(split.price), split.locked_in_amount(volume))


def split_mark(
    amount: int, position: tuple[int, int], volume: int, price: int | None, traded: Mapping[int, int], tick: int
) -> Iterator[Piece]:
    """`traded` has the day's net quantity at each trade price. They earn from there to the settlement price."""
    if price is None:
        # Closed out on a day without a price: nothing is left to have moved.
        yield Piece(Part.NEW_TRADES, amount, None)
        return
    quantity, cost = position
    for trade_price, bought in traded.items():
        earned = amount_of(volume, bought * (price - trade_price))
        amount, quantity, cost = amount - earned, quantity - bought, cost - bought * trade_price
        yield Piece(Part.NEW_TRADES, earned, Formula(bought, volume, price, trade_price))
    yield Piece(Part.PRICE_MOVE, amount, formula_of(quantity, cost, volume, price, tick))
