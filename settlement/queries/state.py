"""How far settlement has come, and what a day's run works from."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.db.models import Min

from contracts.models import SettlementPrice
from contracts.queries.market import stored_contracts
from contracts.queries.prices import prices_on
from contracts.rules.market import Contract, Market
from foundation import db
from foundation.days import DAY, month_end, month_start
from foundation.messages import message as _
from indexes.models import Publication
from indexes.queries.publications import values_on
from settlement.models import Account, Cancellation, Marking, Marks, Run, Trade
from settlement.queries.markings import products_unmarked_on
from settlement.rules.day import DELIVERY, AccountDay, Move, Positions, Step, settle_account, step_for
from settlement.rules.packing import contracts_in, unpack
from settlement.rules.trades import OPENING

Accounts = Mapping[int, str]
# By account.
_Moves = dict[int, list[Move]]

# The marks before anything was known.
NO_INPUTS = Marks(0, 0, 0, 0)


def all_accounts() -> dict[int, str]:
    """Returns every account's code, by its id."""
    return dict(Account.objects.values_list("pk", "code"))


def account_ids() -> list[int]:
    """Returns every account's id, in order."""
    return [pk for (pk,) in db.select("SELECT id FROM settlement_account ORDER BY id")]


def ids_by_code(accounts: Accounts) -> list[int]:
    """Returns the accounts' ids in the order of their codes."""
    return sorted(accounts, key=accounts.__getitem__)


def latest_run() -> Run | None:
    """Returns the newest run, complete or not, or None before the first."""
    # Each settled day asks, and building the query would cost more than running it.
    return next(iter(Run.objects.raw("SELECT * FROM settlement_run ORDER BY id DESC LIMIT 1")), None)


def through(run: Run | None) -> date | None:
    """Returns the last settled day, given the latest run. Nothing later is ever shown."""
    if run is None:
        return None
    return _last_settled(run.day, is_complete=bool(run.completed_at), is_correction=run.is_correction)


def _last_settled(day: date, *, is_complete: bool, is_correction: bool) -> date:
    return day if is_complete and not is_correction else day - DAY


def settled_through() -> date | None:
    """Returns the last settled day, or None before the first."""
    # A page asks many times, and making the `Run` would cost more than the query.
    sql = "SELECT day, completed_at IS NOT NULL, is_correction FROM settlement_run ORDER BY id DESC LIMIT 1"
    for day, is_complete, is_correction in db.select(sql):
        return _last_settled(day, is_complete=is_complete, is_correction=is_correction)
    return None


def next_day(run: Run | None) -> date | None:
    """Returns the day to settle after the latest run: at first, that of the earliest trade."""
    last = through(run)
    return last + DAY if last else first_trade_day()


def first_trade_day() -> date | None:
    """Returns the date of the earliest trade, cancelled or not."""
    day: date | None = Trade.objects.aggregate(day=Min("trade_date"))["day"]
    return day


def newest_marks() -> Marks:
    """Returns the newest id in each table of inputs."""
    inputs = (Trade, Cancellation, SettlementPrice, Publication, Marking)
    columns = ", ".join(f"(SELECT MAX(id) FROM {model._meta.db_table})" for model in inputs)
    (newest_ids,) = db.select(f"SELECT {columns}")
    return Marks._make(pk or 0 for pk in newest_ids)


def packed_holdings(day: date, accounts: Sequence[int]) -> dict[int, bytes]:
    """Returns the closing positions as they are stored, of those accounts that have any."""
    test, ids = db.one_of("account_id", accounts)
    sql = f"SELECT account_id, positions FROM settlement_holding WHERE day = %s AND {test}"
    return dict(db.select(sql, [day.isoformat(), *ids]))


def holdings(day: date, accounts: Sequence[int]) -> dict[int, Positions]:
    """Returns each account's closing positions, which are empty for one that has none."""
    packed = packed_holdings(day, accounts)
    return {account: unpack(packed.get(account, b"")) for account in accounts}


@dataclass(frozen=True, order=True)
class Gap:
    """A settlement price or an index value that open positions need."""

    day: date
    is_index: bool
    subject: str

    def __str__(self) -> str:
        text = _("{day}: the index {subject}") if self.is_index else _("{day}: the settlement price of {subject}")
        return text.format(day=self.day, subject=self.subject)


class DayMoves(NamedTuple):
    """What a day's trades, and the opening positions that it takes over, add to each account."""

    trades: _Moves
    taken_over: _Moves


def _alive_between(contracts: dict[int, Contract], first: date, last: date) -> dict[int, Contract]:
    """Those of the contracts that can be held on any of these days."""
    return {
        contract_id: contract
        for contract_id, contract in contracts.items()
        if contract.first_trading_day <= last and first <= contract.period.last
    }


class DayInputs:
    """A day's trades, prices and index values, as they stood at the given marks.

    In a run of days, `earlier` saves loading the contracts again, and the positions that it has just stored.
    """

    contracts: dict[int, Contract]
    ids: dict[Contract, int]
    _of_the_month: dict[int, Contract]

    def __init__(self, market: Market, day: date, marks: Marks, earlier: "DayInputs | None" = None) -> None:
        self.market = market
        self.day = day
        self.marks = marks
        if earlier and not self._has_the_contracts_of(earlier):
            earlier = None
        if earlier:
            self.contracts = earlier.contracts
            self.ids = earlier.ids
        else:
            self.contracts = stored_contracts(market, delivering_from=day)
            self.ids = {contract: contract_id for contract_id, contract in self.contracts.items()}
        # Most contracts are of other months, and going through them all each day would cost more than the steps.
        if earlier and month_start(earlier.day) == month_start(day):
            self._of_the_month = earlier._of_the_month
        else:
            self._of_the_month = _alive_between(self.contracts, month_start(day), month_end(day))
        self.prices = prices_on(day, up_to_id=marks.price_mark)
        indexes = values_on(day, up_to_id=marks.publication_mark)
        unmarked = products_unmarked_on(day, marks.marking_mark)
        self.steps: dict[int, Step] = {}
        for contract_id, contract in _alive_between(self._of_the_month, day, day).items():
            self.steps[contract_id] = step_for(market, contract, day, self.prices, indexes, self.ids, unmarked)
        # A slice of a named tuple is a plain one.
        self._plain_steps = {contract_id: step[:] for contract_id, step in self.steps.items()}
        self._moves: DayMoves | None = None
        # By account, the packed positions that this process has committed for the day.
        self.stored_closings: dict[int, bytes] = {}
        self._known_openings = earlier.stored_closings if earlier and self._continues(earlier) else {}

    def _continues(self, earlier: "DayInputs") -> bool:
        # Only a correction rewrites stored positions, and it needs a new input, which changes the marks.
        return earlier.day == self.day - DAY and earlier.marks == self.marks

    def _has_the_contracts_of(self, earlier: "DayInputs") -> bool:
        # Leaving a day unmarked lists no contract.
        earlier_marks = earlier.marks._replace(marking_mark=self.marks.marking_mark)
        return earlier.market == self.market and earlier_marks == self.marks

    def load_moves(self) -> DayMoves:
        """Returns the trades and the positions taken over.

        They are read once, and late, so that a day opens without them.
        """
        if self._moves:
            return self._moves
        trades: _Moves = defaultdict(list)
        taken_over: _Moves = defaultdict(list)
        rows = db.select(_TRADES, [self.day.isoformat(), self.marks.trade_mark, self.marks.cancellation_mark])
        for buyer, seller, contract_id, quantity, price, mode in rows:
            moves = taken_over if mode == OPENING else trades
            moves[buyer].append((contract_id, quantity, quantity * price))
            moves[seller].append((contract_id, -quantity, -quantity * price))
        self._moves = DayMoves(trades, taken_over)
        return self._moves

    @property
    def trades(self) -> _Moves:
        """Returns the day's trades, by account."""
        return self.load_moves().trades

    @property
    def taken_over(self) -> _Moves:
        """Returns the opening positions that join at the day's close, by account."""
        return self.load_moves().taken_over

    def packed_openings(self, accounts: Sequence[int]) -> Mapping[int, bytes]:
        """Returns yesterday's closing positions as they are stored. An account that has none may be left out."""
        if all(account in self._known_openings for account in accounts):
            return self._known_openings
        return packed_holdings(self.day - DAY, accounts)

    def settle(self, account: int, opening: Positions) -> AccountDay:
        """Returns what the day makes of an account's positions. It stores nothing."""
        trades, taken_over = self.load_moves()
        return settle_account(opening, trades.get(account, ()), self._plain_steps, taken_over.get(account, ()))

    def gaps_in(self, unpriced: Iterable[int]) -> set[Gap]:
        """Returns the prices and indexes that these contracts need."""
        return {self.needs(contract_id) for contract_id in unpriced}

    def needs(self, contract_id: int) -> Gap:
        """Returns the price or index that the day's step for a contract reads."""
        contract = self.contracts[contract_id]
        if self.steps[contract_id].kind == DELIVERY:
            return Gap(self.day, True, contract.product.index)
        return Gap(self.day, False, self.market.price_source(contract).name)

    def gaps(self) -> list[Gap]:
        """Returns everything that the day lacks. Only accounts that touch an unpriced contract are worked out."""
        lacking = {contract_id for contract_id, step in self.steps.items() if step.lacks_its_price}
        if not lacking:
            return []
        unpriced: set[int] = set()
        for accounts in db.chunks(account_ids()):
            packed = self.packed_openings(accounts)
            for account in accounts:
                opening = packed.get(account, b"")
                traded = (contract_id for contract_id, _quantity, _cost in self.trades.get(account, ()))
                if lacking.isdisjoint(contracts_in(opening)) and lacking.isdisjoint(traded):
                    continue
                unpriced.update(self.settle(account, unpack(opening)).unpriced)
                lacking -= unpriced
        return sorted(self.gaps_in(unpriced))


_TRADES = """
    SELECT buyer_id, seller_id, contract_id, quantity, price, mode FROM settlement_trade t
    WHERE trade_date = %s AND id + 0 <= %s
    AND NOT EXISTS (SELECT 1 FROM settlement_cancellation c WHERE c.trade_id = t.id AND c.id <= %s)
    ORDER BY id + 0
"""  # `id + 0` keeps the planner on the date's index, off a scan of all history by id.
