"""The page on which a notice is written, with its preview beside it."""

from typing import NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from contracts.models import Notice
from foundation import db
from pagekit.blocks import Custom
from pagekit.pages import page
from pagekit.tables import Column, Table
from portal.views.operations import for_operators
from portal.views.operations.notices.drafts import Draft
from portal.views.operations.notices.forms import TRANSLATIONS, NoticeForm
from portal.views.operations.notices.rights import require


class _Preview(NamedTuple):
    # Empty for the text that readers of any other language get.
    language: str
    title: str
    text: str


@for_operators
def write(request: HttpRequest, pk: int | None = None) -> HttpResponseBase:
    """Shows the form of a new notice or a draft. Only the button `save` stores anything."""
    require(request, "change" if pk else "add")
    is_saving = "save" in request.POST
    # Under the lock, nobody can publish the draft between its reading and its saving.
    with db.writing() if is_saving else db.reading():
        notice = get_object_or_404(Notice, pk=pk) if pk else Notice()
        if notice.published_at and request.method != "POST":
            return redirect("check-notice", notice.pk)
        state = _("Draft")
        title = f"{state} · {notice}" if pk else _("Write a notice")
        draft = Draft(request, notice)
        if notice.published_at:
            reason = _("This version was published meanwhile, and cannot be changed. Copy your text to a new version.")
            draft.form.add_error(None, reason)
        elif not is_saving:
            draft.hide_errors()
            draft.add(request.POST.get("add", ""))
        elif draft.is_valid():
            saved = draft.save()
            messages.success(request, _("Saved."))
            return redirect("check-notice", saved.pk)
    actions = [(reverse("admin:contracts_notice_changelist"), _("All notices"))]
    return page(request, title, _editor(draft), None if pk else _drafts_table(), actions=actions)


def _editor(draft: Draft) -> Custom:
    form = draft.form
    translations = [form[name] for name in TRANSLATIONS]
    values = {
        "form": form,
        "previews": _previews(form),
        "translations": translations,
        "has_translations": any(field.value() for field in translations),
        "asks_for_change": form.instance.version > 1 or form["change"].value(),
        "effects": draft.effects(),
        "offers": draft.offers(),
    }
    return Custom("operations/notice.html", values)


def _previews(form: NoticeForm) -> list[_Preview]:
    """What the readers of each language would see. Where a translation is empty, they get the original."""
    original = _Preview("", form["title"].value() or "", form["text"].value() or "")
    previews = [original] if original.title or original.text else []
    for language in ("es", "pt"):
        title = form[f"title_{language}"].value()
        text = form[f"text_{language}"].value()
        if title or text:
            previews.append(_Preview(language, title or original.title, text or original.text))
    return previews


def _drafts_table() -> Table | None:
    drafts = Notice.objects.filter(published_at=None).order_by("-pk")
    rows = list(drafts.values("pk", "number", "version", "title", "in_force_from"))
    if not rows:
        return None
    columns = [
        Column("number", _("Number"), link=lambda row: reverse("check-notice", args=[row["pk"]])),
        Column("version", _("Version"), minor=True),
        Column("title", _("Title"), wraps=True),
        Column("in_force_from", _("In force from"), minor=True),
    ]
    # A link to sort them would leave the page, and lose what was typed.
    return Table("drafts", columns, rows, "", title=_("Drafts"), downloads=False, sortable=False)
