"""Notices: drafted here, and published only through a preview of what they would move."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from contracts.models import Attachment, CalendarDay, ListingRule, MarginRange, Notice, PriceLimit
from contracts.operations.notices import start_new_version
from contracts.tables import DAYS
from contracts.views.notices import effects
from foundation.operations import audit
from pagekit.admin import AuditedAdmin, ReadsLikePages
from pagekit.blocks import Custom, Fact, Facts, FormBlock, Message
from pagekit.controls import links
from pagekit.formatting import spelled_out
from pagekit.forms import PlainForm
from pagekit.pages import explains_refusals, page
from pagekit.tables import Column, Table
from portal import notices
from portal.admin.products import index_field
from portal.forms import checked_size

LARGEST_ATTACHMENT = 20_000_000
Inline: Any = admin.StackedInline


class DraftOnly:
    """A published version never changes; a new version replaces it."""

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and obj.published_at) and super().has_change_permission(request, obj)  # type: ignore[misc]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and obj.published_at) and super().has_delete_permission(request, obj)  # type: ignore[misc]


class EffectInline(DraftOnly, ReadsLikePages, Inline):
    extra = 1


class DayInline(EffectInline):
    model = CalendarDay


class LimitInline(EffectInline):
    model = PriceLimit


class MarginRangeForm(forms.ModelForm):  # type: ignore[type-arg]
    index = index_field()


class MarginRangeInline(EffectInline):
    model, form = MarginRange, MarginRangeForm


class ListingRuleInline(EffectInline):
    model = ListingRule
    classes = ("collapse",)


class AttachmentForm(forms.ModelForm):  # type: ignore[type-arg]
    file = forms.FileField(label=_("File"), required=False)

    def clean_file(self) -> Any:
        if file := checked_size(self.cleaned_data["file"], LARGEST_ATTACHMENT):
            self.instance.name, self.instance.content = file.name[-200:], file.read()
        return file


class AttachmentInline(EffectInline):
    model, form = Attachment, AttachmentForm
    readonly_fields = ("name",)

    def get_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("name", "file") if self.has_change_permission(request, obj) else ("name",)


@admin.register(Notice)
class NoticeAdmin(DraftOnly, AuditedAdmin):
    list_display = ("number", "version", "title", "in_force_from", "is_published", "published_by")
    search_fields = ("number", "title")
    ordering = ("-pk",)
    change_form_template = "admin/notice.html"
    view_on_site = False
    inlines = (DayInline, LimitInline, MarginRangeInline, ListingRuleInline, AttachmentInline)
    fieldsets = (
        (None, {"fields": ("number", "title", "text", "change", "in_force_from", "in_force_until")}),
        (_("Translations"), {"classes": ("collapse",), "fields": ("title_pt", "text_pt", "title_es", "text_es")}),
        (_("Effects"), {"fields": ("session_opens", "session_closes", "swap_payment_day", "gas_basis")}),
    )

    @admin.display(boolean=True, description=_("Published"))
    def is_published(self, notice: Notice) -> bool:
        return notice.published_at is not None

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("number",) if obj and obj.version > 1 else ()

    def get_urls(self) -> list[Any]:
        def guarded(view: Any) -> Any:
            return self.admin_site.admin_view(explains_refusals(view))

        return [
            path("<int:pk>/publish/", guarded(self.publish), name="publish-notice"),
            path("<int:pk>/new-version/", guarded(require_POST(self.new_version)), name="new-notice-version"),
            *super().get_urls(),
        ]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        draft = _("This notice is still a draft: members do not see it, and it has no effect.")
        address = reverse("admin:publish-notice", args=[obj.pk])
        messages.warning(request, links((address, _("Preview and publish")), after=draft))

    def _notice(self, request: HttpRequest, pk: int) -> Notice:
        if not self.has_change_permission(request):
            raise PermissionDenied
        return get_object_or_404(Notice, pk=pk)

    def new_version(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        draft = start_new_version(self._notice(request, pk))
        audit(request.user.get_username(), "add", f"notice {draft}")
        return redirect("admin:contracts_notice_change", draft.pk)

    def publish(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        notice = self._notice(request, pk)
        if request.method == "POST":
            notices.publish(notice, request.user.get_username())
            messages.success(request, _("The notice is published."))
            return redirect(notice)
        found = notices.consequences(notice)
        refusal = _("Notice {notice} cannot be published.").format(notice=notice)
        return page(
            request,
            f"{_('Preview')} · {notice} · {notice.local_title}",
            Message(refusal, found.objections, warning=True)
            if found.objections
            else FormBlock(PlainForm(), [("publish", _("Publish"))], note=_("A published version cannot be changed.")),
            Custom(
                "blocks/notice.html",
                {"notice": notice, "attachments": notice.attachments.all()},
                title=_("Notice"),
                half=True,
            ),
            Facts([_spelled(fact) for fact in effects(notice)], title=_("Effects"), half=True),
            _moves(found.moves),
            actions=[(reverse("admin:contracts_notice_change", args=[pk]), _("Edit"))],
        )


def _spelled(fact: Fact) -> Fact:
    return fact._replace(value=spelled_out(fact.value)) if isinstance(fact.value, date) else fact


def _moves(moves: list[notices.Move]) -> Table:
    sides = {"before": _("now"), "after": _("then")}
    columns = [
        day.named(f"{day.key}_{side}", f"{day.label}, {word}") for day in DAYS[:2] for side, word in sides.items()
    ]
    rows = [
        {"contract": move.contract.name}
        | {f"{day.key}_{side}": getattr(getattr(move, side), day.key, None) for day in DAYS[:2] for side in sides}
        for move in moves
    ]
    note = _("For listing rules, the first two years are shown.")
    title, columns = _("Contracts whose dates move"), [Column("contract", _("Contract")), *columns]
    return Table("moves", columns, rows, _("No contract's dates move."), title=title, note=note)
