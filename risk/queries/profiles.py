"""Profiles, and their hours and months."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from django.db.models import Count, Max, Min, Q, QuerySet

from foundation import db
from foundation.days import each_day, month_end, month_start
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.wording import some_of
from indexes.rules.catalogue import INDEXES
from risk.models import Layer, Profile, ProfileImport
from risk.rules.profiles import Hour, revised, total_of, typical_day
from settlement.models import Account, Trade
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
    is_prospect: bool = False


def all_profiles(accounts: Accounts) -> QuerySet[Profile]:
    """Returns the accounts' profiles by name, with the prospects."""
    return Profile.objects.filter(account__in=list(accounts)).order_by("name", "pk")


def profiles_of(accounts: Accounts) -> QuerySet[Profile]:
    """Returns the profiles that count in the firm's risk and hedging, by name. Prospects do not."""
    return all_profiles(accounts).filter(is_prospect=False)


def profile_rows(accounts: Accounts) -> list[ProfileRow]:
    """Returns a row for each of the accounts' profiles, with the days that it covers."""
    rows = []
    for profile in all_profiles(accounts):
        span = profile.days.aggregate(first=Min("day"), last=Max("day"), whole_days=Count("total"))
        row = ProfileRow(
            id=profile.pk,
            name=profile.name,
            account=accounts[profile.account_id],
            zone=profile.zone,
            first=span["first"],
            last=span["last"],
            whole_days=span["whole_days"],
            has_typical_year=bool(profile.typical_year),
            is_prospect=profile.is_prospect,
        )
        rows.append(row)
    return rows


def named(accounts: Accounts, name: str) -> Profile | None:
    """Returns the accounts' profile of that name, in any case. Raises `Unclear` if several have one."""
    held = all_profiles(accounts).defer("typical_year")
    wanted = " ".join(name.split()).casefold()
    namesakes = [profile for profile in held if profile.name.casefold() == wanted]
    if len(namesakes) <= 1:
        return next(iter(namesakes), None)
    if len({profile.account.member_id for profile in namesakes}) > 1:
        reason = _("Several members have a profile called “{name}”. Say whose with {choice.account}: {accounts}.")
    else:
        reason = _("Several accounts have a profile called “{name}”. Say which with {choice.account}: {accounts}.")
    codes = sorted(accounts[profile.account_id] for profile in namesakes)
    raise Unclear(reason.format(name=name, accounts=some_of(codes)), "account")


def find_profile(accounts: Accounts, name: str) -> Profile:
    """Returns the accounts' profile of that name, or refuses and names those that are held."""
    if profile := named(accounts, name):
        return profile
    names = ", ".join(all_profiles(accounts).values_list("name", flat=True)[:20]) or _("None.")
    raise Refusal(_("There is no profile called “{name}”. These are held: {names}").format(name=name, names=names))


def is_only_file(file: ProfileImport) -> bool:
    """Returns whether its profile holds nothing but what this file gave."""
    return not Layer.objects.filter(profile=file.profile_id).exclude(file=file).exists()


def usual_zone(account_id: int) -> str:
    """Returns the zone of most of the account's profiles, or else of most of its power trades, or nothing."""
    zones = Counter(Profile.objects.filter(account=account_id).order_by("-pk").values_list("zone", flat=True))
    if not zones:
        own_trades = Trade.objects.filter(Q(buyer=account_id) | Q(seller=account_id), cancellation=None)
        by_index = own_trades.values_list("contract__product__index").annotate(Count("pk"))
        for index, trades in by_index.order_by("contract__product__index"):
            if len(INDEXES[index].zones) == 1:
                zones[INDEXES[index].zones[0]] += trades
    return max(zones, key=zones.__getitem__, default="")


def accounts_beside(profiles: Sequence[Profile], accounts: Accounts) -> Accounts:
    """Returns those accounts that belong to the profiles' member, since no other firm's contracts hedge them."""
    # An account without a member is its own owner, under a number that no member has.
    owners = {profile.account.member_id or -profile.account_id for profile in profiles}
    if len(owners) > 1:
        raise Refusal(_("These profiles belong to several members. Choose a member or an account."))
    if not accounts:
        return {}
    rows = Account.objects.filter(Q(member__in=owners) | Q(pk__in=[profile.account_id for profile in profiles]))
    return {pk: code for pk, code in rows.values_list("pk", "code") if pk in accounts}


def hours_by_day(profile: Profile, first: date, last: date) -> dict[date, list[Hour]]:
    """Returns each day's hours. Dated hours stand before those of the typical year."""
    days = dict(profile.days.filter(day__range=(first, last)).values_list("day", "hours"))
    if not profile.typical_year:
        return days
    for day in each_day(first, last):
        typical = typical_day(profile.typical_year, day)
        days[day] = list(map(revised, typical, days[day])) if day in days else typical
    return days


class Volumes:
    """A profile's energy by month."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile

    @cached_property
    def _whole_months(self) -> dict[date, list[int]]:
        """The days of each month that has all its dated hours, oldest month first."""
        months = defaultdict(list)
        whole_days = self._profile.days.exclude(total=None).order_by("day")
        for day, total in db.plain_rows(whole_days.values_list("day", "total")):
            months[month_start(day)].append(total)
        return {month: days for month, days in months.items() if len(days) == month_end(month).day}

    def of(self, month: date, from_day: int = 1) -> int | None:
        """Returns a month's energy from one of its days on, or None unless every hour is known."""
        if month in self._whole_months:
            return sum(self._whole_months[month][from_day - 1 :])
        if not self._profile.typical_year:
            return None
        days = hours_by_day(self._profile, month.replace(day=from_day), month_end(month))
        return total_of(chain.from_iterable(days.values()))

    def expected(self, first: date) -> int | None:
        """Returns the energy from that day to the month's end.

        It is that of the month itself, or else of the latest whole same month, or else of the typical year.
        """
        month = month_start(first)
        return self.of(self.source(month) or month, first.day)

    def source(self, month: date) -> date | None:
        """Returns the month itself if all its dated hours are held, or else the latest such month of its name."""
        if month in self._whole_months:
            return month
        return max((other for other in self._whole_months if other.month == month.month), default=None)
