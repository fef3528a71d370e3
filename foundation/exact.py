"""Exact numbers. Arithmetic is on whole units; `Decimal` is for people and files.

A price counts thousandths of a euro per MWh, a volume hundredths of a MWh, and an amount
ten-thousandths of a euro.
"""

from decimal import Decimal
from functools import lru_cache

PRICE_PLACES = 3
VOLUME_PLACES = 2
AMOUNT_PLACES = 4
CENT_PLACES = 2

# Far above any real figure, and low enough that a trade's amounts fit 64 bits fifty times over.
LARGEST_PRICE = 20_000
LARGEST_QUANTITY = 100_000


class Inexact(ValueError):
    """A number has more decimals than its unit can hold."""


def to_units(value: Decimal, places: int) -> int:
    scaled = value.scaleb(places)
    if scaled != scaled.to_integral_value():
        raise Inexact(f"{value} has more than {places} decimals")
    return int(scaled)


def to_decimal(units: int, places: int) -> Decimal:
    return Decimal(units).scaleb(-places)


@lru_cache(maxsize=32_768)
def price_decimal(units: int, places: int = 2) -> Decimal:
    """A price with `places` decimals, or with three where fewer would hide a digit."""
    whole, rest = divmod(units, 10 ** (PRICE_PLACES - places))
    return to_decimal(units, PRICE_PLACES) if rest else to_decimal(whole, places)


def volume_decimal(units: int) -> Decimal:
    return to_decimal(units, VOLUME_PLACES)


def amount_decimal(units: int) -> Decimal:
    return to_decimal(units, AMOUNT_PLACES)


def divide(numerator: int, denominator: int, step: int = 1) -> int:
    """The quotient, rounded once to a multiple of `step`, half away from zero."""
    divisor = denominator * step
    steps = (2 * abs(numerator) + divisor) // (2 * divisor)
    return steps * step if numerator >= 0 else -steps * step


def amount_of(volume: int, price: int) -> int:
    """Volume times price. A product's terms are only accepted if this is always exact."""
    amount, rest = divmod(volume * price, 10)
    if rest:
        raise Inexact(f"{volume} x {price} is no whole amount")
    return amount


def to_cents(amount: int) -> int:
    return divide(amount, 10 ** (AMOUNT_PLACES - CENT_PLACES))


def in_cents(amount: Decimal) -> Decimal:
    return to_decimal(to_cents(to_units(amount, AMOUNT_PLACES)), CENT_PLACES)
