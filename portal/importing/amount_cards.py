"""The card of a reconciled file: what was understood of it, and its form."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from foundation.errors import Refusal
from foundation.exact import amount_decimal, in_cents
from portal.importing.cards import Card, Seen, make_cards
from portal.importing.choices_form import ChoicesForm
from portal.importing.importer import FileResult
from portal.importing.remembering import has_answers, kept_roles
from portal.importing.stored_choices import StoredChoices
from portal.models import Upload
from settlement.readers import amount_table
from settlement.readers.amount_table import KIND, ReportedAmounts, ReportedLine
from tabular.documents import Document
from tabular.layouts import Choices, Layout, Unclear

_FIRST_ROWS = 5


class UnderstoodAmounts(NamedTuple):
    """As much of a file as was understood. It has amounts or a refusal."""

    choices: StoredChoices
    layout: Layout | None
    reported: ReportedAmounts | None = None
    refusal: Refusal | None = None
    is_recalled: bool = False


class _FirstRow(NamedTuple):
    line: int
    day: date | None
    value_date: date | None
    account: str
    product: str
    contract: str
    amount_eur: Decimal
    note: str


class AmountsForm(ChoicesForm):
    """What can be said of a table of amounts."""

    def _wanted_settings(self) -> set[str]:
        wanted = {"dates", *KIND.settings} if self._card.columns else set()
        if len(self._card.sheets) > 1:
            wanted.add("sheet")
        return wanted

    def _known_roles(self) -> list[str]:
        return [column.name for column in KIND.columns]


def understand_amounts(document: Document, choices: StoredChoices, member_id: int | None) -> UnderstoodAmounts:
    """Reads the file with these choices. If they say nothing of its columns, those of an earlier such file hold."""
    understood = _understand(document, choices)
    if understood.layout is None or has_answers(choices):
        return understood
    earlier = kept_roles(member_id, understood.layout.titles, KIND.name).last()
    if earlier is None:
        return understood
    recalled = _understand(document, choices | {"roles": earlier.roles, "words": earlier.words})
    return recalled._replace(is_recalled=True)


def _understand(document: Document, choices: StoredChoices) -> UnderstoodAmounts:
    layout = None
    try:
        layout = amount_table.layout_of(document, Choices(**choices))
        return UnderstoodAmounts(choices, layout, KIND.read(document, layout))
    except Unclear as question:
        return UnderstoodAmounts(choices, question.layout or layout, refusal=question)
    except Refusal as refusal:
        return UnderstoodAmounts(choices, layout, refusal=refusal)


def card_of(upload: Upload, document: Document, understood: UnderstoodAmounts) -> Card:
    """Returns the card that shows the file's roles, and its first rows or its open questions."""
    result = FileResult(upload.name, KIND.name, refusal=understood.refusal, layout=understood.layout)
    if reported := understood.reported:
        days = [line.key[0] for line in reported.lines]
        result.span = min(days), max(days)
        result.sample = [_first_row(line, reported) for line in reported.lines[:_FIRST_ROWS]]
    sheets = []
    with suppress(Refusal):
        sheets = [sheet.name for sheet in document.sheets if sheet.name and sheet.head]
    (card,) = make_cards([Seen(upload.pk, understood.choices, result, sheets, understood.is_recalled)])
    # The reader's notes already name the columns that were not read.
    return replace(card, headline=upload.name, lines=reported.notes) if reported else card


def _first_row(line: ReportedLine, reported: ReportedAmounts) -> _FirstRow:
    day, account, *values = line.key
    details = dict(zip(reported.details, values, strict=True))
    exact = amount_decimal(line.amount)
    return _FirstRow(
        line=line.line,
        day=None if reported.are_payments else day,
        value_date=day if reported.are_payments else None,
        account=account,
        product=details.get("product", ""),
        contract=details.get("contract", ""),
        amount_eur=in_cents(exact) if in_cents(exact) == exact else exact,
        note=line.description[:200],
    )
