"""Whether a long contract's settlement price agrees with those of its parts, and with its last."""

from collections.abc import Mapping

from contracts.rules.market import Contract, Market
from contracts.rules.periods import Tenor, periods_starting
from foundation.exact import divide

_SLIP_FACTOR, _SMALLEST_SLIP = 5, 3_000


def looks_mistyped(contract: Contract, price: int, previous: int) -> bool:
    """Days and weeks, and spreads near zero, really do move by such factors."""
    low, high = sorted((abs(price), abs(previous)))
    return contract.period.days >= 28 and high >= _SLIP_FACTOR * low and high - low >= _SMALLEST_SLIP


def disagreeing_mean(market: Market, parent: Contract, prices: Mapping[Contract, int]) -> int | None:
    """The volume-weighted price of the parts, if the parent's is more than a tick away from it."""
    period = parent.period
    if not period.children():
        return None
    divisions = [period.children()]
    if period.tenor != Tenor.QUARTER:
        divisions.insert(0, tuple(periods_starting(Tenor.QUARTER, period.first, period.last)))
    for division in divisions:
        parts = [part for piece in division if (part := market.contract(parent.product.code, piece)) and part in prices]
        if len(parts) == len(division):
            total = sum(part.nominal * prices[part] for part in parts)
            tick = parent.product.bilateral.tick
            if abs(total - parent.nominal * prices[parent]) > tick * parent.nominal:
                return divide(total, parent.nominal, tick)
            return None
    return None
