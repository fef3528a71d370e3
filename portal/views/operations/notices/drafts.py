"""A notice while it is being written: its text, and only the effects that were picked.

The page sends back a hidden `effect` for each that it shows: a setting's name, or a row's prefix such as `days-0`.
"""

import re
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext as _

from contracts.models import Notice
from foundation.messages import Text
from portal.views.operations.notices.forms import ROW_KINDS, SETTINGS, ModelForm, NoticeForm
from portal.views.operations.notices.rights import may_edit_rows

_ROW_PREFIX = re.compile(r"([a-z_]+)-[0-9]{1,4}")


class Effect(NamedTuple):
    """One effect as the page shows it."""

    name: str
    label: Text
    fields: list[forms.BoundField]
    note: Text = ""


class Draft:
    """Holds what was posted, or else what is stored."""

    def __init__(self, request: HttpRequest, notice: Notice) -> None:
        self._request = request
        self._kinds = {name: kind for name, kind in ROW_KINDS.items() if may_edit_rows(request, kind.model)}
        self._data = request.POST.copy() if request.method == "POST" else None
        self.form = NoticeForm(self._data, instance=notice)
        self._names: list[str] = []
        self._rows: dict[str, ModelForm] = {}
        if self._data is None:
            self._take_stored(notice)
        else:
            self._take_posted()

    def _take_stored(self, notice: Notice) -> None:
        for name, setting in SETTINGS.items():
            if any(self.form.initial[field] for field in setting.fields):
                self._show_setting(name)
        if not notice.pk:
            return
        for name, kind in self._kinds.items():
            for place, row in enumerate(getattr(notice, name).order_by(*kind.key)):
                self._show_row(kind.form(instance=row, prefix=f"{name}-{place}"))

    def _take_posted(self) -> None:
        assert self._data is not None
        removed = self._data.get("remove")
        for name in dict.fromkeys(self._data.getlist("effect")):
            if name == removed:
                continue
            row = _ROW_PREFIX.fullmatch(name)
            if name in SETTINGS:
                self._show_setting(name)
            elif row and row[1] in self._kinds:
                self._show_row(self._kinds[row[1]].form(self._data, prefix=name))
        # What the page does not show must not be saved.
        for name in SETTINGS.keys() - self._names:
            for field in SETTINGS[name].fields:
                self._data.pop(field, None)

    def _show_setting(self, name: str) -> None:
        self._names.append(name)
        for field in SETTINGS[name].fields:
            self.form.fields[field].required = True

    def _show_row(self, form: ModelForm) -> None:
        self._names.append(form.prefix)
        self._rows[form.prefix] = form

    def offers(self) -> dict[str, Text]:
        """Returns the labels of the effects that can be added, by name."""
        rows = {name: kind.label for name, kind in self._kinds.items()}
        settings = {name: setting.label for name, setting in SETTINGS.items() if name not in self._names}
        return rows | settings

    def add(self, name: str) -> None:
        """Adds an empty effect, if it is one of the `offers`, and gives it the focus."""
        if name not in self.offers():
            return
        if name in SETTINGS:
            self._show_setting(name)
        else:
            prefixes = (f"{name}-{place}" for place in count())
            free_prefix = next(prefix for prefix in prefixes if prefix not in self._rows)
            self._show_row(self._kinds[name].form(prefix=free_prefix))
        self.effects()[-1].fields[0].field.widget.attrs["autofocus"] = True

    def effects(self) -> list[Effect]:
        """Returns the effects in the order in which they were added."""
        effects = []
        for name in self._names:
            if name in SETTINGS:
                setting = SETTINGS[name]
                effects.append(Effect(name, setting.label, [self.form[field] for field in setting.fields]))
            else:
                kind = self._kinds[name.partition("-")[0]]
                effects.append(Effect(name, kind.label, list(self._rows[name]), kind.note))
        return effects

    def hide_errors(self) -> None:
        """Drops the errors, since a notice may be unfinished until it is saved."""
        for form in (self.form, *self._rows.values()):
            form.errors.clear()

    def is_valid(self) -> bool:
        """Returns whether the text and every effect can be saved."""
        for name in self._kinds:
            self._refuse_repeats(name)
        return self.form.is_valid() and all(form.is_valid() for form in self._rows.values())

    def _rows_of(self, kind_name: str) -> Iterator[ModelForm]:
        return (form for prefix, form in self._rows.items() if prefix.partition("-")[0] == kind_name)

    def _refuse_repeats(self, kind_name: str) -> None:
        key_fields = self._kinds[kind_name].key
        seen = set()
        for form in self._rows_of(kind_name):
            if not form.is_valid():
                continue
            key = tuple(form.cleaned_data[field] for field in key_fields)
            if key in seen:
                form.add_error(key_fields[0], _("This notice already sets this above. Remove one of the two."))
            seen.add(key)

    def save(self) -> Notice:
        """Stores a valid draft, records it in the admin's history and the audit log, and returns its notice.

        The caller holds the write lock.
        """
        is_new = self.form.instance.pk is None
        changed = [str(self.form[name].label) for name in self.form.changed_data]
        notice: Notice = self.form.save()
        for name, kind in self._kinds.items():
            if self._replace_rows(notice, name):
                changed.append(str(kind.label))
        history = admin.site.get_model_admin(Notice)
        if is_new:
            history.log_addition(self._request, notice, [{"added": {}}])
        elif changed:
            history.log_change(self._request, notice, [{"changed": {"fields": changed}}])
        return notice

    def _replace_rows(self, notice: Notice, kind_name: str) -> bool:
        """Returns whether the rows now say anything else than before."""
        rows = getattr(notice, kind_name)
        contents = rows.values_list(*self._kinds[kind_name].form.base_fields)
        before = set(contents.all())
        rows.all().delete()
        for form in self._rows_of(kind_name):
            form.instance.notice = notice
            form.save()
        return set(contents.all()) != before
