"""Products can be added. Their terms never change, since settled days rest on them."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from contracts.models import Product
from contracts.rules.products import Kind, Profile, settles_exactly
from indexes.rules.catalogue import INDEXES, Formula
from pagekit.admin import AuditedAdmin


def index_field() -> forms.ChoiceField:
    return forms.ChoiceField(label=_("Index"), choices=[("", "\u2013"), *((code, code) for code in INDEXES)])


class NewProductForm(forms.ModelForm):  # type: ignore[type-arg]
    index = index_field()

    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        if self.errors:
            return
        terms, twin = self.instance.terms(), self.instance.priced_as
        if not settles_exactly(terms.profile, terms.size, max(terms.decimals, INDEXES[terms.index].decimals)):
            self.add_error("size", _("With this size, amounts would need more than four decimals."))
        if INDEXES[terms.index].formula == Formula.PEAK and terms.profile != Profile.PEAK:
            self.add_error("index", _("A peak index has no value at weekends, so only a peak product settles on it."))
        if terms.screen and terms.kind == Kind.SWAP:
            self.add_error("screen_tick", _("Swaps only trade bilaterally."))
        if terms.screen and terms.screen.tick % terms.bilateral.tick:
            self.add_error("screen_tick", _("It must be a multiple of the bilateral tick."))
        if twin and (twin.priced_as_id or (twin.index, twin.tick) != (self.instance.index, self.instance.tick)):
            self.add_error("priced_as", _("That product must have prices of its own, and the same index and tick."))


@admin.register(Product)
class ProductAdmin(AuditedAdmin):
    list_display = ("code", "name", "kind", "size", "profile", "index")

    def get_form(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        return super().get_form(request, obj, **kwargs | ({} if obj else {"form": NewProductForm}))

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [field.name for field in Product._meta.fields if field.name != "name"] if obj else []

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
