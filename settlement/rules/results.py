"""Splits a ledger line into what a trader asks about: the price's move, and the day's new trades."""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple

from foundation.exact import Amount, Price, Volume, amount_of
from settlement.rules.carrying import Carried
from settlement.rules.day import Position


class Part(StrEnum):
    PRICE_MOVE = "price_move"
    NEW_TRADES = "new_trades"
    DELIVERY = "delivery"
    CORRECTIONS = "corrections"


class Formula(NamedTuple):
    """quantity x volume x (price - carried) + locked_in"""

    quantity: int
    volume: Volume
    price: Price
    carried: Price
    locked_in: Amount = Amount(0)


class Piece(NamedTuple):
    part: Part
    amount: Amount
    formula: Formula | None


def one_price(quantity: int, cost: Price, tick: Price) -> Price | None:
    """Returns the price that a position is carried at, unless it is a blend that no price gives exactly."""
    if not quantity or cost % (quantity * tick):
        return None
    return Price(cost // quantity)


def formula_of(quantity: int, cost: Price, volume: Volume, price: Price | None, tick: Price) -> Formula | None:
    """Returns a line's formula, unless it has no price, or its position is carried at no one price."""
    carried = one_price(quantity, cost, tick)
    if carried is None or price is None:
        return None
    return Formula(quantity, volume, price, carried)


def at_mean_price(quantity: int, volume: Volume, price: Price | None, split: Carried, tick: Price) -> Formula | None:
    """Returns the formula from the open quantity's mean price, unless that is a blend that no price gives exactly."""
    if price is None or split.price is None or split.price % tick:
        return None
    return Formula(quantity, volume, price, Price(int(split.price)), split.locked_in_amount(volume))


def split_mark(
    amount: Amount, position: Position, volume: Volume, price: Price | None, traded: Mapping[Price, int], tick: Price
) -> Iterator[Piece]:
    """Yields what the day's trades earned of a mark, and then the rest, which is the price's move.

    `traded` has the day's net quantity at each trade price. They earn from there to the settlement price.
    """
    if price is None:
        # Closed out on a day without a price: nothing is left to have moved.
        yield Piece(Part.NEW_TRADES, amount, None)
        return
    quantity, cost = position
    for trade_price, bought in traded.items():
        earned = amount_of(volume, Price(bought * (price - trade_price)))
        yield Piece(Part.NEW_TRADES, earned, Formula(bought, volume, price, trade_price))
        amount = Amount(amount - earned)
        quantity -= bought
        cost = Price(cost - bought * trade_price)
    yield Piece(Part.PRICE_MOVE, amount, formula_of(quantity, cost, volume, price, tick))
