"""Notices in the admin. They are published only through the operators' preview of what they would move."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from contracts.models import Attachment, CalendarDay, ListingRule, MarginRange, Notice, PriceLimit
from pagekit.admin import AuditedAdmin, ReadsLikePages
from pagekit.controls import links
from pagekit.pages import View, explains_refusals
from portal.admin.products import index_field
from portal.forms import checked_size
from portal.views.operations.notices import checking
from portal.views.operations.notices.checking import LARGEST_ATTACHMENT as LARGEST_ATTACHMENT

# Django's stubs make it generic, but the class itself takes no type arguments.
Inline: Any = admin.StackedInline


class DraftOnly:
    """A published version never changes; a new version replaces it."""

    def has_change_permission(self, request: HttpRequest, obj: Notice | None = None) -> bool:
        return not (obj and obj.published_at) and super().has_change_permission(request, obj)  # type: ignore[misc]

    def has_delete_permission(self, request: HttpRequest, obj: Notice | None = None) -> bool:
        return not (obj and obj.published_at) and super().has_delete_permission(request, obj)  # type: ignore[misc]


class EffectInline(DraftOnly, ReadsLikePages, Inline):
    extra = 0


class DayInline(EffectInline):
    model = CalendarDay
    # Most notices close a day.
    extra = 1


class LimitInline(EffectInline):
    model = PriceLimit


class MarginRangeForm(forms.ModelForm):  # type: ignore[type-arg]
    index = index_field()


class MarginRangeInline(EffectInline):
    model = MarginRange
    form = MarginRangeForm


class ListingRuleInline(EffectInline):
    model = ListingRule


class AttachmentForm(forms.ModelForm):  # type: ignore[type-arg]
    file = forms.FileField(label=_("File"), required=False)

    def clean_file(self) -> "UploadedFile[bytes] | None":
        """Returns the uploaded file, and puts its name and content into the attachment."""
        file: UploadedFile[bytes] | None = checked_size(self.cleaned_data["file"], LARGEST_ATTACHMENT)
        if file:
            self.instance.name = str(file.name)[-200:]
            self.instance.content = file.read()
        return file


class AttachmentInline(EffectInline):
    model = Attachment
    form = AttachmentForm
    readonly_fields = ("name",)

    def get_fields(self, request: HttpRequest, obj: Notice | None = None) -> tuple[str, ...]:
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
        (
            _("Effects"),
            {"classes": ("collapse",), "fields": ("session_opens", "session_closes", "swap_payment_day", "gas_basis")},
        ),
    )

    @admin.display(boolean=True, description=_("Published"))
    def is_published(self, notice: Notice) -> bool:
        """Returns whether the notice is no longer a draft."""
        return notice.published_at is not None

    def get_readonly_fields(self, request: HttpRequest, obj: Notice | None = None) -> tuple[str, ...]:
        return ("number",) if obj and obj.version > 1 else ()

    def get_urls(self) -> list[URLPattern]:
        def guarded(view: View) -> View:
            for_staff: View = self.admin_site.admin_view(explains_refusals(view))
            return for_staff

        return [
            path("<int:pk>/publish/", guarded(self.publish), name="publish-notice"),
            path("<int:pk>/new-version/", guarded(require_POST(self.new_version)), name="new-notice-version"),
            *super().get_urls(),
        ]

    def save_model(self, request: HttpRequest, obj: Notice, form: forms.BaseForm, change: bool) -> None:
        super().save_model(request, obj, form, change)
        draft = _("This notice is still a draft: members do not see it, and it has no effect.")
        address = reverse("admin:publish-notice", args=[obj.pk])
        messages.warning(request, links((address, _("Preview and publish")), after=draft))

    def _changeable_notice(self, request: HttpRequest, pk: int) -> Notice:
        if not self.has_change_permission(request):
            raise PermissionDenied
        return get_object_or_404(Notice, pk=pk)

    def new_version(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        """Drafts the next version of a notice, and opens it for editing."""
        draft = checking.new_version(request, self._changeable_notice(request, pk))
        return redirect("admin:contracts_notice_change", draft.pk)

    def publish(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        """Shows what a notice would change, and publishes it on a POST."""
        notice = self._changeable_notice(request, pk)
        if request.method != "POST":
            return checking.preview(request, notice)
        if "new_version" in request.POST:
            return self.new_version(request, pk)
        return checking.publish(request, notice)
