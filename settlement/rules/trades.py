"""What an opening position is held as, when a price is doubtful, and when a book is too large to settle."""

from datetime import date
from decimal import Decimal

from contracts.rules.market import Contract, Market, Strip
from contracts.rules.products import Profile
from foundation.exact import ONE_MWH, Price, to_price

# The mode of an opening position: it is held at the close of its date, and earns from the next day on.
OPENING = "opening"
# In euros. Amounts are stored in 64 bits, which hold 9 x 10^14 euros; a correction can reverse a book and book it anew.
LARGEST_BOOK = 4 * 10**14
# A book is sized as if its prices could move by their own size and this much more.
PRICE_ROOM = to_price(Decimal(1000))
# One euro, as a volume times a price.
UNITS_A_EURO = ONE_MWH * to_price(Decimal(1))

# However low the settlement price is, a trade may lie this far from it.
_GAS_DISTANCE = to_price(Decimal(2))
_LONG_POWER_DISTANCE = to_price(Decimal(5))
_SHORT_POWER_DISTANCE = to_price(Decimal(20))
_DAYS_OF_THE_SHORTEST_MONTH = 28


def usual_distance(contract: Contract, price: Price) -> Price:
    """Returns how far from a settlement price a trade may lie unremarked. Short contracts follow the weather."""
    if contract.product.profile == Profile.GAS:
        return Price(max(_GAS_DISTANCE, abs(price) // 4))
    if contract.period.days >= _DAYS_OF_THE_SHORTEST_MONTH:
        return Price(max(_LONG_POWER_DISTANCE, abs(price) // 4))
    return Price(max(_SHORT_POWER_DISTANCE, abs(price) // 2))


def held_as(market: Market, contract: Contract, day: date) -> list[Contract]:
    """Returns what a position is at a day's close: the contract, or the undelivered parts that it has cascaded into."""
    if isinstance(contract, Strip) or _has_cascaded(contract, day):
        parts = []
        for child in market.children(contract):
            parts += held_as(market, child, day)
        return parts
    return [contract] if contract.period.last > day else []


def _has_cascaded(contract: Contract, day: date) -> bool:
    return contract.last_trading_day <= day and bool(contract.period.children())
