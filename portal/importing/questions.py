"""A card's questions: each row of the sheet above the trade that it may be. A job stores them as JSON."""

from typing import TypedDict

from django.utils.translation import gettext as _

from portal.importing.cells import is_number, shown_text, stored_text
from settlement.operations.trade_matching import Finding
from settlement.operations.trade_questions import ANSWERS, Question, Terms, differing

_MAIN_FIELDS = ("contract", "side", "quantity", "price")


class ShownCell(TypedDict):
    # A field of `Terms`.
    field: str
    given: str
    held: str
    is_number: bool
    differs: bool
    # A phone leaves it out.
    is_minor: bool


class ShownQuestion(TypedDict):
    line: int
    finding: str
    # The answers that can be given, and the one that holds. It is empty while the question is open.
    answers: list[str]
    answer: str
    held_from: str
    cells: list[ShownCell]


def stored(question: Question) -> ShownQuestion:
    """Returns the question as a job keeps it."""
    changed = differing(question.given, question.held) if question.given else []
    cells = []
    for field in Terms._fields:
        if field in changed or _is_worth_showing(field, question.given, question.held):
            cells.append(_cell(question, field, differs=field in changed))
    return ShownQuestion(
        line=question.line,
        finding=question.finding,
        answers=list(ANSWERS[question.finding]),
        answer=question.answer or "",
        held_from=question.held_from,
        cells=cells,
    )


def _cell(question: Question, field: str, *, differs: bool) -> ShownCell:
    given = getattr(question.given, field, None)
    held = getattr(question.held, field)
    return ShownCell(
        field=field,
        given=stored_text(given),
        held=stored_text(held),
        is_number=is_number(given) or is_number(held),
        differs=differs,
        is_minor=not differs and field not in _MAIN_FIELDS,
    )


def in_the_readers_words(cell: ShownCell) -> ShownCell:
    """Returns the cell with its two values as the page writes them."""
    shown = cell.copy()
    shown["given"] = shown_text(cell["given"], is_a_number=cell["is_number"])
    shown["held"] = shown_text(cell["held"], is_a_number=cell["is_number"])
    return shown


def _is_worth_showing(field: str, given: Terms | None, held: Terms) -> bool:
    if field == "mode":
        return False
    return bool(getattr(held, field) or getattr(given, field, None))


def what_is_asked(question: ShownQuestion) -> str:
    """Returns the sentence that stands above the two rows."""
    sentences: dict[str, str] = {
        Finding.EQUAL: _("Line {line} matches a trade from another file. Is it another trade?"),
        Finding.RESEMBLES: _("Line {line} resembles a trade that is already held. Is it the same trade?"),
        Finding.CHANGED: _("Line {line} has changed since it was booked."),
        Finding.UNTRADED: _("Line {line} is cancelled, not traded or zero, but its trade is live."),
        Finding.BEHIND_POSITION: _("Line {line} may already be counted in an opening position."),
        Finding.OVER_BOOK: _("Line {line} is a position in a contract that the account holds through earlier trades."),
    }
    return sentences[question["finding"]].format(line=question["line"])


def answer_labels(question: ShownQuestion) -> list[tuple[str, str]]:
    """Returns each answer that can be given, with the words for what it does to this row."""
    is_untraded = question["finding"] == Finding.UNTRADED
    labels = {
        "update": _("Cancel the held trade") if is_untraded else _("It is the same trade: update it"),
        "add": _("It is another trade: add it"),
        "skip": _("Leave the row out"),
    }
    return [(answer, labels[answer]) for answer in question["answers"]]
