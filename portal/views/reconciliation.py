"""Reconciliation by upload."""

from decimal import Decimal

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from pagekit.pages import page
from portal import jobs
from portal.importing import reconciling
from portal.models import Job
from portal.views.uploads.desks import send
from portal.views.uploads.job_pages import plain_page
from settlement.access import Scope, for_members
from settlement.models import Member
from settlement.views.reconciliation import comparison_page, findings
from tabular import writing
from tabular.documents import Document


def _member_id(scope: Scope) -> int | None:
    return None if scope.is_operator else Member.objects.get(code=scope.member).pk


@for_members
def reconcile_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the form, and compares a small file at once. A large one becomes a job."""

    def as_job_if_large(document: Document, tolerance: Decimal) -> HttpResponseBase | None:
        if reconciling.is_small(document):
            return None
        options = {"tolerance": str(tolerance)}
        files = [(document.name, document.content)]
        job = jobs.start(Job.Kind.RECONCILE, options, request.user.get_username(), files, member_id=_member_id(scope))
        send(request, job, wait=1)
        return redirect("reconciliation", job.pk)

    return comparison_page(request, scope, as_job_if_large)


@for_members
@never_cache
def result_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    """Shows the progress or the result of a large reconciliation, or gives its workbook."""
    of_the_member = {} if scope.is_operator else {"member_id": _member_id(scope)}
    job = jobs.checked(get_object_or_404(Job, pk=pk, kind=Job.Kind.RECONCILE, **of_the_member))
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
    blocks = findings(rows, card["counts"], card["notes"], is_waiting=card["is_waiting"])
    actions = [("?workbook", "XLSX")] if workbook.exists() else []
    return page(request, _("Reconciliation"), *blocks, actions=actions)
