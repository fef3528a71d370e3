"""Moves the focus to a form's first error, in every form of the portal and of its admin.

The browser does it, through `autofocus`. Errors of a whole form stand above its fields and ask for the focus too
(`templates/django/forms/errors/list/ul.html`), so they come first.
"""

from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting


class _FocusedField(forms.BoundField):
    def build_widget_attrs(self, attrs: dict[str, Any], widget: forms.Widget | None = None) -> dict[str, Any]:
        attrs = super().build_widget_attrs(attrs, widget)
        if first_wrong := _first_wrong_field(self.form):
            # False also takes the focus from a field that usually starts with it.
            attrs["autofocus"] = self.name == first_wrong
        return attrs


def _first_wrong_field(form: forms.BaseForm) -> str | None:
    if not form.errors:
        return None
    for name, field in form.fields.items():
        if name in form.errors and not field.widget.is_hidden:
            return name
    return None


class FocusingRenderer(TemplatesSetting):
    bound_field_class = _FocusedField
