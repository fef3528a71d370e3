"""Recognises a run of rows that only repeat held trades, as most of a long sheet does when it comes again."""

from collections.abc import Sequence

from foundation.errors import Refusal
from settlement.operations.trade_checks import Checker
from settlement.operations.trade_ids import HeldTrades
from settlement.operations.trade_sorting import WaitingRows
from settlement.queries import stored_trades
from settlement.rules.trade_rows import TradeRow
from tabular.sheets import Row


class RepeatedRows:
    """Matching each row with its namesakes would have the same result, but takes longer than booking the row did."""

    def __init__(self, checker: Checker, held: HeldTrades, waiting: WaitingRows, times: dict[int, str]) -> None:
        self._checker = checker
        self._held = held
        self._waiting = waiting
        self._times = times

    def pass_over(self, records: Sequence[Row], ids: Sequence[str]) -> bool:
        """Accounts for the trades of all these rows, if each row is exactly the one trade that has its id.

        Returns False, and accounts for none, if any row needs a closer look.
        """
        trades = stored_trades.sole_trades(ids, self._held.newest)
        if len(trades) != len(records):
            return False
        rows: list[TradeRow] = []
        for line, values in records:
            try:
                row, _session = self._checker.row(values)
            except Refusal:
                return False
            trade = trades[row.trade_id]
            if trade.row != row or trade.time != self._times.get(line, "") or self._held.is_given(trade.pk):
                return False
            rows.append(row)
        sources = {trade.pk: trade.source_id for trade in trades.values()}
        if not self._waiting.lets_pass(rows, set(sources.values())):
            return False
        self._held.account_for_all(sources)
        for line, _values in records:
            self._times.pop(line, None)
        return True
