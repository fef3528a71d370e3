"""An upload's page: what was understood of each file, with the choices that correct it."""

from typing import NamedTuple

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from foundation.errors import Refusal
from foundation.wording import some_of
from pagekit.forms import PlainForm
from portal import jobs
from portal.importing.cards import Card, cards_of, in_the_readers_words
from portal.importing.choices_form import ChoicesForm
from portal.importing.drawings import Drawing, drawing_of
from portal.importing.forms import OptionsForm
from portal.importing.remembering import kept_roles
from portal.importing.retelling import retold_card
from portal.importing.stored_choices import without
from portal.importing.uploads import accounts_of_member
from portal.importing.wording import command, kind_label
from portal.models import Job
from portal.views.uploads.desks import Desk, follow
from portal.views.uploads.job_pages import entry_block, steer_download, title_of
from portal.views.uploads.job_pages import follow_download as follow_download
from portal.views.uploads.job_pages import plain_page as plain_page
from settlement.queries.state import Accounts

_MOST_PATHS = 3
_MOST_NAMES = 100


class _Link(NamedTuple):
    url: str
    label: str


class _CardOnPage(NamedTuple):
    card: Card
    number: int
    heading: str
    # Why it is refused, if it is.
    reason: str
    kind: str
    names: str
    # None once the files can no longer be changed.
    form: ChoicesForm | None
    command: str
    sources: list[_Link]
    drawing: Drawing | None


def own_job_page(request: HttpRequest, desk: Desk, pk: int) -> HttpResponseBase:
    """Shows a job of the desk's own member."""
    return job_page(request, desk, get_object_or_404(Job, pk=pk, member_id=desk.member_id))


def job_page(request: HttpRequest, desk: Desk, job: Job) -> HttpResponseBase:
    """Shows any job, or does what one of its buttons asks."""
    if job.kind == Job.Kind.RECONCILE:
        return redirect("reconciliation", job.pk)
    job = jobs.checked(job)
    is_unfinished = job.is_active or job.was_cut_off
    is_preview = job.kind == Job.Kind.PREVIEW and not is_unfinished
    if request.method == "POST":
        if job.kind == Job.Kind.FETCH:
            return steer_download(request, job)
        return _answer(request, desk, job) if is_preview else follow(request, desk, job)
    is_open = is_preview and job.uploads.exists()
    if is_unfinished or not job.cards:
        return plain_page(request, job, can_import=is_open and jobs.can_import(job))
    return _cards_page(request, desk, job, is_open=is_open)


def _cards_page(request: HttpRequest, desk: Desk, job: Job, *, is_open: bool) -> HttpResponseBase:
    accounts = accounts_of_member(job.member_id)
    options = OptionsForm(initial=job.options, is_member=accounts is not None)
    cards = []
    asked_for: set[str] = set()
    for number, stored in enumerate(cards_of(job)):
        card = in_the_readers_words(stored) if stored.holds_messages else retold_card(stored, job.language)
        cards.append(_on_page(desk, job, card, number, accounts, is_open=is_open))
        asked_for.update(card.asked_for)
    if desk.is_member:
        next_step = _Link(reverse("trades"), _("See your trades"))
    else:
        next_step = _Link(reverse("start"), _("Next step"))
    context = {
        "title": title_of(job),
        "desk": desk,
        "is_preview": job.kind == Job.Kind.PREVIEW,
        "is_open": is_open,
        "can_import": is_open and jobs.can_import(job),
        "has_refused": any(each.card.is_refused for each in cards),
        "has_chart": any(each.drawing for each in cards),
        "summary": None if desk.is_member else entry_block(job.report[0], job),
        "options": options,
        # They stand first when a message points to one of them.
        "asks_option": not asked_for.isdisjoint(options.fields),
        "cards": [each._asdict() for each in cards],
        "upload_url": desk.url("upload"),
        "next_step": next_step,
    }
    return render(request, "uploads/job.html", context)


def _on_page(desk: Desk, job: Job, card: Card, number: int, accounts: Accounts | None, *, is_open: bool) -> _CardOnPage:
    names = ", ".join(card.names[:_MOST_NAMES])
    if len(card.names) > _MOST_NAMES:
        names += "…"
    return _CardOnPage(
        card=card,
        number=number,
        heading=_heading(card),
        reason=_reason(card),
        kind=kind_label(card.kind),
        names=names,
        form=ChoicesForm(card, accounts, prefix=f"card{number}") if is_open else None,
        command=command(_paths(card), {**card.choices, **job.options}),
        sources=[_Link(desk.url("import", pk), name) for pk, name in card.sources[:_MOST_NAMES]],
        drawing=drawing_of(card.sketch) if card.sketch else None,
    )


def _paths(card: Card) -> list[str]:
    """What a command would be given. The files in a zip are named after it, with a slash."""
    paths = list(dict.fromkeys(name.split("/")[0] for name in card.names))
    return paths if len(paths) <= _MOST_PATHS else [_("FOLDER")]


def _heading(card: Card) -> str:
    if not card.is_refused:
        return card.headline
    name = card.names[0] if len(card.names) == 1 else _("{count} files").format(count=len(card.names))
    if card.asks == "answer" or card.doubts:
        return _("{file}: waiting for your answers").format(file=name)
    return _("{file}: refused").format(file=name)


def _reason(card: Card) -> str:
    if card.asks == "answer":
        return _("Some rows may be trades that the book already holds. Say below what to do with each of them.")
    return card.headline if card.is_refused and not card.doubts else ""


def _answer(request: HttpRequest, desk: Desk, job: Job) -> HttpResponseBase:
    if "options" in request.POST:
        return _preview_with_other_options(request, desk, job)
    if "card" in request.POST:
        return _preview_with_other_choices(request, desk, job)
    return _confirm(request, desk, job)


def _confirm(request: HttpRequest, desk: Desk, job: Job) -> HttpResponseBase:
    confirmed = jobs.confirm(job, request.user.get_username())
    refused: list[str] = []
    for card in cards_of(job):
        if card.is_refused:
            refused += card.names
    if refused:
        messages.warning(request, _("Refused, and so left out: {files}.").format(files=some_of(refused)))
    return follow(request, desk, confirmed)


def _preview_with_other_options(request: HttpRequest, desk: Desk, job: Job) -> HttpResponseBase:
    options = OptionsForm(request.POST, is_member=job.member_id is not None)
    _refuse_if_invalid(options)
    again = jobs.preview_again(job, request.user.get_username(), job.options | options.cleaned_data)
    return follow(request, desk, again)


def _preview_with_other_choices(request: HttpRequest, desk: Desk, job: Job) -> HttpResponseBase:
    number = request.POST["card"]
    cards_by_number = {str(place): card for place, card in enumerate(cards_of(job))}
    if number not in cards_by_number:
        raise Http404
    card = cards_by_number[number]
    if "forget" in request.POST:
        kept_roles(job.member_id, card.titles).delete()
        choices = without(card.choices, "kind", "roles", "words")
    else:
        form = ChoicesForm(card, accounts_of_member(job.member_id), request.POST, prefix=f"card{number}")
        _refuse_if_invalid(form)
        choices = form.choices()
    again = jobs.preview_again(job, request.user.get_username(), job.options, card.uploads, choices)
    anchor = "" if number == "0" else f"#card{number}"
    return follow(request, desk, again, anchor)


def _refuse_if_invalid(form: PlainForm) -> None:
    for field in form:
        if field.errors:
            raise Refusal(f"{field.label}: {field.errors[0]}")
