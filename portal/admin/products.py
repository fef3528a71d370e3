"""Products can be added. Their terms never change, since settled days rest on them."""

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from contracts.models import Product
from contracts.rules.products import Kind, Profile, settles_exactly
from indexes.rules.catalogue import INDEXES, Formula
from pagekit.admin import AuditedAdmin


def index_field() -> forms.ChoiceField:
    """Returns a field that chooses one of the known indexes."""
    return forms.ChoiceField(label=_("Index"), choices=[("", "\u2013"), *((code, code) for code in INDEXES)])


class NewProductForm(forms.ModelForm):  # type: ignore[type-arg]
    index = index_field()

    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        if self.errors:
            return
        terms = self.instance.terms()
        index = INDEXES[terms.index]
        if not settles_exactly(terms.profile, terms.size, max(terms.decimals, index.decimals)):
            self.add_error("size", _("With this size, amounts would need more than four decimals."))
        if index.formula == Formula.PEAK and terms.profile != Profile.PEAK:
            self.add_error("index", _("A peak index has no value at weekends, so only a peak product settles on it."))
        if terms.screen and terms.kind == Kind.SWAP:
            self.add_error("screen_tick", _("Swaps only trade bilaterally."))
        if terms.screen and terms.screen.tick % terms.bilateral.tick:
            self.add_error("screen_tick", _("It must be a multiple of the bilateral tick."))
        twin = self.instance.priced_as
        if twin and not _can_lend_its_prices(twin, self.instance):
            self.add_error("priced_as", _("That product must have prices of its own, and the same index and tick."))


def _can_lend_its_prices(twin: Product, product: Product) -> bool:
    has_own_prices = not twin.priced_as_id
    return has_own_prices and twin.index == product.index and twin.tick == product.tick


@admin.register(Product)
class ProductAdmin(AuditedAdmin):
    list_display = ("code", "name", "kind", "size", "profile", "index")

    def get_form(self, request: HttpRequest, obj: Product | None = None, **kwargs: object) -> type[forms.BaseForm]:
        if obj is None:
            kwargs["form"] = NewProductForm
        form: type[forms.BaseForm] = super().get_form(request, obj, **kwargs)
        return form

    def get_readonly_fields(self, request: HttpRequest, obj: Product | None = None) -> list[str]:
        if obj is None:
            return []
        return [field.name for field in Product._meta.fields if field.name != "name"]

    def has_delete_permission(self, request: HttpRequest, obj: Product | None = None) -> bool:
        return False
