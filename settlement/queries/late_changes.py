"""What a change of trades does to the days that are already settled. Nothing here writes."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date

from django.db.models import Q

from contracts.queries.market import current_market
from contracts.rules.market import Contract
from foundation.days import each_day
from foundation.exact import amount_of
from foundation.fields import units
from settlement.models import Marks, Trade
from settlement.queries.corrections import LateInputs, corrections, late_inputs
from settlement.queries.positions import valuation_at
from settlement.queries.state import Accounts, DayInputs, Gap, latest_run
from settlement.rules.day import Move, Positions, settle_account
from settlement.rules.trades import OPENING


@dataclass
class _Moves:
    """What a change adds to one account on one day. A cancelled trade counts with the opposite sign."""

    quantities: Counter[tuple[int, bool]] = field(default_factory=Counter)
    costs: Counter[tuple[int, bool]] = field(default_factory=Counter)

    def add(self, contract: int, is_opening: bool, quantity: int, price: int) -> None:
        self.quantities[contract, is_opening] += quantity
        self.costs[contract, is_opening] += quantity * price

    def net(self, *, of_positions: bool) -> list[Move]:
        moves = []
        for (contract, is_opening), quantity in self.quantities.items():
            cost = self.costs[contract, is_opening]
            if is_opening == of_positions and (quantity or cost):
                moves.append((contract, quantity, cost))
        return moves


@dataclass
class LateChange:
    first_day: date
    # The ids of the trades that were booked, and of those that were cancelled.
    booked: list[str]
    cancelled: list[str]
    # What the next settlement books for the settled days. It is void if there are gaps.
    amount: int = 0
    # What the change is worth beyond that, at the last settled day's prices. None where one of those is lacking.
    unrealised: int | None = 0
    # The prices and indexes that the changed trades lack on settled days.
    gaps: set[Gap] = field(default_factory=set)


def late_change(accounts: Accounts, before: Marks, after: Marks, through: date) -> LateChange | None:
    """Returns what the trades and cancellations between two marks do to these accounts, or None if nothing.

    Settlement is linear in the trades, so the change is settled alone, whatever else the accounts hold.
    """
    own = Q(buyer__in=list(accounts)) | Q(seller__in=list(accounts))
    settled = Trade.objects.filter(own, trade_date__lte=through).order_by("pk")
    booked = settled.filter(pk__gt=before.trade_mark)
    cancelled = settled.filter(cancellation__pk__gt=before.cancellation_mark)
    moves: dict[int, dict[date, _Moves]] = defaultdict(lambda: defaultdict(_Moves))
    ids: dict[int, dict[str, None]] = {1: {}, -1: {}}
    columns = ("trade_id", "trade_date", "contract", "buyer", "seller", "quantity", units("price"), "mode")
    for sign, trades in ((1, booked), (-1, cancelled)):
        for trade_id, day, contract, buyer, seller, quantity, price, mode in trades.values_list(*columns).iterator():
            ids[sign][trade_id] = None
            account, side = (buyer, 1) if buyer in accounts else (seller, -1)
            moves[account][day].add(contract, mode == OPENING, sign * side * quantity, price)
    days = _days_that_change(moves)
    if not days:
        return None
    change = LateChange(min(days), booked=list(ids[1]), cancelled=list(ids[-1]))
    _settle_alone(change, moves, after, through)
    return change


def _days_that_change(moves: dict[int, dict[date, _Moves]]) -> set[date]:
    """A trade that only got another id changes nothing."""
    days = set()
    for by_day in moves.values():
        for day, own in by_day.items():
            if own.net(of_positions=False) or own.net(of_positions=True):
                days.add(day)
    return days


def _settle_alone(change: LateChange, moves: dict[int, dict[date, _Moves]], marks: Marks, through: date) -> None:
    market, inputs = current_market(), None
    books: dict[int, Positions] = {account: {} for account in moves}
    for day in each_day(change.first_day, through):
        inputs = DayInputs(market, day, marks, inputs)
        for account, by_day in moves.items():
            own = by_day.get(day, _Moves())
            result = settle_account(
                books[account], own.net(of_positions=False), inputs.steps, own.net(of_positions=True)
            )
            books[account] = result.closing
            change.amount += sum(amount for *_operands, amount in result.lines)
            change.gaps |= inputs.gaps_in(result.unpriced)
    assert inputs
    open_positions = []
    for book in books.values():
        for contract_id, (quantity, cost) in book.items():
            open_positions.append((inputs.contracts[contract_id], quantity, cost))
    change.unrealised = _unrealised(open_positions, through)


def _unrealised(positions: list[tuple[Contract, int, int]], day: date) -> int | None:
    valuation, total = valuation_at(day), 0
    for contract, quantity, cost in positions:
        for volume, price in valuation.parts(contract):
            if quantity and price is None:
                return None
            total += amount_of(volume, quantity * (price or 0) - cost)
    return total


def blocking_gaps(change: LateChange, accounts: Accounts, marks: Marks, through: date) -> list[Gap]:
    """Returns the change's gaps that would stop settlement. A change that closes a position out leaves none."""
    run = latest_run()
    if not change.gaps or run is None:
        return []
    own = LateInputs()
    for day, by_account in late_inputs(run.marks, marks, through).trades.items():
        if own_causes := {account: causes for account, causes in by_account.items() if account in accounts}:
            own.trades[day] = own_causes
    lacking: set[Gap] = set()
    for found in corrections(current_market(), own, marks, through):
        for correction in found:
            lacking |= correction.gaps
    return sorted(lacking & change.gaps)
