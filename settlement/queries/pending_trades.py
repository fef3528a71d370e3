"""The trades and cancellations that wait for the next settlement, and what they do to a book."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db.models import Q

from contracts.rules.market import Contract
from foundation import db
from foundation.exact import Price, Volume
from settlement.models import Cancellation, Run, Trade
from settlement.queries.positions import contracts_of, of_accounts
from settlement.queries.state import Accounts, through
from settlement.rules import margins
from settlement.rules.day import Position


class PendingCondition(NamedTuple):
    """Tests for the trades that the next settlement adds, and for the settled ones that it takes out."""

    added: Q
    removed: Q


class PendingMove(NamedTuple):
    """What the next settlement does to a position."""

    contract: Contract
    quantity: int
    # The trade delivers nothing up to this day, which matters for an opening position in delivery.
    trade_date: date


def pending_condition(run: Run | None) -> PendingCondition:
    """Returns the tests for the trades that wait, given the latest run."""
    last = through(run)
    is_live = Q(cancellation=None)
    if run is None or last is None:
        return PendingCondition(added=is_live, removed=Q(pk=None))
    is_settled = Q(trade_date__lte=last, pk__lte=run.trade_mark)
    was_cancelled_since = Q(cancellation__pk__gt=run.cancellation_mark)
    return PendingCondition(added=~is_settled & is_live, removed=is_settled & was_cancelled_since)


def waiting_condition(run: Run | None) -> Q:
    """Returns the test for the trades that the next settlement adds or takes out."""
    added, removed = pending_condition(run)
    last = through(run)
    if run is None or last is None:
        return added
    # An account's index answers this, so its settled trades are never read.
    is_new = Q(trade_date__gt=last) | Q(pk__gt=run.trade_mark)
    if db.last_id(Cancellation) <= run.cancellation_mark:
        # Django takes much longer over the whole test than the database does.
        return is_new & Q(cancellation=None)
    return (is_new | cancelled_after(run.cancellation_mark)) & (added | removed)


def cancelled_after(mark: int) -> Q:
    """Returns the test for the trades whose cancellation lies above a mark. It needs no join for each trade."""
    if db.last_id(Cancellation) <= mark:
        # Django leaves this test out of the query, which an index alone can then answer.
        return Q(pk__in=[])
    return Q(pk__in=Cancellation.objects.filter(pk__gt=mark).values("trade"))


def pending_moves(accounts: Accounts, condition: Q) -> list[PendingMove]:
    """Returns the net quantity of these trades in each contract on each day. A cancelled trade counts against it."""
    trades = Trade.objects.filter(of_accounts(accounts), condition)
    rows = trades.values_list("contract", "trade_date", "buyer", "seller", "quantity", "cancellation")
    net: Counter[tuple[int, date]] = Counter()
    for contract_id, trade_date, buyer, seller, quantity, cancellation in db.plain_rows(rows):
        bought = 0
        if buyer in accounts:
            bought += quantity
        if seller in accounts:
            bought -= quantity
        net[contract_id, trade_date] += -bought if cancellation else bought
    contracts = contracts_of({contract_id for contract_id, _day in net})
    return [PendingMove(contracts[contract_id], quantity, day) for (contract_id, day), quantity in net.items()]


def as_book(moves: Iterable[PendingMove]) -> dict[Contract, Position]:
    """Returns the net quantity in each contract, as a position without a cost."""
    net: Counter[Contract] = Counter()
    for move in moves:
        net[move.contract] += move.quantity
    return {contract: (quantity, Price(0)) for contract, quantity in net.items() if quantity}


def pending_book(accounts: Accounts, run: Run | None) -> dict[Contract, Position]:
    """Returns the net quantities that wait for settlement, in the contracts that were traded."""
    return as_book(pending_moves(accounts, waiting_condition(run)))


def exposure_after(moves: Iterable[PendingMove], close: date) -> margins.Exposure:
    """Returns the volume that the moves have left to deliver after the close of a day."""
    by_start: dict[date, list[PendingMove]] = defaultdict(list)
    for move in moves:
        joins_in_delivery = move.trade_date >= move.contract.period.first
        start = max(close, move.trade_date) if joins_in_delivery else close
        by_start[start].append(move)
    volumes: dict[tuple[date, str], Volume] = {}
    for start, starting_moves in by_start.items():
        for month_and_index, volume in margins.exposure(as_book(starting_moves), start).items():
            volumes[month_and_index] = Volume(volumes.get(month_and_index, 0) + volume)
    return volumes
