"""Uploads, downloads and settlement runs, each followed on a page of its own."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from foundation import broker
from foundation.errors import Refusal
from pagekit.blocks import Block, Custom, FormBlock, Message
from pagekit.forms import PlainForm
from pagekit.pages import page
from portal import jobs
from portal.forms import DayForm, UploadForm
from portal.models import Job
from portal.views.operations import for_operators


def _follow(request: HttpRequest, job: Job) -> HttpResponseBase:
    try:
        jobs.dispatch(job)
    except broker.BrokerDown as down:
        messages.error(request, down.message)
    return redirect("job", job.pk)


@for_operators
def upload(request: HttpRequest) -> HttpResponseBase:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        files = ((file.name, file.read()) for file in form.cleaned_data.pop("uploads"))
        return _follow(request, jobs.start(Job.Kind.PREVIEW, form.cleaned_data, request.user.get_username(), files))
    intro = _("You see what each file would do before anything is saved.")
    return page(request, _("Upload"), FormBlock(form, [("preview", _("Preview"))]), intro=intro)


@for_operators
@require_POST
def start(request: HttpRequest, kind: str) -> HttpResponseBase:
    form = DayForm(request.POST)
    if not form.is_valid():
        raise Refusal(str(form.errors["day"][0]))
    return _follow(
        request, jobs.start(kind, {"day": form.cleaned_data["day"].isoformat()}, request.user.get_username())
    )


@for_operators
def job_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    job = get_object_or_404(Job, pk=pk)
    can_save = job.kind == Job.Kind.PREVIEW and not job.is_active
    if request.method == "POST":
        return _follow(request, jobs.confirm(job, request.user.get_username()) if can_save else job)
    blocks: list[Block] = [Message(entry["title"], entry["lines"], warning=not entry["ok"]) for entry in job.report]
    if job.is_active:
        blocks.append(Custom("blocks/progress.html", {"job": job}))
        blocks.append(
            FormBlock(
                PlainForm(), [("again", _("Run it again"))], note=_("If it does not move, it is safe to send again.")
            )
        )
    elif can_save and job.uploads.exists():
        note = _("Nothing is saved yet. Files that were refused will be left out.")
        blocks.insert(1, FormBlock(PlainForm(), [("save", _("Import"))], note=note))
    is_blocked = job.kind == Job.Kind.SETTLE and job.state == Job.State.FAILED
    actions = [(f"{reverse('operations')}#blockers", _("See what is missing"))] * is_blocked
    response = page(request, f"{job.get_kind_display()} · {job.get_state_display()}", *blocks, actions=actions)
    if job.is_active:
        response["Refresh"] = "3"
    return response
