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
from foundation.exact import VOLUME_PLACES
from indexes.rules.catalogue import INDEXES
from risk.models import Profile
from risk.queries.hedges import future_for, region, require_power
from risk.queries.profiles import Volumes
from risk.rules.profiles import MWH, opposing, rounded
from settlement.queries.book import Desk, period_name
from settlement.rules import margins
from settlement.rules.ladder import rung_of_month, rungs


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
    """The ladder with the profiles' expected volume, against power held in their zones; Iberia counts as one."""
    if not profiles:
        return []
    terms = require_power(terms) if terms else future_for(current_market(), profiles[0].zone, products.Profile.BASE)
    zones = {zone for profile in profiles for zone in region(profile.zone)}
    held: Counter[date] = Counter()
    exposure = Counter(margins.exposure(book, day))
    exposure.update(pending or {})
    for (month, index), volume in exposure.items():
        if volume and zones & set(INDEXES[index].zones):
            held[month] += volume
    steps, volumes = rungs(day, max([date(day.year + 1, 12, 1), *held])), [Volumes(profile) for profile in profiles]
    rung_of, rows = rung_of_month(steps), []
    for rung in steps:
        months = [month for month, own in rung_of.items() if own == rung]
        hedge = Fraction(sum(held[month] for month in months), 10**VOLUME_PLACES)
        energies = [own.expected(max(month, rung.first)) for own in volumes for month in months]
        row = OpenRow(period_name(rung), None, rounded(hedge, 0), None, None, terms.code if terms else "", None)
        if None not in energies:
            expected = Fraction(sum(filter(None, energies)), MWH)
            one = Fraction(terms.volume(rung.first, rung.period.last) if terms else 0, 10**VOLUME_PLACES)
            row = row._replace(
                expected_mwh=rounded(expected, 0),
                open_mwh=rounded(expected + hedge, 0),
                hedged_percent=rounded(-100 * hedge / expected, 0) if expected else None,
                contracts_to_close=opposing(expected + hedge, one) if one else None,
            )
        rows.append(row)
    return rows
