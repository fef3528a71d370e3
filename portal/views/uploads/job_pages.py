"""The page of a job that has no cards: its progress, and then its report with the next steps."""

from datetime import date

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from foundation import clock
from foundation.messages import worded
from pagekit.audiences import PAGE, UPLOAD_PAGE
from pagekit.blocks import Block, Custom, FormBlock, Message
from pagekit.forms import PlainForm
from pagekit.pages import page
from portal import jobs
from portal.importing.entries import ReportEntry
from portal.importing.retelling import retold
from portal.importing.wording import with_field_names
from portal.models import Job
from portal.views.operations.marking import marking_choices
from portal.views.start.checklist import checklist, missing_prices
from portal.views.uploads.desks import send

_MOST_FAILURES_ABOVE = 3


def plain_page(request: HttpRequest, job: Job, *, can_import: bool = False) -> HttpResponseBase:
    """Shows a job's progress or its report. While the job is active, the page reloads itself."""
    blocks: list[Block] = [entry_block(entry, job) for entry in job.report]
    if job.is_active:
        blocks += [Custom("blocks/progress.html", {"job": job}), _controls(job)]
    elif job.state == Job.State.STOPPED:
        note = _("What was downloaded is kept, and the download goes on where it left off.")
        blocks.insert(0, FormBlock(PlainForm(), [("again", _("Go on"))], note=note))
    elif job.was_cut_off:
        blocks.append(FormBlock(PlainForm(), [("again", _("Run it again"))]))
    elif can_import:
        blocks.insert(1, FormBlock(PlainForm(), [("save", _("Import"))]))
    # The reports of single files can be many, so they stand below the next steps.
    place = _place_after_summary(job)
    blocks[place:place] = _steps_after(job)
    response = page(request, title_of(job), *blocks, actions=_actions(job))
    if job.is_active:
        response["Refresh"] = "1" if job.kind == Job.Kind.PREVIEW else "3"
    return response


def title_of(job: Job) -> str:
    """Returns the job's kind and state."""
    return f"{job.get_kind_display()} · {job.get_state_display()}"


def entry_block(entry: ReportEntry, job: Job) -> Message:
    """Returns an entry of the job's report, in the reader's language."""
    if messages := entry.get("messages"):
        audience = UPLOAD_PAGE if job.kind in (Job.Kind.PREVIEW, Job.Kind.IMPORT) else PAGE
        title = worded(messages["title"], audience)
        lines = [worded(line, audience) for line in messages["lines"]]
    else:
        title = with_field_names(retold(entry["title"], job.language))
        lines = [with_field_names(retold(line, job.language)) for line in entry["lines"]]
    return Message(title, lines, warning=not entry["ok"])


def follow_download(request: HttpRequest, job: Job) -> HttpResponseBase:
    """Sends a download off and goes to its page at once, since it can take many minutes."""
    send(request, job, wait=1)
    return redirect("job", job.pk)


def steer_download(request: HttpRequest, job: Job) -> HttpResponseBase:
    """Stops a download, lets a stopped one go on, or sends it again, as the button asks."""
    actor = request.user.get_username()
    if "stop" in request.POST:
        jobs.stop(job, actor)
        return redirect("job", job.pk)
    if job.state == Job.State.STOPPED:
        job = jobs.running_book_download() or jobs.start(job.kind, job.options, actor)
    return follow_download(request, job)


def _actions(job: Job) -> list[tuple[str, str]]:
    actions = []
    if job.kind == Job.Kind.SETTLE and job.state == Job.State.FAILED:
        actions.append((f"{reverse('operations')}#blockers", _("See what is missing")))
    if not job.is_active and job.member_id is None:
        actions.append((reverse("start"), _("Next step")))
    return actions


def _controls(job: Job) -> Block:
    again = ("again", _("Run it again"))
    if job.kind != Job.Kind.FETCH:
        return FormBlock(PlainForm(), [again], note=_("If the job makes no progress, it is safe to run it again."))
    if job.must_stop:
        return Message(_("The download is stopping."))
    note = _("You can leave this page; the download goes on. If you stop it, what it has fetched is kept.")
    buttons = [("stop", _("Stop"))]
    if job.state == Job.State.QUEUED:
        buttons.append(again)
    return FormBlock(PlainForm(), buttons, note=note)


def _steps_after(job: Job) -> list[Block]:
    """The checklist, so that a download leads straight to settling, and that to a statement."""
    leads_on = jobs.is_book_download(job) or job.kind == Job.Kind.SETTLE
    if not leads_on or job.is_active or job.was_cut_off:
        return []
    last = min(date.fromisoformat(job.options["day"]), clock.today())
    gaps = missing_prices(last)
    return [checklist(gaps, last), *marking_choices(gaps, last)]


def _place_after_summary(job: Job) -> int:
    """A report's summary and its first failures come first. A stopped job has its button above them."""
    failures = sum(not entry["ok"] for entry in job.report[1:])
    buttons = int(job.state == Job.State.STOPPED)
    return buttons + 1 + min(failures, _MOST_FAILURES_ABOVE)
