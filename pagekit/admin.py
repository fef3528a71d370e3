"""Admin classes that keep to the market's rules."""

from typing import Any

from django.contrib import admin
from django.db import models
from django.http import HttpRequest

from foundation import db
from foundation.fields import ScaledField
from foundation.operations import audit
from pagekit.forms import ClockField, DayField, DecimalNumberField, MomentField, NumberField
from tabular.numbers import Number

ModelAdmin: Any = admin.ModelAdmin
# Each model's validators set its real limits.
_LARGEST = 999_999_999


class ReadsLikePages:
    """Reads dates, times and numbers as the pages' forms do. Django's own fields read English dates month first."""

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        usual = super().formfield_for_dbfield(db_field, request, **kwargs)  # type: ignore[misc]
        if usual is None or db_field.choices:
            return usual
        kept = {name: getattr(usual, name) for name in ("label", "help_text", "required", "initial")}
        match db_field:
            case models.DateTimeField():
                return MomentField(widget=usual.widget, **kept)
            case models.DateField():
                return DayField(widget=usual.widget, **kept)
            case models.TimeField():
                return ClockField(widget=usual.widget, **kept)
            case ScaledField(places=places):
                return DecimalNumberField(Number(places, _LARGEST, places), **kept)
            case models.IntegerField():
                return NumberField(Number(0, _LARGEST, 0), **kept)
        return usual


class AuditedAdmin(ReadsLikePages, ModelAdmin):
    """Writes under the market's lock, and into the audit log."""

    actions = None

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        with db.writing() if request.method == "POST" else db.reading():
            return super().changeform_view(request, *args, **kwargs)

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        return self._audit(request, "add", obj, super().log_addition(request, obj, message))

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        return self._audit(request, "change", obj, super().log_change(request, obj, message))

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        with db.writing():
            audit(request.user.get_username(), "delete", f"{obj._meta.model_name} {obj}")
            super().delete_model(request, obj)

    def _audit(self, request: HttpRequest, action: str, obj: Any, entry: Any) -> Any:
        audit(request.user.get_username(), action, f"{obj._meta.model_name} {obj}: {entry.get_change_message()}")
        return entry


class HistoryAdmin(ModelAdmin):
    """History can be read here, never added to, changed or deleted."""

    actions = None
    show_full_result_count = False

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
