"""Whether a profile counts in the firm's figures, or is a prospect that is held only to be priced."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from pagekit.blocks import FormBlock, Message
from pagekit.forms import PlainForm
from pagekit.pages import page
from risk.models import Profile
from risk.operations.profiles import set_prospect
from risk.views.addresses import allowed_profile, profile_url
from settlement.access import Scope, for_traders


def counting_message(scope: Scope, profile: Profile) -> Message:
    """Returns a sentence that says whether the profile counts. A trader also gets a link to change that."""
    if profile.is_prospect:
        text = _("This profile is a prospect. It has a fair price, but does not count in your risk and hedging.")
        link = _("Count it")
    else:
        text = _("This profile counts in your risk and hedging.")
        link = _("Keep it only for a quote")
    if not scope.may_trade:
        return Message(text)
    return Message(text, url=profile_url(scope, f"{profile.pk}/prospect/"), link=link)


@for_traders
def prospect_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    """Asks whether to make a profile a prospect, or to count it again, and does so once that is confirmed."""
    profile = allowed_profile(scope, pk)
    if request.method == "POST":
        # The button names the new state, so that sending the form twice does not undo it.
        set_prospect(profile, request.user.get_username(), is_prospect="prospect" in request.POST)
        messages.success(request, _("Saved."))
        return redirect(profile_url(scope, f"{pk}/"))
    note = _(
        "A prospect is a customer or a plant that you have not signed yet. It has a fair price, but it and its "
        "agreements do not count in your risk and hedging. It takes no share of the result of your trades. You can "
        "change this at any time."
    )
    button = ("count", _("Count it")) if profile.is_prospect else ("prospect", _("Keep it only for a quote"))
    return page(request, profile.name, FormBlock(PlainForm(), [button], note=note))
