"""The page that shows what a draft would change, takes its attachments, and publishes it."""

from datetime import date

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from contracts.models import Attachment, Notice
from contracts.operations.notices import start_new_version
from contracts.tables import DAYS
from contracts.views.notices import effects
from foundation import db
from foundation.errors import Refusal
from foundation.operations import audit
from pagekit.blocks import Block, Custom, Fact, Facts, FormBlock, Message
from pagekit.formatting import spelled_out
from pagekit.forms import PlainForm
from pagekit.pages import page
from pagekit.tables import Column, Table
from portal import notices
from portal.forms import checked_size
from portal.views.operations import for_operators
from portal.views.operations.notices.rights import may_edit_rows, require

LARGEST_ATTACHMENT = 20_000_000
# The columns of the first and the last trading day.
_TRADING_DAYS = DAYS[:2]


class _FileForm(PlainForm):
    file = forms.FileField(label=gettext_lazy("File"))

    def clean_file(self) -> "UploadedFile[bytes] | None":
        file: UploadedFile[bytes] = self.cleaned_data["file"]
        return checked_size(file, LARGEST_ATTACHMENT)


@for_operators
def check(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Shows what a notice would change, and does what its buttons say."""
    require(request, "change")
    notice = get_object_or_404(Notice, pk=pk)
    if "publish" in request.POST:
        return publish(request, notice)
    if "new_version" in request.POST:
        return redirect("edit-notice", new_version(request, notice).pk)
    upload = _FileForm(request.POST, request.FILES) if "attach" in request.POST else _FileForm()
    if upload.is_valid() or "detach" in request.POST:
        _change_attachments(request, notice, upload)
        return redirect("check-notice", pk)
    return preview(request, notice, upload)


def publish(request: HttpRequest, notice: Notice) -> HttpResponseBase:
    """Publishes a notice, and leads to its public page."""
    notices.publish(notice, request.user.get_username())
    messages.success(request, _("The notice is published."))
    return redirect(notice)


def new_version(request: HttpRequest, notice: Notice) -> Notice:
    """Stores and returns the draft of a notice's next version."""
    draft = start_new_version(notice)
    audit(request.user.get_username(), "add", f"notice {draft}")
    return draft


def _change_attachments(request: HttpRequest, notice: Notice, upload: _FileForm) -> None:
    if not may_edit_rows(request, Attachment):
        raise PermissionDenied
    history = admin.site.get_model_admin(Notice)
    with db.writing():
        notice.refresh_from_db()
        if notice.published_at:
            raise Refusal(_("A published version cannot be changed."))
        if upload.is_valid():
            file = upload.cleaned_data["file"]
            added = notice.attachments.create(name=str(file.name)[-200:], content=file.read())
            history.log_change(request, notice, [{"added": {"name": "attachment", "object": added.name}}])
        for held in notice.attachments.defer("content"):
            if str(held.pk) == request.POST.get("detach"):
                history.log_change(request, notice, [{"deleted": {"name": "attachment", "object": held.name}}])
                held.delete()


def preview(request: HttpRequest, notice: Notice, upload: forms.Form | None = None) -> HttpResponseBase:
    """Returns the page of a notice's text and effects. A draft also shows what it would move, or why it cannot."""
    values = {"notice": notice, "attachments": notice.attachments.defer("content")}
    text = Custom("blocks/notice.html", values, title=_("Notice"), half=True)
    facts = Facts([_with_date_spelled_out(fact) for fact in effects(notice)], title=_("Effects"), half=True)
    history = (reverse("admin:contracts_notice_history", args=[notice.pk]), _("History"))
    if notice.published_at:
        title = f"{notice} · {notice.local_title}"
        return page(request, title, _next_version_block(notice), text, facts, actions=[history])

    consequences = notices.consequences(notice)
    attachments = None
    if may_edit_rows(request, Attachment):
        file_values = {**values, "form": upload or _FileForm()}
        attachments = Custom("operations/attachments.html", file_values, title=_("Attachments"))
    actions = [(reverse("edit-notice", args=[notice.pk]), _("Edit")), history]
    if request.user.has_perm("contracts.delete_notice"):
        actions.append((reverse("admin:contracts_notice_delete", args=[notice.pk]), _("Delete the draft")))
    return page(
        request,
        f"{_('Preview')} · {notice} · {notice.local_title}",
        _objections_or_button(notice, consequences.objections),
        text,
        facts,
        attachments,
        _moves_table(consequences.moves),
        intro=_("This notice is still a draft: members do not see it, and it has no effect."),
        actions=actions,
    )


def _next_version_block(notice: Notice) -> Block:
    note = _("A published version cannot be changed.")
    if draft := Notice.objects.filter(number=notice.number, published_at=None).first():
        return Message(note, url=reverse("check-notice", args=[draft.pk]), link=_("Open the next version's draft"))
    return FormBlock(PlainForm(), [("new_version", _("Start a new version"))], note=note)


def _objections_or_button(notice: Notice, objections: list[str]) -> Block:
    if objections:
        return Message(_("Notice {notice} cannot be published.").format(notice=notice), objections, warning=True)
    return FormBlock(PlainForm(), [("publish", _("Publish"))], note=_("A published version cannot be changed."))


def _with_date_spelled_out(fact: Fact) -> Fact:
    return fact._replace(value=spelled_out(fact.value)) if isinstance(fact.value, date) else fact


def _moves_table(moves: list[notices.Move]) -> Table:
    now = _("now")
    then = _("then")
    columns = [Column("contract", _("Contract"))]
    for day in _TRADING_DAYS:
        columns.append(day.named(f"{day.key}_before", f"{day.label}, {now}"))
        columns.append(day.named(f"{day.key}_after", f"{day.label}, {then}"))
    rows = [_move_row(move) for move in moves]
    title = _("Contracts whose dates move")
    note = _("For listing rules, the first two years are shown.")
    return Table("moves", columns, rows, _("No contract's dates move."), title=title, note=note)


def _move_row(move: notices.Move) -> dict[str, str | date | None]:
    row: dict[str, str | date | None] = {"contract": move.contract.name}
    for day in _TRADING_DAYS:
        row[f"{day.key}_before"] = getattr(move.before, day.key, None)
        row[f"{day.key}_after"] = getattr(move.after, day.key, None)
    return row
