"""Whether a long contract's settlement price agrees with those of its parts, and with its last."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache

from contracts.rules.market import Contract, Market
from contracts.rules.periods import Period, Tenor, periods_starting
from foundation.exact import Price, divide, to_price

_SLIP_FACTOR = 5
_SMALLEST_SLIP = to_price(Decimal(3))
# Below these, a price may double or halve in a day: for a month or longer, for a week, and for anything shorter.
_MONTHS_MOVE = to_price(Decimal(3))
_WEEKS_MOVE = to_price(Decimal(10))
_DAYS_MOVE = to_price(Decimal(75))


def looks_mistyped(contract: Contract, price: Price, previous: Price) -> bool:
    """Returns whether a decimal mark seems misplaced. Days, weeks and spreads near zero really move so much."""
    low, high = sorted((abs(price), abs(previous)))
    return contract.period.days >= 28 and high >= _SLIP_FACTOR * low and high - low >= _SMALLEST_SLIP


def has_doubled_or_halved(contract: Contract, price: Price, previous: Price) -> bool:
    """Returns whether the price has doubled or halved, by more euros than such a contract really moves in a day."""
    if contract.period.days >= 28:
        smallest_move = _MONTHS_MOVE
    elif contract.period.days >= 5:
        smallest_move = _WEEKS_MOVE
    else:
        smallest_move = _DAYS_MOVE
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


def disagreeing_mean(market: Market, parent: Contract, prices: Mapping[Contract, Price]) -> Price | None:
    """Returns the volume-weighted price of the parts, if the parent's is more than a tick away from it."""
    tick = parent.product.bilateral.tick
    for division in _divisions(parent.period):
        contracts = [market.contract(parent.product.code, period) for period in division]
        parts = [part for part in contracts if part and part in prices]
        if len(parts) < len(division):
            continue
        parts_worth = sum(part.nominal * prices[part] for part in parts)
        parents_worth = parent.nominal * prices[parent]
        if abs(parts_worth - parents_worth) <= parent.nominal * tick:
            return None
        return Price(divide(parts_worth, parent.nominal, tick))
    return None


@lru_cache(maxsize=256)
def _divisions(period: Period) -> list[tuple[Period, ...]]:
    """Returns the ways to divide a period, in the order in which they are tried."""
    children = period.children()
    if not children:
        return []
    if period.tenor == Tenor.QUARTER:
        return [children]
    quarters = tuple(periods_starting(Tenor.QUARTER, period.first, period.last))
    return [quarters, children]
