"""How much of the profiles' expected volume is hedged, period by period."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from contracts.queries.market import current_market
from contracts.rules import products
from contracts.rules.products import Terms
from foundation.exact import ONE_MWH, Volume
from risk.models import Profile
from risk.queries.hedges import future_for, require_power
from risk.queries.profiles import Volumes
from risk.rules.profiles import MWH, opposing, rounded
from risk.rules.zones import follows_any, region
from settlement.queries.book import Desk, period_name
from settlement.rules import margins
from settlement.rules.ladder import Rung, rung_of_month, rungs


class OpenRow(NamedTuple):
    period: str
    # None where some profile knows nothing of some month.
    expected_mwh: Decimal | None
    hedge_mwh: Decimal
    open_mwh: Decimal | None
    hedged_percent: Decimal | None
    product: str
    # Negative to sell.
    contracts_to_close: int | None


def open_position_at(desk: Desk, profiles: Sequence[Profile], terms: Terms | None = None) -> list[OpenRow]:
    """Returns the open position of a desk. It counts pending trades, so that nobody hedges a period twice."""
    return open_position(profiles, desk.book, desk.day, terms, pending=desk.pending_exposure())


def open_position(
    profiles: Sequence[Profile],
    book: margins.Book,
    day: date,
    terms: Terms | None = None,
    *,
    pending: margins.Exposure | None = None,
) -> list[OpenRow]:
    """Returns the ladder of the profiles' expected volume, against power held in their zones; Iberia counts as one."""
    if not profiles:
        return []
    if terms:
        require_power(terms)
    exposure = Counter(margins.exposure(book, day))
    exposure.update(pending or {})
    held = _held_by_month(profiles, exposure)
    end_of_next_year = date(day.year + 1, 12, 1)
    steps = rungs(day, max([end_of_next_year, *held]))
    rung_of = rung_of_month(steps)
    volumes = [Volumes(profile) for profile in profiles]
    if terms is None:
        zone = _main_zone(profiles, volumes, list(rung_of))
        terms = future_for(current_market(), zone, products.Profile.BASE)
    rows = []
    for rung in steps:
        months = [month for month in rung_of if rung_of[month] == rung]
        held_mwh = Fraction(sum(held.get(month, 0) for month in months), ONE_MWH)
        rows.append(_open_row(rung, _expected_mwh(volumes, rung, months), held_mwh, terms))
    return rows


def _main_zone(profiles: Sequence[Profile], volumes: Sequence[Volumes], months: Sequence[date]) -> str:
    """Returns the zone whose profiles have the largest net volume in these months."""
    net = dict.fromkeys((profile.zone for profile in profiles), 0)
    if len(net) > 1:
        for profile, profile_volumes in zip(profiles, volumes, strict=True):
            net[profile.zone] += sum(profile_volumes.expected(month) or 0 for month in months)
    return max(net, key=lambda zone: abs(net[zone]))


def _held_by_month(profiles: Sequence[Profile], exposure: Counter[tuple[date, str]]) -> dict[date, Volume]:
    zones: set[str] = set()
    for profile in profiles:
        zones |= region(profile.zone)
    held: dict[date, Volume] = {}
    for (month, index), volume in exposure.items():
        if volume and follows_any(index, zones):
            held[month] = Volume(held.get(month, 0) + volume)
    return held


def _expected_mwh(volumes: Sequence[Volumes], rung: Rung, months: Sequence[date]) -> Fraction | None:
    """Returns None where some profile knows nothing of some month."""
    total = 0
    for profile_volumes in volumes:
        for month in months:
            energy = profile_volumes.expected(max(month, rung.first))
            if energy is None:
                return None
            total += energy
    return Fraction(total, MWH)


def _open_row(rung: Rung, expected_mwh: Fraction | None, held_mwh: Fraction, terms: Terms | None) -> OpenRow:
    row = OpenRow(
        period=period_name(rung),
        expected_mwh=None,
        hedge_mwh=rounded(held_mwh, 0),
        open_mwh=None,
        hedged_percent=None,
        product=terms.code if terms else "",
        contracts_to_close=None,
    )
    if expected_mwh is None:
        return row
    open_mwh = expected_mwh + held_mwh
    nominal = terms.volume(rung.first, rung.period.last) if terms else 0
    return row._replace(
        expected_mwh=rounded(expected_mwh, 0),
        open_mwh=rounded(open_mwh, 0),
        hedged_percent=rounded(-100 * held_mwh / expected_mwh, 0) if expected_mwh else None,
        contracts_to_close=opposing(open_mwh, Fraction(nominal, ONE_MWH)) if nominal else None,
    )
