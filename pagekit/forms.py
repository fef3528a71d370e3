"""Form fields that read what people type, and filters that live in the address."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy

from foundation.days import DAY, FIRST_DAY
from foundation.errors import Refusal
from foundation.exact import to_decimal
from foundation.messages import labelled
from foundation.messages import message as _
from pagekit.audiences import for_a_page
from pagekit.formatting import current_style
from tabular.dates import parse_date
from tabular.numbers import Number
from tabular.text import BadCell


class DayField(forms.Field):
    """A day, in any of the usual spellings. The month is never read first."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("widget", forms.DateInput({"type": "date"}, format="%Y-%m-%d"))
        super().__init__(**options)

    def to_python(self, value: str | date | None) -> date | None:
        if type(value) is date:
            return value
        if not value:
            return None
        try:
            return parse_date(value)
        except BadCell as error:
            raise forms.ValidationError(for_a_page(str(error))) from None


class NumberField(forms.Field):
    """Gives whole units. Either decimal mark will do; the language decides only where it is safe to."""

    def __init__(self, number: Number, **options: Any) -> None:
        self.number = number
        super().__init__(widget=forms.TextInput({"class": "number", "autocomplete": "off"}), **options)

    def to_python(self, value: str | None) -> int | None:
        if value is None or not value.strip():
            return None
        language_mark = current_style().decimal
        trusts_language = language_mark in value or not self.number.decimals
        try:
            return self.number.parse(value, language_mark if trusts_language else None)
        except BadCell as error:
            raise forms.ValidationError(for_a_page(str(error))) from None


def as_typed(number: Decimal) -> str:
    """Returns a number for a form's box. It has the reader's decimal mark and no thousands mark, to read back alike."""
    return f"{number:f}".replace(".", current_style().decimal)


class DecimalNumberField(NumberField):
    """Gives a `Decimal`, as models hold them."""

    def prepare_value(self, value: object) -> object:
        return as_typed(value.normalize()) if isinstance(value, Decimal) else value

    def to_python(self, value: str | None) -> Decimal | None:  # type: ignore[override]
        units = super().to_python(value)
        return None if units is None else to_decimal(units, self.number.scale)


class ClockField(forms.TimeField):
    """A time of day on the 24-hour clock, whatever the language."""

    input_formats = ("%H:%M", "%H:%M:%S", "%H.%M", "%Hh%M", "%Hh")


class MomentField(forms.SplitDateTimeField):
    """A day and a time of day."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.fields = [DayField(required=False), ClockField(required=False)]


def reason_field(**options: Any) -> forms.CharField:
    """Returns a field that asks why something was done, for the audit log."""
    options.setdefault("label", gettext_lazy("Reason"))
    options.setdefault("max_length", 500)
    return forms.CharField(**options)


class PlainForm(forms.Form):
    """A form with no colon after its labels."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.label_suffix = ""


class PreviewedForm(PlainForm):
    """Carries a digest of what was previewed, so that only that can be approved."""

    previewed = forms.CharField(widget=forms.HiddenInput, required=False)

    def remember(self, **hidden: str) -> None:
        """Sets hidden fields, which the form sends back the next time."""
        self.data = self.data.copy()  # type: ignore[attr-defined]
        for name, value in hidden.items():
            self.data[self.add_prefix(name)] = value

    def was_previewed(self, *shown: object) -> bool:
        """Returns whether the form came back from a preview of just these values, and remembers them for next time."""
        digest = hashlib.sha256(repr(shown).encode()).hexdigest()
        self.remember(previewed=digest)
        return bool(self.cleaned_data["previewed"] == digest)


@contextmanager
def refusals_into(form: forms.BaseForm, heading: str = "") -> Iterator[None]:
    """Shows a refusal on the form, which keeps what was typed. A `heading` first says what was refused."""
    try:
        yield
    except Refusal as refusal:
        if heading:
            form.add_error(None, heading)
        for text in (refusal.message, *refusal.details):
            form.add_error(None, for_a_page(text))


class BadFilter(Refusal):
    """The refusal of a filter. It carries the form, so that the page can offer it again."""

    def __init__(self, form: "FilterForm") -> None:
        details: list[str] = []
        for name, errors in form.errors.items():
            for error in errors:
                if name in form.fields:
                    details.append(labelled(form.fields[name].label, error))
                else:
                    details.append(str(error))
        super().__init__(_("The filter cannot be used."), details)
        self.form = form


class FilterForm(PlainForm):
    """Reads the query string. A field that is left out or empty takes its default."""

    def __init__(self, request: HttpRequest, **defaults: object) -> None:
        data = request.GET.copy()
        for name, default in defaults.items():
            if not data.get(name):
                items = default if isinstance(default, list) else [default]
                data.setlist(name, [str(item) for item in items])
        super().__init__(data)
        for field in self.fields.values():
            field.required = False

    def values(self) -> dict[str, Any]:
        """Returns the cleaned values by field. Raises `BadFilter` if any is wrong."""
        if not self.is_valid():
            raise BadFilter(self)
        return self.cleaned_data


class RangeFilter(FilterForm):
    """`from` and `to`. Without `from`, it covers the `days` up to `to`."""

    longest: int | None = None

    def __init__(self, request: HttpRequest, *, last: date, days: int, **defaults: object) -> None:
        with suppress(BadCell):
            last = parse_date(request.GET.get("to", ""))
        first = max(last - DAY * (days - 1), FIRST_DAY)
        super().__init__(request, **{"from": first, "to": last}, **defaults)
        self.fields["from"] = DayField(label=gettext_lazy("From"))
        self.fields["to"] = DayField(label=gettext_lazy("To"))

    def clean(self) -> None:
        first = self.cleaned_data.get("from")
        last = self.cleaned_data.get("to")
        if not first or not last:
            return
        if reason := why_bad_range(first, last, self.longest):
            # The page shows this above the filter, which has no list of errors to take the focus.
            self.fields["from"].widget.attrs["autofocus"] = True
            raise forms.ValidationError(for_a_page(reason))

    def days(self) -> tuple[date, date]:
        """Returns the first and the last day."""
        values = self.values()
        return values["from"], values["to"]


def why_bad_range(first: date, last: date, longest: int | None) -> str | None:
    """Returns what is wrong with a range of days, or None. `longest` is the most days that it may have."""
    if last < first:
        return _("The end lies before the start.")
    if longest and (last - first).days >= longest:
        return _("Choose at most {days} days at a time.").format(days=longest)
    return None
