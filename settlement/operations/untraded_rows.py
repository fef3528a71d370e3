"""Finds the live trades that the ids of cancelled or untraded rows name."""

from collections.abc import Sequence

from foundation import db
from foundation.errors import Problems, Refusal
from foundation.exact import Price
from foundation.messages import message as _
from settlement.operations.trade_checks import Checker
from settlement.operations.trade_ids import HeldTrades
from settlement.operations.trade_matching import Finding, SheetRow
from settlement.queries.stored_trades import StoredTrade
from settlement.readers.book_rows import Untraded
from settlement.rules.resemblance import distance
from settlement.rules.trade_rows import TradeRow


class UntradedRows:
    """Serves one file, once its traded rows are read. `accounts` are those that its traded rows name."""

    def __init__(
        self, checker: Checker, held: HeldTrades, accounts: set[int], problems: Problems, *, one_sided: bool
    ) -> None:
        self._checker = checker
        self._held = held
        self._problems = problems
        self._one_sided = one_sided
        self._accounts = sorted(accounts - {checker.house})
        # The first legs of the trades that a traded row of the file changes.
        self.changed: set[int] = set()

    def look_up(self, untraded: Sequence[Untraded]) -> list[SheetRow]:
        """Returns the rows whose ids name a live trade, with that trade, and the complete rows whose ids name none."""
        sheet_rows = []
        for some in db.chunks(untraded, 2000):
            self._held.load([each.trade_id.replace("\0", "") for each in some])
            for each in some:
                if sheet_row := self._look_up(each):
                    sheet_rows.append(sheet_row)
        return sheet_rows

    def _look_up(self, untraded: Untraded) -> SheetRow | None:
        row = self._checker.row_if_sound(untraded.trade) if untraded.trade else None
        has_namesakes = False
        possible_rows = [row] if row else self._by_id_alone(untraded)
        for named in possible_rows:
            namesakes = self._namesakes(named)
            has_namesakes = has_namesakes or bool(namesakes)
            if trade := self._live_trade(untraded, row, namesakes):
                self._held.account_for(trade)
                return SheetRow(untraded.line, named, self._is_one_sided(named), finding=Finding.UNTRADED, held=trade)
        if row is None or has_namesakes or not self._held.newest:
            return None
        return SheetRow(untraded.line, row, self._is_one_sided(row), untraded.time, is_cancelled=untraded.is_cancelled)

    def _by_id_alone(self, untraded: Untraded) -> list[TradeRow]:
        """The rest of the row may have been wiped. If its account was too, it may be any account of the file."""
        buyer = self._checker.accounts.held(untraded.buyer)
        seller = self._checker.accounts.held(untraded.seller)
        if not buyer or not seller:
            return []
        row = TradeRow(
            untraded.trade_id, day="", contract=0, buyer=buyer, seller=seller, quantity=0, price=Price(0), mode=""
        )
        if buyer != seller:
            return [row]
        return [row._replace(buyer=account, seller=self._checker.house) for account in self._accounts]

    def _is_one_sided(self, row: TradeRow) -> bool:
        return self._one_sided and self._checker.house in (row.buyer, row.seller)

    def _namesakes(self, row: TradeRow) -> list[StoredTrade]:
        try:
            return self._held.namesakes(row, one_sided=self._is_one_sided(row)) if row.trade_id else []
        except Refusal:
            return []

    def _live_trade(self, untraded: Untraded, row: TradeRow | None, namesakes: list[StoredTrade]) -> StoredTrade | None:
        if row:
            # Two brokers can use one id, so a trade of another day in another contract is not meant.
            namesakes = [each for each in namesakes if each.row.day == row.day or each.row.contract == row.contract]
            namesakes.sort(key=lambda each: distance(row, each.row))
        for trade in map(self._held.versions.last, namesakes):
            if trade.is_cancelled:
                continue
            if not self._held.is_accounted_for(trade):
                return trade
            if trade.pk in self.changed:
                continue
            if row and untraded.is_cancelled and self._held.is_same(row, trade, one_sided=self._is_one_sided(row)):
                reason = _("the trade {id} stands in the file both as traded and as cancelled; keep only its last row")
                self._problems.add(untraded.line, reason.format(id=row.trade_id))
                return None
        return None
