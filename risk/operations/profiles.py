"""Stores and deletes profiles."""

from django.utils.translation import gettext as _

from foundation import db
from foundation.errors import Refusal
from foundation.fields import storable
from foundation.operations import audit
from foundation.outcome import Outcome, said_once
from risk.models import NAME_LENGTH, Profile, ProfileDay
from risk.queries.profiles import named
from risk.readers.profile_table import ProfileReading
from risk.rules.profiles import revised, total_of
from settlement.models import Account
from settlement.queries.codes import Codes
from settlement.queries.state import Accounts, all_accounts
from tabular.layouts import Choices, Unclear

# Bounds what one member can store.
_MOST_PROFILES = 100


def import_profile(reading: ProfileReading, own_accounts: Accounts | None = None) -> Outcome:
    """Counts days. A later file revises the hours that it holds, and leaves the others."""
    outcome = Outcome(warnings=list(reading.notes))
    with db.writing(private=True):
        profile = _profile(reading.choices, all_accounts() if own_accounts is None else own_accounts)
        if reading.typical_year:
            same = profile.typical_year == reading.typical_year
            setattr(outcome, "unchanged" if same else "revised" if profile.typical_year else "added", 365)
            Profile.objects.filter(pk=profile.pk).update(typical_year=reading.typical_year)
            return outcome
        outcome.span = min(reading.days), max(reading.days)
        held, changed = dict(profile.days.filter(day__range=outcome.span).values_list("day", "hours")), []
        for day, new in sorted(reading.days.items()):
            hours = list(map(revised, held[day], new)) if day in held else new
            if hours == held.get(day):
                outcome.unchanged += 1
            else:
                outcome.count(revision=1 + (day in held))
                changed.append(ProfileDay(profile=profile, day=day, hours=hours, total=total_of(hours)))
        keys = {"unique_fields": ["profile", "day"], "update_fields": ["hours", "total"]}
        ProfileDay.objects.bulk_create(changed, 200, update_conflicts=True, **keys)  # type: ignore[arg-type]
    outcome.warnings += said_once(_("Some days lack hours."), (str(row.day) for row in changed if row.total is None))
    return outcome


def _profile(choices: Choices, accounts: Accounts) -> Profile:
    """A name is its member's own. A later file needs only the name."""
    name = " ".join(storable(choices.name).split())
    if not 0 < len(name) <= NAME_LENGTH:
        raise Unclear(_("Name the profile with --name, in at most {most} characters.").format(most=NAME_LENGTH), "name")
    account = next(iter(accounts)) if len(accounts) == 1 else None
    if choices.account:
        if (account := Codes(accounts).find(choices.account)) is None:
            raise Unclear(_("There is no account {code}.").format(code=choices.account), "account")
        if member := Account.objects.get(pk=account).member_id:
            accounts = dict(Account.objects.filter(member=member).values_list("pk", "code"))
        else:
            accounts = {account: accounts[account]}
    if held := named(accounts, name):
        if account not in (None, held.account_id) or choices.zone not in ("", held.zone):
            reason = _("The profile “{name}” is held for {account} in {zone}. Choose another name, or delete it first.")
            raise Unclear(reason.format(name=held.name, account=accounts[held.account_id], zone=held.zone), "name")
        return held
    if account is None:
        raise Unclear(_("Say with --account whose profile this is."), "account")
    if not choices.zone:
        raise Unclear(_("Say with --zone which zone's prices the profile earns or pays."), "zone")
    if Profile.objects.filter(account=account).count() >= _MOST_PROFILES:
        raise Refusal(_("An account holds at most {most} profiles. Delete one first.").format(most=_MOST_PROFILES))
    return Profile.objects.create(account_id=account, name=name, zone=choices.zone)


def delete_profile(profile: Profile, actor: str) -> None:
    with db.writing(private=True):
        audit(actor, "delete-profile", f"{profile.account.code}: {profile.name}")
        profile.delete()
