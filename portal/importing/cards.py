"""What a page shows of uploaded files: a card for each, or one for many that are alike. A job stores them as JSON."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date
from typing import NamedTuple, TypedDict

from foundation.messages import asked_by, labelled, worded
from foundation.messages import message as _
from foundation.outcome import Outcome
from foundation.wording import with_aside
from pagekit.audiences import UPLOAD_PAGE
from portal.importing.cells import Cell, is_number, shown_text, stored_text
from portal.importing.drawings import StoredSketch, stored_sketch
from portal.importing.importer import FileResult
from portal.importing.questions import ShownQuestion, stored
from portal.importing.recognition import KINDS
from portal.importing.samples import SampleRow
from portal.importing.stored_choices import StoredChoices
from portal.importing.wording import STATES, role_label
from portal.models import Job
from settlement.labels import SIDES
from settlement.operations.trade_questions import Unanswered
from tabular.layouts import Doubt, Unclear

_MANY = 3
_MOST_LINES = 200
# A phone leaves these out, to keep a row's figures in view.
_MINOR = ("line", "trade_id", "account")


class Seen(NamedTuple):
    """An upload, and what came of it."""

    upload: int
    choices: StoredChoices
    result: FileResult
    sheets: list[str]
    is_recalled: bool


class ShownDoubt(TypedDict):
    """A `Doubt`, as JSON can hold it."""

    asks: str
    message: str
    subject: str
    answers: list[str]
    likely: str


@dataclass
class Card:
    uploads: list[int]
    names: list[str]
    kind: str
    headline: str
    is_refused: bool
    changes: bool
    lines: list[str]
    period: list[str]
    # The field of `Choices` that the files need.
    asks: str
    choices: StoredChoices
    is_recalled: bool
    sheets: list[str]
    titles: list[str]
    # Each column's name and role.
    columns: list[tuple[str, str]]
    # The first file's first rows. JSON gives each `Cell` back as a plain pair.
    headings: list[tuple[str, str]]
    rows: list[list[tuple[str, str]]]
    # The id and the name of each file that stored something.
    sources: list[tuple[int, str]]
    # The rows that may be trades already held.
    questions: list[ShownQuestion] = field(default_factory=list)
    # All the choices that its messages ask for.
    asked_for: list[str] = field(default_factory=list)
    # False where its texts are finished words, as in a card that version 1.1 stored.
    holds_messages: bool = False
    # All that the files leave open.
    doubts: list[ShownDoubt] = field(default_factory=list)
    # Of the first file, in the preview of a profile.
    sketch: StoredSketch | None = None


def cards_of(job: Job) -> list[Card]:
    """Returns the job's cards as they are stored, without what another version kept beside them."""
    names = {each.name for each in fields(Card)}
    cards = []
    for stored_card in job.cards:
        cards.append(Card(**{name: value for name, value in stored_card.items() if name in names}))
    return cards


def in_the_readers_words(card: Card) -> Card:
    """Returns a card that holds messages with its texts, dates and numbers as the upload page writes them."""
    rows = []
    for row in card.rows:
        rows.append([(shown_text(text, is_a_number="number" in style), style) for text, style in row])
    doubts = []
    for doubt in card.doubts:
        doubts.append(doubt | {"message": worded(doubt["message"], UPLOAD_PAGE)})
    return replace(
        card,
        doubts=doubts,
        headline=worded(card.headline, UPLOAD_PAGE),
        lines=[worded(line, UPLOAD_PAGE) for line in card.lines],
        period=[shown_text(day, is_a_number=False) for day in card.period],
        headings=[(worded(text, UPLOAD_PAGE), style) for text, style in card.headings],
        rows=rows,
        holds_messages=False,
    )


def make_cards(files: Iterable[Seen]) -> list[Card]:
    """Returns the cards in the order of the files, so that a card stays where it is while it is corrected."""
    groups: dict[object, list[Seen]] = defaultdict(list)
    for file in files:
        groups[_likeness(file)].append(file)
    cards = []
    for group in groups.values():
        if len(group) >= _MANY:
            cards.append(_card(group))
        else:
            cards.extend(_card([file]) for file in group)
    return cards


def _likeness(file: Seen) -> object:
    """What files must have in common to share a card."""
    result = file.result
    if result.questions:
        # Answers are given by line, so such a file stands alone.
        return file.upload
    columns = (result.layout.titles, result.layout.roles) if result.layout else None
    if doubts := _doubts_of(result):
        open_points = tuple((doubt.asks, doubt.subject) for doubt in doubts)
        return result.kind, columns, repr(file.choices), open_points
    reason = result.refusal.message if result.refusal else None
    return result.kind, columns, repr(file.choices), reason


def _doubts_of(result: FileResult) -> list[Doubt]:
    return result.refusal.doubts if isinstance(result.refusal, Unclear) else []


def _shown_doubts(results: Sequence[FileResult]) -> list[ShownDoubt]:
    """The first file's doubts. An answer is offered only if it is the likely one for every file."""
    shown = []
    for doubts in zip(*map(_doubts_of, results), strict=True):
        first = doubts[0]
        likely = first.likely if all(doubt.likely == first.likely for doubt in doubts) else ""
        answers = list(first.answers)
        shown.append(
            ShownDoubt(asks=first.asks, message=first.message, subject=first.subject, answers=answers, likely=likely)
        )
    return shown


def _card(group: Sequence[Seen]) -> Card:
    results = [file.result for file in group]
    first = results[0]
    total = Outcome()
    for result in results:
        total.absorb(result.outcome)
    headline = _headline(results, total)
    lines = _lines(results)
    styles = _column_styles(first.sample)
    doubts = _shown_doubts(results)
    said = [headline, *lines, *(doubt["message"] for doubt in doubts)]
    return Card(
        uploads=[file.upload for file in group],
        names=[result.name for result in results],
        kind=first.kind,
        headline=headline,
        is_refused=bool(first.refusal),
        changes=not first.refusal and bool(total.changes or total.incomplete),
        lines=lines,
        period=_period(results),
        asks=_needed_choice(first),
        choices=group[0].choices,
        is_recalled=group[0].is_recalled,
        sheets=group[0].sheets,
        titles=list(first.layout.titles) if first.layout else [],
        columns=list(zip(first.layout.names, first.layout.roles, strict=True)) if first.layout else [],
        headings=[Cell(role_label(column), style) for column, style in styles.items()],
        rows=[_cells(row, styles) for row in first.sample],
        sources=[(result.source_id, result.name) for result in results if result.source_id],
        questions=[stored(question) for question in first.questions],
        asked_for=sorted(frozenset().union(*map(asked_by, said))),
        holds_messages=True,
        doubts=doubts,
        sketch=stored_sketch(first.sketch) if first.sketch else None,
    )


def _headline(results: Sequence[FileResult], total: Outcome) -> str:
    first = results[0]
    if first.refusal:
        return first.refusal.message
    name = first.name if len(results) == 1 else _("{count} files").format(count=len(results))
    return labelled(name, with_aside(KINDS[first.kind], total.summary()))


def _lines(results: Sequence[FileResult]) -> list[str]:
    """Each line once. One that is not said of every file names those that it is said of."""
    files_by_line: dict[str, list[str]] = defaultdict(list)
    for result in results:
        for line in _lines_of(result):
            files_by_line[line].append(result.name)
    lines = []
    for line, names in files_by_line.items():
        if len(names) >= len(results):
            lines.append(line)
            continue
        some_names = ", ".join(names[:_MANY]) + ("…" if len(names) > _MANY else "")
        lines.append(labelled(some_names, line))
    if len(lines) > _MOST_LINES:
        return [*lines[:_MOST_LINES], _("and {count} more").format(count=len(lines) - _MOST_LINES)]
    return lines


def _lines_of(result: FileResult) -> list[str]:
    if isinstance(result.refusal, Unanswered | Unclear):
        # Each question stands in full below.
        return []
    return result.refusal.details if result.refusal else result.remarks


def _period(results: Sequence[FileResult]) -> list[str]:
    days: set[date] = set()
    for result in results:
        days.update(result.span or ())
    ends = {min(days), max(days)} if days else set()
    return [day.isoformat() for day in sorted(ends)]


def _needed_choice(result: FileResult) -> str:
    if isinstance(result.refusal, Unanswered):
        return "answer"
    if isinstance(result.refusal, Unclear):
        return result.refusal.asks
    return ""


def _column_styles(sample: Sequence[SampleRow]) -> dict[str, str]:
    """The fields that some row fills, with the state first, and the style of each."""
    if not sample:
        return {}
    styles = {}
    for column in sorted(sample[0]._fields, key=lambda column: column != "state"):
        values = [getattr(row, column) for row in sample]
        filled = [value for value in values if value not in (None, "")]
        if not filled:
            continue
        style = "number" if is_number(filled[0]) else ""
        if column == "note":
            style = "wraps"
        styles[column] = f"{style} minor" if column in _MINOR else style
    return styles


def _cells(row: SampleRow, styles: dict[str, str]) -> list[tuple[str, str]]:
    return [_cell(column, getattr(row, column), style) for column, style in styles.items()]


def _cell(column: str, value: object, style: str) -> Cell:
    if column == "state":
        return Cell(str(STATES[str(value)]), f"state {value}")
    if column == "side":
        return Cell(str(SIDES.get(str(value), value or "")), style)
    text = stored_text(value)
    if column == "distance" and value and not text.startswith("-"):
        text = f"+{text}"
    return Cell(text, style)
