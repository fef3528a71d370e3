"""Splits a position into its open quantity at a mean price, and a result that is locked in.

Settlement keeps only a quantity and a cost. Their ratio is no price that anyone paid once part of the position has
been closed: ten contracts bought at 52 and nine sold at 62 leave one contract and a cost of -38.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from foundation.exact import Amount, Price, Volume, divide, nearest_amount


class Lot(NamedTuple):
    """Contracts at one price. A negative quantity is short."""

    quantity: int
    # In price units. A mean need not be a whole number of them.
    price: Fraction


class Carried(NamedTuple):
    """cost = quantity x price - locked_in"""

    # The mean price of the open quantity; None if nothing is open.
    price: Fraction | None
    # What the closed quantity earns on each MWh that one contract delivers, in price units.
    locked_in: Fraction

    def rounded_price(self) -> Price | None:
        """Returns the mean price in whole price units."""
        if self.price is None:
            return None
        return Price(divide(self.price.numerator, self.price.denominator))

    def locked_in_amount(self, volume: Volume) -> Amount:
        """Returns the amount that is locked in over so much of one contract's volume."""
        return nearest_amount(volume * self.locked_in.numerator, self.locked_in.denominator)


# A position that has turned over for years would otherwise have a mean of thousands of digits.
_LARGEST_DENOMINATOR = 10**18


def open_lot(lots: Iterable[Lot]) -> Lot:
    """Returns what the lots leave open, taken in order.

    A lot that adds to the position changes its mean price, and one that reduces it does not. One that turns it
    from long to short, or back, starts again at its own price.
    """
    quantity = 0
    price = Fraction(0)
    for lot in lots:
        after = quantity + lot.quantity
        if quantity * lot.quantity > 0:
            price = _mean(Lot(quantity, price), lot)
            if price.denominator > _LARGEST_DENOMINATOR:
                price = Fraction(round(price * _LARGEST_DENOMINATOR), _LARGEST_DENOMINATOR)
        elif quantity * after <= 0:
            price = lot.price
        quantity = after
    return Lot(quantity, price)


def _mean(held: Lot, added: Lot) -> Fraction:
    """It makes one fraction from whole numbers, which takes a quarter of the time that arithmetic on fractions does."""
    held_cost = held.quantity * held.price.numerator * added.price.denominator
    added_cost = added.quantity * added.price.numerator * held.price.denominator
    denominator = held.price.denominator * added.price.denominator
    return Fraction(held_cost + added_cost, denominator * (held.quantity + added.quantity))


def carried(quantity: int, cost: Price, lots: Iterable[Lot]) -> Carried:
    """Returns the split of a position, given the lots that made it."""
    if not quantity:
        return Carried(None, Fraction(-cost))
    price = open_lot(lots).price
    return Carried(price, Fraction(quantity * price.numerator - cost * price.denominator, price.denominator))
