"""Sizes in the units that people use, as numbers of contracts."""

from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from contracts.rules.market import Contract
from contracts.rules.products import Profile, Terms
from foundation.exact import ONE_MWH, Volume, volume_decimal


class Unit(StrEnum):
    """Each value is also the role of a column in that unit."""

    CONTRACTS = "quantity"
    MW = "mw"
    MWH = "mwh"
    MWH_A_DAY = "mwh_day"


def own_unit(terms: Terms) -> Unit:
    """Returns the unit in which the terms give a contract's size."""
    return Unit.MWH_A_DAY if terms.profile == Profile.GAS else Unit.MW


def in_mw(quantity: int, terms: Terms) -> Decimal | None:
    """Returns the MW of so many contracts, or None for gas."""
    if own_unit(terms) != Unit.MW:
        return None
    return volume_decimal(Volume(quantity * terms.size))


def size_of_one(contract: Contract, unit: Unit) -> Fraction | None:
    """Returns one contract's size in a unit.

    It is None where the terms do not size it so: power has no fixed MWh a day, and gas no fixed MW.
    """
    if unit == Unit.CONTRACTS:
        return Fraction(1)
    if unit == Unit.MWH:
        return Fraction(contract.nominal, ONE_MWH) or None
    if unit == own_unit(contract.product):
        return Fraction(contract.product.size, ONE_MWH)
    return None


def in_contracts(size: Fraction, unit: Unit, contract: Contract) -> Fraction | None:
    """Returns a size as a number of contracts. It is exact, so that the caller can tell whether it is whole."""
    one = size_of_one(contract, unit)
    return None if one is None else size / one


def unrounded(mwh: Fraction, count: int, contract: Contract) -> Fraction:
    """Returns the exact energy of so many contracts, where `mwh` is that to the nearest MWh; otherwise `mwh`."""
    exact = Fraction(abs(count) * contract.nominal, ONE_MWH)
    if mwh < 0:
        exact = -exact
    is_within_half_a_mwh = 2 * abs(mwh - exact) <= 1
    return exact if is_within_half_a_mwh else mwh
