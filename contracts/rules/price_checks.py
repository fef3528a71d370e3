"""Whether a long contract's settlement price agrees with those of its parts, and with its last."""

from collections.abc import Mapping
from datetime import date

from contracts.rules.market import Contract, Market
from contracts.rules.periods import Tenor, periods_starting
from foundation.exact import divide

_SLIP_FACTOR, _SMALLEST_SLIP = 5, 3_000


def looks_mistyped(contract: Contract, price: int, previous: int) -> bool:
    """Days and weeks, and spreads near zero, really do move by such factors."""
    low, high = sorted((abs(price), abs(previous)))
    return contract.period.days >= 28 and high >= _SLIP_FACTOR * low and high - low >= _SMALLEST_SLIP


def has_doubled_or_halved(contract: Contract, price: int, previous: int) -> bool:
    """Returns whether the price has doubled or halved, by more euros than such a contract really moves in a day."""
    if contract.period.days >= 28:
        smallest_move = 3_000
    elif contract.period.days >= 5:
        smallest_move = 10_000
    else:
        smallest_move = 75_000
    low, high = sorted((abs(price), abs(previous)))
    return high >= 2 * low and high - low >= smallest_move


def doubtful_run(contract: Contract, day: date) -> int:
    """Returns how many equal prices in a row, up to this day, are too many. Far years really stand still for weeks."""
    days_to_delivery = (contract.period.first - day).days
    if days_to_delivery <= 365:
        return 5
    if days_to_delivery <= 3 * 365:
        return 20
    return 60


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
