"""Reconciliation by upload: what was understood of the file, the form that corrects it, and the result."""

from decimal import Decimal

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from foundation.errors import Refusal
from pagekit.blocks import Block, Custom, Message
from pagekit.pages import explains_refusals, page
from portal import jobs
from portal.importing import reconciling
from portal.importing.amount_cards import AmountsForm
from portal.importing.cards import Card, in_the_readers_words
from portal.importing.remembering import kept_roles
from portal.importing.stored_choices import without
from portal.importing.uploads import accounts_of_member
from portal.importing.wording import command, kind_label
from portal.models import Job
from portal.views.differences import difference_page
from portal.views.uploads.desks import Desk, send
from portal.views.uploads.job_pages import entry_block, plain_page
from settlement.access import Scope, for_members
from settlement.models import Member
from settlement.queries.reconciliation import DEFAULT_TOLERANCE
from settlement.views.reconciliation import comparison_page, findings
from tabular import writing
from tabular.documents import Document


def _member_id(scope: Scope) -> int | None:
    return None if scope.is_operator else Member.objects.get(code=scope.member).pk


def _own_job(scope: Scope, pk: int) -> Job:
    of_the_member = {} if scope.is_operator else {"member_id": _member_id(scope)}
    return jobs.checked(get_object_or_404(Job, pk=pk, kind=Job.Kind.RECONCILE, **of_the_member))


def _number(text: str) -> int:
    if not (text.isascii() and text.isdecimal()) or len(text) > 18:
        raise Http404
    return int(text)


@for_members
@never_cache
@explains_refusals
def reconcile_page(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    """Shows the form, and compares a small file at once. A large one is compared in the background."""
    if "card" in request.POST:
        # A small file's result stands at this address, and its card has the number of its job.
        return _compare_again(request, _own_job(scope, _number(request.POST["card"])))

    def as_a_job(document: Document, tolerance: Decimal) -> HttpResponseBase:
        is_small = reconciling.is_small(document)
        options = {"tolerance": str(tolerance)}
        files = [(document.name, document.content)]
        job = jobs.start(Job.Kind.RECONCILE, options, request.user.get_username(), files, member_id=_member_id(scope))
        if not is_small:
            send(request, job, wait=1)
            return redirect("reconciliation", job.pk)
        jobs.run(job.pk)
        job.refresh_from_db()
        if job.state != Job.State.DONE:
            failure = entry_block(job.report[0], job)
            raise Refusal(str(failure.text), failure.details)
        if "download" in request.POST and "workbook" in job.cards[0]:
            return _workbook(job)
        return _result(request, scope, job)

    return comparison_page(request, scope, as_a_job)


@for_members
@never_cache
@explains_refusals
def result_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    """Shows a reconciliation's progress, its result or one of its differences, or gives its workbook."""
    job = _own_job(scope, pk)
    if "card" in request.POST:
        return _compare_again(request, job)
    if request.method == "POST":
        send(request, job, wait=1)
        return redirect("reconciliation", job.pk)
    if job.state != Job.State.DONE:
        return plain_page(request, job)
    if "workbook" in request.GET:
        return _workbook(job)
    if "difference" in request.GET:
        return _difference(request, job, _number(request.GET["difference"]))
    return _result(request, scope, job)


def _workbook(job: Job) -> HttpResponseBase:
    file = get_object_or_404(job.uploads, pk=job.cards[0].get("workbook"))
    headers = {"Content-Disposition": content_disposition_header(True, file.name)}
    return HttpResponse(bytes(file.content), writing.CONTENT_TYPES["xlsx"], headers=headers)


def _difference(request: HttpRequest, job: Job, number: int) -> HttpResponseBase:
    stored = job.cards[0]
    if number >= _openable(job):
        raise Http404
    row = reconciling.typed_row(stored["rows"][number])
    return difference_page(request, row, stored["differences"], number, reconciling.accounts_compared(job.member_id))


def _openable(job: Job) -> int:
    """How many of the result's first rows open to their lines. Version 1.1 stored none."""
    differences = job.cards[0].get("differences")
    return len(differences["each"]) if differences else 0


def _result(request: HttpRequest, scope: Scope, job: Job) -> HttpResponseBase:
    stored = job.cards[0]
    address = reverse("reconciliation", args=[job.pk])
    blocks: list[Block] = []
    actions = [(reverse("reconcile"), _("Compare another file"))]
    if "file" in stored:
        blocks += _card_blocks(scope, job, Card(**stored["file"]))
    if "rows" in stored:
        rows = list(map(reconciling.typed_row, stored["rows"]))
        for number in range(_openable(job)):
            rows[number]["url"] = f"{address}?difference={number}"
        # A sorted table would be asked of the form's address, which has no result.
        sortable = request.method != "POST"
        blocks += findings(rows, stored["counts"], stored["notes"], is_waiting=stored["is_waiting"], sortable=sortable)
        if job.uploads.filter(pk=stored["workbook"]).exists():
            actions.insert(0, (f"{address}?workbook", "XLSX"))
    return page(request, _("Reconciliation"), *blocks, actions=actions)


def _card_blocks(scope: Scope, job: Job, stored: Card) -> list[Block]:
    card = in_the_readers_words(stored)
    is_open = job.uploads.filter(pk__in=card.uploads).exists()
    (name,) = card.names
    heading = name
    if card.is_refused:
        heading = _("{file}: waiting for your answers") if card.doubts else _("{file}: refused")
        heading = heading.format(file=name)
    is_usual = Decimal(job.options["tolerance"]) == DEFAULT_TOLERANCE
    shown = {
        "number": job.pk,
        "heading": heading,
        "kind": kind_label(card.kind),
        "reason": card.headline if card.is_refused and not card.doubts else "",
        "command": command([name], {**card.choices, **({} if is_usual else job.options)}, name="reconcile"),
    }
    form = AmountsForm(card, accounts_of_member(job.member_id)) if is_open else None
    values = {"card": card, "form": form, "shown": shown, "desk": Desk(_member_id(scope))}
    blocks: list[Block] = [Custom("uploads/amounts.html", values)]
    if card.is_refused and not is_open:
        blocks.append(Message(_("The file is not kept. Upload it again."), warning=True))
    return blocks


def _compare_again(request: HttpRequest, job: Job) -> HttpResponseBase:
    """Compares the job's file with the choices that its card's form gives."""
    if not job.cards or "file" not in job.cards[0]:
        raise Http404
    card = Card(**job.cards[0]["file"])
    if "forget" in request.POST:
        kept_roles(job.member_id, card.titles, card.kind).delete()
        choices = without(card.choices, "roles", "words")
    else:
        form = AmountsForm(card, accounts_of_member(job.member_id), request.POST)
        for field in form:
            if field.errors:
                raise Refusal(f"{field.label}: {field.errors[0]}")
        choices = form.choices()
    again = jobs.reconcile_again(job, request.user.get_username(), card.uploads, choices)
    send(request, again)
    return redirect("reconciliation", again.pk)
