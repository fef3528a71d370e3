"""A book as a trader sees it: netted over accounts, in MW, valued, and with the trades that wait for settlement."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import Q

from contracts.queries.market import current_market
from contracts.rules.market import Contract
from foundation import clock
from foundation.days import DAY
from foundation.exact import Amount, Price, Volume, amount_decimal, volume_decimal
from settlement.models import CLEARING_HOUSE
from settlement.queries.carrying import NETTED, Carrying, Holder, PricedPosition, undelivered
from settlement.queries.ladder import LadderRow, ladder_rows, one_mw, period_name
from settlement.queries.pending_trades import (
    PendingMove,
    as_book,
    exposure_after,
    pending_book,
    pending_condition,
    pending_moves,
    waiting_condition,
)
from settlement.queries.positions import Books, PositionRow, books, require_settled, valuation_at
from settlement.queries.results import by_contract, entries, latest_days
from settlement.queries.state import NO_INPUTS, Accounts, latest_run, settled_through, through
from settlement.rules import margins
from settlement.rules.day import NO_POSITION, Position
from settlement.rules.trades import held_as

__all__ = [
    "BookRow",
    "Desk",
    "desk_at",
    "latest_close",
    "netted",
    "to_net",
]
# Kept for the promise to programs written against version 1.1.
__all__ += ["LadderRow", "one_mw", "pending_book", "pending_condition", "period_name"]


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


def to_net(accounts: Accounts) -> Accounts:
    """Returns the accounts without the clearing house, which would net every other account to nothing."""
    if len(accounts) == 1:
        return dict(accounts)
    return {pk: code for pk, code in accounts.items() if code != CLEARING_HOUSE}


def netted(held: Books) -> dict[Contract, Position]:
    """Returns the accounts' books as one."""
    net: dict[Contract, Position] = {}
    for _account, book in held:
        for contract, (quantity, cost) in book.items():
            net_quantity, net_cost = net.get(contract, NO_POSITION)
            net[contract] = net_quantity + quantity, Price(net_cost + cost)
    return net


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
        self.accounts = to_net(accounts)
        self.day = day
        self.market = current_market()
        self.books = list(books(self.accounts, day))
        self.book = netted(self.books)
        self.run = latest_run()
        self.pending_trades = waiting_condition(self.run)
        if day < (through(self.run) or date.min):
            self.pending_trades &= Q(trade_date__lte=day)
        self._moves = pending_moves(self.accounts, self.pending_trades)
        self.pending = as_book(self._undelivered_moves())
        self._carrying = Carrying(self.accounts, day)
        self._marks = self.run.marks if self.run else NO_INPUTS

    @property
    def has_pending_trades(self) -> bool:
        """Returns whether any trade waits, even one that changes no quantity, as an amended price does."""
        return bool(self._moves)

    def _undelivered_moves(self) -> Iterator[PendingMove]:
        """In the contracts that are held at this close: after any cascade, and without those that have expired."""
        for move in self._moves:
            for contract in held_as(self.market, move.contract, self.day):
                yield move._replace(contract=contract)

    def pending_exposure(self) -> margins.Exposure:
        """Returns the volume that the pending trades have left to deliver after this close."""
        return self._pending_exposure

    @cached_property
    def _pending_exposure(self) -> margins.Exposure:
        return exposure_after(self._moves, self.day)

    @cached_property
    def exposure(self) -> margins.Exposure:
        """Returns the volume that the settled trades have left to deliver after this close."""
        return margins.exposure(self.book, self.day)

    def with_prices(self, rows: Iterable[PositionRow]) -> list[PricedPosition]:
        """Returns rows of the accounts' positions or coming cascades, with the mean price and what is locked in."""
        return self._carrying.with_prices(rows, self._marks, self.day)

    def rows(self) -> list[BookRow]:
        """Returns a row for each contract that is held or pending.

        Contracts that were closed or delivered stay in while they have a part in the day's result.
        """
        first, last = latest_days(self.day)
        results = by_contract(entries(self.accounts, first, last))
        valuation = valuation_at(self.day, takes_old_prices=True)
        held = [contract for contract, position in self.book.items() if position != NO_POSITION]
        rows = []
        for contract in sorted({*held, *self.pending, *results}, key=_by_product_and_delivery):
            result = results[contract].total() if contract in results else 0
            rows.append(self._row(contract, Amount(result), valuation))
        return rows

    def _row(self, contract: Contract, result: Amount, valuation: margins.Valuation) -> BookRow:
        terms = contract.product
        position = self.book.get(contract, NO_POSITION)
        quantity, _cost = position
        pending_quantity, _no_cost = self.pending.get(contract, NO_POSITION)
        volume = undelivered(contract, self.day)
        market_price = valuation.of_contract(contract)
        unrealised = margins.variation_margin({contract: position}, valuation)
        split = self._carrying.at_close(Holder(NETTED, self._marks), contract, position, self.day)
        mean_price = split.rounded_price()
        return BookRow(
            product=terms.code,
            contract=contract.name,
            quantity=quantity,
            mw=volume_decimal(Volume(quantity * terms.size)),
            pending_mw=volume_decimal(Volume(pending_quantity * terms.size)),
            undelivered_mwh=volume_decimal(Volume(quantity * volume)),
            carried_at=None if mean_price is None else contract.price(mean_price),
            market_price=None if market_price is None else contract.price(market_price),
            day_result_eur=amount_decimal(result),
            unrealised_eur=None if unrealised.unpriced else amount_decimal(unrealised.amount),
            locked_in_eur=amount_decimal(split.locked_in_amount(volume)),
            price_date=valuation.price_day(contract),
        )

    def ladder(self) -> list[LadderRow]:
        """Returns every period to the end of the book: power in all and by index, then gas by index."""
        return ladder_rows(self.market, self.day, self.exposure, self.pending_exposure())


def _by_product_and_delivery(contract: Contract) -> tuple[str, date, date]:
    return contract.product.code, contract.period.first, contract.period.last
