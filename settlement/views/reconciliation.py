"""The page that compares the clearing house's file with the portal's figures."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from foundation.errors import Refusal
from foundation.exact import amount_decimal
from pagekit.blocks import Block, Fact, Facts, FormBlock, Message
from pagekit.pages import download, page, refused
from pagekit.tables import Table
from settlement import labels, tables
from settlement.access import Scope, for_members
from settlement.forms import ReconciliationForm
from settlement.queries.reconciliation import COLUMNS, DEFAULT_TOLERANCE, ROWS_SHOWN, file_name, reconcile_file
from tabular import limits
from tabular.documents import Document

# Takes a file and a tolerance. It answers the request itself, or returns None to have the file compared at once.
_HandOver = Callable[[Document, Decimal], HttpResponseBase | None]


@for_members
def reconcile_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Compares a file of any size within the request, as release 1.0.0 did."""
    return comparison_page(request, scope)


def comparison_page(request: HttpRequest, scope: Scope, hand_over: _HandOver | None = None) -> HttpResponseBase:
    """Shows the form, and the result of a posted file. With `hand_over`, an app above this one can take the file."""
    form = ReconciliationForm(request.POST, request.FILES) if request.method == "POST" else ReconciliationForm()
    blocks: list[Block] = []
    if form.is_valid():
        upload, given = form.cleaned_data["file"], form.cleaned_data["tolerance"]
        tolerance = DEFAULT_TOLERANCE if given is None else amount_decimal(given)
        try:
            limits.check_size(upload.size)
            document = Document(upload.name, upload.read())
            if hand_over and (response := hand_over(document, tolerance)):
                return response
            result = reconcile_file(document, scope.own_accounts, tolerance)
            if "download" in request.POST:
                return download(file_name(is_waiting=result.is_waiting), "xlsx", COLUMNS, result.rows)
            blocks = findings(result.rows, result.counts, result.notes, is_waiting=result.is_waiting)
        except Refusal as refusal:
            blocks = [refused(refusal)]
    buttons = [("compare", _("Compare")), ("download", _("Compare and download"))]
    intro = _("Compare what the clearing house reported with the portal's figures. The file is not kept.")
    return page(request, _("Reconciliation"), FormBlock(form, buttons), *blocks, intro=intro)


def findings(rows: Sequence[Any], counts: Mapping[str, int], notes: Sequence[str], *, is_waiting: bool) -> list[Block]:
    """The blocks that show a reconciliation's result."""
    shown = ROWS_SHOWN
    note = _("Differences come first. At most {count} rows show here; the download has all.").format(count=shown)
    waiting = _(
        "Late trades, cancellations or revised prices are waiting to be booked for these accounts, so the amounts "
        "cannot be said to agree. Compare again after the next settlement."
    )
    layout: dict[str, Any] = {"page_size": shown, "downloads": False, "title": _("Result"), "note": note}
    return [
        *map(Message, notes),
        *[Message(waiting, warning=True)] * is_waiting,
        Facts([Fact(label, counts[status]) for status, label in labels.STATUSES.items()], headline=True),
        Table("findings", tables.RECONCILIATION, rows[:shown], "", **layout),
    ]
