"""The hours of several profiles that no agreement covers, added up."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from foundation import db
from foundation.days import DAY, hours_between, month_end, month_start, months_of
from risk.models import Profile
from risk.queries.agreements import open_shares
from risk.queries.expected import Expected

if TYPE_CHECKING:
    from risk.rules.moves import Array


class OpenHours(NamedTuple):
    # MWh in each hour, by month. A month is left out unless every profile's open part of it is known.
    by_month: dict[date, Array]
    # By a profile's name, the months that it does not know.
    unknown: dict[str, list[date]]


def open_hours(profiles: Sequence[Profile], first: date, last: date) -> OpenHours:
    """Returns the profiles' open hours in the whole months from `first` to `last`. Callers must not change them."""
    ids = tuple(sorted(profile.pk for profile in profiles))
    return _summed(db.stamp("profiles"), ids, month_start(first), month_end(last))


@lru_cache(maxsize=128)
def _summed(stamp: str, ids: tuple[int, ...], first: date, last: date) -> OpenHours:
    """The stamp changes with every write of a profile or an agreement, and not with a price or a trade."""
    import numpy as np

    places = {}
    for month in months_of(first, last):
        places[month] = slice(hours_between(first, month), hours_between(first, month_start(month, 1)))
    total = np.zeros(hours_between(first, last + DAY))
    unknown = defaultdict(list)
    for profile in Profile.objects.filter(pk__in=ids).order_by("name", "pk").prefetch_related("agreements"):
        expected = Expected(profile)
        all_hours = expected.hours(first, last)
        shares = open_shares(profile, first, last)
        for month, place in places.items():
            # A month that agreements cover in full carries no risk, so it need not be known.
            if not shares[place].any():
                continue
            hours = expected.hours(month, month_end(month)) if all_hours is None else all_hours[place]
            if hours is None:
                unknown[profile.name].append(month)
            else:
                total[place] += hours * shares[place]
    total.flags.writeable = False
    left_out = set().union(*unknown.values())
    by_month = {month: total[place] for month, place in places.items() if month not in left_out}
    return OpenHours(by_month, dict(unknown))
