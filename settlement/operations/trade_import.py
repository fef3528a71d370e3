"""Stores one file of trades: as it is read where the book has nothing like a row, and the other rows at the end."""

from collections.abc import Sequence

from django.db import transaction

from foundation import db
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.operations import Origin
from foundation.outcome import Outcome
from foundation.progress import Progress
from foundation.wording import some_of
from settlement.models import Trade
from settlement.operations.trade_checks import Checker
from settlement.operations.trade_decisions import Decisions, Verdict
from settlement.operations.trade_ids import NO_MATCH, HeldTrades, Match, State
from settlement.operations.trade_matching import Finding, SheetRow
from settlement.operations.trade_preview import Previewed, Sampler
from settlement.operations.trade_questions import Question
from settlement.operations.trade_repeats import RepeatedRows
from settlement.operations.trade_sorting import WaitingRows
from settlement.operations.trade_totals import update_totals
from settlement.operations.trade_writing import NewTrade, TradeWriter
from settlement.queries import stored_trades
from settlement.queries.state import newest_marks
from settlement.queries.trades import oversized_accounts
from settlement.readers.book_rows import id_in_words
from settlement.readers.trade_table import TradeReading
from settlement.rules.answers import Answers
from settlement.rules.trade_rows import GivenTrade
from settlement.rules.trades import LARGEST_BOOK, UNITS_A_EURO
from tabular.sheets import Row

# Sizing the books reads every trade, so it is left to files that could matter. `settle` has the last word.
_WORTH_SIZING = LARGEST_BOOK * UNITS_A_EURO // 1000
# No account is larger than the whole market. Half leaves room for the rounding of the database's sums.
_SURELY_SMALL = LARGEST_BOOK * UNITS_A_EURO // 2
_NEW = Verdict(State.NEW)


class TradeImport:
    """The caller holds the write lock."""

    def __init__(
        self, reading: TradeReading, origin: Origin, checker: Checker, *, replace: bool, sample: list[Previewed] | None
    ) -> None:
        self._reading = reading
        self._origin = origin
        self._checker = checker
        self._sample = sample
        self._held = HeldTrades(checker.remarks, checker.house, origin.sha256, replace=replace)
        self._waiting = WaitingRows(checker, self._held, origin, replace=replace)
        self._repeated = RepeatedRows(checker, self._held, self._waiting, reading.asides.times)
        self._writer = TradeWriter(origin, self._held)
        self._sampler = None if sample is None else Sampler(checker.market, sample)
        self._has_own_ids = reading.one_sided or checker.accounts.is_restricted
        self._outcome = Outcome()
        self._row_count = 0
        # The rows that their ids show to be new or changed.
        self._unknown_count = 0
        # Of the chunk at hand: the ids that name no trade, and the trades that can be booked at once.
        self._surely_new: set[str] = set()
        self._to_book: list[NewTrade] = []

    def run(self, answers: Answers, questions: list[Question], progress: Progress) -> Outcome:
        """Returns what was done, and fills `questions`. Raises `Refusal`, which must roll the transaction back."""
        before = newest_marks()
        for records in db.chunks(self._reading.rows, 2000):
            first_line, _values = records[0]
            progress(self._origin.name, first_line, self._reading.last_line)
            self._store_chunk(records)
        if not self._reading.problems.count and self._is_a_cancelled_import():
            return self._undone()
        decisions = self._decide_waiting_rows(answers)
        questions += decisions.questions
        self._reading.problems.refuse_if_any()
        # A file that came before lacks the later trades, and that is no news.
        if self._outcome.changes or not self._origin.is_old(replaced=False):
            self._name_missing_trades()
        decisions.write(self._writer)
        self._refuse_if_too_large()
        update_totals(before)
        self._outcome.span = self._checker.span
        self._outcome.warnings += [*self._reading.notes, *self._checker.accounts.warnings(), *self._checker.remarks]
        return self._outcome

    def _store_chunk(self, records: Sequence[Row]) -> None:
        # The values stay plain lists, since naming those of a million rows takes seconds. The id is the first.
        ids = [values[0].replace("\0", "") for _line, values in records]
        if self._held.newest and not self._sampler and self._repeated.pass_over(records, ids):
            self._outcome.unchanged += len(records)
            self._row_count += len(records)
            return
        self._held.load(ids)
        self._surely_new = self._held.surely_new(ids)
        self._to_book = []
        for line, values in records:
            try:
                verdict = self._take(line, values)
            except Refusal as refusal:
                verdict = self._refused(line, refusal)
            if self._sampler and verdict:
                self._sampler.add(line, values, verdict.state, verdict.note, rank=self._row_count)
            self._row_count += 1
        self._writer.insert(self._to_book)
        self._outcome.added += len(self._to_book)

    def _take(self, line: int, values: Sequence[object]) -> Verdict | None:
        """Books the row or passes it over, if either can be done at once. Returns None if it has to wait."""
        row, session = self._checker.row(values)
        one_sided = self._has_own_ids and self._checker.house in (row.buyer, row.seller)
        time = self._reading.asides.times.pop(line, "")
        match = NO_MATCH
        if row.trade_id not in self._surely_new:
            match = self._held.match(row, one_sided=one_sided, time=time)
        is_new = match is NO_MATCH
        if is_new or _is_a_change(match):
            self._unknown_count += 1
        if self._held.newest:
            given = GivenTrade._make(values) if self._sampler else None
            sheet_row = SheetRow(line, row, one_sided, time, session, given, self._row_count, match=match)
            if self._waiting.must_wait(sheet_row):
                return None
        if not is_new:
            self._outcome.unchanged += 1
            return Verdict(match.state)
        doubt = self._checker.doubt_about(row, session)
        self._to_book.append(NewTrade(line, row, session, one_sided, time))
        # Only a preview shows a row's own words, which are slow to make.
        return Verdict("doubtful", doubt.text) if doubt and self._sampler else _NEW

    def _refused(self, line: int, refusal: Refusal) -> Verdict:
        self._reading.problems.add(line, refusal.message)
        return Verdict("refused", refusal.message)

    def _decide_waiting_rows(self, answers: Answers) -> Decisions:
        reading = self._reading
        rows = self._waiting.sorted_out(reading.asides, self._has_own_ids, reading.problems)
        equal = [each.held for each in rows if each.held and each.finding == Finding.EQUAL]
        sources = {trade.source_id for trade in equal}
        decisions = Decisions(self._checker, self._held, self._origin, self._outcome, answers)
        row_count = self._row_count + len(reading.asides.untraded)
        decisions.is_a_later_copy = self._waiting.is_a_later_copy(sources, row_count)
        decisions.equal_rows = len(equal)
        decisions.taken_ids = self._waiting.taken_ids
        for sheet_row in rows:
            try:
                verdict = decisions.decide(sheet_row)
            except Refusal as refusal:
                verdict = self._refused(sheet_row.line, refusal)
            if self._sampler and sheet_row.given:
                self._sampler.add(sheet_row.line, sheet_row.given, verdict.state, verdict.note, rank=sheet_row.rank)
        return decisions

    def _name_missing_trades(self) -> None:
        """A row whose day, contract, side or account was corrected looks new, and leaves its old trade behind."""
        sentence = _(
            "These trades came from an earlier copy of this file, but are no longer in it: {cases}. "
            "They stay in the book. If their rows were corrected or deleted, cancel them."
        )
        for trade_id in self._waiting.missing_trades():
            self._checker.remarks.add(sentence, id_in_words(trade_id))

    def _is_a_cancelled_import(self) -> bool:
        """The same trades saved again are the same file, whatever its bytes. Read in another way, they are not."""
        for source, returned in self._held.returned.items():
            if returned == self._unknown_count and self._held.repeated[source] == self._count_cancelled_with(source):
                return True
        return False

    def _count_cancelled_with(self, source: int) -> int:
        """How many of a file's trades were live, perhaps amended, when its whole import was cancelled."""
        with_import = set(Trade.objects.filter(cancellation__with_import=True).values_list("pk", flat=True))
        lines = set()
        for pk, line in Trade.objects.filter(source=source).values_list("pk", "line"):
            if self._held.versions.last_pk(pk) in with_import:
                lines.add(line)
        return len(lines)

    def _undone(self) -> Outcome:
        transaction.set_rollback(True)
        if self._sample:
            self._sample[:] = [row._replace(state=State.CANCELLED, note="") for row in self._sample]
        self._checker.overridden.clear()
        warning = _("These are the trades of an import that was cancelled. To book them again, use {choice.replace}.")
        return Outcome(unchanged=self._row_count, warnings=[warning], span=self._checker.span)

    def _refuse_if_too_large(self) -> None:
        if self._writer.size <= _WORTH_SIZING:
            return
        market_size = self._writer.size + stored_trades.size_up_to(self._checker.market, self._held.newest)
        if market_size <= _SURELY_SMALL:
            return
        if codes := oversized_accounts():
            whose = _("this file") if self._checker.accounts.is_restricted else some_of(codes)
            reason = _("The trades of {accounts} would be too large to settle. Check the quantities and prices.")
            raise Refusal(reason.format(accounts=whose))


def _is_a_change(match: Match) -> bool:
    """Whether the row gives its trade contents that it has never had."""
    return match.state == State.CHANGED and not match.was_cancelled
