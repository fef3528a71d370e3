"""The page that compares the clearing house's file with the portal's figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from foundation.errors import Refusal
from foundation.exact import Amount, amount_decimal
from pagekit.blocks import Block, Fact, Facts, FormBlock, Message
from pagekit.pages import download, page, refused
from pagekit.tables import Column, Row, Table
from settlement import labels, tables
from settlement.access import Scope, for_members
from settlement.forms import ReconciliationForm
from settlement.queries.reconciliation import COLUMNS, DEFAULT_TOLERANCE, ROWS_SHOWN, file_name, reconcile_file
from tabular import limits
from tabular.documents import Document

# Takes a file and a tolerance. It answers the request itself, or returns None to have the file compared at once.
_HandOver = Callable[[Document, Decimal], HttpResponseBase | None]


# Kept for the promise to programs written against version 1.0.
@for_members
def reconcile_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Compares a file of any size within the request."""
    return comparison_page(request, scope)


def comparison_page(request: HttpRequest, scope: Scope, hand_over: _HandOver | None = None) -> HttpResponseBase:
    """Shows the form, and the result of a posted file. With `hand_over`, an app above this one can take the file."""
    form = ReconciliationForm(request.POST, request.FILES) if request.method == "POST" else ReconciliationForm()
    blocks: list[Block] = []
    if form.is_valid():
        try:
            document = _uploaded_document(form)
            tolerance = _tolerance(form)
            if hand_over and (response := hand_over(document, tolerance)):
                return response
            result = reconcile_file(document, scope.own_accounts, tolerance)
            if "download" in request.POST:
                return download(file_name(is_waiting=result.is_waiting), "xlsx", COLUMNS, result.rows)
            blocks = findings(result.rows, result.counts, result.notes, is_waiting=result.is_waiting)
        except Refusal as refusal:
            blocks = [refused(refusal)]
    buttons = [("compare", _("Compare")), ("download", _("Compare and download"))]
    intro = _("Compare what the clearing house or a bank reported with the portal's figures.")
    return page(request, _("Reconciliation"), FormBlock(form, buttons), *blocks, intro=intro)


def _uploaded_document(form: ReconciliationForm) -> Document:
    upload = form.cleaned_data["file"]
    limits.check_size(upload.size)
    return Document(upload.name, upload.read())


def _tolerance(form: ReconciliationForm) -> Decimal:
    given: Amount | None = form.cleaned_data["tolerance"]
    return DEFAULT_TOLERANCE if given is None else amount_decimal(given)


def findings(
    rows: Sequence[Row], counts: Mapping[str, int], notes: Sequence[str], *, is_waiting: bool, sortable: bool = True
) -> list[Block]:
    """Returns the blocks that show a reconciliation's result. A row that has a `url` opens to it."""
    blocks: list[Block] = [Message(note) for note in notes]
    if is_waiting:
        waiting = _(
            "Late trades, cancellations or revised prices are waiting to be booked for these accounts, so the amounts "
            "cannot be said to agree. Compare again after the next settlement."
        )
        blocks.append(Message(waiting, warning=True))
    tiles = [Fact(label, counts[status]) for status, label in labels.STATUSES.items()]
    note = _("Differences come first. At most {count} rows show here; the download has all.")
    table = Table(
        "findings",
        _columns(rows[:ROWS_SHOWN]),
        rows[:ROWS_SHOWN],
        "",
        page_size=ROWS_SHOWN,
        downloads=False,
        sortable=sortable,
        title=_("Result"),
        note=note.format(count=ROWS_SHOWN),
    )
    return [*blocks, Facts(tiles, headline=True), table]


def _columns(rows: Sequence[Row]) -> list[Column]:
    """A detail that the file does not give takes no room, and a phone shows the difference rather than both sides."""
    columns = []
    for column in tables.RECONCILIATION:
        if column.key == "difference_eur":
            columns.append(replace(column, link=lambda row: row.get("url")))
        elif column.key in ("reported_eur", "portal_eur"):
            columns.append(column.as_minor())
        elif any(row[column.key] for row in rows):
            columns.append(column)
    return columns
