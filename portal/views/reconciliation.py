"""Reconciliation by upload."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from foundation.errors import Refusal
from foundation.exact import amount_decimal
from pagekit.blocks import Block, Fact, Facts, FormBlock, Message
from pagekit.pages import download, page, refused
from pagekit.tables import Table
from portal import jobs
from portal.importing import reconciling
from portal.models import Job
from portal.views.uploads.desks import send
from portal.views.uploads.preview import plain_page
from settlement import labels, tables
from settlement.access import Scope, for_members
from settlement.forms import ReconciliationForm
from settlement.models import Member
from settlement.queries.reconciliation import COLUMNS, DEFAULT_TOLERANCE
from tabular import limits, writing
from tabular.documents import Document


def _member_id(scope: Scope) -> int | None:
    return None if scope.is_operator else Member.objects.get(code=scope.member).pk


@for_members
def reconcile_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    form = ReconciliationForm(request.POST, request.FILES) if request.method == "POST" else ReconciliationForm()
    blocks: list[Block] = []
    if form.is_valid():
        upload, given = form.cleaned_data["file"], form.cleaned_data["tolerance"]
        tolerance, member_id = DEFAULT_TOLERANCE if given is None else amount_decimal(given), _member_id(scope)
        try:
            limits.check_size(upload.size)
            document = Document(upload.name, upload.read())
            if not reconciling.is_small(document):
                options, files = {"tolerance": str(tolerance)}, [(document.name, document.content)]
                job = jobs.start(Job.Kind.RECONCILE, options, request.user.get_username(), files, member_id=member_id)
                send(request, job, wait=1)
                return redirect("reconciliation", job.pk)
            result = reconciling.compare(document, member_id, tolerance)
            if "download" in request.POST:
                return download(reconciling.file_name(is_waiting=result.is_waiting), "xlsx", COLUMNS, result.rows)
            blocks = _findings(result.rows, result.counts, result.notes, is_waiting=result.is_waiting)
        except Refusal as refusal:
            blocks = [refused(refusal)]
    buttons = [("compare", _("Compare")), ("download", _("Compare and download"))]
    intro = _("Compare what the clearing house reported with the portal's figures. The file is not kept.")
    return page(request, _("Reconciliation"), FormBlock(form, buttons), *blocks, intro=intro)


@for_members
@never_cache
def result_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    own = {} if scope.is_operator else {"member_id": _member_id(scope)}
    job = jobs.checked(get_object_or_404(Job, pk=pk, kind=Job.Kind.RECONCILE, **own))
    if request.method == "POST":
        send(request, job, wait=1)
        return redirect("reconciliation", job.pk)
    if job.state != Job.State.DONE:
        return plain_page(request, job)
    card = job.cards[0]
    workbook = job.uploads.filter(pk=card["workbook"])
    if "workbook" in request.GET:
        file = get_object_or_404(workbook)
        headers = {"Content-Disposition": content_disposition_header(True, file.name)}
        return HttpResponse(bytes(file.content), writing.CONTENT_TYPES["xlsx"], headers=headers)
    rows = list(map(reconciling.typed_row, card["rows"]))
    blocks = _findings(rows, card["counts"], card["notes"], is_waiting=card["is_waiting"])
    return page(request, _("Reconciliation"), *blocks, actions=[("?workbook", "XLSX")] * workbook.exists())


def _findings(rows: Sequence[Any], counts: Mapping[str, int], notes: Sequence[str], *, is_waiting: bool) -> list[Block]:
    shown = reconciling.ROWS_SHOWN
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
