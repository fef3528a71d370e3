"""What a change of trades does to the days that are already settled. Nothing here writes."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date

from django.db.models import QuerySet

from contracts.queries.market import current_market
from foundation.days import each_day
from foundation.exact import Amount, Price, amount_of
from foundation.fields import units
from settlement.models import Marks, Trade
from settlement.queries.corrections import LateInputs, corrections, late_inputs
from settlement.queries.positions import as_contracts, of_accounts, valuation_at
from settlement.queries.state import Accounts, DayInputs, Gap, latest_run
from settlement.rules.day import Move, Positions, settle_account
from settlement.rules.margins import Book
from settlement.rules.trades import OPENING


@dataclass
class _Moves:
    """What a change adds to one account on one day. A cancelled trade counts with the opposite sign."""

    quantities: Counter[tuple[int, bool]] = field(default_factory=Counter)
    costs: Counter[tuple[int, bool]] = field(default_factory=Counter)

    def add(self, contract: int, is_opening: bool, quantity: int, price: Price) -> None:
        """Counts one trade, whose quantity has the sign of what it adds."""
        self.quantities[contract, is_opening] += quantity
        self.costs[contract, is_opening] += quantity * price

    def net(self, *, of_positions: bool) -> list[Move]:
        """Returns the net move in each contract, of the opening positions or else of the other trades."""
        moves = []
        for (contract, is_opening), quantity in self.quantities.items():
            cost = self.costs[contract, is_opening]
            if is_opening == of_positions and (quantity or cost):
                moves.append((contract, quantity, Price(cost)))
        return moves


# By account and day.
_AllMoves = dict[int, dict[date, _Moves]]
_NOTHING = Amount(0)


@dataclass
class LateChange:
    first_day: date
    # The ids of the trades that were booked, and of those that were cancelled.
    booked: list[str]
    cancelled: list[str]
    # What the next settlement books for the settled days. It is void if there are gaps.
    amount: Amount = _NOTHING
    # What the change is worth beyond that, at the last settled day's prices. None where one of those is lacking.
    unrealised: Amount | None = _NOTHING
    # The prices and indexes that the changed trades lack on settled days.
    gaps: set[Gap] = field(default_factory=set)


def late_change(accounts: Accounts, before: Marks, after: Marks, through: date) -> LateChange | None:
    """Returns what the trades and cancellations between two marks do to these accounts, or None if nothing.

    Settlement is linear in the trades, so the change is settled alone, whatever else the accounts hold.
    """
    settled = Trade.objects.filter(of_accounts(accounts), trade_date__lte=through).order_by("pk")
    moves: _AllMoves = defaultdict(lambda: defaultdict(_Moves))
    booked = _add_trades(moves, accounts, settled.filter(pk__gt=before.trade_mark), sign=1)
    cancelled = _add_trades(moves, accounts, settled.filter(cancellation__pk__gt=before.cancellation_mark), sign=-1)
    days = _days_that_change(moves)
    if not days:
        return None
    change = LateChange(min(days), booked, cancelled)
    _settle_alone(change, moves, after, through)
    return change


def _add_trades(moves: _AllMoves, accounts: Accounts, trades: QuerySet[Trade], *, sign: int) -> list[str]:
    """Adds the trades to the moves, and returns their ids, each once."""
    trade_ids = []
    columns = ("trade_id", "trade_date", "contract", "buyer", "seller", "quantity", units("price"), "mode")
    for trade_id, day, contract, buyer, seller, quantity, price, mode in trades.values_list(*columns).iterator():
        trade_ids.append(trade_id)
        if buyer in accounts:
            moves[buyer][day].add(contract, mode == OPENING, sign * quantity, price)
        else:
            moves[seller][day].add(contract, mode == OPENING, -sign * quantity, price)
    return list(dict.fromkeys(trade_ids))


def _days_that_change(moves: _AllMoves) -> set[date]:
    """A trade that only got another id changes nothing."""
    days = set()
    for by_day in moves.values():
        for day, days_moves in by_day.items():
            if days_moves.net(of_positions=False) or days_moves.net(of_positions=True):
                days.add(day)
    return days


def _settle_alone(change: LateChange, moves: _AllMoves, marks: Marks, through: date) -> None:
    """Fills in the change's amounts and gaps."""
    market = current_market()
    inputs = None
    held: dict[int, Positions] = {account: {} for account in moves}
    for day in each_day(change.first_day, through):
        inputs = DayInputs(market, day, marks, inputs)
        for account, by_day in moves.items():
            days_moves = by_day.get(day, _Moves())
            trades = days_moves.net(of_positions=False)
            taken_over = days_moves.net(of_positions=True)
            result = settle_account(held[account], trades, inputs.steps, taken_over)
            held[account] = result.closing
            earned = sum(amount for *_operands, amount in result.lines)
            change.amount = Amount(change.amount + earned)
            change.gaps |= inputs.gaps_in(result.unpriced)
    assert inputs
    books = [as_contracts(positions, inputs.contracts) for positions in held.values()]
    change.unrealised = _unrealised(books, through)


def _unrealised(books: list[Book], day: date) -> Amount | None:
    valuation = valuation_at(day)
    total = 0
    for book in books:
        for contract, (quantity, cost) in book.items():
            for volume, price in valuation.parts(contract):
                if quantity and price is None:
                    return None
                total += amount_of(volume, Price(quantity * (price or 0) - cost))
    return Amount(total)


def blocking_gaps(change: LateChange, accounts: Accounts, marks: Marks, through: date) -> list[Gap]:
    """Returns the change's gaps that would stop settlement. A change that closes a position out leaves none."""
    run = latest_run()
    if not change.gaps or run is None:
        return []
    their_trades = LateInputs()
    for day, by_account in late_inputs(run.marks, marks, through).trades.items():
        their_causes = {account: causes for account, causes in by_account.items() if account in accounts}
        if their_causes:
            their_trades.trades[day] = their_causes
    lacking: set[Gap] = set()
    for batch in corrections(current_market(), their_trades, marks, through):
        for correction in batch:
            lacking |= correction.gaps
    return sorted(lacking & change.gaps)
