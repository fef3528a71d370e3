"""Adds, changes and deletes agreements. A profile's shares never add up to more than the whole."""

from datetime import date
from decimal import Decimal

from foundation import db
from foundation.days import FIRST_DAY, LAST_DAY
from foundation.errors import Refusal
from foundation.exact import LARGEST_PRICE, PRICE_PLACES
from foundation.messages import message as _
from foundation.operations import audit
from risk.models import Agreement, Profile
from risk.rules.agreements import SHARE_PLACES, Terms, per_cent, stretches

# Bounds what one member can store.
_MOST_AGREEMENTS = 1000


def add_agreement(
    profile: Profile, first: date, last: date, share: Decimal, price: Decimal | None, actor: str
) -> Agreement:
    """Adds an agreement on a share from 0 to 1, and logs who did so. Without a price, the spot price is passed on."""
    terms = Terms(first, last, share, price)
    check_terms(terms)
    with db.writing(private=True):
        if not Profile.objects.filter(pk=profile.pk).exists():
            raise Refusal(_("The profile has been deleted."))
        _refuse_a_twin(profile, terms)
        agreement = Agreement(profile=profile)
        store_terms(agreement, terms, actor)
        check_shares(profile)
    return agreement


def change_agreement(agreement: Agreement, terms: Terms, actor: str) -> None:
    """Gives an agreement other terms, and logs the old and the new ones."""
    check_terms(terms)
    with db.writing(private=True):
        held = _as_held(agreement)
        if held.terms == terms:
            return
        _refuse_a_twin(held.profile, terms)
        store_terms(held, terms, actor)
        check_shares(held.profile)


def delete_agreement(agreement: Agreement, actor: str) -> None:
    """Deletes an agreement, and logs its terms."""
    with db.writing(private=True):
        held = _as_held(agreement)
        audit(actor, "delete-agreement", _for_the_log(held))
        held.delete()
        db.restamp("profiles")


def check_terms(terms: Terms) -> None:
    """Refuses terms that no agreement can have."""
    if terms.last < terms.first:
        reason = _("The last day, {last}, is before the first day, {first}.")
        raise Refusal(reason.format(first=terms.first, last=terms.last))
    if terms.first < FIRST_DAY or terms.last > LAST_DAY:
        raise Refusal(_("An agreement must lie between {first} and {last}.").format(first=FIRST_DAY, last=LAST_DAY))
    if not 0 < terms.share <= 1:
        raise Refusal(_("The share must be more than 0% and at most 100%."))
    if terms.share != round(terms.share, SHARE_PLACES):
        raise Refusal(_("The share has too many decimals. Round it, as in 33.3333%."))
    if terms.price is None:
        return
    if abs(terms.price) > LARGEST_PRICE or terms.price != round(terms.price, PRICE_PLACES):
        reason = _("The price must be in €/MWh, between -{limit} and {limit}, with at most three decimals.")
        raise Refusal(reason.format(limit=LARGEST_PRICE))


def check_shares(profile: Profile) -> None:
    """Refuses if the profile's agreements cover more than the whole on some day. The caller holds the write lock."""
    held = _held_terms(profile)
    if len(held) > _MOST_AGREEMENTS:
        raise Refusal(_("A profile holds at most {most} agreements.").format(most=_MOST_AGREEMENTS))
    for stretch in stretches(held):
        if stretch.share > 1:
            reason = _(
                "The agreements of “{name}” would cover {percent}% of it from {first} to {last}. "
                "Together they can cover at most 100%."
            )
            percent = per_cent(stretch.share)
            raise Refusal(reason.format(name=profile.name, percent=percent, first=stretch.first, last=stretch.last))


def store_terms(agreement: Agreement, terms: Terms, actor: str) -> None:
    """Saves and logs a new or a changed agreement. The caller holds the write lock, and then checks the shares."""
    before = _in_short(agreement.terms) if agreement.pk else ""
    agreement.first, agreement.last, agreement.share, agreement.price = terms
    agreement.save()
    db.restamp("profiles")
    if before:
        audit(actor, "change-agreement", f"{_for_the_log(agreement)} (was {before})")
    else:
        audit(actor, "add-agreement", _for_the_log(agreement))


def _as_held(agreement: Agreement) -> Agreement:
    held = Agreement.objects.filter(pk=agreement.pk).first()
    if held is None:
        raise Refusal(_("The agreement has been deleted."))
    return held


def _held_terms(profile: Profile) -> list[Terms]:
    return [agreement.terms for agreement in Agreement.objects.filter(profile=profile)]


def _refuse_a_twin(profile: Profile, terms: Terms) -> None:
    # A form that is sent twice must not double the share.
    if terms in _held_terms(profile):
        raise Refusal(_("The profile has this agreement already. To cover more, change its share."))


def _for_the_log(agreement: Agreement) -> str:
    profile = agreement.profile
    return f"{profile.account.code}: {profile.name}: {_in_short(agreement.terms)}"


def _in_short(terms: Terms) -> str:
    price = "spot" if terms.price is None else f"{terms.price:.3f}"
    return f"{terms.first}..{terms.last}, {per_cent(terms.share)}% @ {price}"
