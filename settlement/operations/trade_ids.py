"""Finds the held trade that a row's id names, also where a spreadsheet has rewritten the id."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from foundation import db
from foundation.errors import Refusal
from foundation.messages import either, joined
from foundation.messages import message as _
from foundation.wording import Remarks
from settlement.models import Trade
from settlement.queries import stored_trades
from settlement.queries.stored_trades import StoredTrade, Versions
from settlement.rules.codes import has_lost_digits, ids_cut_to, plain_id
from settlement.rules.resemblance import completed, is_firms_own, times_agree
from settlement.rules.trade_rows import TradeRow

# Kept for the promise to programs written against version 1.1.
Row = TradeRow


class State(StrEnum):
    NEW = "new"
    HELD = "held"
    CANCELLED = "cancelled"
    # The id is that of a live trade with other contents, or of one that such a trade has replaced.
    CHANGED = "changed"


class Match(NamedTuple):
    state: State
    # The held trades that the state speaks of.
    trades: Sequence[StoredTrade] = ()
    # Whether the row is an earlier version of the trade, and whether this very file brought that version.
    was_cancelled: bool = False
    is_old_input: bool = False


# The one match of every row whose id is new.
NO_MATCH = Match(State.NEW)


def id_is_taken(row: TradeRow, held: StoredTrade) -> str:
    """Returns the reason why the row cannot have its id."""
    spelling = row.trade_id if held.row.trade_id == row.trade_id else f"{row.trade_id} ({held.row.trade_id})"
    return _("the id {id} is already used by a trade with other contents").format(id=spelling)


def _stay_cancelled() -> str:
    remedy = either(_("To book them again, use {choice.replace}."), _("To book them again, give them new ids."))
    return joined(" ", [_("These trades were cancelled, and stay cancelled: {cases}."), remedy])


def ids_used_again() -> str:
    """Returns the remark on trades that have the ids of cancelled ones."""
    return _("These take the place of cancelled trades with the same ids: {cases}.")


class HeldTrades:
    """Serves one file, a chunk at a time. The caller holds the write lock."""

    def __init__(self, remarks: Remarks, clearing_house: int, sha256: str, *, replace: bool) -> None:
        self._remarks = remarks
        self._house = clearing_house
        self._sha256 = sha256
        self._replace = replace
        self._stay_cancelled = _stay_cancelled()
        # The trades up to this one were held before the file came.
        self.newest = db.last_id(Trade)
        self.versions = Versions()
        # By first leg, whether a row of the file accounts for a held trade.
        self._given = bytearray(self.newest + 1)
        self._by_id: dict[str, list[StoredTrade]] = {}
        self._by_plain_id: dict[str, list[StoredTrade]] = {}
        self._waiting: dict[str, list[StoredTrade]] = defaultdict(list)
        self._serials: dict[str, int] = {}
        # By source, how many held trades the file accounts for.
        self.accounted: Counter[int] = Counter()
        # By source, how many trades of a cancelled import the file repeats, and how many of those it would book again.
        self.repeated: Counter[int] = Counter()
        self.returned: Counter[int] = Counter()

    def load(self, ids: Sequence[str]) -> None:
        """Reads the trades that the ids of the next chunk may name."""
        self._by_id = {}
        self._by_plain_id = {}
        self._serials = {}
        # A spreadsheet rewrites no id that starts with a letter.
        numbers = {plain_id(trade_id) for trade_id in ids if not trade_id[:1].isalpha()}
        for held in stored_trades.with_ids([*ids, *numbers], list(numbers)):
            trade_id = held.row.trade_id
            self._serials[trade_id] = max(held.last_serial, self._serials.get(trade_id, 0))
            self._by_id.setdefault(trade_id, []).append(held)
            if numbers and self._is_older(held):
                self._by_plain_id.setdefault(plain_id(trade_id), []).append(held)
        for trade_id in self._waiting.keys() & ids:
            self._by_id.setdefault(trade_id, []).extend(self._waiting[trade_id])

    def surely_new(self, ids: Sequence[str]) -> set[str]:
        """Returns the loaded ids that need no `match`: no trade has them, and no other row of the chunk."""
        repeated = {trade_id for trade_id, count in Counter(ids).items() if count > 1}
        never_rewritten = {trade_id for trade_id in ids if trade_id[:1].isalpha()}
        return never_rewritten.difference(repeated, self._by_id)

    def next_serial(self, trade_id: str) -> int:
        """Returns the serial for one more row with a loaded id, and counts that row."""
        serial = self._serials.get(trade_id, -1) + 1
        self._serials[trade_id] = serial
        return serial

    def keep_id_of(self, row: TradeRow, *, one_sided: bool) -> None:
        """Remembers a row that is not stored with its chunk, so that a later chunk cannot take its id."""
        self._waiting[row.trade_id].append(StoredTrade(0, row, one_sided))

    def is_accounted_for(self, held: StoredTrade) -> bool:
        """Returns whether the trade is one of the file's own rows, or a row of the file stands for it."""
        return not self._is_older(held) or bool(self._given[held.pk])

    def is_given(self, first_leg: int) -> bool:
        """Returns whether a row of the file stands for the older trade that has this first leg."""
        return bool(self._given[first_leg])

    def account_for(self, held: StoredTrade) -> None:
        """Records that a row of the file stands for the trade."""
        if not self.is_accounted_for(held):
            self._given[held.pk] = True
            self.accounted[held.source_id] += 1

    def account_for_all(self, sources: Mapping[int, int]) -> None:
        """Does the same for older trades that no row stands for yet. `sources` gives each one's source by first leg."""
        for first_leg in sources:
            self._given[first_leg] = True
        self.accounted.update(sources.values())

    # Kept for the promise to programs written against version 1.1.
    def state(self, row: TradeRow, *, one_sided: bool) -> State:
        """Returns the state of a row that may change no trade. Raises `Refusal` where its id is taken."""
        match = self.match(row, one_sided=one_sided)
        if match.state != State.CHANGED:
            return match.state
        if match.was_cancelled and not self._replace:
            self.note_cancelled(row)
            return State.CANCELLED
        raise Refusal(id_is_taken(row, match.trades[0]))

    def match(self, row: TradeRow, *, one_sided: bool, time: str = "") -> Match:
        """Returns what the row's id says of it. Raises `Refusal` where the id cannot be trusted."""
        match = NO_MATCH
        if row.trade_id in self._by_id or not row.trade_id[:1].isalpha():
            namesakes = self.namesakes(row, one_sided=one_sided)
            if time:
                # The id of a row that has none is made without its time, so another fill can share it.
                namesakes = [held for held in namesakes if times_agree(held.time, time)]
            if namesakes:
                match = self._match_namesakes(namesakes, row, one_sided)
        if match.state in (State.NEW, State.CHANGED):
            self._by_id.setdefault(row.trade_id, []).append(StoredTrade(0, row, one_sided))
        return match

    def namesakes(self, row: TradeRow, *, one_sided: bool) -> list[StoredTrade]:
        """Returns the trades that the id could mean. A firm's own ids say nothing of any other firm's."""
        namesakes = self._in_reach(self._by_id.get(row.trade_id, ()), row, one_sided)
        if not namesakes:
            namesakes = self._in_reach(self._by_plain_id.get(plain_id(row.trade_id), ()), row, one_sided)
        if not namesakes:
            self._refuse_if_digits_are_lost(row)
        return namesakes

    def as_held(self, row: TradeRow, held: StoredTrade, *, one_sided: bool) -> TradeRow:
        """Returns the row with what it leaves unsaid taken from the held trade."""
        return completed(row, held.row, self._house) if one_sided and not held.is_one_sided else row

    def is_same(self, row: TradeRow, held: StoredTrade, *, one_sided: bool) -> bool:
        """Returns whether the row and the trade agree in all but their ids."""
        return held.row.has_terms_of(self.as_held(row, held, one_sided=one_sided))

    def note_cancelled(self, row: TradeRow) -> None:
        """Remarks that the row's trade was cancelled, and is not booked again."""
        self._remarks.add(self._stay_cancelled, row.trade_id)

    def _in_reach(self, trades: Sequence[StoredTrade], row: TradeRow, one_sided: bool) -> list[StoredTrade]:
        in_reach = []
        for held in trades:
            id_is_market_wide = not (one_sided or held.is_one_sided)
            if id_is_market_wide or self._share_an_account(row, held.row):
                in_reach.append(held)
        return in_reach

    def _share_an_account(self, row: TradeRow, other: TradeRow) -> bool:
        accounts = {row.buyer, row.seller} - {self._house}
        return other.buyer in accounts or other.seller in accounts

    def _refuse_if_digits_are_lost(self, row: TradeRow) -> None:
        cut = ids_cut_to(row.trade_id)
        longer = stored_trades.with_ids_between(*cut) if cut else []
        is_held_uncut = any(self._is_older(held) and held.row.has_terms_of(row) for held in longer)
        if is_held_uncut or has_lost_digits(row.trade_id):
            reason = _("the id {id} has lost digits in a spreadsheet; export it again with the column as text")
            raise Refusal(reason.format(id=row.trade_id))

    def _match_namesakes(self, namesakes: list[StoredTrade], row: TradeRow, one_sided: bool) -> Match:
        live: list[StoredTrade] = []
        same_live: list[StoredTrade] = []
        same_cancelled: list[StoredTrade] = []
        for held in namesakes:
            if not held.is_cancelled:
                live.append(held)
            if not self.is_same(row, held, one_sided=one_sided):
                continue
            if held.is_cancelled:
                same_cancelled.append(held)
            else:
                same_live.append(held)
        if same_cancelled:
            self.repeated.update({held.source_id for held in same_cancelled if self._went_with_its_import(held)})
        if same_live:
            held = min(same_live, key=self.is_accounted_for)
            self._note_held(held, row.trade_id, one_sided)
            return Match(State.HELD, [held])
        if not all(map(self._is_older, live)):
            raise Refusal(id_is_taken(row, live[-1]))
        # A trade that was amended lives on in its last version, which may have another id.
        amended = namesakes if is_firms_own(row.trade_id) else same_cancelled
        successors = [last for last in map(self.versions.last, amended) if not last.is_cancelled]
        if live or successors:
            came_before = bool(self._sha256) and any(held.sha256 == self._sha256 for held in same_cancelled)
            return Match(
                State.CHANGED, live or successors, was_cancelled=bool(same_cancelled), is_old_input=came_before
            )
        if same_cancelled and not self._replace:
            latest = same_cancelled[-1]
            if not self._went_with_its_import(latest):
                self.note_cancelled(row)
                return Match(State.CANCELLED)
            self.returned[latest.source_id] += 1
        self._remarks.add(ids_used_again(), row.trade_id)
        return NO_MATCH

    def _went_with_its_import(self, held: StoredTrade) -> bool:
        """A corrected file may bring such a trade again."""
        return self.versions.last(held).is_cancelled_with_import

    def _note_held(self, held: StoredTrade, trade_id: str, one_sided: bool) -> None:
        # A trade between two of a firm's accounts stands in its sheet twice.
        stands_twice = one_sided and self._house not in (held.row.buyer, held.row.seller)
        if self.is_accounted_for(held) and not stands_twice:
            sentence = _("These ids are repeated in the file, and count once: {cases}. Give each fill its own id.")
            self._remarks.add(sentence, trade_id)
            return
        self.account_for(held)
        if held.row.trade_id != trade_id:
            sentence = _("These trades are held under another spelling of their ids, and not booked again: {cases}.")
            self._remarks.add(sentence, f"{trade_id} = {held.row.trade_id}")

    def _is_older(self, held: StoredTrade) -> bool:
        return 0 < held.pk <= self.newest
