"""A book as a trader sees it: netted over accounts, in MW, valued, and with the trades that wait for settlement."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q

from contracts.queries.market import contracts_by_id, current_market
from contracts.rules.market import Contract, Market
from contracts.rules.names import make_name
from contracts.rules.products import Profile
from foundation import clock
from foundation.days import DAY, each_day, hours_in
from foundation.exact import amount_decimal, divide, volume_decimal
from settlement.models import CLEARING_HOUSE, Marks, Run, Trade
from settlement.queries.carrying import NETTED, Carrying, Holder, undelivered
from settlement.queries.positions import books, of_accounts, require_settled, valuation_at
from settlement.queries.results import by_contract, entries, latest_days
from settlement.queries.state import Accounts, latest_run, settled_through, through
from settlement.rules import margins
from settlement.rules.ladder import Rung, by_rung, rungs
from settlement.rules.trades import held_as


class BookRow(NamedTuple):
    product: str
    contract: str
    quantity: int
    # For gas, MWh a day.
    mw: Decimal
    pending_mw: Decimal
    undelivered_mwh: Decimal
    # The mean price of the open quantity.
    carried_at: Decimal | None
    market_price: Decimal | None
    day_result_eur: Decimal
    # None where a price is missing.
    unrealised_eur: Decimal | None
    # What the quantity that was closed again has yet to pay, whatever prices do.
    locked_in_eur: Decimal = Decimal(0)
    # The day of the market price. It is earlier than the close where no later price is held.
    price_date: date | None = None


class LadderRow(NamedTuple):
    commodity: str
    period: str
    first: date
    last: date
    # Empty for all power together, whose MW are the mean over every hour.
    index_code: str
    mw: Decimal
    mwh: Decimal
    pending_mwh: Decimal


def to_net(accounts: Accounts) -> Accounts:
    """Without the clearing house, which would net every other account to nothing."""
    return {pk: code for pk, code in accounts.items() if code != CLEARING_HOUSE or len(accounts) == 1}


def netted(held: Iterable[tuple[str, margins.Book]]) -> dict[Contract, tuple[int, int]]:
    net: dict[Contract, tuple[int, int]] = {}
    for _account, book in held:
        for contract, (quantity, cost) in book.items():
            before = net.get(contract, (0, 0))
            net[contract] = before[0] + quantity, before[1] + cost
    return net


def pending_condition(run: Run | None) -> tuple[Q, Q]:
    """After the latest run: trades that the next settlement adds, and settled ones that it takes out."""
    if run is None or (last := through(run)) is None:
        return Q(cancellation=None), Q(pk=None)
    settled = Q(trade_date__lte=last, pk__lte=run.trade_mark)
    return ~settled & Q(cancellation=None), settled & Q(cancellation__pk__gt=run.cancellation_mark)


class _PendingMove(NamedTuple):
    """What the next settlement does to a position."""

    contract: Contract
    quantity: int
    # The trade delivers nothing up to this day, which matters for an opening position in delivery.
    trade_date: date


def _pending_moves(accounts: Accounts, condition: Q) -> list[_PendingMove]:
    trades = Trade.objects.filter(of_accounts(accounts), condition)
    rows = trades.values_list("contract", "trade_date", "buyer", "seller", "quantity", "cancellation")
    net: Counter[tuple[int, date]] = Counter()
    for contract_id, trade_date, buyer, seller, quantity, cancellation in rows.iterator():
        bought = quantity * ((buyer in accounts) - (seller in accounts))
        net[contract_id, trade_date] += -bought if cancellation else bought
    contracts = contracts_by_id(current_market(), {contract_id for contract_id, _day in net})
    return [_PendingMove(contracts[contract_id], quantity, day) for (contract_id, day), quantity in net.items()]


def _as_book(moves: Iterable[_PendingMove]) -> dict[Contract, tuple[int, int]]:
    net: Counter[Contract] = Counter()
    for move in moves:
        net[move.contract] += move.quantity
    return {contract: (quantity, 0) for contract, quantity in net.items() if quantity}


def pending_book(accounts: Accounts, run: Run | None) -> dict[Contract, tuple[int, int]]:
    """Returns the net quantities that wait for settlement, in the contracts that were traded."""
    added, removed = pending_condition(run)
    return _as_book(_pending_moves(accounts, added | removed))


def latest_close() -> date:
    """Returns the last settled day, or yesterday in a market that has none."""
    return settled_through() or clock.today() - DAY


def desk_at(accounts: Accounts, day: date) -> "Desk":
    """Returns the book at a settled close. Before the first settlement any day will do, and all trades are pending."""
    if settled_through():
        require_settled(day)
    return Desk(accounts, day)


class Desk:
    """A book at the close of a day, with the trades that wait for settlement beside it.

    At the latest close all of those count. At an earlier one, only those dated up to it do.
    """

    def __init__(self, accounts: Accounts, day: date) -> None:
        accounts = to_net(accounts)
        self.accounts, self.day, self.market = accounts, day, current_market()
        self.books = list(books(accounts, day))
        self.book = netted(self.books)
        self.run = latest_run()
        added, removed = pending_condition(self.run)
        self.pending_trades = added | removed
        if day < (through(self.run) or date.min):
            self.pending_trades &= Q(trade_date__lte=day)
        self._moves = _pending_moves(accounts, self.pending_trades)
        self.pending = _as_book(self._undelivered_moves())
        self._carrying = Carrying(accounts, day)
        self._marks = self.run.marks if self.run else Marks(0, 0, 0, 0)

    @property
    def has_pending_trades(self) -> bool:
        """Whether any trade waits, even one that changes no quantity, as an amended price does."""
        return bool(self._moves)

    def _undelivered_moves(self) -> Iterator[_PendingMove]:
        """In the contracts that are held at this close: after any cascade, and without those that have expired."""
        for move in self._moves:
            for contract in held_as(self.market, move.contract, self.day):
                yield move._replace(contract=contract)

    def pending_exposure(self) -> margins.Exposure:
        """Returns the volume that the pending trades have left to deliver after this close."""
        by_start: dict[date, list[_PendingMove]] = defaultdict(list)
        for move in self._moves:
            joins_in_delivery = move.trade_date >= move.contract.period.first
            by_start[max(self.day, move.trade_date) if joins_in_delivery else self.day].append(move)
        volumes: Counter[tuple[date, str]] = Counter()
        for start, moves in by_start.items():
            volumes.update(margins.exposure(_as_book(moves), start))
        return volumes

    def with_prices(self, rows: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
        """Returns rows of the accounts' positions or coming cascades, with the mean price and what is locked in."""
        return self._carrying.with_prices(rows, self._marks, self.day)

    def rows(self) -> list[BookRow]:
        """Contracts that were closed or delivered stay in while they have a part in the day's result."""
        results = by_contract(entries(self.accounts, *latest_days(self.day)))
        valuation = valuation_at(self.day, takes_old_prices=True)
        held = (contract for contract, position in self.book.items() if position != (0, 0))
        contracts = sorted(
            {*held, *self.pending, *results}, key=lambda c: (c.product.code, c.period.first, c.period.last)
        )
        return [self._row(c, results[c].total() if c in results else 0, valuation) for c in contracts]

    def _row(self, contract: Contract, result: int, valuation: margins.Valuation) -> BookRow:
        (quantity, cost), terms = self.book.get(contract, (0, 0)), contract.product
        unrealised, unpriced = margins.variation_margin({contract: (quantity, cost)}, valuation)
        price, volume = valuation.of_contract(contract), undelivered(contract, self.day)
        split = self._carrying.at_close(Holder(NETTED, self._marks), contract, (quantity, cost), self.day)
        mean_price = split.rounded_price()
        return BookRow(
            product=terms.code,
            contract=contract.name,
            quantity=quantity,
            mw=volume_decimal(quantity * terms.size),
            pending_mw=volume_decimal(self.pending.get(contract, (0, 0))[0] * terms.size),
            undelivered_mwh=volume_decimal(quantity * volume),
            carried_at=None if mean_price is None else contract.price(mean_price),
            market_price=None if price is None else contract.price(price),
            day_result_eur=amount_decimal(result),
            unrealised_eur=None if unpriced else amount_decimal(unrealised),
            locked_in_eur=amount_decimal(split.locked_in_amount(volume)),
            price_date=valuation.price_day(contract),
        )

    def ladder(self) -> list[LadderRow]:
        """Every period to the end of the book: power in all and by index, then gas by index."""
        held, waiting = margins.exposure(self.book, self.day), self.pending_exposure()
        ends: dict[str, date] = {}
        for month, index in sorted(key for volumes in (held, waiting) for key, volume in volumes.items() if volume):
            ends[index] = month
        rows, gas = [], {t.index for t in self.market.products.values() if t.profile == Profile.GAS}
        for commodity, indexes in (("power", sorted(ends.keys() - gas)), ("gas", sorted(ends.keys() & gas))):
            steps = rungs(self.day, max((ends[index] for index in indexes), default=date.min))
            volumes, pending = by_rung(steps, held), by_rung(steps, waiting)
            for rung in steps:
                figures = {i: (one_mw(self.market, i, rung), volumes[rung, i], pending[rung, i]) for i in indexes}
                if commodity == "power":
                    hours = 100 * sum(map(hours_in, each_day(rung.first, rung.period.last)))
                    figures = {"": (hours, *(sum(own[n] for own in figures.values()) for n in (1, 2)))} | figures  # type: ignore[assignment]
                for index, (unit, volume, more) in figures.items():
                    sizes = (divide(100 * volume, unit or 1), volume, more)
                    when = period_name(rung), rung.first, rung.period.last
                    rows.append(LadderRow(commodity, *when, index, *map(volume_decimal, sizes)))
        return rows


def period_name(rung: Rung) -> str:
    return make_name("", rung.period).strip().removeprefix("M ").replace("YR", "Cal")


def one_mw(market: Market, index: str, rung: Rung) -> int:
    """The volume of 1 MW in the index's own shape, or for gas of 1 MWh a day."""
    terms = max((terms for terms in market.products.values() if terms.index == index), key=lambda terms: terms.size)
    return terms.volume(rung.first, rung.period.last) * 100 // terms.size
