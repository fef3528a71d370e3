"""The settlement prices that would give a book a value at risk."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from contracts.queries.prices import price_history
from contracts.rules.market import Contract, Market
from contracts.rules.periods import MONTHS_IN
from foundation import db
from foundation.messages import message as _
from risk.queries.history import priced_by
from risk.rules.moves import FURTHEST, month_number, reach
from risk.rules.value_at_risk import FEWEST_DAYS, WINDOW, History, is_out_of_date

if TYPE_CHECKING:
    from risk.rules.moves import Array


class LackingPrices(NamedTuple):
    """A contract, and the trading days for which its price is wanted, oldest first."""

    contract: Contract
    days: tuple[date, ...]

    def sentence(self) -> str:
        """Returns a sentence that names the contract and its days."""
        name = self.contract.name
        first, last = self.days[0], self.days[-1]
        if first == last:
            return _("{contract} lacks the price of {day}.").format(contract=name, day=first)
        sentence = _("{contract} lacks the prices of {count} trading days, from {first} to {last}.")
        return sentence.format(contract=name, count=len(self.days), first=first, last=last)


def lacking_prices(mwh: Mapping[str, Array], close: date, history: History, market: Market) -> list[LackingPrices]:
    """Returns the prices that would make the book's history long enough, and bring it up to the close.

    Other contracts or days could serve as well. These are the latest days, and mostly the longest contracts.
    """
    replay = history.replay(mwh, close)
    calendar = market.calendar
    stamp = db.stamp("prices")
    counted = set(map(date.fromordinal, replay.days.tolist()))
    behind_since = max(counted) if is_out_of_date(replay, close, calendar) else close
    wanted: dict[Contract, set[date]] = defaultdict(set)
    day = calendar.on_or_before(close)
    added = 0
    for _step in range(WINDOW):
        is_long_enough = len(counted) + added >= FEWEST_DAYS
        if added == FEWEST_DAYS or (is_long_enough and day <= behind_since):
            break
        remedies = set() if day in counted else _to_make_count(day, mwh, history, market, stamp)
        if remedies:
            added += 1
            for remedy in remedies:
                wanted[remedy.contract].update(remedy.days)
        day = calendar.before(day)
    contracts = sorted(wanted, key=lambda contract: (contract.product.code, contract.period.first, contract.name))
    return [LackingPrices(contract, tuple(sorted(wanted[contract]))) for contract in contracts]


def _to_make_count(
    day: date, mwh: Mapping[str, Array], history: History, market: Market, stamp: str
) -> set[LackingPrices]:
    """The prices that would give every month of the book a move on the day; none if no listed contract could."""
    chosen = set()
    for index, volumes in mwh.items():
        remedies = _remedies(market, stamp, index, day)
        for ahead in history.moves(index).lacking(day, volumes.nonzero()[0]):
            if ahead not in remedies:
                return set()
            chosen.add(remedies[ahead])
    return chosen


@lru_cache(maxsize=2048)
def _remedies(market: Market, stamp: str, index: str, day: date) -> dict[int, LackingPrices]:
    """For each month ahead, the prices that would give it a move on the day."""
    both_days = market.calendar.before(day), day
    candidates = []
    for contract in market.listed(day, day, [priced_by(market, index)]):
        if contract.period.tenor in MONTHS_IN and contract.first_trading_day < day:
            held = _priced_days(market, stamp, contract)
            lacking_days = tuple(one for one in both_days if one not in held)
            candidates.append(LackingPrices(contract, lacking_days))
    # The contract that lacks the fewest prices comes first, and then the one that serves the most months.
    candidates.sort(key=lambda candidate: (len(candidate.days), -candidate.contract.period.days))
    # A series that the user has begun is asked for before a new one.
    begun = [candidate for candidate in candidates if _priced_days(market, stamp, candidate.contract)]
    return _by_month_ahead(candidates, day) | _by_month_ahead(begun, day)


def _by_month_ahead(candidates: Sequence[LackingPrices], day: date) -> dict[int, LackingPrices]:
    """For each month ahead, the first candidate that covers it, or else the nearest from which it may borrow."""
    covered: dict[int, LackingPrices] = {}
    for candidate in candidates:
        period = candidate.contract.period
        for month in range(month_number(period.first), month_number(period.last) + 1):
            covered.setdefault(month - month_number(day), candidate)
    months = sorted(covered)
    chosen = {}
    for ahead in range(FURTHEST + 1):
        start = bisect_left(months, ahead - reach(ahead))
        end = bisect_right(months, ahead + reach(ahead))
        within_reach = months[start:end]
        if ahead in covered:
            chosen[ahead] = covered[ahead]
        elif within_reach:
            _distance, nearest = min((abs(month - ahead), month) for month in within_reach)
            chosen[ahead] = covered[nearest]
    return chosen


@lru_cache(maxsize=512)
def _priced_days(market: Market, stamp: str, contract: Contract) -> frozenset[date]:
    """The stamp changes with every price that is stored."""
    return frozenset(price_history(market, contract))
