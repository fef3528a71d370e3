"""What a page shows of uploaded files: a card for each, or one for many that are alike. A job stores them as JSON."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from foundation.messages import message as _
from foundation.outcome import Outcome
from pagekit.formatting import show
from portal.importing.importer import FileResult
from portal.importing.questions import ShownQuestion, stored
from portal.importing.recognition import KINDS
from portal.importing.wording import STATES, role_label, with_field_names
from portal.models import Job
from settlement.labels import SIDES
from settlement.operations.trade_questions import Unanswered
from settlement.readers.states import UnknownStates
from tabular.layouts import Unclear

_MANY = 3
_MOST_LINES = 200
# A phone leaves these out, to keep a row's figures in view.
_MINOR = ("line", "trade_id", "account")


class Seen(NamedTuple):
    """An upload, and what came of it."""

    upload: int
    choices: dict[str, Any]
    result: FileResult
    sheets: list[str]
    is_recalled: bool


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
    choices: dict[str, Any]
    is_recalled: bool
    sheets: list[str]
    titles: list[str]
    # Each column's name and role.
    columns: list[tuple[str, str]]
    # The first file's first rows. A heading or a cell is its text and its style.
    headings: list[tuple[str, str]]
    rows: list[list[tuple[str, str]]]
    sources: list[tuple[int, str]]
    # The rows that may be trades already held, and the states that were not understood.
    questions: list[ShownQuestion] = dataclasses.field(default_factory=list)
    unknown_words: list[str] = dataclasses.field(default_factory=list)


def cards_of(job: Job) -> list[Card]:
    return [Card(**values) for values in job.cards]


def make_cards(files: Iterable[Seen]) -> list[Card]:
    """In the order of the files, so that a card stays where it is while it is corrected."""
    alike: dict[object, list[Seen]] = defaultdict(list)
    for file in files:
        result = file.result
        columns = result.layout and (result.layout.titles, result.layout.roles)
        # Answers are given by line, so a file that has questions shares its card with no other.
        apart = file.upload if result.questions else None
        alike[result.kind, columns, repr(file.choices), result.refusal and result.refusal.message, apart].append(file)
    cards = []
    for group in alike.values():
        cards += [_card(group)] if len(group) >= _MANY else [_card([file]) for file in group]
    return cards


def _card(group: Sequence[Seen]) -> Card:
    first, results, total = group[0], [file.result for file in group], Outcome()
    layout, refusal = first.result.layout, first.result.refusal
    said: dict[str, list[str]] = defaultdict(list)
    for result in results:
        total.absorb(result.outcome)
        for line in _lines(result):
            said[line].append(result.name)
    lines = [
        line if len(names) >= len(group) else f"{', '.join(names[:_MANY])}{'…' * (len(names) > _MANY)}: {line}"
        for line, names in said.items()
    ]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [_("and {count} more").format(count=len(lines) - _MOST_LINES)]
    name = first.result.name if len(group) == 1 else _("{count} files").format(count=len(group))
    days = [day for result in results for day in result.span or ()]
    fields = _fields(first.result.sample)
    return Card(
        uploads=[file.upload for file in group],
        names=[result.name for result in results],
        kind=first.result.kind,
        headline=refusal.message if refusal else f"{name}: {KINDS[first.result.kind]} ({total.summary()})",
        is_refused=bool(refusal),
        changes=not refusal and bool(total.changes or total.incomplete),
        lines=lines,
        period=[show(day) for day in sorted({min(days), max(days)})] if days else [],
        asks=_asks(first.result),
        choices=first.choices,
        is_recalled=first.is_recalled,
        sheets=first.sheets,
        titles=list(layout.titles) if layout else [],
        columns=list(zip(layout.names, layout.roles, strict=True)) if layout else [],
        headings=[(role_label(field), style) for field, style in fields.items()],
        rows=[[_cell(row, field, style) for field, style in fields.items()] for row in first.result.sample],
        sources=[(result.source_id, result.name) for result in results if result.source_id],
        questions=[stored(question) for question in first.result.questions],
        unknown_words=refusal.words if isinstance(refusal, UnknownStates) else [],
    )


def _lines(result: FileResult) -> list[str]:
    if isinstance(result.refusal, Unanswered):
        # Each question stands in full below.
        return []
    return result.refusal.details if result.refusal else result.remarks


def _asks(result: FileResult) -> str:
    if isinstance(result.refusal, Unanswered):
        return "answer"
    if isinstance(result.refusal, Unclear):
        return result.refusal.asks
    # The publishers' readers have no layout to ask through.
    return "zone" if result.refusal and "--zone" in result.refusal.message else ""


def _fields(sample: Sequence[Any]) -> dict[str, str]:
    """The fields that some row fills, with the state first, and the style of each."""
    fields = {}
    for field in sorted(sample[0]._fields if sample else (), key=lambda field: field != "state"):
        if values := [value for row in sample if (value := getattr(row, field)) not in (None, "")]:
            style = "number" if isinstance(values[0], Decimal | int) else "wraps" if field == "note" else ""
            fields[field] = f"{style} minor" if field in _MINOR else style
    return fields


def _cell(row: Any, field: str, style: str) -> tuple[str, str]:
    value = getattr(row, field)
    if field == "state":
        return str(STATES[value]), f"state {value}"
    if field == "note":
        return with_field_names(value or ""), style
    if field == "side":
        return str(SIDES.get(value, value or "")), style
    return "+" * bool(field == "distance" and value and value > 0) + show(value), style
