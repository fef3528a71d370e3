"""The forms of a notice: its text, and one for each kind of effect."""

from typing import Any, NamedTuple

from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _

from contracts.labels import product_title
from contracts.models import CalendarDay, ListingRule, MarginRange, Notice, PriceLimit, Product
from foundation.messages import Text
from pagekit.admin import read_like_pages
from portal.admin.products import index_field

# Django's stubs make it generic, but the class itself takes no type arguments.
ModelForm: Any = forms.ModelForm
TRANSLATIONS = ("title_es", "text_es", "title_pt", "text_pt")


class _ProductField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, product: Product) -> str:
        return product_title(product.terms())


def _form_field(db_field: "models.Field[object, object]", **options: Any) -> forms.Field | None:
    if db_field.related_model is Product:
        return _ProductField(Product.objects.order_by("code"), label=_("Product"), empty_label=_("Choose a product"))
    if isinstance(db_field, models.DateField):
        options["widget"] = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    elif isinstance(db_field, models.TimeField):
        options["widget"] = forms.TimeInput({"placeholder": "hh:mm"}, format="%H:%M")
    elif isinstance(db_field, models.TextField):
        options["widget"] = forms.Textarea({"rows": 7})
    return read_like_pages(db_field, db_field.formfield(**options))


class Setting(NamedTuple):
    """An effect that a notice has at most once, in fields of its own."""

    label: Text
    fields: tuple[str, ...]


SETTINGS = {
    "hours": Setting(_("Trading hours"), ("session_opens", "session_closes")),
    "swap_payment_day": Setting(_("Swap payment day"), ("swap_payment_day",)),
    "gas_basis": Setting(_("PVB-ES basis"), ("gas_basis",)),
}


class NoticeForm(ModelForm):
    class Meta:
        model = Notice
        formfield_callback = _form_field
        fields = (
            *("title", "text", "number", "in_force_from", "in_force_until", "change"),
            *TRANSLATIONS,
            *("session_opens", "session_closes", "swap_payment_day", "gas_basis"),
        )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["number"].disabled = self.instance.version > 1
        self.fields["number"].help_text = _("Such as 3/2026.")
        self.fields["number"].error_messages["invalid"] = _("Use only letters, digits and the signs . / -")
        self.fields["in_force_until"].help_text = _("Empty for no end.")
        self.fields["text"].help_text = _("Markdown: **bold**, # heading, - list, [link](https://…).")


def _row_form(model: type[models.Model], **declared: forms.Field) -> type[ModelForm]:
    form = type(f"{model.__name__}Form", (ModelForm,), declared)
    return forms.modelform_factory(model, form, exclude=["notice"], formfield_callback=_form_field)


class RowKind(NamedTuple):
    """An effect that a notice may have many of, each as a row."""

    label: Text
    model: type[models.Model]
    form: type[ModelForm]
    # The fields in which no two of a notice's rows may be alike.
    key: tuple[str, ...]
    note: Text = ""


# By the name under which a notice has its rows.
ROW_KINDS = {
    "days": RowKind(
        _("Closed or opened day"),
        CalendarDay,
        _row_form(CalendarDay),
        ("day",),
        _("The day is closed, unless you tick the box."),
    ),
    "limits": RowKind(_("Price limit"), PriceLimit, _row_form(PriceLimit), ("product", "tenor")),
    "margin_ranges": RowKind(_("Margin range"), MarginRange, _row_form(MarginRange, index=index_field()), ("index",)),
    "listing_rules": RowKind(
        _("Listing rule"),
        ListingRule,
        _row_form(ListingRule),
        ("product",),
        _("It replaces the product's whole rule. Each number says how many contracts are open at a time."),
    ),
}
