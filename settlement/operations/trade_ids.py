"""Tells new trades from those already held, also where a spreadsheet has rewritten their ids."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from foundation import db
from foundation.errors import Refusal
from foundation.wording import Remarks
from settlement.models import Trade
from settlement.operations.trade_checks import CONTENTS
from settlement.rules.codes import has_lost_digits, ids_cut_to, plain_id

# The values of `CONTENTS`. A trade with several legs has a tuple of contract ids.
Row = tuple[Any, ...]
_BUYER, _SELLER = 3, 4
_SELECT = f"""
    SELECT t.id, t.serial, t.source_id, t.line, t.is_one_sided, c.id, c.with_import, s.sha256,
        {", ".join(f"t.{column}" for column in CONTENTS)}
    FROM settlement_trade t LEFT JOIN settlement_cancellation c ON c.trade_id = t.id
    JOIN foundation_source s ON s.id = t.source_id WHERE
"""


class State(StrEnum):
    NEW = "new"
    HELD = "held"
    CANCELLED = "cancelled"


class _Held(NamedTuple):
    # 0 for a row of this file that is not stored yet.
    pk: int
    row: Row
    is_one_sided: bool
    is_cancelled: bool = False
    # Its whole import was cancelled, and this is another file: the corrected one.
    may_return: bool = False
    source_id: int = 0


class HeldTrades:
    """Serves one file, a chunk at a time. The caller holds the write lock."""

    def __init__(self, remarks: Remarks, clearing_house: int, sha256: str, *, replace: bool) -> None:
        self._remarks, self._house, self._sha256, self._replace = remarks, clearing_house, sha256, replace
        self._newest = db.last_id(Trade)
        # By id, whether the file has given a held trade already.
        self._given = bytearray(self._newest + 1)
        self._by_id: dict[str, list[_Held]] = {}
        self._by_plain_id: dict[str, list[_Held]] = {}
        self._serials: dict[str, int] = {}
        # By source, how many trades of a cancelled import this file brings back unchanged.
        self.returned: Counter[int] = Counter()

    def load(self, ids: Sequence[str]) -> None:
        self._by_id, self._by_plain_id, self._serials = {}, {}, {}
        numbers = {plain_id(trade_id) for trade_id in ids if not trade_id[:1].isalpha()}
        found = db.select(*_where("t.trade_id", [*{*ids, *numbers}]))
        if numbers:
            found += db.select(*_where("t.plain_id", list(numbers)))
        for held in self._gathered(found):
            self._by_id.setdefault(held.row[0], []).append(held)
            if self._is_older(held):
                self._by_plain_id.setdefault(plain_id(held.row[0]), []).append(held)

    def next_serial(self, trade_id: str) -> int:
        self._serials[trade_id] = serial = self._serials.get(trade_id, -1) + 1
        return serial

    def state(self, row: Row, *, one_sided: bool) -> State:
        """Raises `Refusal` where the id is taken or cannot be trusted."""
        trade_id = row[0]
        if trade_id in self._by_id or not trade_id[:1].isalpha():
            namesakes = self._namesakes(row, one_sided)
            if namesakes and (state := self._among(namesakes, row, one_sided)) != State.NEW:
                return state
        self._by_id.setdefault(trade_id, []).append(_Held(0, row, one_sided))
        return State.NEW

    def _namesakes(self, row: Row, one_sided: bool) -> list[_Held]:
        """The trades that the id could mean. A firm's own ids say nothing of any other firm's."""
        accounts = {row[_BUYER], row[_SELLER]} - {self._house}

        def in_reach(trades: Sequence[_Held]) -> list[_Held]:
            return [
                held
                for held in trades
                if not (one_sided or held.is_one_sided) or accounts & {held.row[_BUYER], held.row[_SELLER]}
            ]

        found = in_reach(self._by_id.get(row[0], ())) or in_reach(self._by_plain_id.get(plain_id(row[0]), ()))
        if not found:
            cut = ids_cut_to(row[0])
            longer = self._gathered(db.select(f"{_SELECT} t.trade_id BETWEEN %s AND %s", cut)) if cut else []
            if has_lost_digits(row[0]) or any(self._is_older(held) and held.row[1:] == row[1:] for held in longer):
                reason = _("the id {id} has lost digits in a spreadsheet; export it again with the column as text")
                raise Refusal(reason.format(id=row[0]))
        return found

    def _among(self, namesakes: list[_Held], row: Row, one_sided: bool) -> State:
        same = [held for held in namesakes if self._is_same(held, row, one_sided)]
        live = [held for held in namesakes if not held.is_cancelled]
        if matching := [held for held in same if not held.is_cancelled]:
            self._note_held(min(matching, key=self._was_given), row[0], one_sided)
            return State.HELD
        if same and not self._replace and (live or not all(held.may_return for held in same)):
            sentence = _("These trades were cancelled, and stay cancelled: {cases}. To book them again, use --replace.")
            self._remarks.add(sentence, row[0])
            return State.CANCELLED
        if live:
            spelling = row[0] if live[0].row[0] == row[0] else f"{row[0]} ({live[0].row[0]})"
            raise Refusal(_("the id {id} is already used by a trade with other contents").format(id=spelling))
        if same and not self._replace:
            self.returned[same[-1].source_id] += 1
        self._remarks.add(_("These take the place of cancelled trades with the same ids: {cases}."), row[0])
        return State.NEW

    def _is_same(self, held: _Held, row: Row, one_sided: bool) -> bool:
        if one_sided and not held.is_one_sided:
            # A firm's own sheet shows neither the counterparty nor, as a rule, the mode.
            own = _SELLER if row[_BUYER] == self._house else _BUYER
            return all(held.row[place] == row[place] for place in (1, 2, own, 5, 6))
        return held.row[1:] == row[1:]

    def _note_held(self, held: _Held, trade_id: str, one_sided: bool) -> None:
        # A trade between two of a firm's accounts stands in its sheet twice.
        if self._was_given(held) and not (one_sided and self._house not in held.row[_BUYER : _SELLER + 1]):
            sentence = _("These ids are repeated in the file, and count once: {cases}. Give each fill its own id.")
            self._remarks.add(sentence, trade_id)
            return
        self._given[held.pk if self._is_older(held) else 0] = True
        if held.row[0] != trade_id:
            sentence = _("These trades are held under another spelling of their ids, and not booked again: {cases}.")
            self._remarks.add(sentence, f"{trade_id} = {held.row[0]}")

    def _is_older(self, held: _Held) -> bool:
        return 0 < held.pk <= self._newest

    def _was_given(self, held: _Held) -> bool:
        return not self._is_older(held) or bool(self._given[held.pk])

    def _gathered(self, found: list[Any]) -> list[_Held]:
        """Stored rows as trades: the legs of one share their id, file and line."""
        legs = defaultdict(list)
        for stored in sorted(set(found), key=lambda stored: stored[0]):
            _pk, serial, source_id, line, *_rest = stored
            self._serials[stored[8]] = max(serial, self._serials.get(stored[8], 0))
            legs[stored[8], source_id, line].append(stored)
        trades = []
        for group in legs.values():
            pk, _serial, source_id, _line, one_sided, cancellation, with_import, sha256, name, day, contract, *rest = (
                group[0]
            )
            row = (name, day.isoformat(), contract if len(group) == 1 else tuple(leg[10] for leg in group), *rest)
            may_return = bool(with_import) and sha256 != self._sha256
            trades.append(_Held(pk, row, bool(one_sided), cancellation is not None, may_return, source_id))
        return trades


def _where(column: str, values: Sequence[str]) -> tuple[str, list[Any]]:
    test, parameters = db.one_of(column, values)
    return f"{_SELECT} {test}", parameters
