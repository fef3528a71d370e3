"""Sets the rows of a sheet against the live trades that no other row of it accounts for."""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from itertools import islice, product
from typing import NamedTuple

from foundation.exact import Price
from settlement.models import Alias
from settlement.operations.trade_checks import Session
from settlement.operations.trade_ids import HeldTrades, Match
from settlement.queries import stored_trades
from settlement.queries.stored_trades import StoredTrade
from settlement.rules.resemblance import distance, is_firms_own, is_made_from_row, times_agree
from settlement.rules.trade_rows import GivenTrade, TradeRow
from settlement.rules.trades import OPENING

# Beyond so many candidates, the oldest will do: comparing every row with every trade would never end.
_MOST_COMPARED = 50


class Finding(StrEnum):
    NEW = "new"
    # The row is the held trade, and there is nothing to ask.
    HELD = "held"
    # The row has no id, and equals a trade that another file brought without one.
    EQUAL = "equal"
    RESEMBLES = "resembles"
    # The row has the id of a live trade with other contents.
    CHANGED = "changed"
    # The row is marked as cancelled or as not traded, but its trade is live.
    UNTRADED = "untraded"
    # The row is a trade that an opening position already holds.
    BEHIND_POSITION = "behind-position"
    # The row is an opening position in something that the account already holds.
    OVER_BOOK = "over-book"


@dataclass(slots=True)
class SheetRow:
    """A row that cannot be booked or passed over until the whole file is read."""

    line: int
    row: TradeRow
    is_one_sided: bool
    time: str = ""
    # An untraded row has neither.
    session: Session | None = None
    given: GivenTrade | None = None
    # Its place among the file's rows, from 0.
    rank: int = 0
    finding: Finding = Finding.NEW
    held: StoredTrade | None = None
    # What its id said of it.
    match: Match | None = None
    # Whether a later copy of the sheet may change both its size and its price, as with a position or an order.
    may_change_wholly: bool = False
    # For an untraded row: whether its state says that it was undone.
    is_cancelled: bool = False


class _Side(NamedTuple):
    """What a row and a trade must share, beside their day, to be compared at all."""

    contract: int | tuple[int, ...]
    account: int
    buys: bool


_Test = Callable[[SheetRow, StoredTrade], bool]


class _Shelf(NamedTuple):
    """Trades with one side, and perhaps one size or price, so that a row is compared with few of them."""

    side: _Side
    is_opening: bool
    has_own_id: bool
    quantity: int | None
    price: Price | None


_Shelves = dict[_Shelf, deque[StoredTrade]]


class DayMatcher:
    """Finds the held trades of one day's rows. The surest matches come first, so that no guess takes their trade."""

    def __init__(self, day: str, held: HeldTrades, house: int) -> None:
        self._held = held
        self._house = house
        trades = stored_trades.on_day(day)
        self.live_ids = {trade.row.trade_id for trade in trades if not trade.is_cancelled}
        self._aliases: dict[int, list[Alias]] = defaultdict(list)
        for alias in Alias.objects.filter(trade__trade_date=day):
            self._aliases[alias.trade_id].append(alias)
        newest_of_id = {trade.row.trade_id: trade.pk for trade in trades}
        self._live: _Shelves = defaultdict(deque)
        self._cancelled: _Shelves = defaultdict(deque)
        for trade in trades:
            if held.is_accounted_for(trade):
                continue
            if not trade.is_cancelled:
                self._shelve(trade, self._live)
            elif newest_of_id[trade.row.trade_id] == trade.pk and not self._may_live_on(trade):
                self._shelve(trade, self._cancelled)
        # By trade and account. A trade between two of a firm's accounts can stand in its sheet once for each.
        self._claimed: set[tuple[int, int]] = set()

    def match(self, rows: Sequence[SheetRow], untraded: Sequence[SheetRow]) -> None:
        """Gives each row that has a held trade that trade, and its finding."""
        self._pair(rows, self._live, self._is_known, Finding.HELD)
        self._pair(rows, self._live, self._is_equal_without_ids, Finding.EQUAL)
        self._pair(rows, self._live, self._has_same_terms, Finding.RESEMBLES)
        self._pair(untraded, self._cancelled, self._is_same_fill, Finding.HELD)
        self._pair(untraded, self._live, self._is_same_fill, Finding.UNTRADED)
        for sheet_row in rows:
            self._pair_loosely(sheet_row, self._live, Finding.RESEMBLES)
        for sheet_row in rows:
            if sheet_row.may_change_wholly:
                self._pair_with_any(sheet_row, self._live, Finding.RESEMBLES)
        for sheet_row in untraded:
            if sheet_row.row.mode == OPENING:
                self._pair_with_any(sheet_row, self._cancelled, Finding.HELD)
                self._pair_with_any(sheet_row, self._live, Finding.UNTRADED)
            elif sheet_row.is_cancelled:
                self._pair_loosely(sheet_row, self._cancelled, Finding.HELD)
                self._pair_loosely(sheet_row, self._live, Finding.UNTRADED)

    def twins(self, sheet_row: SheetRow) -> list[StoredTrade]:
        """Returns the live trades with the row's size and price that no row accounts for, whatever their ids."""
        return self._free(sheet_row, self._live, sheet_row.row.quantity, sheet_row.row.price, with_any_id=True)

    def claim(self, sheet_row: SheetRow, trade: StoredTrade, finding: Finding) -> None:
        """Records that the row stands for the trade."""
        sheet_row.finding = finding
        sheet_row.held = trade
        if sheet_row.is_one_sided and self._house not in (trade.row.buyer, trade.row.seller):
            (side,) = self._sides_of(sheet_row.row)
            self._claimed.add((trade.pk, side.account))
        else:
            self._held.account_for(trade)

    def _may_live_on(self, trade: StoredTrade) -> bool:
        return trade.is_cancelled_with_import or self._held.versions.was_amended(trade.pk)

    def _sides_of(self, row: TradeRow) -> list[_Side]:
        sides = [_Side(row.contract, row.buyer, True), _Side(row.contract, row.seller, False)]
        return [side for side in sides if side.account != self._house]

    def _shelve(self, trade: StoredTrade, shelves: _Shelves) -> None:
        row = trade.row
        is_opening = row.mode == OPENING
        has_own_id = is_firms_own(row.trade_id)
        for side in self._sides_of(row):
            for quantity, price in ((row.quantity, row.price), (row.quantity, None), (None, row.price), (None, None)):
                shelves[_Shelf(side, is_opening, has_own_id, quantity, price)].append(trade)

    def _free(
        self,
        sheet_row: SheetRow,
        shelves: _Shelves,
        quantity: int | None,
        price: Price | None,
        *,
        with_any_id: bool = False,
    ) -> list[StoredTrade]:
        """Two ids of the firm's own mean two trades: had they been equal, the row would have been matched by its id."""
        row = sheet_row.row
        candidates: list[StoredTrade] = []
        id_kinds = [False] if is_firms_own(row.trade_id) and not with_any_id else [False, True]
        for side, has_own_id in product(self._sides_of(row), id_kinds):
            shelf = shelves.get(_Shelf(side, row.mode == OPENING, has_own_id, quantity, price), deque())
            while shelf and not self._is_free(shelf[0], side):
                shelf.popleft()
            free = (trade for trade in shelf if self._is_free(trade, side))
            candidates.extend(islice(free, _MOST_COMPARED))
        return candidates

    def _is_free(self, trade: StoredTrade, side: _Side) -> bool:
        return not self._held.is_accounted_for(trade) and (trade.pk, side.account) not in self._claimed

    def _pair(self, rows: Sequence[SheetRow], shelves: _Shelves, fits: _Test, finding: Finding) -> None:
        """Matches rows with trades of their own size and price."""
        for sheet_row in rows:
            if not sheet_row.held:
                alike = self._free(sheet_row, shelves, sheet_row.row.quantity, sheet_row.row.price)
                self._claim_likeliest(sheet_row, [trade for trade in alike if fits(sheet_row, trade)], finding)

    def _pair_loosely(self, sheet_row: SheetRow, shelves: _Shelves, finding: Finding) -> None:
        """Matches a row with a trade of its size, or of its price."""
        if not sheet_row.held:
            same_size = self._free(sheet_row, shelves, sheet_row.row.quantity, None)
            same_price = self._free(sheet_row, shelves, None, sheet_row.row.price)
            self._claim_likeliest(sheet_row, same_size + same_price, finding)

    def _pair_with_any(self, sheet_row: SheetRow, shelves: _Shelves, finding: Finding) -> None:
        """Matches a row with a trade of any size and price. An opening position may have changed its sign too."""
        if sheet_row.held:
            return
        candidates = self._free(sheet_row, shelves, None, None)
        row = sheet_row.row
        if row.mode == OPENING:
            opposite = replace(sheet_row, row=row._replace(buyer=row.seller, seller=row.buyer))
            candidates += self._free(opposite, shelves, None, None)
        at_its_time = [trade for trade in candidates if times_agree(trade.time, sheet_row.time)]
        self._claim_likeliest(sheet_row, at_its_time, finding)

    def _claim_likeliest(self, sheet_row: SheetRow, candidates: list[StoredTrade], finding: Finding) -> None:
        if candidates:
            self.claim(sheet_row, min(candidates, key=partial(_unlikeliness, sheet_row)), finding)

    def _has_same_terms(self, sheet_row: SheetRow, trade: StoredTrade) -> bool:
        return self._held.is_same(sheet_row.row, trade, one_sided=sheet_row.is_one_sided)

    def _is_same_fill(self, sheet_row: SheetRow, trade: StoredTrade) -> bool:
        return self._has_same_terms(sheet_row, trade) and times_agree(sheet_row.time, trade.time)

    def _is_equal_without_ids(self, sheet_row: SheetRow, trade: StoredTrade) -> bool:
        has_no_ids = is_made_from_row(sheet_row.row.trade_id) and is_made_from_row(trade.row.trade_id)
        return has_no_ids and self._is_same_fill(sheet_row, trade)

    def _is_known(self, sheet_row: SheetRow, trade: StoredTrade) -> bool:
        """Whether a person has already said that such a row is this trade."""
        if trade.pk not in self._aliases or not self._has_same_terms(sheet_row, trade):
            return False
        row_id = sheet_row.row.trade_id
        for alias in self._aliases[trade.pk]:
            ids_agree = alias.row_id == row_id or (is_made_from_row(alias.row_id) and is_made_from_row(row_id))
            if ids_agree and times_agree(alias.time, sheet_row.time):
                return True
        return False


def _unlikeliness(sheet_row: SheetRow, trade: StoredTrade) -> tuple[object, ...]:
    return not times_agree(sheet_row.time, trade.time), *distance(sheet_row.row, trade.row)
