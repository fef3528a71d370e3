"""Whether a long contract's settlement price agrees with those of its parts."""

from collections.abc import Mapping

from contracts.rules.market import Contract, Market
from contracts.rules.periods import Tenor, periods_starting
from foundation.exact import divide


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
