"""Finds or opens the profile that a file is for, and asks at once for all that it lacks: name, account and zone."""

from dataclasses import dataclass
from pathlib import PurePath

from foundation.errors import Refusal
from foundation.fields import storable
from foundation.messages import either
from foundation.messages import message as _
from risk.models import NAME_LENGTH, Profile
from risk.queries.profiles import all_profiles, named, usual_zone
from settlement.models import CLEARING_HOUSE, Account
from settlement.operations.accounts import AccountFinder
from settlement.queries.codes import Codes
from settlement.queries.state import Accounts, all_accounts
from tabular.doubts import Doubts
from tabular.layouts import Choices, Doubt, Unclear

# Bounds what one member can store.
_MOST_PROFILES = 100


@dataclass
class _Target:
    name: str
    account: int | None = None
    held: Profile | None = None


class Owners:
    """The accounts whose profiles an import may write."""

    def __init__(self, own_accounts: Accounts | None, *, create_accounts: bool) -> None:
        self._is_member = own_accounts is not None
        self._accounts = all_accounts() if own_accounts is None else own_accounts
        self._may_create = create_accounts and not self._is_member

    def add_doubts(self, choices: Choices, file_name: str, doubts: Doubts) -> None:
        """Adds what the choices leave open about the profile, each with its likely answer."""
        self._target(choices, file_name, doubts)

    def profile(self, choices: Choices, file_name: str, notes: list[str]) -> Profile:
        """Returns the profile, and opens it if it is new. The caller holds the write lock."""
        doubts = Doubts()
        target = self._target(choices, file_name, doubts)
        doubts.ask_if_any()
        if held := target.held:
            if not choices.account and len(self._accounts) > 1:
                whose = _("No account was given. The name belongs to the profile “{name}” of {account} in {zone}.")
                notes.append(whose.format(name=held.name, account=held.account.code, zone=held.zone))
            return held
        account = target.account
        if account is None:
            finder = AccountFinder(create=True)
            account = finder.find(choices.account.strip())
            notes += finder.warnings()
        if Profile.objects.filter(account=account).count() >= _MOST_PROFILES:
            raise Refusal(_("An account holds at most {most} profiles. Delete one first.").format(most=_MOST_PROFILES))
        return Profile.objects.create(account_id=account, name=target.name, zone=choices.zone)

    def _target(self, choices: Choices, file_name: str, doubts: Doubts) -> _Target:
        """A name is its member's own. A later file needs only the name."""
        target = _Target(_tidied(choices.name), self._account(choices))
        is_named = 0 < len(target.name) <= NAME_LENGTH
        if not is_named:
            target.name = _tidied(PurePath(file_name).stem)[:NAME_LENGTH].strip()
            reason = _("Name the profile with {choice.name}, in at most {most} characters.")
            doubts.add(Doubt("name", reason.format(most=NAME_LENGTH), likely=target.name))
        is_account_new = bool(choices.account.strip()) and target.account is None
        if is_account_new and not self._may_create:
            doubts.add(Doubt("account", self._no_such_account(choices.account), likely=self._only_account()))
        if is_named and not is_account_new:
            try:
                target.held = self._held(target, choices)
            except Unclear as question:
                doubts.add(*question.doubts)
                return target
        if not target.held:
            self._ask_for_the_rest(target, choices, doubts)
        return target

    def _account(self, choices: Choices) -> int | None:
        if choices.account.strip():
            return Codes(self._accounts).find(choices.account)
        is_the_only_one = self._is_member and len(self._accounts) == 1
        return next(iter(self._accounts)) if is_the_only_one else None

    def _no_such_account(self, code: str) -> str:
        reason = _("There is no account {code}.").format(code=code)
        if self._is_member:
            return reason
        with_remedy = _("There is no account {code}. Correct {choice.account}, or use {choice.create_accounts}.")
        return either(with_remedy.format(code=code), reason)

    def _held(self, target: _Target, choices: Choices) -> Profile | None:
        """Raises `Unclear` if the name belongs to several profiles, or to one of another account or zone."""
        accounts = self._accounts
        if target.account and choices.account:
            accounts = _accounts_to_search(target.account, accounts[target.account], target.name)
        held = named(accounts, target.name)
        if held and (target.account not in (None, held.account_id) or choices.zone not in ("", held.zone)):
            reason = _("The profile “{name}” is held for {account} in {zone}. Choose another name, or delete it first.")
            raise Unclear(reason.format(name=held.name, account=accounts[held.account_id], zone=held.zone), "name")
        return held

    def _ask_for_the_rest(self, target: _Target, choices: Choices, doubts: Doubts) -> None:
        """The likely name may be that of a held profile, whose account and zone are then the likely ones."""
        namesake = self._namesake(target)
        likely_account = target.account
        if likely_account is None and not choices.account.strip():
            code = self._accounts[namesake.account_id] if namesake else self._only_account()
            doubts.add(Doubt("account", _("Say with {choice.account} whose profile this is."), likely=code))
            likely_account = Codes(self._accounts).find(code)
        if choices.zone:
            return
        zone = ""
        if likely_account:
            zone = namesake.zone if namesake else usual_zone(likely_account)
        reason = _("Say with {choice.zone} which zone's prices the profile earns or pays.")
        doubts.add(Doubt("zone", reason, likely=zone))

    def _namesake(self, target: _Target) -> Profile | None:
        accounts = {target.account: ""} if target.account else self._accounts
        held = all_profiles(accounts).defer("typical_year")
        namesakes = [profile for profile in held if profile.name.casefold() == target.name.casefold()]
        return namesakes[0] if len(namesakes) == 1 else None

    def _only_account(self) -> str:
        codes = [code for code in self._accounts.values() if code != CLEARING_HOUSE]
        return codes[0] if len(codes) == 1 else ""


def _tidied(name: str) -> str:
    return " ".join(storable(name).split())


def _accounts_to_search(account: int, code: str, name: str) -> Accounts:
    """Returns the accounts among which the name must be the only one: as a rule, all those of the member."""
    alone = {account: code}
    # Accounts that moved to one member may each have brought a profile of this name.
    if named(alone, name):
        return alone
    if member := Account.objects.get(pk=account).member_id:
        return dict(Account.objects.filter(member=member).values_list("pk", "code"))
    return alone
