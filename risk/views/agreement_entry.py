"""The pages on which whoever keeps a book adds, changes and deletes a profile's agreements."""

from decimal import Decimal

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from contracts.readers.records import PRICE
from foundation.messages import Text
from pagekit.blocks import Block, FormBlock
from pagekit.forms import DayField, DecimalNumberField, PlainForm, refusals_into
from pagekit.pages import page
from risk.models import Profile
from risk.operations.agreements import add_agreement, change_agreement, delete_agreement
from risk.rules.agreements import SHARE_PLACES, Terms, per_cent
from risk.views.addresses import allowed_profile, profile_url
from settlement.access import Scope, for_traders
from tabular.numbers import Number

_PER_CENT = Number(scale=SHARE_PLACES - 2, largest=100, decimals=SHARE_PLACES - 2)


class _PerCentField(DecimalNumberField):
    def to_python(self, value: str | None) -> Decimal | None:  # type: ignore[override]
        return super().to_python(value and value.strip().removesuffix("%"))


class _TermsForm(PlainForm):
    first = DayField(label=_("First delivery day"))
    last = DayField(label=_("Last delivery day"))
    percent = _PerCentField(
        _PER_CENT, label=_("Share, %"), help_text=_("This is the share of each hour's energy. Type 100 for all of it.")
    )
    price = DecimalNumberField(
        PRICE,
        label=_("Price (€/MWh)"),
        required=False,
        help_text=_("Leave it empty if the spot price is passed on, as on an indexed tariff."),
    )

    def terms(self) -> Terms:
        given = self.cleaned_data
        return Terms(given["first"], given["last"], given["percent"] / 100, given["price"])


@for_traders
def new_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    """Asks for the terms of a new agreement, and adds it."""
    profile = allowed_profile(scope, pk)
    form = _TermsForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_into(form):
            add_agreement(profile, *form.terms(), request.user.get_username())
            return _saved(request, scope, profile, form.terms())
    note = _("An agreement sells or buys a share of the profile, hour by hour. That share is no longer exposed.")
    return _page(
        request, scope, profile, FormBlock(form, [("save", _("Save"))], title=_("Add an agreement"), note=note)
    )


@for_traders
def change_page(request: HttpRequest, scope: Scope, pk: int, number: int) -> HttpResponseBase:
    """Shows an agreement's terms, and changes or deletes it."""
    profile = allowed_profile(scope, pk)
    agreement = get_object_or_404(profile.agreements, pk=number)
    actor = request.user.get_username()
    if "delete" in request.POST:
        delete_agreement(agreement, actor)
        return _back(request, scope, profile, _("The agreement is deleted."))
    held = agreement.terms
    initial = {"first": held.first, "last": held.last, "percent": per_cent(held.share), "price": held.price}
    form = _TermsForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        with refusals_into(form):
            change_agreement(agreement, form.terms(), actor)
            return _saved(request, scope, profile, form.terms())
    changing = _(
        "The new terms apply to all days of the agreement, also to past days. If the price changes from a certain "
        "day, end this agreement and add another."
    )
    deleting = _("Its share becomes exposed again, on past days too. No trade or payment changes.")
    return _page(
        request,
        scope,
        profile,
        FormBlock(form, [("save", _("Save"))], title=_("Change the agreement"), note=changing, half=True),
        FormBlock(PlainForm(), [("delete", _("Delete"))], title=_("Delete the agreement"), note=deleting, half=True),
    )


def _page(request: HttpRequest, scope: Scope, profile: Profile, *blocks: Block) -> HttpResponseBase:
    return page(request, profile.name, *blocks, actions=[(profile_url(scope, f"{profile.pk}/"), _("Open the profile"))])


def _saved(request: HttpRequest, scope: Scope, profile: Profile, terms: Terms) -> HttpResponseBase:
    # Files give the share from 0 to 1, so 0.6 may be typed here for 60.
    if per_cent(terms.share) <= 1:
        messages.warning(request, _("The share is only 1 per cent or less. If you meant more, change it."))
    return _back(request, scope, profile, _("The agreement is saved."))


def _back(request: HttpRequest, scope: Scope, profile: Profile, news: Text) -> HttpResponseBase:
    messages.success(request, news)
    return redirect(profile_url(scope, f"{profile.pk}/"))
