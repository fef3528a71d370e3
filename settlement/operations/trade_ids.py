"""Tells new trades from those already held, also where a spreadsheet has rewritten their ids."""

from collections import Counter
from collections.abc import Sequence
from enum import StrEnum

from django.utils.translation import gettext as _

from foundation import db
from foundation.errors import Refusal
from foundation.wording import Remarks
from settlement.models import Trade
from settlement.queries import stored_trades
from settlement.queries.stored_trades import StoredTrade
from settlement.rules.codes import has_lost_digits, ids_cut_to, plain_id
from settlement.rules.trade_rows import TradeRow

# Its name in version 1.1.
Row = TradeRow


class State(StrEnum):
    NEW = "new"
    HELD = "held"
    CANCELLED = "cancelled"


class HeldTrades:
    """Serves one file, a chunk at a time. The caller holds the write lock."""

    def __init__(self, remarks: Remarks, clearing_house: int, sha256: str, *, replace: bool) -> None:
        self._remarks, self._house, self._sha256, self._replace = remarks, clearing_house, sha256, replace
        self._newest = db.last_id(Trade)
        # By id, whether the file has given a held trade already.
        self._given = bytearray(self._newest + 1)
        self._by_id: dict[str, list[StoredTrade]] = {}
        self._by_plain_id: dict[str, list[StoredTrade]] = {}
        self._serials: dict[str, int] = {}
        # By source, how many trades of a cancelled import this file brings back unchanged.
        self.returned: Counter[int] = Counter()

    def load(self, ids: Sequence[str]) -> None:
        self._by_id, self._by_plain_id, self._serials = {}, {}, {}
        numbers = {plain_id(trade_id) for trade_id in ids if not trade_id[:1].isalpha()}
        for held in stored_trades.with_ids([*{*ids, *numbers}], list(numbers)):
            self._serials[held.row.trade_id] = max(held.last_serial, self._serials.get(held.row.trade_id, 0))
            self._by_id.setdefault(held.row.trade_id, []).append(held)
            if self._is_older(held):
                self._by_plain_id.setdefault(plain_id(held.row.trade_id), []).append(held)

    def next_serial(self, trade_id: str) -> int:
        self._serials[trade_id] = serial = self._serials.get(trade_id, -1) + 1
        return serial

    def state(self, row: TradeRow, *, one_sided: bool) -> State:
        """Raises `Refusal` where the id is taken or cannot be trusted."""
        trade_id = row.trade_id
        if trade_id in self._by_id or not trade_id[:1].isalpha():
            namesakes = self._namesakes(row, one_sided)
            if namesakes and (state := self._among(namesakes, row, one_sided)) != State.NEW:
                return state
        self._by_id.setdefault(trade_id, []).append(StoredTrade(0, row, one_sided))
        return State.NEW

    def _namesakes(self, row: TradeRow, one_sided: bool) -> list[StoredTrade]:
        """The trades that the id could mean. A firm's own ids say nothing of any other firm's."""
        accounts = {row.buyer, row.seller} - {self._house}

        def in_reach(trades: Sequence[StoredTrade]) -> list[StoredTrade]:
            return [
                held
                for held in trades
                if not (one_sided or held.is_one_sided) or accounts & {held.row.buyer, held.row.seller}
            ]

        found = in_reach(self._by_id.get(row.trade_id, ())) or in_reach(
            self._by_plain_id.get(plain_id(row.trade_id), ())
        )
        if not found:
            cut = ids_cut_to(row.trade_id)
            longer = stored_trades.with_ids_between(*cut) if cut else []
            if has_lost_digits(row.trade_id) or any(
                self._is_older(held) and held.row.has_terms_of(row) for held in longer
            ):
                reason = _("the id {id} has lost digits in a spreadsheet; export it again with the column as text")
                raise Refusal(reason.format(id=row.trade_id))
        return found

    def _among(self, namesakes: list[StoredTrade], row: TradeRow, one_sided: bool) -> State:
        same = [held for held in namesakes if self._is_same(held, row, one_sided)]
        live = [held for held in namesakes if not held.is_cancelled]
        if matching := [held for held in same if not held.is_cancelled]:
            self._note_held(min(matching, key=self._was_given), row.trade_id, one_sided)
            return State.HELD
        if same and not self._replace and (live or not all(self._may_return(held) for held in same)):
            sentence = _("These trades were cancelled, and stay cancelled: {cases}. To book them again, use --replace.")
            self._remarks.add(sentence, row.trade_id)
            return State.CANCELLED
        if live:
            spelling = (
                row.trade_id if live[0].row.trade_id == row.trade_id else f"{row.trade_id} ({live[0].row.trade_id})"
            )
            raise Refusal(_("the id {id} is already used by a trade with other contents").format(id=spelling))
        if same and not self._replace:
            self.returned[same[-1].source_id] += 1
        self._remarks.add(_("These take the place of cancelled trades with the same ids: {cases}."), row.trade_id)
        return State.NEW

    def _is_same(self, held: StoredTrade, row: TradeRow, one_sided: bool) -> bool:
        if one_sided and not held.is_one_sided:
            # A firm's own sheet shows neither the counterparty nor, as a rule, the mode.
            if row.buyer == self._house:
                row = row._replace(buyer=held.row.buyer, mode=held.row.mode)
            else:
                row = row._replace(seller=held.row.seller, mode=held.row.mode)
        return held.row.has_terms_of(row)

    def _note_held(self, held: StoredTrade, trade_id: str, one_sided: bool) -> None:
        # A trade between two of a firm's accounts stands in its sheet twice.
        if self._was_given(held) and not (one_sided and self._house not in (held.row.buyer, held.row.seller)):
            sentence = _("These ids are repeated in the file, and count once: {cases}. Give each fill its own id.")
            self._remarks.add(sentence, trade_id)
            return
        self._given[held.pk if self._is_older(held) else 0] = True
        if held.row.trade_id != trade_id:
            sentence = _("These trades are held under another spelling of their ids, and not booked again: {cases}.")
            self._remarks.add(sentence, f"{trade_id} = {held.row.trade_id}")

    def _is_older(self, held: StoredTrade) -> bool:
        return 0 < held.pk <= self._newest

    def _was_given(self, held: StoredTrade) -> bool:
        return not self._is_older(held) or bool(self._given[held.pk])

    def _may_return(self, held: StoredTrade) -> bool:
        """Its whole import was cancelled, and this is another file: the corrected one."""
        return held.is_cancelled_with_import and held.sha256 != self._sha256
