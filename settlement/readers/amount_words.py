"""What the words in a table of amounts mean: its sides, kinds and accounts, and the rows to leave out."""

import re
from collections.abc import Sequence

from foundation.messages import joined
from foundation.messages import message as _
from foundation.wording import some_of
from settlement.readers.amount_columns import CREDIT, DEBIT, likely_side_of, side_of
from settlement.readers.amount_signs import WrittenRow
from settlement.rules.day import KIND_NAMES
from tabular.doubts import Doubts
from tabular.layouts import Choices, Doubt
from tabular.text import fold, not_one_of, words_of

_SKIP = "skip"
_KINDS = {fold(name): name for name in KIND_NAMES.values()} | {"mtm": "mark-to-market", "entrega": "delivery"}
_BANK_NUMBER = re.compile(r"[a-z]{2}\d{2}[a-z]{0,4}\d{12,}|\d{20,}")
_NOT_PAID = re.compile("pend|cancel|anul|reject|rechaz|rejeit|recus|devuel|devolv|return|rever|fail|void|unpaid|previs")
_MOST_WORDS_ASKED = 30


class Vocabulary:
    """Puts each word's meaning in its place, and keeps a doubt for each word that has none."""

    def __init__(self, choices: Choices, doubts: Doubts, *, reads_kinds: bool) -> None:
        self._account = choices.account
        self._doubts = doubts
        self._reads_kinds = reads_kinds
        self._meanings = {_key(word): meaning for word, meaning in choices.words.items()}
        self._skipped_phrases = [_phrase(word) for word, meaning in choices.words.items() if meaning.lower() == _SKIP]
        self._asked: set[str] = set()

    def understood(self, rows: Sequence[WrittenRow], notes: list[str]) -> list[WrittenRow]:
        """Returns the rows that count, with meanings for their words. It adds a note on those that do not count."""
        counted = []
        skipped_lines = []
        for row in rows:
            if self._skipped_phrases and self._is_skipped(row):
                skipped_lines.append(str(row.line))
            else:
                counted.append(row)
        if skipped_lines:
            note = _("Rows were left out as {choice.word} says, at these lines: {lines}.")
            notes.append(note.format(lines=some_of(skipped_lines)))
        accounts = self._accounts({row.account for row in counted})
        for place, row in enumerate(counted):
            self._check_state(row.status)
            account, side, kind = accounts[row.account], self._side(row), self._kind(row)
            # Most rows of a long table stay as they are, and a copy of each would double its memory.
            if (account, side, kind) != (row.account, row.debit_credit, row.kind):
                counted[place] = row._replace(account=account, debit_credit=side, kind=kind)
        return counted

    def _check_state(self, state: str) -> None:
        if state and not self._meaning(state) and _NOT_PAID.search(fold(state)):
            reason = _("Say with {choice.word} whether rows marked “{value}” count, or are left out with skip.")
            self._ask(Doubt("words", reason.format(value=state[:40]), state, ("count", _SKIP), _SKIP))

    def _is_skipped(self, row: WrittenRow) -> bool:
        if any(self._meaning(word).lower() == _SKIP for word in (row.account, row.side_word, row.kind, row.status)):
            return True
        description = _phrase(row.description)
        return any(phrase in description for phrase in self._skipped_phrases if phrase.strip())

    def _meaning(self, word: str) -> str:
        return self._meanings.get(_key(word), "") if self._meanings else ""

    def _accounts(self, written: set[str]) -> dict[str, str]:
        codes = {}
        for word in sorted(written):
            code = self._meaning(word) or word or self._account
            is_a_banks = code == word and bool(_BANK_NUMBER.fullmatch(fold(word))) and not self._meaning(word)
            if is_a_banks and self._account and len(written) == 1:
                code = self._account
            elif is_a_banks:
                reason = _("“{value}” is a bank's number. Give the code of its account with {choice.word}.")
                self._ask(Doubt("words", reason.format(value=word), word))
            elif self._account and fold(code) != fold(self._account):
                reason = _(
                    "The file names other accounts than {choice.account} does. "
                    "Leave that empty, or ignore the file's column with {choice.map}."
                )
                self._doubts.add(Doubt("account", reason))
            codes[word] = code
        return codes

    def _side(self, row: WrittenRow) -> str:
        word = row.side_word
        if not word:
            return ""
        side = side_of(self._meaning(word) or word)
        if not side:
            reason = _("Say with {choice.word} whether “{value}” means debit (paid out) or credit (received).")
            self._ask(
                Doubt("words", reason.format(value=word[:40]), word, (DEBIT, CREDIT, _SKIP), likely_side_of(word))
            )
        return side

    def _kind(self, row: WrittenRow) -> str:
        if not (row.kind and self._reads_kinds):
            return row.kind
        kind = _KINDS.get(fold(self._meaning(row.kind) or row.kind), "")
        if not kind:
            fault = _("line {line}: {reason}").format(line=row.line, reason=not_one_of(row.kind, KIND_NAMES.values()))
            remedy = _("Say what it means with {choice.word}, or ignore its column with {choice.map}.")
            self._ask(Doubt("words", joined(". ", [fault, remedy]), row.kind, (*KIND_NAMES.values(), _SKIP)))
        return kind

    def _ask(self, doubt: Doubt) -> None:
        if doubt.subject not in self._asked and len(self._asked) < _MOST_WORDS_ASKED:
            self._asked.add(doubt.subject)
            self._doubts.add(doubt)


def _key(word: str) -> str:
    return fold(word) or word


def _phrase(text: str) -> str:
    """With a space at each end, one phrase is found in another only as whole words."""
    return f" {' '.join(words_of(text))} "
