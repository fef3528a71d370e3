"""The statement, as a table and as a document."""

from datetime import date
from decimal import Decimal
from typing import TypedDict

from django.conf import settings
from django.utils.translation import override

from foundation.messages import message as _
from pagekit.registry import (
    Access,
    Asked,
    DataTable,
    Documents,
    Option,
    Paged,
    Route,
    Switch,
)
from settlement.declared.common import (
    FOR_A_DAY_OR_MONTH,
    WARNINGS,
)
from settlement.documents import files
from settlement.documents.content import document
from settlement.models import Account
from settlement.queries.statements import Statement, deferred_statement, statement


class StatementRow(TypedDict):
    section: str
    date: date
    account: str | None
    contract: str | None
    reference: str | int | None
    quantity: int | None
    price: Decimal | None
    amount_eur: Decimal | None
    note: str | None
    carried_at: Decimal | None
    locked_in_eur: Decimal | None
    mwh: Decimal | None
    market_price: Decimal | None
    price_date: date | None
    unrealised_eur: Decimal | None
    statement: str
    issued_on: date | None


def _remark_on(found: Statement, asked: Asked) -> None:
    if found.is_restated:
        asked.remarks.append(
            _(
                "This statement is restated: later changes are put in their own days. "
                "Get the original with {choice.as_issued}."
            )
        )
    asked.remarks.extend(found.doubts())


def _paged_statement(asked: Asked) -> Paged:
    found = deferred_statement(asked.accounts, asked.first, asked.last, as_issued=asked.is_on("as_issued"))
    _remark_on(found, asked)
    return Paged(found.deferred_rows(), found.as_rows)


def _statement_document(asked: Asked, file_format: str) -> bytes:
    account = Account.objects.select_related("member").get(pk=min(asked.accounts))
    owner = account.member.name if account.member else account.code
    with override(asked.text("language") or "en"):
        found = statement(asked.accounts, asked.first, asked.last, as_issued=True)
        content = files.as_file(document(found, owner, asked.accounts), file_format, annex=asked.is_on("annex"))
    _remark_on(found, asked)
    return content


STATEMENT = DataTable(
    name="statement",
    about="a daily or monthly statement",
    access=Access.MEMBERS,
    row=StatementRow,
    rows=lambda asked: _paged_statement(asked).all_rows(),
    when=FOR_A_DAY_OR_MONTH,
    options=(Switch("as_issued", "without corrections booked later"),),
    column_notes={
        "reference": "A trade's id, the number of a ledger line or a payment, or a delivered or unmarked product.",
        "mwh": "The volume of a trade, the net delivered volume, or what a closing position has left to deliver.",
        "statement": "The statement's number.",
        "issued_on": "The statement's date of issue. A restated statement has none.",
    },
    warnings=WARNINGS,
    route=Route(paged=_paged_statement),
    needs_owner=True,
    documents=Documents(
        endings=files.ENDINGS,
        write=_statement_document,
        options=(
            Option("language", "of a PDF or workbook; default: en", choices=list(dict(settings.LANGUAGES))),
            Switch("annex", "add every line to a PDF"),
        ),
    ),
)
