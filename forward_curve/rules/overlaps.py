"""Finds the quotes that follow from shorter ones, in exact numbers.

A quote says what the hours between two midnights are worth. If shorter quotes already lead from one of those
midnights to the other, they fix its price, and it can only agree or disagree with them.
"""

from datetime import date
from typing import NamedTuple

from contracts.rules.market import Contract
from contracts.rules.products import Profile
from forward_curve.rules.fitting import Quotes
from foundation.days import DAY, SATURDAY
from foundation.exact import ONE_MWH, Price

_Midnight = tuple[Profile, date]


class Sifted(NamedTuple):
    # No quote among these follows from the others.
    binding: dict[Contract, Price]
    # These are more than a tick from the price that the shorter ones give them.
    contradicted: set[Contract]


class _Link(NamedTuple):
    to: _Midnight
    # What one MW is worth from this midnight to that one. It is counted backwards if that one is earlier.
    worth: int


def sift(quotes: Quotes) -> Sifted:
    """Returns the quotes that a curve must be fitted to, and those that it cannot meet. The shorter ones stand."""
    sifted = Sifted({}, set())
    links: dict[_Midnight, _Link] = {}
    for contract in sorted(quotes, key=_shortest_first):
        volume = contract.nominal * ONE_MWH // contract.product.size
        from_start = _follow(links, _midnight(contract, contract.period.first))
        from_end = _follow(links, _midnight(contract, contract.period.last + DAY))
        unexplained = quotes[contract] * volume - (from_start.worth - from_end.worth)
        if from_start.to != from_end.to:
            links[from_start.to] = _Link(from_end.to, unexplained)
            sifted.binding[contract] = quotes[contract]
        elif abs(unexplained) > contract.product.bilateral.tick * volume:
            sifted.contradicted.add(contract)
    return sifted


def _shortest_first(contract: Contract) -> tuple[int, date, str]:
    return contract.period.days, contract.period.first, contract.name


def _midnight(contract: Contract, day: date) -> _Midnight:
    profile = contract.product.profile
    # Peak delivers nothing at weekends, so five days fix a week.
    while profile == Profile.PEAK and day.weekday() >= SATURDAY:
        day += DAY
    return profile, day


def _follow(links: dict[_Midnight, _Link], midnight: _Midnight) -> _Link:
    """The midnight at which the links from this one end, and the worth of the whole way."""
    worth = 0
    while midnight in links:
        worth += links[midnight].worth
        midnight = links[midnight].to
    return _Link(midnight, worth)
