"""Trades and positions as they stood when a day was settled, before any later correction."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Min, Q, QuerySet

from contracts.models import SettlementPrice
from contracts.queries.market import contracts_by_id, current_market
from foundation.days import DAY, each_day
from settlement.models import Marking, Marks, Run, Trade
from settlement.queries.positions import cascade_row, of_accounts, position_rows
from settlement.queries.state import Accounts, DayInputs, holdings
from settlement.queries.trades import trade_rows, trade_sides
from settlement.rules.day import AccountDay


class Close(NamedTuple):
    """The end of a settled day, and the inputs that were known then."""

    day: date
    marks: Marks


def close_of(day: date) -> Close:
    """Before the first run, nothing was known."""
    runs = Run.objects.filter(is_correction=False, completed_at__isnull=False, day__lte=day)
    run = runs.order_by("-day").first()
    return Close(day, run.marks if run else Marks(0, 0, 0, 0))


def accounts_known_at(accounts: Accounts, close: Close) -> Accounts:
    """Leaves out the accounts that a member took up afterwards."""
    known = Trade.objects.filter(pk__lte=close.marks.trade_mark, trade_date__lte=close.day)
    return {
        pk: code for pk, code in accounts.items() if known.filter(buyer=pk).exists() or known.filter(seller=pk).exists()
    }


def changed_since(accounts: Accounts, close: Close) -> QuerySet[Trade]:
    """Trades dated up to the close that were registered or cancelled after it."""
    later = Q(pk__gt=close.marks.trade_mark) | Q(cancellation__pk__gt=close.marks.cancellation_mark)
    return Trade.objects.filter(of_accounts(accounts), later, trade_date__lte=close.day)


def trades_at(accounts: Accounts, first: date, close: Close, condition: Q | None = None) -> list[dict[str, Any]]:
    """Oldest first. A trade that was cancelled only afterwards still stands."""
    known = Q(pk__lte=close.marks.trade_mark) & (condition or Q())
    standing = set(changed_since(accounts, close).values_list("pk", flat=True))
    rows = trade_rows(trade_sides(accounts, first, close.day, known))
    return [row | {"cancelled": ""} if row["pk"] in standing else row for row in rows][::-1]


def positions_at(accounts: Accounts, close: Close) -> Iterator[dict[str, Any]]:
    held = holdings(close.day, list(accounts))
    for _inputs, results in _settled_again(accounts, close, ()):
        held = {account: result.closing for account, result in results.items()}
    contracts = contracts_by_id(current_market(), {contract for book in held.values() for contract in book})
    books = (
        (accounts[account], {contracts[contract]: position for contract, position in held[account].items()})
        for account in sorted(accounts, key=accounts.__getitem__)
    )
    return position_rows(books, with_closed=True)


def cascades_at(accounts: Accounts, days: Collection[date], close: Close) -> list[dict[str, Any]]:
    rows = [
        cascade_row(inputs.market, accounts[account], inputs.contracts[contract], quantity, cost)
        for inputs, results in (_settled_again(accounts, Close(max(days), close.marks), days) if days else ())
        if inputs.day in days
        for account, result in results.items()
        for contract, quantity, cost in result.cascaded
    ]
    return sorted(rows, key=lambda row: (row["date"], row["account"], row["contract"]))


def _settled_again(
    accounts: Accounts, close: Close, also: Collection[date]
) -> Iterator[tuple[DayInputs, dict[int, AccountDay]]]:
    """In order: the days of `also`, and every day whose stored holdings a correction may have rewritten."""
    market, inputs = current_market(), None
    results: dict[int, AccountDay] = {}
    rewritten = _first_rewritten(accounts, close)
    for day in sorted({*also, *each_day(rewritten, close.day)}):
        inputs = DayInputs(market, day, close.marks, inputs)
        if day > rewritten:
            openings = {account: result.closing for account, result in results.items()}
        else:
            openings = holdings(day - DAY, list(accounts))
        results = {account: inputs.settle(account, opening) for account, opening in openings.items()}
        yield inputs, results


def _first_rewritten(accounts: Accounts, close: Close) -> date:
    """A revised index changes no position; a revised price or a marking changes a cost."""
    revised = SettlementPrice.objects.filter(pk__gt=close.marks.price_mark, revision__gt=1, day__lte=close.day)
    markings = Marking.objects.filter(pk__gt=close.marks.marking_mark, day__lte=close.day)
    days = (
        changed_since(accounts, close).aggregate(first=Min("trade_date"))["first"],
        revised.aggregate(first=Min("day"))["first"],
        markings.aggregate(first=Min("day"))["first"],
    )
    return min(filter(None, days), default=date.max)
