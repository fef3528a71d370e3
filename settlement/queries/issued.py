"""Trades and positions as they stood when a day was settled, before any later correction."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import Min, Q, QuerySet

from contracts.models import SettlementPrice
from contracts.queries.market import current_market
from foundation import db
from foundation.days import DAY, each_day
from settlement.models import Marking, Marks, Trade
from settlement.queries.pending_trades import cancelled_after
from settlement.queries.positions import (
    PositionRow,
    as_contracts,
    cascade_row,
    contracts_of,
    in_cascade_order,
    of_accounts,
    position_rows,
    shared_inputs,
)
from settlement.queries.state import NO_INPUTS, Accounts, DayInputs, holdings, ids_by_code, newest_marks
from settlement.queries.trades import TradeSideRow, trade_rows, trade_sides
from settlement.rules.day import AccountDay, Positions

# Every member's statement settles the same few days of cascades again. A long run of days would push those out.
_MOST_SHARED_DAYS = 6
# In plain SQL, since building the query would cost more than running it.
_MARKS_OF_CLOSE = f"""
    SELECT {", ".join(Marks._fields)} FROM settlement_run
    WHERE NOT is_correction AND completed_at IS NOT NULL AND day <= %s ORDER BY day DESC LIMIT 1
"""


class Close(NamedTuple):
    """The end of a settled day, and the inputs that were known then."""

    day: date
    marks: Marks


def close_of(day: date) -> Close:
    """Returns the close of a day, with the marks of its own run. Before the first run, nothing was known."""
    for marks in db.select(_MARKS_OF_CLOSE, [day.isoformat()]):
        return Close(day, Marks._make(marks))
    return Close(day, NO_INPUTS)


def accounts_known_at(accounts: Accounts, close: Close) -> Accounts:
    """Returns the accounts that had traded by the close, and so not those that a member took up afterwards."""
    trades = Trade.objects.filter(pk__lte=close.marks.trade_mark, trade_date__lte=close.day)
    known = {}
    for pk, code in accounts.items():
        if trades.filter(buyer=pk).exists() or trades.filter(seller=pk).exists():
            known[pk] = code
    return known


def changed_since(accounts: Accounts, close: Close) -> QuerySet[Trade]:
    """Returns the trades dated up to the close that were registered or cancelled after it."""
    later = Q(pk__gt=close.marks.trade_mark) | cancelled_after(close.marks.cancellation_mark)
    return Trade.objects.filter(of_accounts(accounts), later, trade_date__lte=close.day)


def trades_at(accounts: Accounts, first: date, close: Close, condition: Q | None = None) -> list[TradeSideRow]:
    """Returns the trades from `first` to the close, oldest first. One that was cancelled only afterwards stands."""
    known = Q(pk__lte=close.marks.trade_mark) & (condition or Q())
    rows = list(trade_rows(trade_sides(accounts, first, close.day, known)))
    rows.reverse()
    if not any(row["cancelled"] for row in rows):
        return rows
    still_standing = set(changed_since(accounts, close).values_list("pk", flat=True))
    for row in rows:
        if row["pk"] in still_standing:
            row["cancelled"] = ""
    return rows


def positions_at(accounts: Accounts, close: Close) -> Iterator[PositionRow]:
    """Returns the accounts' positions as they stood at the close."""
    held = holdings(close.day, list(accounts))
    # If any day must be settled again, the last one gives the positions.
    for _inputs, results in _settled_again(accounts, close, ()):
        held = _closings(results)
    contracts = contracts_of(set().union(*held.values()))
    books = [(accounts[account], as_contracts(held[account], contracts)) for account in ids_by_code(accounts)]
    return position_rows(books, with_closed=True)


def cascades_at(accounts: Accounts, days: Collection[date], close: Close) -> list[PositionRow]:
    """Returns the positions that cascaded on these days, by the inputs that were known at the close."""
    if not days:
        return []
    rows = []
    for inputs, results in _settled_again(accounts, Close(max(days), close.marks), days):
        if inputs.day not in days:
            continue
        for account, result in results.items():
            for contract, quantity, cost in result.cascaded:
                rows.append(cascade_row(inputs.market, accounts[account], inputs.contracts[contract], quantity, cost))
    return in_cascade_order(rows)


def _settled_again(
    accounts: Accounts, close: Close, also: Collection[date]
) -> Iterator[tuple[DayInputs, dict[int, AccountDay]]]:
    """In order: the days of `also`, and every day whose stored holdings a correction may have rewritten."""
    market = current_market()
    rewritten = _first_rewritten(accounts, close)
    inputs = None
    results: dict[int, AccountDay] = {}
    days = sorted({*also, *each_day(rewritten, close.day)})
    for day in days:
        if len(days) <= _MOST_SHARED_DAYS:
            inputs = shared_inputs(day, close.marks)
        else:
            inputs = DayInputs(market, day, close.marks, inputs)
        openings = _closings(results) if day > rewritten else holdings(day - DAY, list(accounts))
        results = {account: inputs.settle(account, opening) for account, opening in openings.items()}
        yield inputs, results


def _closings(results: dict[int, AccountDay]) -> dict[int, Positions]:
    return {account: result.closing for account, result in results.items()}


def _first_rewritten(accounts: Accounts, close: Close) -> date:
    """A revised index changes no position; a revised price or a marking changes a cost."""
    if newest_marks()._replace(publication_mark=close.marks.publication_mark) == close.marks:
        return date.max
    revised = SettlementPrice.objects.filter(pk__gt=close.marks.price_mark, revision__gt=1)
    # Asked for its earliest day, the database would go through all prices by day, where few lie above the mark.
    revised_days = set(revised.values_list("day", flat=True))
    markings = Marking.objects.filter(pk__gt=close.marks.marking_mark, day__lte=close.day)
    days = (
        changed_since(accounts, close).aggregate(first=Min("trade_date"))["first"],
        min((day for day in revised_days if day <= close.day), default=None),
        markings.aggregate(first=Min("day"))["first"],
    )
    return min(filter(None, days), default=date.max)
