"""The mean price of open quantities, and the result that is locked in beside them, from the trades behind them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from contracts.queries.market import current_market
from contracts.queries.prices import prices_on
from contracts.rules.market import Contract, Market
from contracts.rules.products import Kind
from foundation import db
from foundation.days import DAY
from foundation.exact import Price, Volume, amount_decimal, to_price
from settlement.models import Marks
from settlement.queries.markings import all_unmarked, unmarked_since_last_mark
from settlement.queries.positions import PositionRow
from settlement.queries.state import Accounts
from settlement.rules.carrying import Carried, Lot, carried, open_lot
from settlement.rules.day import Position
from settlement.rules.trades import OPENING

# In place of an account's code: all the accounts as one book.
NETTED = ""
# The order within a day, as `settle_account` has it.
_TRADED, _TAKEN_OVER, _CASCADED = range(3)
_NOTHING_LOCKED_IN = Fraction(0)
# Each read goes through all of the accounts' trades, and after an unmarked day a page needs dozens of futures.
_FUTURES_READ_ALONE = 3
_TRADES = """
    SELECT t.id, x.id, t.trade_date, t.mode, c.name, t.buyer_id, t.seller_id, t.quantity, t.price
    FROM settlement_trade t
    JOIN contracts_listedcontract c ON c.id = t.contract_id
    LEFT JOIN settlement_cancellation x ON x.trade_id = t.id
    WHERE {accounts} AND {condition} ORDER BY t.id + 0
"""  # `id + 0` keeps the planner off a scan of all history by id.
_IS_OF_KIND = """t.contract_id IN (
    SELECT s.id FROM contracts_listedcontract s JOIN contracts_product p ON p.code = s.product_id
    WHERE p.kind = %s AND s.last_delivery_day >= %s
)"""
# The mode is written out, so that the small index of opening positions answers at once.
_LAST_TAKEN_OVER = f"SELECT trade_date FROM settlement_trade WHERE mode = '{OPENING}' ORDER BY trade_date DESC LIMIT 1"
_IS_OPENING = "t.trade_date <= %s AND t.mode = %s AND c.last_delivery_day >= %s"
_IS_NAMED = "t.contract_id = (SELECT id FROM contracts_listedcontract WHERE name = %s)"


class Holder(NamedTuple):
    """Whose position is meant, and which trades and prices are known."""

    account: str
    marks: Marks


class PricedPosition(PositionRow):
    """A position whose `price` is the mean price of its open quantity."""

    locked_in_eur: Decimal
    # The cost over the quantity.
    cost_price: Decimal | None


class _Move(NamedTuple):
    day: date
    step: int
    lot: Lot


class _Trade(NamedTuple):
    """One row of `_TRADES`."""

    pk: int
    cancellation: int | None
    day: date
    mode: str
    contract: str
    buyer: int
    seller: int
    quantity: int
    price: Price

    def counts_at(self, marks: Marks) -> bool:
        """Returns whether the trade was known, and not yet cancelled, at the marks."""
        is_cancelled = self.cancellation is not None and self.cancellation <= marks.cancellation_mark
        return self.pk <= marks.trade_mark and not is_cancelled

    def as_move(self, sign: int) -> _Move:
        """Returns what the trade adds to the book of its buyer, or with a sign of -1 to that of its seller."""
        step = _TAKEN_OVER if self.mode == OPENING else _TRADED
        return _Move(self.day, step, Lot(sign * self.quantity, Fraction(self.price)))


# By account's code and contract's name, each trade with the account's sign.
_Sides = dict[tuple[str, str], list[tuple[_Trade, int]]]


class Carrying:
    """Splits the positions of some accounts, on the day `since` or later. It reads their trades once, when asked."""

    def __init__(self, accounts: Accounts, since: date) -> None:
        self._accounts = accounts
        self._since = since
        self._market = current_market()
        self._futures: dict[Contract, _Sides] = {}
        self._unmarked = cache(all_unmarked)
        self._prices_on = cache(prices_on)

    def at_close(self, holder: Holder, contract: Contract, position: Position, day: date) -> Carried:
        """Returns the split of a position as it stood at the close of a day."""
        if contract.product.kind == Kind.SWAP:
            quantity, cost = position
            return carried(quantity, cost, self._swap_lots(holder, contract, day))
        return self._split_future(holder, contract, position, day, [])

    def in_line(self, holder: Holder, contract: Contract, position: Position, day: date) -> Carried:
        """Returns the split of the position in a ledger line, which is the last close with the day's trades."""
        if day >= contract.period.first:
            return self.at_close(holder, contract, position, day - DAY)
        moves = _moves(self._of_future(contract), holder, contract, day)
        traded = [move.lot for move in moves if move.day == day and move.step == _TRADED]
        return self._split_future(holder, contract, position, day - DAY, traded)

    def with_prices(self, rows: Iterable[PositionRow], marks: Marks, day: date | None = None) -> list[PricedPosition]:
        """Returns rows of positions or cascades with the mean price and what is locked in, at `day` or their date."""
        return [self._with_price(row, marks, day or row["date"]) for row in rows]

    def _with_price(self, row: PositionRow, marks: Marks, close: date) -> PricedPosition:
        contract = self._market.named(row["contract"])
        position = row["quantity"], to_price(row["cost"])
        split = self.at_close(Holder(row["account"], marks), contract, position, close)
        mean_price = split.rounded_price()
        locked_in = split.locked_in_amount(undelivered(contract, close))
        return {
            **row,
            "price": None if mean_price is None else contract.price(mean_price),
            "locked_in_eur": amount_decimal(locked_in),
            "cost_price": row["price"],
        }

    def _swap_lots(self, holder: Holder, contract: Contract, day: date) -> list[Lot]:
        moves = _moves(self._of_swaps, holder, contract, day)
        for parent in self._cascaded_into(contract, day):
            inherited = open_lot(self._swap_lots(holder, parent, parent.last_trading_day))
            moves.append(_Move(parent.last_trading_day, _CASCADED, inherited))
        return _lots_in_order(moves)

    def _split_future(
        self, holder: Holder, contract: Contract, position: Position, close: date, traded_since: list[Lot]
    ) -> Carried:
        later = [*self._since_last_mark(holder, contract, close), *traded_since]
        if not self._days_unmarked(holder, contract, close):
            return _split_after_mark(position, later)
        # A parent that cascaded unmarked may have brought a locked-in result, so the cost does not show the last mark.
        quantity, cost = position
        return carried(quantity, cost, self._with_marked_lot(holder, contract, quantity, close, later))

    def _days_unmarked(self, holder: Holder, contract: Contract, day: date) -> list[date]:
        unmarked = self._unmarked(holder.marks.marking_mark)
        if not unmarked:
            return []
        return unmarked_since_last_mark(self._market.calendar, unmarked, contract, day)

    def _last_mark(self, holder: Holder, contract: Contract, day: date) -> date:
        if unmarked := self._days_unmarked(holder, contract, day):
            return self._market.calendar.before(unmarked[0])
        return self._market.calendar.on_or_before(min(day, contract.last_trading_day))

    def _since_last_mark(self, holder: Holder, contract: Contract, day: date) -> list[Lot]:
        """A mark puts all of a future at one price. Positions, cascades and unmarked trades join at their own."""
        marked_on = self._last_mark(holder, contract, day)
        moves = [move for move in _moves(self._taken_over, holder, contract, day) if move.day >= marked_on]
        if self._days_unmarked(holder, contract, day):
            trades = _moves(self._of_future(contract), holder, contract, day)
            moves += [move for move in trades if move.step == _TRADED and move.day > marked_on]
        for parent in self._cascaded_into(contract, day):
            cascaded_on = parent.last_trading_day
            if cascaded_on < marked_on:
                continue
            if quantity := self._cascading(holder, parent):
                moves.append(_Move(cascaded_on, _CASCADED, self._lot_handed_on(holder, parent, quantity)))
        return _lots_in_order(moves)

    def _lot_handed_on(self, holder: Holder, future: Contract, quantity: int) -> Lot:
        """A future cascades at its last mark, or at its mean price if it has gone unmarked since."""
        day = future.last_trading_day
        later = []
        if self._days_unmarked(holder, future, day):
            later = self._since_last_mark(holder, future, day)
        return open_lot(self._with_marked_lot(holder, future, quantity, day, later))

    def _with_marked_lot(
        self, holder: Holder, contract: Contract, quantity: int, day: date, later: list[Lot]
    ) -> list[Lot]:
        """What the later lots do not explain of the quantity is held at the price of the last mark."""
        marked_quantity = quantity - sum(lot.quantity for lot in later)
        if not marked_quantity:
            return later
        prices = self._prices_on(self._last_mark(holder, contract, day), up_to_id=holder.marks.price_mark)
        price = prices.get(self._market.price_source(contract).name)
        return later if price is None else [Lot(marked_quantity, Fraction(price)), *later]

    def _cascading(self, holder: Holder, future: Contract) -> int:
        """The quantity that a future hands on when it cascades."""
        day = future.last_trading_day
        traded = sum(move.lot.quantity for move in _moves(self._of_future(future), holder, future, day))
        return traded + sum(self._cascading(holder, parent) for parent in self._cascaded_into(future, day))

    def _cascaded_into(self, contract: Contract, day: date) -> list[Contract]:
        return [parent for parent in _parents(self._market, contract) if parent.last_trading_day <= day]

    @cached_property
    def _of_swaps(self) -> _Sides:
        return self._read(_IS_OF_KIND, Kind.SWAP.value, self._since.isoformat())

    @cached_property
    def _of_all_futures(self) -> _Sides:
        return self._read(_IS_OF_KIND, Kind.FUTURE.value, self._since.isoformat())

    @cached_property
    def _taken_over(self) -> _Sides:
        for (last_day,) in db.select(_LAST_TAKEN_OVER):
            return self._read(_IS_OPENING, last_day.isoformat(), OPENING, self._since.isoformat())
        return {}

    def _of_future(self, contract: Contract) -> _Sides:
        if contract not in self._futures:
            if len(self._futures) >= _FUTURES_READ_ALONE and contract.period.last >= self._since:
                return self._of_all_futures
            self._futures[contract] = self._read(_IS_NAMED, contract.name)
        return self._futures[contract]

    def _read(self, condition: str, *parameters: str) -> _Sides:
        """In plain SQL, since building the query would cost more than running it."""
        if not self._accounts:
            return {}
        has_bought, ids = db.one_of("t.buyer_id", list(self._accounts))
        has_sold, _same_ids = db.one_of("t.seller_id", list(self._accounts))
        sql = _TRADES.format(accounts=f"({has_bought} OR {has_sold})", condition=condition)
        rows = db.select(sql, [*ids, *ids, *parameters])
        sides: _Sides = defaultdict(list)
        for trade in map(_Trade._make, rows):
            for account, sign in self._holders(trade.buyer, trade.seller):
                sides[account, trade.contract].append((trade, sign))
        return sides

    def _holders(self, buyer: int, seller: int) -> Iterator[tuple[str, int]]:
        """The books that a trade changes, each with its sign. One between two of the accounts nets to nothing."""
        has_bought = buyer in self._accounts
        has_sold = seller in self._accounts
        if has_bought:
            yield self._accounts[buyer], 1
        if has_sold:
            yield self._accounts[seller], -1
        if has_bought != has_sold:
            yield NETTED, 1 if has_bought else -1


@lru_cache(maxsize=4096)
def _parents(market: Market, contract: Contract) -> tuple[Contract, ...]:
    """They follow from the listings alone, and are slow to find."""
    return tuple(market.parents(contract))


def undelivered(contract: Contract, day: date) -> Volume:
    """Returns the volume that one contract has left to deliver after the close of a day."""
    return contract.product.volume(max(contract.period.first, day + DAY), contract.period.last)


def _moves(sides: _Sides, holder: Holder, contract: Contract, day: date) -> list[_Move]:
    holders_sides = sides.get((holder.account, contract.name), ())
    return [trade.as_move(sign) for trade, sign in holders_sides if trade.day <= day and trade.counts_at(holder.marks)]


def _lots_in_order(moves: list[_Move]) -> list[Lot]:
    in_order = sorted(moves, key=lambda move: (move.day, move.step))
    return [move.lot for move in in_order]


def _split_after_mark(position: Position, later: list[Lot]) -> Carried:
    """What the later lots do not explain of a future's position is held at its last mark."""
    quantity, cost = position
    if quantity and not later:
        return Carried(Fraction(cost, quantity), _NOTHING_LOCKED_IN)
    marked_quantity = quantity - sum(lot.quantity for lot in later)
    if not marked_quantity:
        return carried(quantity, cost, later)
    marked_cost = cost - sum(lot.quantity * lot.price for lot in later)
    marked = Lot(marked_quantity, Fraction(marked_cost) / marked_quantity)
    return carried(quantity, cost, [marked, *later])
