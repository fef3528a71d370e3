"""Exact numbers. Arithmetic is on whole units; `Decimal` is for people and files.

Each of the three scales has a type of its own, and this module alone converts between them. Python's sum or product of
two such numbers is a plain `int`, so name the result's scale again, as in `Volume(quantity * contract.nominal)`.
"""

from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NewType

# Thousandths of a euro per MWh. A position's cost, the sum of its quantities times their prices, has this scale too.
Price = NewType("Price", int)
# Hundredths of a MWh.
Volume = NewType("Volume", int)
# Ten-thousandths of a euro.
Amount = NewType("Amount", int)
Cents = NewType("Cents", int)

PRICE_PLACES = 3
VOLUME_PLACES = 2
AMOUNT_PLACES = 4
CENT_PLACES = 2
ONE_MWH = Volume(10**VOLUME_PLACES)
# A volume times a price has five places, and an amount four. Only the innermost loop of settlement divides by this
# itself, since a call would cost more than its arithmetic.
PRODUCT_UNITS_AN_AMOUNT = 10 ** (VOLUME_PLACES + PRICE_PLACES - AMOUNT_PLACES)

# Far above any real figure, and low enough that a trade's amounts fit 64 bits fifty times over.
LARGEST_PRICE = 20_000
LARGEST_QUANTITY = 100_000


class Inexact(ValueError):
    """A number has more decimals than its unit can hold."""


def to_units(value: Decimal, places: int) -> int:
    """Returns a number as whole units of `10 ** -places`. Raises `Inexact` if it has more decimals."""
    scaled = value.scaleb(places)
    if scaled != scaled.to_integral_value():
        raise Inexact(f"{value} has more than {places} decimals")
    return int(scaled)


def to_price(euros_a_mwh: Decimal) -> Price:
    """Returns a price in whole units."""
    return Price(to_units(euros_a_mwh, PRICE_PLACES))


def to_volume(mwh: Decimal) -> Volume:
    """Returns a volume in whole units."""
    return Volume(to_units(mwh, VOLUME_PLACES))


def to_amount(euros: Decimal) -> Amount:
    """Returns an amount in whole units."""
    return Amount(to_units(euros, AMOUNT_PLACES))


def to_decimal(units: int, places: int) -> Decimal:
    """Returns whole units of `10 ** -places` as a number with that many decimals."""
    return Decimal(units).scaleb(-places)


def price_decimal(units: Price, places: int = 2) -> Decimal:
    """Returns a price with `places` decimals, or with three where fewer would hide a digit."""
    return _price_decimal(units, places)


def price_decimals(prices: Iterable[Price], places: Iterable[int]) -> list[Decimal]:
    """Returns the `price_decimal` of each price with its places. For thousands, it takes half the time of a loop."""
    return list(map(_price_decimal, prices, places))


# The cache stands apart, since it would hide the types of the arguments from the checker.
@lru_cache(maxsize=32_768)
def _price_decimal(units: Price, places: int) -> Decimal:
    whole, rest = divmod(units, 10 ** (PRICE_PLACES - places))
    return to_decimal(units, PRICE_PLACES) if rest else to_decimal(whole, places)


def volume_decimal(units: Volume) -> Decimal:
    """Returns a volume in MWh."""
    return to_decimal(units, VOLUME_PLACES)


def amount_decimal(units: Amount) -> Decimal:
    """Returns an amount in euros."""
    return to_decimal(units, AMOUNT_PLACES)


def divide(numerator: int, denominator: int, step: int = 1) -> int:
    """Returns the quotient, rounded once to a multiple of `step`, half away from zero."""
    divisor = denominator * step
    steps = (2 * abs(numerator) + divisor) // (2 * divisor)
    return steps * step if numerator >= 0 else -steps * step


def amount_of(volume: Volume, price: Price) -> Amount:
    """Returns volume times price. A product's terms are only accepted if this is always exact."""
    amount, rest = divmod(volume * price, PRODUCT_UNITS_AN_AMOUNT)
    if rest:
        raise Inexact(f"{volume} x {price} is no whole amount")
    return Amount(amount)


def nearest_amount(volume_times_price: int, divisor: int = 1) -> Amount:
    """Returns the amount for a sum of volumes times prices, over `divisor`, rounded once."""
    return Amount(divide(volume_times_price, divisor * PRODUCT_UNITS_AN_AMOUNT))


def to_cents(amount: Amount) -> Cents:
    """Returns an amount rounded to the cent, half away from zero."""
    return Cents(divide(amount, 10 ** (AMOUNT_PLACES - CENT_PLACES)))


def in_cents(amount: Decimal) -> Decimal:
    """Returns euros rounded to the cent, half away from zero."""
    return to_decimal(to_cents(to_amount(amount)), CENT_PLACES)
