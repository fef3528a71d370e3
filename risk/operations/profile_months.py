"""Works out a profile's sums, meters and days from what its files gave. The caller holds the write lock."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from foundation import db
from foundation.days import DAY, each_day, month_end
from foundation.errors import Refusal
from foundation.messages import message as _
from risk.models import Meter, MonthSum, Profile, ProfileDay
from risk.operations.profile_files import UNNAMED
from risk.queries.meters import roll_of
from risk.rules.day_sums import DaySum, pack_sums, unpack_sums
from risk.rules.meters import Cover, Roll, cover_of, gaps_in
from risk.rules.packing import Days, revised_day
from risk.rules.profiles import Hour, total_of

# What a database's integer holds.
_LARGEST_TOTAL = 2**63 - 1
_LISBONS_ZONE = "PT"

# By meter and then by month. None where the meter no longer has anything of the month.
Covers = dict[str, dict[date, Cover | None]]


@dataclass
class Month:
    """A month's sums, and the days of those meters that are being changed."""

    first_day: date
    sums: dict[date, DaySum] = field(default_factory=dict)
    meters: dict[str, Days] = field(default_factory=lambda: defaultdict(dict))

    @classmethod
    def held(cls, profile: Profile, first_day: date) -> "Month":
        """Returns the month with its stored sums."""
        figures = profile.sums.filter(month=first_day).values_list("figures", flat=True).first()
        return cls(first_day, unpack_sums(first_day, bytes(figures)) if figures else {})

    def lay(self, meter: str, days: Days) -> list[date]:
        """Revises the hours that are given of one meter, and returns the days on which that changed something."""
        changed_days = []
        for day, given in days.items():
            if day not in self.sums:
                self.sums[day] = DaySum.empty(day)
            day_sum = self.sums[day]
            unnamed_before = day_sum.unnamed
            if meter == UNNAMED:
                day_sum.cover(given)
                is_revised = False
            else:
                day_sum.uncover(given)
                is_revised = self._revise(meter, day, given)
            if is_revised or day_sum.unnamed != unnamed_before:
                changed_days.append(day)
        return changed_days

    def _revise(self, meter: str, day: date, given: list[Hour]) -> bool:
        old = self.meters[meter].get(day)
        new = revised_day(old, given)
        if new == old:
            return False
        if old:
            self.sums[day].count(old, -1)
        self.sums[day].count(new)
        self.meters[meter][day] = new
        return True

    def note_covers(self, covers: Covers, meters: Iterable[str]) -> None:
        """Puts into `covers` what each of these meters now has of the month."""
        for meter in meters:
            if meter != UNNAMED:
                days = self.meters[meter]
                covers.setdefault(meter, {})[self.first_day] = cover_of(days) if days else None


def store_meters(profile: Profile, covers: Covers, files_reach: Mapping[str, date], *, anew: bool = False) -> None:
    """Stores the meters' changed months, and deletes a meter that has none left.

    `files_reach` can only move a meter's own later, unless it was worked out `anew` from all its files.
    """
    for codes in db.chunks(covers):
        held = {meter.code: meter for meter in profile.meters.filter(code__in=codes)}
        kept = []
        for code in codes:
            meter = held.get(code) or Meter(profile=profile, code=code, files_reach=date.min)
            for month, cover in covers[code].items():
                meter.covers[month.isoformat()] = cover
            meter.covers = {month: cover for month, cover in meter.covers.items() if cover}
            if meter.covers:
                meter.files_reach = files_reach[code] if anew else max(meter.files_reach, files_reach[code])
                _sum_up(meter, is_in_portugal=profile.zone == _LISBONS_ZONE)
                kept.append(meter)
        # Deleting and adding is far quicker than Django's update of many rows.
        profile.meters.filter(code__in=held).delete()
        Meter.objects.bulk_create(kept, batch_size=50)


def _sum_up(meter: Meter, *, is_in_portugal: bool) -> None:
    """Sets the fields that follow from the meter's covers."""
    covers = {date.fromisoformat(month): Cover(*values) for month, values in meter.covers.items()}
    first_month, last_month = min(covers), max(covers)
    meter.first = first_month.replace(day=covers[first_month].first_day)
    meter.last = last_month.replace(day=covers[last_month].last_day)
    meter.starts_in_second_hour = is_in_portugal and covers[first_month].first_hour == 1
    meter.ends_in_first_hour = is_in_portugal and covers[last_month].last_hour == 0
    whole_days: list[date] = []
    for month, cover in covers.items():
        whole_days += [month.replace(day=number) for number in cover.whole_days]
    meter.whole_days = len(whole_days)
    first_full_day = meter.first + DAY if meter.starts_in_second_hour else meter.first
    last_full_day = meter.last - DAY if meter.ends_in_first_hour else meter.last
    meter.gaps = [[str(gap.first), str(gap.last)] for gap in gaps_in(first_full_day, last_full_day, whole_days)]


def store_sums(profile: Profile, month: Month) -> None:
    """Stores a month's sums in place of those held."""
    profile.sums.filter(month=month.first_day).delete()
    if month.sums:
        MonthSum.objects.create(profile=profile, month=month.first_day, figures=pack_sums(month.sums))


def store_days(profile: Profile, changed_months: Collection[date], roll_before: Roll) -> dict[date, int | None]:
    """Brings up to date the days of these months, and of those in which other meters are due than before.

    Returns the total of each day that changed, or None where that lacks hours.
    """
    roll = roll_of(profile)
    months = set(changed_months)
    for month in profile.sums.exclude(month__in=months).values_list("month", flat=True):
        if any(roll.due(day) != roll_before.due(day) for day in each_day(month, month_end(month))):
            months.add(month)
    totals: dict[date, int | None] = {}
    for month in sorted(months):
        sums = Month.held(profile, month).sums
        days = {day: day_sum.hours(roll.due(day)) for day, day_sum in sums.items()}
        totals |= _replace_days(profile, month, days)
    return totals


def _replace_days(profile: Profile, month: date, days: Days) -> dict[date, int | None]:
    held = dict(profile.days.filter(day__range=(month, month_end(month))).values_list("day", "hours"))
    if stale := [day for day, hours in held.items() if days.get(day) != hours]:
        profile.days.filter(day__in=stale).delete()
    totals = {day: total_of(hours) for day, hours in days.items() if held.get(day) != hours}
    if any(abs(total or 0) > _LARGEST_TOTAL for total in totals.values()):
        raise Refusal(_("The meters add up to more energy than a profile can hold. Check the unit."))
    rows = [(profile.pk, day.isoformat(), json.dumps(days[day]), total) for day, total in totals.items()]
    db.insert(ProfileDay, ["profile_id", "day", "hours", "total"], rows)
    return totals
