"""A profile's part in the trades of its account, which hedge the account's other profiles too."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from fractions import Fraction

from foundation import db
from foundation.days import each_day, month_end, month_start
from foundation.messages import message as _
from foundation.wording import some_of
from risk.models import Profile
from risk.queries.agreements import terms_of
from risk.queries.hedged_months import days_of
from risk.queries.profiles import hours_by_day
from risk.rules.agreements import Stretch, stretches
from risk.rules.profiles import energy_of
from risk.rules.sharing import Energy, shares_of_trades
from risk.rules.zones import region


def others_hedged(profile: Profile) -> list[Profile]:
    """Returns the account's other profiles that the same trades hedge, by name."""
    neighbours = Profile.objects.filter(account=profile.account_id, zone__in=region(profile.zone), is_prospect=False)
    return list(neighbours.exclude(pk=profile.pk).order_by("name").defer("typical_year"))


def counted_in_full(profile: Profile) -> list[str]:
    """Returns a warning for figures that set all the account's trades against one of several profiles."""
    others = others_hedged(profile)
    if not others:
        return []
    warning = _(
        "The account's real trades are counted here in full, though they hedge {profiles} too. Do not add these "
        "figures up over the profiles."
    )
    return [warning.format(profiles=some_of([other.name for other in others]))]


def own_shares(profile: Profile, others: Sequence[Profile], bought: Mapping[date, int]) -> dict[date, Fraction]:
    """Returns the profile's share of each month's trades. `bought` has their net volume by month."""
    if not (others and bought):
        return dict.fromkeys(bought, Fraction(1))
    by_month: dict[date, dict[int, Energy]] = defaultdict(dict)
    for each in (profile, *others):
        for month, energy in _energies(each, bought).items():
            by_month[month][each.pk] = energy
    return {month: shares_of_trades(by_month[month], volume)[profile.pk] for month, volume in bought.items()}


def _energies(profile: Profile, months: Collection[date]) -> dict[date, Energy]:
    """Returns the energy of each month's whole dated days, or else that of the typical year."""
    whole_days = profile.days.filter(day__range=days_of(months)).exclude(total=None)
    dated: dict[date, dict[date, int]] = defaultdict(dict)
    for day, total in db.plain_rows(whole_days.values_list("day", "total")):
        dated[month_start(day)][day] = total
    covered = stretches(terms_of(profile))
    energies = {}
    for month in months:
        totals = dated.get(month) or _undated_totals(profile, month)
        whole = Fraction(sum(totals.values()))
        energies[month] = Energy(whole, whole - _covered_energy(totals, covered), is_dated=month in dated)
    return energies


def _undated_totals(profile: Profile, month: date) -> dict[date, int]:
    if not profile.typical_year:
        return {}
    days = hours_by_day(profile, month, month_end(month))
    return {day: sum(filter(None, map(energy_of, hours))) for day, hours in days.items()}


def _covered_energy(totals: Mapping[date, int], covered: Sequence[Stretch]) -> Fraction:
    first, last = min(totals, default=date.max), max(totals, default=date.min)
    energy = Fraction(0)
    for stretch in covered:
        days = each_day(max(stretch.first, first), min(stretch.last, last))
        energy += Fraction(stretch.share) * sum(totals.get(day, 0) for day in days)
    return energy
