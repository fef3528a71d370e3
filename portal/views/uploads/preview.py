"""A job's page: its progress, then what was understood of each file, with the choices that correct it."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from foundation import clock
from foundation.errors import Refusal
from foundation.wording import some_of
from pagekit.blocks import Block, Custom, FormBlock, Message
from pagekit.forms import PlainForm
from pagekit.pages import page
from portal import jobs
from portal.importing.cards import Card, cards_of
from portal.importing.forms import ChoicesForm, OptionsForm
from portal.importing.retelling import retold, retold_card
from portal.importing.uploads import accounts_of_member, kept_roles
from portal.importing.wording import command, kind_label, with_field_names
from portal.models import Job
from portal.views.operations.marking import marking_choices
from portal.views.start.checklist import checklist, missing_prices
from portal.views.uploads.desks import Desk, follow, send
from settlement.queries.state import Accounts

_MOST_PATHS = 3
_MOST_NAMES = 100
_MOST_FAILURES_ABOVE = 3


def own_job_page(request: HttpRequest, desk: Desk, pk: int) -> HttpResponseBase:
    return job_page(request, desk, get_object_or_404(Job, pk=pk, member_id=desk.member_id))


def job_page(request: HttpRequest, desk: Desk, job: Job) -> HttpResponseBase:
    if job.kind == Job.Kind.RECONCILE:
        return redirect("reconciliation", job.pk)
    job = jobs.checked(job)
    is_unfinished = job.is_active or job.was_cut_off
    is_preview = job.kind == Job.Kind.PREVIEW and not is_unfinished
    if request.method == "POST" and job.kind == Job.Kind.FETCH:
        return _steer_download(request, job)
    if request.method == "POST":
        return _answer(request, desk, job) if is_preview else follow(request, desk, job)
    is_open = is_preview and job.uploads.exists()
    if is_unfinished or not job.cards:
        return plain_page(request, job, can_import=is_open and jobs.can_import(job))
    cards = [retold_card(card, job.language) for card in cards_of(job)]
    accounts = accounts_of_member(job.member_id)
    options = OptionsForm(initial=job.options, is_member=accounts is not None)
    said = " ".join(line for card in cards for line in (card.headline, *card.lines))
    context = {
        "title": _title(job),
        "desk": desk,
        "is_preview": is_preview,
        "is_open": is_open,
        "can_import": is_open and jobs.can_import(job),
        "has_refused": any(card.is_refused for card in cards),
        "summary": None if desk.is_member else _message(job.report[0], job.language),
        "options": options,
        # They stand first when a message points to one of them.
        "asks_option": any(f"--{name.replace('_', '-')}" in said for name in options.fields),
        "cards": [_shown(desk, job, card, number, accounts, is_open=is_open) for number, card in enumerate(cards)],
        "upload_url": desk.url("upload"),
        "next_step": (reverse("trades"), _("See your trades"))
        if desk.is_member
        else (reverse("start"), _("Next step")),
    }
    return render(request, "uploads/job.html", context)


def follow_download(request: HttpRequest, job: Job) -> HttpResponseBase:
    """Sends a download off and goes to its page at once, since it can take many minutes."""
    send(request, job, wait=1)
    return redirect("job", job.pk)


def _steer_download(request: HttpRequest, job: Job) -> HttpResponseBase:
    actor = request.user.get_username()
    if "stop" in request.POST:
        jobs.stop(job, actor)
        return redirect("job", job.pk)
    if job.state == Job.State.STOPPED:
        job = jobs.running_book_download() or jobs.start(job.kind, job.options, actor)
    return follow_download(request, job)


def _message(entry: dict[str, Any], language: str) -> Message:
    lines = [with_field_names(retold(line, language)) for line in entry["lines"]]
    return Message(with_field_names(retold(entry["title"], language)), lines, warning=not entry["ok"])


def _title(job: Job) -> str:
    return f"{job.get_kind_display()} · {job.get_state_display()}"


def plain_page(request: HttpRequest, job: Job, *, can_import: bool = False) -> HttpResponseBase:
    blocks: list[Block] = [_message(entry, job.language) for entry in job.report]
    if job.is_active:
        blocks += [Custom("blocks/progress.html", {"job": job}), _controls(job)]
    elif job.state == Job.State.STOPPED:
        note = _("What was downloaded is kept, and the download goes on where it left off.")
        blocks.insert(0, FormBlock(PlainForm(), [("again", _("Go on"))], note=note))
    elif job.was_cut_off:
        blocks.append(FormBlock(PlainForm(), [("again", _("Run it again"))]))
    elif can_import:
        blocks.insert(1, FormBlock(PlainForm(), [("save", _("Import"))]))
    if steps := _steps_after(job):
        # The reports of single files can be many, so they stand below it.
        place = _place_after_summary(job)
        blocks[place:place] = steps
    is_blocked = job.kind == Job.Kind.SETTLE and job.state == Job.State.FAILED
    actions = [(f"{reverse('operations')}#blockers", _("See what is missing"))] * is_blocked
    actions += [(reverse("start"), _("Next step"))] * (not job.is_active and job.member_id is None)
    response = page(request, _title(job), *blocks, actions=actions)
    if job.is_active:
        response["Refresh"] = "1" if job.kind == Job.Kind.PREVIEW else "3"
    return response


def _controls(job: Job) -> Block:
    again = ("again", _("Run it again"))
    if job.kind != Job.Kind.FETCH:
        return FormBlock(PlainForm(), [again], note=_("If it does not move, it is safe to send again."))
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


def _shown(
    desk: Desk, job: Job, card: Card, number: int, accounts: Accounts | None, *, is_open: bool
) -> dict[str, Any]:
    name = card.names[0] if len(card.names) == 1 else _("{count} files").format(count=len(card.names))
    paths = list(dict.fromkeys(name.partition("/")[0] for name in card.names))
    return {
        "card": card,
        "number": number,
        "heading": _heading(card, name),
        "reason": _reason(card),
        "kind": kind_label(card.kind),
        "lines": [with_field_names(line) for line in card.lines],
        "names": ", ".join(card.names[:_MOST_NAMES]) + "…" * (len(card.names) > _MOST_NAMES),
        "form": ChoicesForm(card, accounts, prefix=f"card{number}") if is_open else None,
        "command": command(paths if len(paths) <= _MOST_PATHS else [_("FOLDER")], card.choices | job.options),
        "sources": [(desk.url("import", pk), name) for pk, name in card.sources[:_MOST_NAMES]],
    }


def _heading(card: Card, name: str) -> str:
    if card.asks == "answer":
        return _("{file}: waiting for your answers").format(file=name)
    return _("{file}: refused").format(file=name) if card.is_refused else card.headline


def _reason(card: Card) -> str:
    if card.asks == "answer":
        return _("Some rows may be trades that the book already holds. Say below what to do with each of them.")
    return with_field_names(card.headline) if card.is_refused else ""


def _answer(request: HttpRequest, desk: Desk, job: Job) -> HttpResponseBase:
    actor, accounts = request.user.get_username(), accounts_of_member(job.member_id)
    if "options" in request.POST:
        options = OptionsForm(request.POST, is_member=accounts is not None)
        _check(options)
        return follow(request, desk, jobs.preview_again(job, actor, job.options | options.cleaned_data))
    if "card" not in request.POST:
        confirmed = jobs.confirm(job, actor)
        if refused := [name for card in cards_of(job) if card.is_refused for name in card.names]:
            messages.warning(request, _("Refused, and so left out: {files}.").format(files=some_of(refused)))
        return follow(request, desk, confirmed)
    number = request.POST["card"]
    card = {str(n): card for n, card in enumerate(cards_of(job))}.get(number)
    if card is None:
        raise Http404
    if "forget" in request.POST:
        kept_roles(job.member_id, card.titles).delete()
        choices = {name: value for name, value in card.choices.items() if name not in ("kind", "roles")}
    else:
        form = ChoicesForm(card, accounts, request.POST, prefix=f"card{number}")
        _check(form)
        choices = form.choices()
    again = jobs.preview_again(job, actor, job.options, card.uploads, choices)
    return follow(request, desk, again, f"#card{number}" if number != "0" else "")


def _check(form: PlainForm) -> None:
    for field in form:
        if field.errors:
            raise Refusal(f"{field.label}: {field.errors[0]}")
