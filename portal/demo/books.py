"""The demo's books: a solar producer and a retailer that hedge their profiles, and a trader on the other side."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contracts.rules.market import Contract, Market
from contracts.rules.periods import MONTHS_IN, Period, Tenor
from foundation.days import month_start

PRODUCER = "SOLANA"
RETAILER = "NORTE-HOUSE"
PORTUGAL = "NORTE-CLIENT"
TRADER = "MESETA"
PARK = "Solar park (simulated)"
PARK_MW = 40
# The producer's pay-as-produced PPA. With its futures, it hedges about three quarters of the park.
PPA_SHARE = Decimal("0.3")
PPA_PRICE = Decimal(41)
PPA_YEARS = 6


class _Habit(NamedTuple):
    account: str
    product: str
    tenor: Tenor
    # How many such periods after the current one.
    ahead: int
    # Negative to sell.
    quantity: int
    # It trades on the first trading day from this day of the month, in these months.
    day: int
    months: range = range(1, 13)


_HABITS = (
    # These add up to 16 MW in a month, of a park that is like 30 to 40 MW of the solar future.
    _Habit(PRODUCER, "FTS", Tenor.YEAR, 1, -1, 3, range(1, 13, 2)),
    _Habit(PRODUCER, "FTS", Tenor.YEAR, 2, -1, 10, range(2, 13, 3)),
    _Habit(PRODUCER, "FTS", Tenor.QUARTER, 1, -1, 14),
    _Habit(PRODUCER, "FTS", Tenor.MONTH, 1, -3, 18),
    _Habit(RETAILER, "FTB", Tenor.YEAR, 1, 1, 5),
    _Habit(RETAILER, "FTB", Tenor.YEAR, 2, 1, 8, range(1, 13, 3)),
    _Habit(RETAILER, "FTB", Tenor.YEAR, 5, 1, 1, range(12, 13)),
    _Habit(RETAILER, "FTB", Tenor.QUARTER, 1, 2, 12),
    _Habit(RETAILER, "FTB", Tenor.MONTH, 1, 3, 18),
    _Habit(PORTUGAL, "SPB", Tenor.QUARTER, 2, 10, 7),
    _Habit(PORTUGAL, "SPB", Tenor.MONTH, 1, 15, 20),
    _Habit(PORTUGAL, "FPB", Tenor.MONTH, 2, 1, 16),
)


class _Hedge(NamedTuple):
    account: str
    contract: Contract
    # Negative to sell.
    quantity: int


def hedges_on(market: Market, day: date) -> Iterator[_Hedge]:
    """Yields the hedgers' trades of a day, which are a function of that day alone."""
    for habit in _HABITS:
        if day.month not in habit.months or market.calendar.on_or_after(day.replace(day=habit.day)) != day:
            continue
        months_long = MONTHS_IN[habit.tenor]
        months_gone = (day.month - 1) % months_long
        first = month_start(day, habit.ahead * months_long - months_gone)
        contract = market.contract(habit.product, Period.starting(habit.tenor, first))
        if contract and market.is_tradable(contract, day):
            yield _Hedge(habit.account, contract, habit.quantity)
