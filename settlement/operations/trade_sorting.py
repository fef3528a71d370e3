"""Works out, once a whole file is read, which held trade each of its waiting rows stands for."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from django.db.models import Count, Q, QuerySet

from foundation.errors import Problems
from foundation.messages import message as _
from foundation.models import Source
from foundation.operations import Origin
from settlement.models import Trade
from settlement.operations.trade_checks import Checker
from settlement.operations.trade_ids import HeldTrades, Match, State, id_is_taken
from settlement.operations.trade_matching import DayMatcher, Finding, SheetRow
from settlement.operations.untraded_rows import UntradedRows
from settlement.queries import stored_trades
from settlement.queries.overlaps import Overlaps
from settlement.queries.stored_trades import StoredTrade
from settlement.readers.book_rows import Asides
from settlement.rules.codes import plain_id
from settlement.rules.resemblance import distance, is_firms_own, is_made_from_row
from settlement.rules.trade_rows import TradeRow
from settlement.rules.trades import OPENING

# A file that has more rows than this in common with other files is a copy of them.
_MOST_EQUAL_ROWS = 10_000
_UNKNOWN = (State.NEW, State.CHANGED)


class _Overlap(NamedTuple):
    finding: Finding
    # A leg of the position or trade that already holds the row's energy.
    leg_pk: int


class WaitingRows:
    """Only the whole file shows which live trades it leaves unaccounted for, so rows that could be those wait here."""

    def __init__(self, checker: Checker, held: HeldTrades, origin: Origin, *, replace: bool) -> None:
        self._checker = checker
        self._held = held
        self._origin = origin
        self._replace = replace
        self._overlaps = Overlaps(checker.market, held.newest)
        self._traded_on = cache(partial(stored_trades.contracts_traded_on, newest=held.newest))
        self._rows: list[SheetRow] = []
        self._equal_count = 0
        self._accounts: set[int] = set()
        # The ids of live trades and of the file's rows, on the days that have waiting rows.
        self.taken_ids: set[str] = set()

    def must_wait(self, sheet_row: SheetRow) -> bool:
        """Returns whether the row has to wait. If it has, it is kept."""
        row, match = sheet_row.row, sheet_row.match
        assert match
        self._accounts.update((row.buyer, row.seller))
        if match.state == State.NEW:
            waits = row.legs[0] in self._traded_on(row.day) or self._find_overlap(sheet_row) is not None
        elif match.state == State.HELD:
            waits = self._equals_another_files(sheet_row, match.trades[0])
        else:
            waits = match.state == State.CHANGED
        if waits:
            self._rows.append(sheet_row)
            if match.state != State.HELD and not is_made_from_row(row.trade_id):
                self._held.keep_id_of(row, one_sided=sheet_row.is_one_sided)
        return waits

    def lets_pass(self, rows: Sequence[TradeRow], sources: set[int]) -> bool:
        """Returns whether it is sure that none of these rows has to wait. They equal held trades of these sources."""
        if self._equal_count <= _MOST_EQUAL_ROWS:
            other_files = Source.objects.filter(pk__in=sources).exclude(sha256__in=("", self._origin.sha256))
            if other_files.exists() and any(is_made_from_row(row.trade_id) for row in rows):
                return False
        self._accounts.update(row.buyer for row in rows)
        self._accounts.update(row.seller for row in rows)
        return True

    def sorted_out(self, asides: Asides, one_sided: bool, problems: Problems) -> list[SheetRow]:
        """Returns the waiting rows with their findings, and the untraded rows whose trades are live."""
        rows = [sheet_row for sheet_row in self._rows if self._settle_its_id(sheet_row, problems)]
        for sheet_row in rows:
            sheet_row.may_change_wholly = asides.has_fills or sheet_row.row.mode == OPENING
        untraded = UntradedRows(self._checker, self._held, self._accounts, problems, one_sided=one_sided)
        untraded.changed = {each.held.pk for each in rows if each.held and each.finding == Finding.CHANGED}
        withdrawn = untraded.look_up(asides.untraded)
        self._match_by_day(rows, [sheet_row for sheet_row in withdrawn if not sheet_row.held])
        for sheet_row in rows:
            overlap = self._find_overlap(sheet_row) if sheet_row.finding == Finding.NEW else None
            if overlap:
                sheet_row.finding = overlap.finding
                sheet_row.held = stored_trades.with_leg(overlap.leg_pk)
        rows += [sheet_row for sheet_row in withdrawn if sheet_row.finding == Finding.UNTRADED]
        return sorted(rows, key=lambda sheet_row: sheet_row.line)

    def is_a_later_copy(self, sources: set[int], row_count: int) -> bool:
        """Returns whether the file is a later copy of one of these earlier files.

        A copy holds at least half of what the earlier file brought for its days and accounts. One row shows nothing.
        """
        if self._equal_count > _MOST_EQUAL_ROWS:
            return True
        if row_count < 2 or not sources or not self._checker.span:
            return False
        counts = self._counts_brought(Q(source__in=sources))
        return any(2 * self._held.accounted[source] >= counts.get(source, 0) for source in sources)

    def missing_trades(self) -> list[str]:
        """Returns the ids of live trades that an earlier copy of the file brought, and that it no longer holds."""
        if not self._held.newest or not self._origin.sha256 or not self._checker.span:
            return []
        same_name = set(Source.objects.filter(name=self._origin.name).values_list("pk", flat=True))
        counts = self._counts_brought(Q(source__in={*same_name, *self._held.accounted}))
        copied = {source for source, count in counts.items() if 2 * self._held.accounted[source] >= count}
        first, last = self._checker.span
        # A sheet of several days that repeats its namesake is a running sheet, not one of a broker's daily files.
        if first < last and copied & same_name:
            copied |= same_name
            # The deleted rows may have been its newest.
            last = date.max
            counts = self._counts_brought(Q(source__in=copied), last)
        earlier_copies = copied | same_name
        shortened = [source for source in earlier_copies if self._held.accounted[source] < counts.get(source, 0)]
        brought = self._brought(Q(source__in=shortened), last)
        legs = brought.order_by("pk").values_list("pk", "trade_id", "source", "line")
        missing = []
        seen = set()
        for pk, trade_id, source, line in legs.iterator():
            is_first_leg = (source, line) not in seen
            seen.add((source, line))
            # A broker's daily files share a name, so the name alone counts only where ids cannot tell rows apart.
            if is_first_leg and not self._held.is_given(pk) and (source in copied or is_made_from_row(trade_id)):
                missing.append(trade_id)
        return missing

    def _brought(self, of_sources: Q, until: date | None) -> QuerySet[Trade]:
        """The live trades with the clearing house that earlier files brought for this file's days and accounts."""
        assert self._checker.span
        first, last = self._checker.span
        house = self._checker.house
        accounts = self._accounts - {house}
        with_the_house = Q(buyer__in=accounts, seller=house) | Q(seller__in=accounts, buyer=house)
        older = Trade.objects.filter(of_sources, with_the_house, pk__lte=self._held.newest, cancellation=None)
        return older.filter(trade_date__range=(first, until or last))

    def _counts_brought(self, of_sources: Q, until: date | None = None) -> dict[int, int]:
        return dict(self._brought(of_sources, until).values_list("source").annotate(Count("line", distinct=True)))

    def _equals_another_files(self, sheet_row: SheetRow, trade: StoredTrade) -> bool:
        if trade.sha256 in ("", self._origin.sha256) or not is_made_from_row(sheet_row.row.trade_id):
            return False
        self._equal_count += 1
        if self._equal_count > _MOST_EQUAL_ROWS:
            return False
        sheet_row.finding = Finding.EQUAL
        sheet_row.held = trade
        return True

    def _find_overlap(self, sheet_row: SheetRow) -> _Overlap | None:
        row, session = sheet_row.row, sheet_row.session
        assert session
        is_opening = row.mode == OPENING
        for account in (row.buyer, row.seller):
            if account == self._checker.house:
                continue
            if pk := self._overlaps.position_holding(account, session.contract, session.day, is_opening=is_opening):
                return _Overlap(Finding.BEHIND_POSITION, pk)
            if not is_opening:
                continue
            if pk := self._overlaps.trade_under(account, session.contract, session.day):
                return _Overlap(Finding.OVER_BOOK, pk)
        return None

    def _settle_its_id(self, sheet_row: SheetRow, problems: Problems) -> bool:
        """Gives a changed row the trade that its id names. False if the row is refused."""
        row, match = sheet_row.row, sheet_row.match
        assert match
        if match.state != State.CHANGED:
            return True
        is_typed = not self._origin.sha256
        free = [] if is_typed else [trade for trade in match.trades if self._is_free(trade, sheet_row)]
        if free:
            trade = min(free, key=lambda trade: distance(row, trade.row))
            is_same = self._held.is_same(row, trade, one_sided=sheet_row.is_one_sided)
            sheet_row.finding = Finding.HELD if is_same else Finding.CHANGED
            sheet_row.held = trade
            self._held.account_for(trade)
            return True
        if match.was_cancelled and not self._replace:
            sheet_row.match = Match(State.CANCELLED)
            return True
        for trade in match.trades:
            if plain_id(trade.row.trade_id) == plain_id(row.trade_id):
                problems.add(sheet_row.line, id_is_taken(row, trade))
                return False
        return True

    def _is_free(self, trade: StoredTrade, sheet_row: SheetRow) -> bool:
        # A trade between two of a firm's accounts stands in its sheet twice.
        stands_twice = sheet_row.is_one_sided and self._checker.house not in (trade.row.buyer, trade.row.seller)
        return stands_twice or not self._held.is_accounted_for(trade)

    def _match_by_day(self, rows: list[SheetRow], untraded: list[SheetRow]) -> None:
        rows_by_day, untraded_by_day = _by_day(rows), _by_day(untraded)
        for day in sorted({*rows_by_day, *untraded_by_day}):
            matcher = DayMatcher(day, self._held, self._checker.house)
            self.taken_ids |= matcher.live_ids
            unmatched = [each for each in rows_by_day[day] if each.match and each.match.state in _UNKNOWN]
            matcher.match(unmatched, untraded_by_day[day])
            for sheet_row in rows_by_day[day]:
                if sheet_row.finding == Finding.EQUAL:
                    self._prefer_its_own_fill(sheet_row, matcher)
            for sheet_row in unmatched:
                if sheet_row.finding == Finding.NEW and is_firms_own(sheet_row.row.trade_id) and self._origin.sha256:
                    self._name_its_twin(sheet_row, matcher)

    def _prefer_its_own_fill(self, sheet_row: SheetRow, matcher: DayMatcher) -> None:
        """An equal row that was added when this file came before has an id with another count."""
        assert sheet_row.held
        # A row that has its trade from an earlier copy must not stand for a twin too, whose own row may be deleted.
        has_its_own = sheet_row.held.file_name == self._origin.name
        for twin in matcher.twins(sheet_row):
            is_from_a_copy = twin.file_name == self._origin.name and not has_its_own
            is_from_this_file = twin.sha256 == self._origin.sha256 or is_from_a_copy
            if is_from_this_file and is_made_from_row(twin.row.trade_id):
                matcher.claim(sheet_row, twin, Finding.HELD)
                return

    def _name_its_twin(self, sheet_row: SheetRow, matcher: DayMatcher) -> None:
        if twins := matcher.twins(sheet_row):
            sentence = _("These are booked as new trades, although trades with other ids have the same terms: {cases}.")
            self._checker.remarks.add(sentence, f"{sheet_row.row.trade_id} = {twins[0].row.trade_id}")


def _by_day(rows: list[SheetRow]) -> dict[str, list[SheetRow]]:
    rows_by_day = defaultdict(list)
    for sheet_row in rows:
        rows_by_day[sheet_row.row.day].append(sheet_row)
    return rows_by_day
