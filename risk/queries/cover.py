"""How much of each zone's expected volume is hedged already, by agreements and by trades."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from foundation import db
from foundation.exact import ONE_MWH
from foundation.messages import message as _
from risk.models import Profile
from risk.queries.agreements import open_shares
from risk.queries.equivalent import default_horizon
from risk.queries.expected import Expected
from risk.queries.proposal import held_with_pending
from risk.rules.cover import YearCover, period_cover, year_cover
from risk.rules.proposal import hedged_zone
from settlement.queries.book import Desk, period_name
from settlement.rules.ladder import Rung, rung_of_month, rungs


class CoverRow(NamedTuple):
    zone: str
    period: str
    # None, as is all that follows from it, where some profile knows nothing of some month.
    expected_mwh: int | None
    # The part of the expected volume that is under agreements.
    agreed_mwh: int | None
    traded_mwh: int
    open_mwh: int | None
    # Plants and loads both count as positive here, so that they do not cancel.
    agreed_percent: int | None
    # Of what the agreements leave.
    traded_percent: int | None


class _Energy(NamedTuple):
    """One profile's MWh in one period."""

    expected: float
    agreed: float


class _ZoneInPeriod(NamedTuple):
    zone: str
    rung: Rung
    # None for a profile that knows nothing of some month.
    energies: Sequence[_Energy | None]
    traded: float


def cover_rows(desk: Desk, profiles: Sequence[Profile], through: date | None = None) -> list[CoverRow]:
    """Returns a row for each zone and each period of the ladder up to the horizon. Pending trades count."""
    parts = _zones_in_periods(desk, profiles, through or default_horizon(desk.day))
    return [_row(part.zone, part.rung, part.energies, part.traded) for part in parts]


def next_years_cover(desk: Desk, profiles: Sequence[Profile]) -> YearCover:
    """Returns how much of the year after the close is hedged, over all zones. Pending trades count."""
    year = desk.day.year + 1
    covers = []
    for part in _zones_in_periods(desk, profiles, date(year, 12, 31)):
        if part.rung.first.year < year:
            continue
        known = [energy for energy in part.energies if energy]
        if len(known) < len(part.energies):
            return YearCover(year)
        agreed = sum(abs(energy.agreed) for energy in known)
        rest = sum(energy.expected - energy.agreed for energy in known)
        covers.append(period_cover(agreed, rest, part.traded))
    return year_cover(year, covers)


def why_no_share(cover: YearCover) -> str:
    """Returns why the year has no hedged share, or nothing if it has one."""
    if cover.hedged_percent is not None:
        return ""
    if cover.to_hedge_mwh is None:
        reason = _("A profile lacks some months of {year}. Upload those months of an earlier year, or a typical year.")
    else:
        reason = _("Your plants and customers leave no net volume to hedge in {year}.")
    return reason.format(year=str(cover.year))


def _zones_in_periods(desk: Desk, profiles: Sequence[Profile], through: date) -> Iterator[_ZoneInPeriod]:
    steps = rungs(desk.day, through)
    zones = sorted({profile.zone for profile in profiles})
    ids = tuple(sorted(profile.pk for profile in profiles))
    energies = _energies(db.stamp("profiles"), ids, tuple(steps))

    rung_of = rung_of_month(steps)
    traded: dict[tuple[str, Rung], float] = defaultdict(float)
    for (month, index), volume in held_with_pending(desk).items():
        if month in rung_of and (zone := hedged_zone(index, zones)):
            traded[zone, rung_of[month]] += volume / ONE_MWH

    for zone in zones:
        for rung in steps:
            yield _ZoneInPeriod(zone, rung, energies.get((zone, rung), []), traded[zone, rung])


@lru_cache(maxsize=128)
def _energies(
    stamp: str, ids: tuple[int, ...], steps: tuple[Rung, ...]
) -> dict[tuple[str, Rung], list[_Energy | None]]:
    """Returns each profile's energy, by zone and period. The stamp changes with any profile or agreement."""
    energies = defaultdict(list)
    for profile in Profile.objects.filter(pk__in=ids).prefetch_related("agreements"):
        expected = Expected(profile)
        for rung in steps:
            energies[profile.zone, rung].append(_energy(profile, expected, rung))
    return dict(energies)


def _energy(profile: Profile, expected: Expected, rung: Rung) -> _Energy | None:
    hours = expected.hours(rung.first, rung.period.last)
    if hours is None:
        return None
    agreed_shares = 1 - open_shares(profile, rung.first, rung.period.last)
    return _Energy(float(hours.sum()), float(hours @ agreed_shares))


def _row(zone: str, rung: Rung, energies: Sequence[_Energy | None], traded: float) -> CoverRow:
    known = [energy for energy in energies if energy]
    if len(known) < len(energies):
        return CoverRow(zone, period_name(rung), None, None, round(traded), None, None, None)
    expected = sum(energy.expected for energy in known)
    agreed = sum(energy.agreed for energy in known)
    gross_expected = sum(abs(energy.expected) for energy in known)
    gross_agreed = sum(abs(energy.agreed) for energy in known)
    rest = expected - agreed
    return CoverRow(
        zone=zone,
        period=period_name(rung),
        expected_mwh=round(expected),
        agreed_mwh=round(agreed),
        traded_mwh=round(traded),
        open_mwh=round(rest + traded),
        agreed_percent=_percent(gross_agreed, gross_expected),
        traded_percent=_percent(-traded, rest),
    )


def _percent(part: float, whole: float) -> int | None:
    """Returns None for a whole that shows as zero MWh."""
    return round(100 * part / whole) if round(whole) else None
