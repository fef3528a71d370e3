"""Sizes in the units that people use, as numbers of contracts."""

from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from contracts.rules.market import Contract
from contracts.rules.products import Profile, Terms
from foundation.exact import VOLUME_PLACES, volume_decimal


class Unit(StrEnum):
    """Each value is also the role of a column in that unit."""

    CONTRACTS = "quantity"
    MW = "mw"
    MWH = "mwh"
    MWH_A_DAY = "mwh_day"


def own_unit(terms: Terms) -> Unit:
    """The unit in which the terms give a contract's size."""
    return Unit.MWH_A_DAY if terms.profile == Profile.GAS else Unit.MW


def in_mw(quantity: int, terms: Terms) -> Decimal | None:
    """None for gas."""
    return volume_decimal(quantity * terms.size) if own_unit(terms) == Unit.MW else None


def size_of_one(contract: Contract, unit: Unit) -> Fraction | None:
    """None where the terms do not size it so: power has no fixed MWh a day, and gas no fixed MW."""
    if unit == Unit.CONTRACTS:
        return Fraction(1)
    if unit == Unit.MWH:
        return Fraction(contract.nominal, 10**VOLUME_PLACES) or None
    return Fraction(contract.product.size, 10**VOLUME_PLACES) if unit == own_unit(contract.product) else None


def in_contracts(size: Fraction, unit: Unit, contract: Contract) -> Fraction | None:
    """Exact, so that the caller can tell whether it is whole."""
    one = size_of_one(contract, unit)
    return None if one is None else size / one


def unrounded(mwh: Fraction, count: int, contract: Contract) -> Fraction:
    """The exact energy of so many contracts, where `mwh` is that to the nearest MWh; otherwise `mwh`."""
    exact = Fraction(abs(count) * contract.nominal, 10**VOLUME_PLACES) * (-1 if mwh < 0 else 1)
    return exact if 2 * abs(mwh - exact) <= 1 else mwh
