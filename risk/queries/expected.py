"""The energy that a profile is expected to have in each hour."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from django.db.models import TextField
from django.db.models.functions import Cast

from foundation import db
from foundation.days import DAY, hours_between, month_end, month_start, months_of
from risk.models import Profile
from risk.queries.profiles import Volumes, hours_by_day
from risk.rules.expected import carried_over
from risk.rules.profiles import MWH, Hour, energy_of, typical_days

if TYPE_CHECKING:
    from risk.rules.moves import Array


def _in_mwh(days: Iterable[list[Hour]]) -> Array | None:
    """Returns the days' hours in a row, or None unless all are known."""
    import numpy as np

    hours = list(chain.from_iterable(days))
    # Most profiles have neither quarter-hours nor gaps, and are spared a call for each hour.
    energies = hours if set(map(type, hours)) == {int} else list(map(energy_of, hours))
    if energies is not hours and None in energies:
        return None
    mwh: Array = np.array(energies, dtype=float) / MWH
    return mwh


class Expected:
    """A profile's expected hours. It keeps the months that it has read, so make a new one for each request."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._volumes = Volumes(profile)
        self._whole: dict[date, Array | None] = {}
        self._typical: dict[date, Array | None] = {}
        self._carried_over: dict[date, Array] = {}

    def source(self, month: date) -> date | None:
        """Returns the whole month that stands for a month: itself, or else the latest of its name, if there is one."""
        return self._volumes.source(month)

    def hours(self, first: date, last: date) -> Array | None:
        """Returns the signed MWh of each hour of the days, or None if one of their months is not known."""
        import numpy as np

        months = months_of(first, last)
        if not months:
            return np.zeros(0)
        self.read(first, last)
        parts = []
        for month in months:
            hours = self._month(month)
            if hours is None:
                return None
            parts.append(hours)
        start = hours_between(months[0], first)
        end = hours_between(months[0], last + DAY)
        return np.concatenate(parts)[start:end]

    def unknown_months(self, first: date, last: date) -> list[date]:
        """Returns those months of the days for which the profile has nothing to go by."""
        without_source = [month for month in months_of(first, last) if self.source(month) is None]
        return [month for month in without_source if self._from_typical_year(month) is None]

    def _month(self, month: date) -> Array | None:
        source = self.source(month)
        if source is None:
            return self._from_typical_year(month)
        hours = self._whole[source]
        if hours is None or source == month:
            return hours
        if month not in self._carried_over:
            self._carried_over[month] = carried_over(hours, self._profile.zone, source, month)
        return self._carried_over[month]

    def read(self, first: date, last: date) -> None:
        """Reads all that these days need in one query, for a caller that will ask for them month by month."""
        sources = map(self.source, months_of(first, last))
        wanted = sorted({source for source in sources if source} - self._whole.keys())
        if not wanted:
            return
        rows = self._profile.days.filter(day__range=(wanted[0], month_end(wanted[-1])))
        # As text, a month is parsed in one call, which is several times quicker than a day at a time.
        texts = db.plain_rows(rows.values_list(Cast("day", TextField()), Cast("hours", TextField())).order_by("day"))
        by_month: dict[str, list[str]] = defaultdict(list)
        for day, hours in texts:
            by_month[day[: len("2026-01")]].append(hours)
        for month in wanted:
            days = json.loads(f"[{','.join(by_month[f'{month:%Y-%m}'])}]")
            # A file may have been undone since the whole months were listed.
            self._whole[month] = _in_mwh(days) if len(days) == month_end(month).day else None

    def _from_typical_year(self, month: date) -> Array | None:
        if not self._profile.typical_year:
            return None
        if month in self._typical:
            return self._typical[month]
        if month in self._months_with_dated_days:
            days = hours_by_day(self._profile, month, month_end(month))
            self._typical[month] = _in_mwh(days[day] for day in sorted(days))
        else:
            self._typical[month] = _in_mwh([typical_days(self._profile.typical_year, month, month_end(month))])
        return self._typical[month]

    @cached_property
    def _months_with_dated_days(self) -> set[date]:
        return {month_start(day) for (day,) in db.plain_rows(self._profile.days.values_list("day"))}
