"""Admin classes that keep to the market's rules."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.db import models
from django.http import HttpRequest, HttpResponse

from foundation import db
from foundation.fields import ScaledField
from foundation.operations import audit
from pagekit.forms import ClockField, DayField, DecimalNumberField, MomentField, NumberField
from tabular.numbers import Number

# Django's class takes its model as a parameter for the checker only, and these classes serve every model.
ModelAdmin: Any = admin.ModelAdmin
# Each model's validators set its real limits.
_LARGEST = 999_999_999


def read_like_pages(db_field: "models.Field[object, object]", usual: forms.Field | None) -> forms.Field | None:
    """Returns the pages' own field for a date, a time or a number, and the usual field for anything else."""
    if usual is None or db_field.choices:
        return usual
    options = {name: getattr(usual, name) for name in ("label", "help_text", "required", "initial")}
    match db_field:
        case models.DateTimeField():
            return MomentField(widget=usual.widget, **options)
        case models.DateField():
            return DayField(widget=usual.widget, **options)
        case models.TimeField():
            return ClockField(widget=usual.widget, **options)
        case ScaledField(places=places):
            return DecimalNumberField(Number(scale=places, largest=_LARGEST, decimals=places), **options)
        case models.IntegerField():
            return NumberField(Number(scale=0, largest=_LARGEST, decimals=0), **options)
    return usual


class ReadsLikePages:
    """Reads dates, times and numbers as the pages' forms do. Django's own fields read English dates month first."""

    def formfield_for_dbfield(
        self, db_field: "models.Field[object, object]", request: HttpRequest, **kwargs: object
    ) -> forms.Field | None:
        usual: forms.Field | None = super().formfield_for_dbfield(db_field, request, **kwargs)  # type: ignore[misc]
        return read_like_pages(db_field, usual)


class AuditedAdmin(ReadsLikePages, ModelAdmin):
    """Writes under the market's lock, and into the audit log."""

    actions = None

    def changeform_view(self, request: HttpRequest, *args: object, **kwargs: object) -> HttpResponse:
        transaction = db.writing() if request.method == "POST" else db.reading()
        with transaction:
            response: HttpResponse = super().changeform_view(request, *args, **kwargs)
        return response

    def log_addition(self, request: HttpRequest, obj: models.Model, message: object) -> LogEntry:
        entry: LogEntry = super().log_addition(request, obj, message)
        self._audit(request, "add", obj, entry)
        return entry

    def log_change(self, request: HttpRequest, obj: models.Model, message: object) -> LogEntry:
        entry: LogEntry = super().log_change(request, obj, message)
        self._audit(request, "change", obj, entry)
        return entry

    def delete_model(self, request: HttpRequest, obj: models.Model) -> None:
        with db.writing():
            audit(request.user.get_username(), "delete", f"{obj._meta.model_name} {obj}")
            super().delete_model(request, obj)

    def _audit(self, request: HttpRequest, action: str, obj: models.Model, entry: LogEntry) -> None:
        audit(request.user.get_username(), action, f"{obj._meta.model_name} {obj}: {entry.get_change_message()}")


class HistoryAdmin(ModelAdmin):
    """History can be read here, never added to, changed or deleted."""

    actions = None
    show_full_result_count = False

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: models.Model | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: models.Model | None = None) -> bool:
        return False
