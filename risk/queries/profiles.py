"""Profiles, and their hours and months."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

from django.db.models import Count, Max, Min, Q, QuerySet

from foundation.days import each_day, month_end, month_start
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.wording import some_of
from risk.models import Profile
from risk.rules.profiles import Hour, revised, total_of, typical_day
from settlement.models import Account
from settlement.queries.state import Accounts
from tabular.layouts import Unclear


class ProfileRow(NamedTuple):
    id: int
    name: str
    account: str
    zone: str
    first: date | None
    last: date | None
    whole_days: int
    has_typical_year: bool


def profiles_of(accounts: Accounts) -> QuerySet[Profile]:
    return Profile.objects.filter(account__in=list(accounts)).order_by("name", "pk")


def profile_rows(accounts: Accounts) -> list[ProfileRow]:
    rows = []
    for profile in profiles_of(accounts):
        span = profile.days.aggregate(first=Min("day"), last=Max("day"), whole_days=Count("total"))
        whose = profile.pk, profile.name, accounts[profile.account_id], profile.zone
        rows.append(ProfileRow(*whose, **span, has_typical_year=bool(profile.typical_year)))
    return rows


def named(accounts: Accounts, name: str) -> Profile | None:
    """The accounts' profile of that name, in any case. Raises `Unclear` if several have one."""
    held = profiles_of(accounts).defer("typical_year")
    found = [profile for profile in held if profile.name.casefold() == " ".join(name.split()).casefold()]
    if len(found) <= 1:
        return next(iter(found), None)
    if len({profile.account.member_id for profile in found}) > 1:
        reason = _("Several members have a profile called “{name}”. Say whose with {choice.account}: {accounts}.")
    else:
        reason = _("Several accounts have a profile called “{name}”. Say which with {choice.account}: {accounts}.")
    codes = sorted(accounts[profile.account_id] for profile in found)
    raise Unclear(reason.format(name=name, accounts=some_of(codes)), "account")


def find_profile(accounts: Accounts, name: str) -> Profile:
    if found := named(accounts, name):
        return found
    names = ", ".join(profiles_of(accounts).values_list("name", flat=True)[:20]) or _("None.")
    raise Refusal(_("There is no profile called “{name}”. These are held: {names}").format(name=name, names=names))


def accounts_beside(profiles: Sequence[Profile], accounts: Accounts) -> Accounts:
    """Those of the accounts that belong to the profiles' member, since no other firm's contracts hedge them."""
    owners = {profile.account.member_id or -profile.account_id for profile in profiles}
    if len(owners) > 1:
        raise Refusal(_("These profiles belong to several members. Choose a member or an account."))
    rows = Account.objects.filter(Q(member__in=owners) | Q(pk__in=[profile.account_id for profile in profiles]))
    return {pk: code for pk, code in rows.values_list("pk", "code") if pk in accounts}


def hours_by_day(profile: Profile, first: date, last: date) -> dict[date, list[Hour]]:
    """Dated hours stand before those of the typical year."""
    days = dict(profile.days.filter(day__range=(first, last)).values_list("day", "hours"))
    for day in each_day(first, last) if profile.typical_year else ():
        typical = typical_day(profile.typical_year, day)
        days[day] = list(map(revised, typical, days[day])) if day in days else typical
    return days


class Volumes:
    """A profile's energy by month."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile

    @cached_property
    def _whole(self) -> dict[date, list[int]]:
        """The days of each month that has all its dated hours, oldest month first."""
        months = defaultdict(list)
        for day, total in self._profile.days.exclude(total=None).order_by("day").values_list("day", "total"):
            months[month_start(day)].append(total or 0)
        return {month: days for month, days in months.items() if len(days) == month_end(month).day}

    def of(self, month: date, from_day: int = 1) -> int | None:
        if month in self._whole:
            return sum(self._whole[month][from_day - 1 :])
        if not self._profile.typical_year:
            return None
        days = hours_by_day(self._profile, month.replace(day=from_day), month_end(month))
        return total_of(hour for hours in days.values() for hour in hours)

    def expected(self, first: date) -> int | None:
        """From that day to the month's end: the month itself, the latest whole same month, or the typical year."""
        own = month_start(first)
        same = [month for month in self._whole if month.month == own.month]
        return self.of(own if own in same or not same else same[-1], first.day)
