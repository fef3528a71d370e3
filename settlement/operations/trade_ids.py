"""Tells new trades from those already held, also where a spreadsheet has rewritten their ids."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from foundation import db
from foundation.errors import Refusal
from foundation.wording import Remarks
from settlement.models import Trade
from settlement.operations.trade_checks import CONTENTS
from settlement.rules.codes import has_lost_digits, ids_cut_to, plain_id

Row = tuple[Any, ...]
_SELECT = f"""
    SELECT t.id, c.id, {", ".join(f"t.{column}" for column in CONTENTS)}
    FROM settlement_trade t LEFT JOIN settlement_cancellation c ON c.trade_id = t.id WHERE
"""


class _Held(NamedTuple):
    # None for a row of this file that is not stored yet.
    pk: int | None
    is_cancelled: bool
    row: Row


class HeldTrades:
    """Serves one file, a chunk at a time. The caller holds the write lock."""

    def __init__(self, remarks: Remarks) -> None:
        self._remarks, self._newest = remarks, db.last_id(Trade)
        # By id, whether the file has given a held trade already.
        self._given = bytearray(self._newest + 1)
        self._by_id: dict[str, _Held] = {}
        self._by_plain_id: dict[str, list[_Held]] = {}

    def load(self, ids: Sequence[str]) -> None:
        plain = [plain_id(trade_id) for trade_id in ids]
        found = _held(*db.one_of("t.trade_id", list({*ids, *plain})))
        if numbers := [trade_id for trade_id in plain if not trade_id[:1].isalpha()]:
            found += _held(*db.one_of("t.plain_id", numbers))
        self._by_id, self._by_plain_id = {held.row[0]: held for held in found}, defaultdict(list)
        for held in self._by_id.values():
            if self._is_older(held):
                self._by_plain_id[plain_id(held.row[0])].append(held)

    def is_new(self, row: Row) -> bool:
        """Raises `Refusal` where the id is taken or cannot be trusted."""
        trade_id = row[0]
        held = self._by_id.get(trade_id) or (None if trade_id[:1].isalpha() else self._under_another_spelling(row))
        if held is None:
            self._by_id[trade_id] = _Held(None, False, row)
            return True
        if held.row[1:] != row[1:]:
            spelling = trade_id if held.row[0] == trade_id else f"{trade_id} ({held.row[0]})"
            raise Refusal(_("the id {id} is already used by a trade with other contents").format(id=spelling))
        if not self._is_older(held) or self._given[held.pk or 0]:
            sentence = _("These ids are repeated in the file, and count once: {cases}. Give each fill its own id.")
            self._remarks.add(sentence, trade_id)
            return False
        self._given[held.pk or 0] = True
        if held.is_cancelled:
            self._remarks.add(_("These trades were cancelled, and stay cancelled: {cases}."), trade_id)
        if held.row[0] != trade_id:
            sentence = _("These trades are held under another spelling of their ids, and not booked again: {cases}.")
            self._remarks.add(sentence, f"{trade_id} = {held.row[0]}")
        return False

    def _is_older(self, held: _Held) -> bool:
        return held.pk is not None and held.pk <= self._newest

    def _under_another_spelling(self, row: Row) -> _Held | None:
        if spellings := self._by_plain_id.get(plain_id(row[0])):
            return min(spellings, key=lambda held: (held.row[1:] != row[1:], self._given[held.pk or 0]))
        cut = ids_cut_to(row[0])
        longer = _held("t.trade_id BETWEEN %s AND %s", cut) if cut else []
        if has_lost_digits(row[0]) or any(self._is_older(held) and held.row[1:] == row[1:] for held in longer):
            reason = _("the id {id} has lost digits in a spreadsheet; export it again with the column as text")
            raise Refusal(reason.format(id=row[0]))
        return None


def _held(condition: str, parameters: Sequence[Any]) -> list[_Held]:
    return [
        _Held(pk, cancellation is not None, (trade_id, day.isoformat(), *rest))
        for pk, cancellation, trade_id, day, *rest in db.select(_SELECT + condition, parameters)
    ]
