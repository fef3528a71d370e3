"""How the result of an account's trades is shared among its profiles, so that no euro counts twice."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple


class Energy(NamedTuple):
    """A profile's energy in one month. Output is positive."""

    whole: Fraction
    # What no agreement covers.
    open: Fraction
    # False for a typical year.
    is_dated: bool


def shares_of_trades(energies: Mapping[int, Energy], bought: int) -> dict[int, Fraction]:
    """Returns each profile's share of one month's trades, by its id. The shares add up to one.

    Sales go to open output and purchases to open load, in proportion to it. `bought` is the trades' net volume.
    """
    # A typical year may be a plant that is only being priced, so it must not take the trades of one that runs.
    dated = {pk: energy for pk, energy in energies.items() if energy.is_dated}
    candidates = dated or energies
    opposed = {pk: energy for pk, energy in candidates.items() if energy.whole * bought < 0}
    candidates = opposed or candidates
    weights = {pk: abs(energy.open) for pk, energy in candidates.items()}
    if not any(weights.values()):
        weights = {pk: abs(energy.whole) for pk, energy in candidates.items()}
    if not any(weights.values()):
        weights = dict.fromkeys(candidates, Fraction(1))
    total = sum(weights.values())
    return {pk: weights.get(pk, Fraction(0)) / total for pk in energies}
