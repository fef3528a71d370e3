"""Stores and deletes profiles."""

from itertools import chain

from foundation import db
from foundation.errors import Refusal
from foundation.fields import storable
from foundation.messages import message as _
from foundation.operations import audit
from foundation.outcome import Outcome, said_once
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
    raise Unclear(f"{conflict.format(name=profile.name, account=profile.account.code)} {remedy}", "name")


def _hours_under(reading: ProfileReading, profile: Profile) -> list[Hour]:
    """The held hours whose place the file's would take."""
    if reading.typical_year:
        return list(profile.typical_year)
    held, hours = hours_by_day(profile, min(reading.days), max(reading.days)), []
    for day in reading.days.keys() & held.keys():
        hours += [old for old, new in zip(held[day], reading.days[day], strict=True) if new is not None]
    return hours


def _profile(choices: Choices, accounts: Accounts) -> Profile:
    """A name is its member's own. A later file needs only the name."""
    name = " ".join(storable(choices.name).split())
    if not 0 < len(name) <= NAME_LENGTH:
        raise Unclear(
            _("Name the profile with {choice.name}, in at most {most} characters.").format(most=NAME_LENGTH), "name"
        )
    account = next(iter(accounts)) if len(accounts) == 1 else None
    if choices.account:
        if (account := Codes(accounts).find(choices.account)) is None:
            raise Unclear(_("There is no account {code}.").format(code=choices.account), "account")
        if own := named({account: accounts[account]}, name):
            # Accounts that moved to one member may each have brought a profile of this name.
            accounts = {own.account_id: accounts[account]}
        elif member := Account.objects.get(pk=account).member_id:
            accounts = dict(Account.objects.filter(member=member).values_list("pk", "code"))
        else:
            accounts = {account: accounts[account]}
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


def delete_profile(profile: Profile, actor: str) -> None:
    with db.writing(private=True):
        audit(actor, "delete-profile", f"{profile.account.code}: {profile.name}")
        profile.delete()
