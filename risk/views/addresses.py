"""Where a profile's pages are, and who may see them."""

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.http import urlencode

from risk.models import Profile
from settlement.access import Scope


def profile_url(scope: Scope, path: str = "") -> str:
    """Returns the address of a page under Hedging. An operator's keeps the member."""
    address = f"/member/profiles/{path}"
    if scope.is_operator:
        address += "?" + urlencode({"member": scope.member})
    return address


def allowed_profile(scope: Scope, pk: int) -> Profile:
    """Returns the profile, or raises `Http404` if it is not the reader's to see."""
    profile = get_object_or_404(Profile, pk=pk)
    if not scope.allows(profile.account_id):
        raise Http404
    return profile
