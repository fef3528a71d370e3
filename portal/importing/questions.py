"""A card's questions: each row of the sheet above the trade that it may be. A job stores them as JSON."""

from typing import TypedDict

from django.utils.translation import gettext as _

from pagekit.formatting import show
from settlement.operations.trade_matching import Finding
from settlement.operations.trade_questions import ANSWERS, Question, Terms, differing


class ShownCell(TypedDict):
    # A field of `Terms`.
    field: str
    given: str
    held: str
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
    given, held = question.given, question.held
    changed = differing(given, held) if given else []
    cells = []
    for field in Terms._fields:
        given_text, held_text = show(getattr(given, field, None)), show(getattr(held, field))
        if field in changed or _is_worth_showing(field, given, held):
            differs = field in changed
            is_minor = not differs and field not in ("contract", "side", "quantity", "price")
            cells.append(ShownCell(field=field, given=given_text, held=held_text, differs=differs, is_minor=is_minor))
    return ShownQuestion(
        line=question.line,
        finding=question.finding,
        answers=list(ANSWERS[question.finding]),
        answer=question.answer or "",
        held_from=question.held_from,
        cells=cells,
    )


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
