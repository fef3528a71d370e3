"""What an opening position is held as, when a price is doubtful, and when a book is too large to settle."""

from datetime import date

from contracts.rules.market import Contract, Market, Strip
from contracts.rules.products import Profile

# The mode of an opening position: it is held at the close of its date, and earns from the next day on.
OPENING = "opening"
# In euros. Amounts are stored in 64 bits, which hold 9 x 10^14 euros; a correction can reverse a book and book it anew.
LARGEST_BOOK = 4 * 10**14
# In price units: a book is sized as if its prices could move by their own size and this much more.
PRICE_ROOM = 1_000_000
UNITS_A_EURO = 100_000


def usual_distance(contract: Contract, price: int) -> int:
    """How far from a settlement price a trade may lie unremarked. Short contracts follow the weather."""
    if contract.product.profile == Profile.GAS:
        return max(2_000, abs(price) // 4)
    return max(5_000, abs(price) // 4) if contract.period.days >= 28 else max(20_000, abs(price) // 2)


def held_as(market: Market, contract: Contract, day: date) -> list[Contract]:
    """What a position is at the close of a day: the contract, or the undelivered parts that it has cascaded into."""
    if isinstance(contract, Strip) or (contract.period.children() and contract.last_trading_day <= day):
        return [part for child in market.children(contract) for part in held_as(market, child, day)]
    return [contract] if contract.period.last > day else []
