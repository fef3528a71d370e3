"""Stores and deletes profiles."""

from itertools import chain

from foundation import db
from foundation.errors import Refusal
from foundation.fields import storable
from foundation.messages import joined
from foundation.messages import message as _
from foundation.operations import audit
from foundation.outcome import Outcome
from foundation.wording import said_once
from risk.models import NAME_LENGTH, Profile, ProfileDay
from risk.queries.profiles import hours_by_day, named
from risk.readers.profile_table import ProfileReading
from risk.rules.profiles import Hour, flows_of, revised, total_of
from settlement.models import Account
from settlement.queries.codes import Codes
from settlement.queries.state import Accounts, all_accounts
from tabular.layouts import Choices, Unclear

# Bounds what one member can store.
_MOST_PROFILES = 100
_TYPICAL_DAYS = 365


def import_profile(reading: ProfileReading, own_accounts: Accounts | None = None, *, replace: bool = False) -> Outcome:
    """Stores a file's hours, and counts its days. A later file revises the hours that it holds, and leaves the others.

    Consumption goes over output, or output over consumption, only with `replace`.
    """
    outcome = Outcome(warnings=list(reading.notes))
    accounts = all_accounts() if own_accounts is None else own_accounts
    with db.writing(private=True):
        profile = _profile(reading.choices, accounts)
        if not replace:
            _check_direction(reading, profile)
        if not reading.choices.account and len(accounts) > 1:
            whose = _("No account was given. The name belongs to the profile “{name}” of {account} in {zone}.")
            outcome.warnings.append(whose.format(name=profile.name, account=profile.account.code, zone=profile.zone))
        if reading.typical_year:
            _store_typical_year(reading, profile, outcome)
        else:
            _store_days(reading, profile, outcome)
    return outcome


def _store_typical_year(reading: ProfileReading, profile: Profile, outcome: Outcome) -> None:
    if profile.typical_year == reading.typical_year:
        outcome.unchanged = _TYPICAL_DAYS
    elif profile.typical_year:
        outcome.revised = _TYPICAL_DAYS
    else:
        outcome.added = _TYPICAL_DAYS
    Profile.objects.filter(pk=profile.pk).update(typical_year=reading.typical_year)


def _store_days(reading: ProfileReading, profile: Profile, outcome: Outcome) -> None:
    outcome.span = min(reading.days), max(reading.days)
    held = dict(profile.days.filter(day__range=outcome.span).values_list("day", "hours"))
    changed = []
    for day, given in sorted(reading.days.items()):
        hours = list(map(revised, held[day], given)) if day in held else given
        if hours == held.get(day):
            outcome.unchanged += 1
            continue
        if day in held:
            outcome.revised += 1
        else:
            outcome.added += 1
        changed.append(ProfileDay(profile=profile, day=day, hours=hours, total=total_of(hours)))
    ProfileDay.objects.bulk_create(
        changed,
        batch_size=200,
        update_conflicts=True,
        unique_fields=["profile", "day"],
        update_fields=["hours", "total"],
    )
    incomplete_days = [str(row.day) for row in changed if row.total is None]
    outcome.warnings += said_once(_("Some days lack hours."), incomplete_days)


def _check_direction(reading: ProfileReading, profile: Profile) -> None:
    """Raises `Unclear` if the file holds consumption and the profile output, or the reverse."""
    new = flows_of(chain(reading.typical_year, *reading.days.values()))
    held = flows_of(_hours_under(reading, profile))
    if not (held.output or held.load):
        held = flows_of(chain(profile.typical_year, *profile.days.values_list("hours", flat=True)))
    if not new.is_opposite_of(held):
        return
    if new.load > new.output:
        conflict = _("The file holds consumption, but the profile “{name}” of {account} holds output.")
    else:
        conflict = _("The file holds output, but the profile “{name}” of {account} holds consumption.")
    remedy = _(
        "For another profile, change {choice.name} or {choice.account}. If the column was misread, "
        "correct it with {choice.map}. "
        "To write these hours into the profile all the same, use {choice.replace}."
    )
    conflict = conflict.format(name=profile.name, account=profile.account.code)
    raise Unclear(joined(" ", [conflict, remedy]), "name")


def _hours_under(reading: ProfileReading, profile: Profile) -> list[Hour]:
    """The held hours whose place the file's would take."""
    if reading.typical_year:
        return list(profile.typical_year)
    held = hours_by_day(profile, min(reading.days), max(reading.days))
    hours = []
    for day in reading.days.keys() & held.keys():
        hours += [old for old, new in zip(held[day], reading.days[day], strict=True) if new is not None]
    return hours


def _profile(choices: Choices, accounts: Accounts) -> Profile:
    """A name is its member's own. A later file needs only the name."""
    name = " ".join(storable(choices.name).split())
    if not 0 < len(name) <= NAME_LENGTH:
        reason = _("Name the profile with {choice.name}, in at most {most} characters.")
        raise Unclear(reason.format(most=NAME_LENGTH), "name")
    account = next(iter(accounts)) if len(accounts) == 1 else None
    if choices.account:
        account = Codes(accounts).find(choices.account)
        if account is None:
            raise Unclear(_("There is no account {code}.").format(code=choices.account), "account")
        accounts = _accounts_to_search(account, accounts[account], name)
    if held := named(accounts, name):
        if account not in (None, held.account_id) or choices.zone not in ("", held.zone):
            reason = _("The profile “{name}” is held for {account} in {zone}. Choose another name, or delete it first.")
            raise Unclear(reason.format(name=held.name, account=accounts[held.account_id], zone=held.zone), "name")
        return held
    if account is None:
        raise Unclear(_("Say with {choice.account} whose profile this is."), "account")
    if not choices.zone:
        raise Unclear(_("Say with {choice.zone} which zone's prices the profile earns or pays."), "zone")
    if Profile.objects.filter(account=account).count() >= _MOST_PROFILES:
        raise Refusal(_("An account holds at most {most} profiles. Delete one first.").format(most=_MOST_PROFILES))
    return Profile.objects.create(account_id=account, name=name, zone=choices.zone)


def _accounts_to_search(account: int, code: str, name: str) -> Accounts:
    """Returns the accounts among which the name must be the only one: as a rule, all those of the member."""
    alone = {account: code}
    # Accounts that moved to one member may each have brought a profile of this name.
    if named(alone, name):
        return alone
    if member := Account.objects.get(pk=account).member_id:
        return dict(Account.objects.filter(member=member).values_list("pk", "code"))
    return alone


def delete_profile(profile: Profile, actor: str) -> None:
    """Deletes a profile with all its hours, and logs who did so."""
    with db.writing(private=True):
        audit(actor, "delete-profile", f"{profile.account.code}: {profile.name}")
        profile.delete()
