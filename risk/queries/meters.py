"""A profile's meters, with their days and their gaps."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import Max

from foundation.days import DAY
from foundation.messages import labelled
from foundation.messages import message as _
from foundation.wording import said_once, some_of
from risk.models import Meter, Profile
from risk.rules.meters import Gap, Roll, Term, has_left

_MOST_GAPS_LISTED = 10


class MeterRow(NamedTuple):
    meter: str
    first: date
    last: date
    whole_days: int
    days_missing: int
    gaps: str
    has_left: bool


def roll_of(profile: Profile) -> Roll:
    """Returns how many of the profile's meters are due in each hour."""
    ends = ("first", "last", "starts_in_second_hour", "ends_in_first_hour")
    terms = []
    for meter in profile.meters.values_list(*ends, "files_reach", "said_to_end", named=True):
        last = meter.last if has_left(meter.last, meter.files_reach, meter.said_to_end) else None
        terms.append(Term(meter.first, last, meter.starts_in_second_hour, meter.ends_in_first_hour))
    return Roll(terms)


def meter_rows(profile: Profile) -> list[MeterRow]:
    """Returns a row for each named meter, by its code."""
    rows = []
    for meter, gaps in _meters_with_gaps(profile):
        listed = ", ".join(map(str, gaps[:_MOST_GAPS_LISTED]))
        row = MeterRow(
            meter=meter.code,
            first=meter.first,
            last=meter.last,
            whole_days=meter.whole_days,
            days_missing=sum(gap.days for gap in gaps),
            gaps=listed + (" …" if len(gaps) > _MOST_GAPS_LISTED else ""),
            has_left=_has_left(meter),
        )
        rows.append(row)
    return rows


def meters_that_stop(profile: Profile) -> list[Meter]:
    """Returns the meters that end before the others do, where only a person can say whether they have left."""
    latest = profile.meters.aggregate(last=Max("last"))["last"]
    early = [meter for meter in _meters(profile) if meter.last < latest]
    return [meter for meter in early if not has_left(meter.last, meter.files_reach, None)]


def meter_warnings(profile: Profile, days: Collection[date], codes: Collection[str]) -> list[str]:
    """Returns which meters leave any of these days incomplete, and which of those named join or leave."""
    held_days = dict(profile.days.filter(day__range=(min(days), max(days))).values_list("day", "total"))
    incomplete = sorted(day for day in days if day in held_days and held_days[day] is None)
    meters = list(_meters_with_gaps(profile))
    earliest = min(meter.first for meter, _gaps in meters)
    latest = max(meter.last for meter, _gaps in meters)
    lacking, stopping, joining, leaving = [], [], [], []
    for meter, gaps in meters:
        harmful = [gap for gap in gaps if gap.holds_any(incomplete)]
        if inner := [str(gap) for gap in harmful if gap.first <= meter.last]:
            lacking.append(labelled(meter.code, some_of(inner)))
        if harmful and harmful[-1].last > meter.last:
            stopping.append(labelled(meter.code, meter.last))
        if meter.first > earliest and (meter.code in codes or min(days) == earliest):
            joining.append(labelled(meter.code, meter.first))
        if meter.last < latest and _has_left(meter) and meter.code in codes:
            leaving.append(labelled(meter.code, meter.last))
    stop = _(
        "The figures of some meters end before those of the others, so the days after that are incomplete. Import "
        "their later figures. If a customer has left, say so on the profile's page."
    )
    return [
        *said_once(_("Some days are incomplete, because a meter lacks all or some of their hours."), lacking),
        *said_once(stop, stopping),
        *said_once(
            _(
                "The figures of some meters begin later than those of the others. The earlier days are counted without "
                "these meters."
            ),
            joining,
        ),
        *said_once(_("Some meters have left. The days after they left are counted without them."), leaving),
    ]


def _meters(profile: Profile) -> list[Meter]:
    # The databases sort texts each in their own way.
    return sorted(profile.meters.defer("covers"), key=lambda meter: meter.code)


def _has_left(meter: Meter) -> bool:
    return has_left(meter.last, meter.files_reach, meter.said_to_end)


def _meters_with_gaps(profile: Profile) -> Iterator[tuple[Meter, list[Gap]]]:
    """A meter that has not left also lacks the days by which other meters outlast it."""
    meters = _meters(profile)
    latest = max((meter.last for meter in meters), default=date.min)
    for meter in meters:
        gaps = [Gap(date.fromisoformat(first), date.fromisoformat(last)) for first, last in meter.gaps]
        if meter.last < latest and not _has_left(meter):
            first_missing = meter.last if meter.ends_in_first_hour else meter.last + DAY
            if gaps and gaps[-1].last + DAY == first_missing:
                first_missing = gaps.pop().first
            gaps.append(Gap(first_missing, latest))
        yield meter, gaps
