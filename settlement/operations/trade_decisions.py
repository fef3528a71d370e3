"""Books, amends, cancels or leaves out each row that waited, as its finding and a person's answer decide."""

from itertools import count
from typing import NamedTuple

from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.operations import Origin, audit
from foundation.outcome import Outcome
from foundation.wording import with_aside
from settlement.models import Alias
from settlement.operations.trade_checks import Checker
from settlement.operations.trade_ids import HeldTrades, State
from settlement.operations.trade_matching import Finding, SheetRow
from settlement.operations.trade_questions import ANSWERS, Asker, Question, Unanswered
from settlement.operations.trade_writing import NewTrade, TradeWriter
from settlement.queries.stored_trades import StoredTrade
from settlement.readers.book_rows import id_in_words
from settlement.rules.answers import Answer, Answers
from settlement.rules.resemblance import is_firms_own, is_made_from_row, with_count
from settlement.rules.trade_rows import TradeRow

MOST_QUESTIONS = 200
# So few rows in common with another file may be chance, so the page offers to add each.
_FEW_EQUAL_ROWS = 5


class Verdict(NamedTuple):
    """What a preview shows of a row."""

    state: str
    note: str = ""


class Decisions:
    """Serves one file. Nothing is written until `write`."""

    def __init__(self, checker: Checker, held: HeldTrades, origin: Origin, outcome: Outcome, answers: Answers) -> None:
        self._checker = checker
        self._held = held
        self._origin = origin
        self._outcome = outcome
        self._answers = answers
        self._asker = Asker(checker.market, checker.house)
        self.is_a_later_copy = False
        self.equal_rows = 0
        # The ids that a new trade cannot be given.
        self.taken_ids: set[str] = set()
        self._answered: list[Question] = []
        self._open: list[Question] = []
        self._open_count = 0
        self._new: list[NewTrade] = []
        self._amended: dict[int, TradeRow] = {}
        self._cancelled: dict[int, StoredTrade] = {}
        self._aliases: list[Alias] = []

    @property
    def questions(self) -> list[Question]:
        """Returns the first questions in the order of the file. Open ones are the last to be left out."""
        first_questions = [*self._open, *self._answered][:MOST_QUESTIONS]
        return sorted(first_questions, key=lambda question: question.line)

    def decide(self, sheet_row: SheetRow) -> Verdict:
        """Returns what becomes of the row. Raises `Refusal` where that cannot be done."""
        if sheet_row.match and sheet_row.match.state == State.CANCELLED:
            return self._stay_cancelled(sheet_row)
        if sheet_row.finding == Finding.NEW:
            return self._book(sheet_row)
        if sheet_row.finding == Finding.HELD:
            return self._pass_over()
        if not self._origin.sha256:
            return self._book_what_was_typed(sheet_row)
        if sheet_row.finding == Finding.EQUAL:
            return self._decide_equal(sheet_row)
        answer = self._answer_for(sheet_row)
        if sheet_row.match and sheet_row.match.is_old_input and answer != Answer.UPDATE:
            sentence = _(
                "These trades were amended after this file was imported, and the amendments are kept: {cases}. To "
                "go back to the file's values, use {choice.update}."
            )
            self._remark(sentence, sheet_row)
            return self._pass_over(note=self._ask(sheet_row, Answer.SKIP))
        note = self._ask(sheet_row, answer)
        if answer is None:
            return Verdict("question", note)
        if answer == Answer.ADD:
            return self._book(sheet_row)
        if answer == Answer.SKIP:
            self._outcome.skipped += 1
            self._remark(_("These rows were left out, and the book stays as it was: {cases}."), sheet_row)
            return Verdict("skipped", note)
        self._update(sheet_row)
        return Verdict("updated", note)

    def write(self, writer: TradeWriter) -> None:
        """Writes all that was decided. Raises `Unanswered` if a question is open."""
        if self._open:
            raise Unanswered(self._open, self._open_count)
        writer.cancel(list(self._cancelled.values()), _("Marked as cancelled in a later sheet"))
        writer.write(self._new, _("Amended by a later sheet"))
        Alias.objects.bulk_create(self._aliases, batch_size=2000)
        if self._cancelled or self._amended:
            counts = f"{len(self._amended)} amended, {len(self._cancelled)} cancelled"
            audit(self._origin.actor, "update-trades", f"file {self._origin.source_id()}: {counts}")

    def _answer_for(self, sheet_row: SheetRow) -> Answer | None:
        answer = self._answers.for_line(sheet_row.line)
        if answer == Answer.UPDATE and sheet_row.finding == Finding.BEHIND_POSITION:
            # The row is what is held, and the position already counts it.
            return Answer.SKIP
        return answer if answer in ANSWERS[sheet_row.finding] else None

    def _ask(self, sheet_row: SheetRow, answer: Answer | None) -> str:
        """Keeps the row's question, and returns its words."""
        questions = self._open if answer is None else self._answered
        if answer is None:
            self._open_count += 1
        if len(questions) >= MOST_QUESTIONS:
            return ""
        question = self._asker.question(sheet_row, answer)
        questions.append(question)
        return question.text

    def _remark(self, sentence: str, sheet_row: SheetRow) -> None:
        case: str = _("line {line}").format(line=sheet_row.line)
        trade_id = sheet_row.row.trade_id
        if is_firms_own(trade_id):
            case = with_aside(id_in_words(trade_id), case)
        self._checker.remarks.add(sentence, case)

    def _pass_over(self, note: str = "") -> Verdict:
        self._outcome.unchanged += 1
        return Verdict(State.HELD, note)

    def _stay_cancelled(self, sheet_row: SheetRow) -> Verdict:
        self._held.note_cancelled(sheet_row.row)
        self._outcome.unchanged += 1
        return Verdict(State.CANCELLED)

    def _book(self, sheet_row: SheetRow) -> Verdict:
        assert sheet_row.session
        row = self._with_a_free_id(sheet_row.row)
        doubt = self._checker.check_new(row, sheet_row.session)
        self._new.append(NewTrade(sheet_row.line, row, sheet_row.session, sheet_row.is_one_sided, sheet_row.time))
        self._outcome.added += 1
        return Verdict("doubtful" if doubt else State.NEW, doubt)

    def _with_a_free_id(self, row: TradeRow) -> TradeRow:
        if not is_made_from_row(row.trade_id):
            return row
        if row.trade_id in self.taken_ids:
            later_ids = (with_count(row.trade_id, number) for number in count(2))
            row = row._replace(trade_id=next(each for each in later_ids if each not in self.taken_ids))
        self.taken_ids.add(row.trade_id)
        return row

    def _book_what_was_typed(self, sheet_row: SheetRow) -> Verdict:
        """What is typed is meant. The form shows this warning before anything is saved."""
        assert sheet_row.held
        if sheet_row.finding in (Finding.BEHIND_POSITION, Finding.OVER_BOOK):
            sentence = _("This may count the same energy twice, as an opening position and as a trade. See {cases}.")
        else:
            sentence = _("This resembles a trade that is already held, and is booked beside it: {cases}.")
        self._checker.remarks.add(sentence, sheet_row.held.row.trade_id)
        return self._book(sheet_row)

    def _decide_equal(self, sheet_row: SheetRow) -> Verdict:
        """`--add` never doubles a running sheet: in a later copy of a file, only a row that is named is added."""
        trade = sheet_row.held
        assert trade
        if trade.sha256 in ("", self._origin.sha256):
            return self._pass_over()
        is_copy = self.is_a_later_copy
        answer = self._answers.for_only(sheet_row.line) if is_copy else self._answers.for_line(sheet_row.line)
        if answer == Answer.ADD:
            self._ask(sheet_row, answer)
            return self._book(sheet_row)
        if not is_copy:
            sentence = _(
                "These rows match trades from another file, and were not booked again: {cases}. "
                "If they are other trades, book them with {choice.add}."
            )
            self._remark(sentence, sheet_row)
            return self._pass_over(note=self._ask(sheet_row, Answer.SKIP))
        if trade.file_name != self._origin.name:
            sentence = _(
                "The file was read as a later copy of another file, so these rows were not booked again: {cases}. "
                "If one of them is another trade, say so with {choice.row}."
            )
            self._remark(sentence, sheet_row)
            if self.equal_rows <= _FEW_EQUAL_ROWS:
                return self._pass_over(note=self._ask(sheet_row, Answer.SKIP))
        return self._pass_over()

    def _update(self, sheet_row: SheetRow) -> None:
        trade = sheet_row.held
        assert trade
        if sheet_row.finding == Finding.UNTRADED:
            self._cancel(trade)
            return
        row = self._held.as_held(sheet_row.row, trade, one_sided=sheet_row.is_one_sided)
        if not row.has_terms_of(trade.row):
            self._amend(sheet_row, trade, row)
        elif is_firms_own(row.trade_id) and self._is_with_the_house(trade):
            self._replace(sheet_row, trade, row)
            self._checker.remarks.add(_("These trades were given the sheet's ids: {cases}."), id_in_words(row.trade_id))
        else:
            self._aliases.append(Alias(trade_id=trade.pk, row_id=row.trade_id, time=sheet_row.time))
            self._outcome.revised += 1
            self._remark(_("These rows were recognised as trades that were already held: {cases}."), sheet_row)

    def _cancel(self, trade: StoredTrade) -> None:
        self._require_it_in_reach(trade)
        if trade.pk in self._amended:
            raise Refusal(_("another row changes the same trade in another way"))
        if trade.pk not in self._cancelled:
            self._cancelled[trade.pk] = trade
            self._outcome.cancelled += 1
            self._checker.remarks.add(_("These trades were cancelled: {cases}."), id_in_words(trade.row.trade_id))

    def _amend(self, sheet_row: SheetRow, trade: StoredTrade, row: TradeRow) -> None:
        self._require_it_in_reach(trade)
        if trade.pk in self._amended and self._amended[trade.pk].has_terms_of(row):
            # The trade is between two of the firm's accounts, and this row is its other side.
            self._outcome.unchanged += 1
            return
        if trade.pk in self._amended or trade.pk in self._cancelled:
            raise Refusal(_("another row changes the same trade in another way"))
        assert sheet_row.session
        # An id that somebody knows the trade by is worth more than one that is made from the row.
        if is_made_from_row(row.trade_id) and not is_made_from_row(trade.row.trade_id):
            row = row._replace(trade_id=trade.row.trade_id)
        self._checker.check_new(row, sheet_row.session)
        self._replace(sheet_row, trade, row)
        self._checker.remarks.add(_("These trades were amended: {cases}."), id_in_words(trade.row.trade_id))

    def _replace(self, sheet_row: SheetRow, trade: StoredTrade, row: TradeRow) -> None:
        assert sheet_row.session
        self.taken_ids.discard(trade.row.trade_id)
        self._new.append(
            NewTrade(
                line=sheet_row.line,
                row=self._with_a_free_id(row),
                session=sheet_row.session,
                is_one_sided=sheet_row.is_one_sided and trade.is_one_sided,
                time=sheet_row.time,
                replaces=trade,
                alias="" if row.trade_id == sheet_row.row.trade_id else sheet_row.row.trade_id,
            )
        )
        self._amended[trade.pk] = row
        self._outcome.revised += 1

    def _is_with_the_house(self, trade: StoredTrade) -> bool:
        return self._checker.house in (trade.row.buyer, trade.row.seller)

    def _require_it_in_reach(self, trade: StoredTrade) -> None:
        if self._checker.accounts.is_restricted and not self._is_with_the_house(trade):
            raise Refusal(_("Only an operator can change a trade that is not your own with the clearing house."))
