"""The equivalent position as tables: by month, and against the hedges by period."""

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from contracts.rules.periods import Period, Tenor
from foundation.days import month_start, months_of
from foundation.exact import ONE_MWH, Volume
from risk.queries.equivalent import Equivalent
from risk.rules.profiles import rounded
from risk.rules.zones import follows_any, region
from settlement.queries.book import Desk, period_name
from settlement.queries.ladder import one_mw
from settlement.rules import margins
from settlement.rules.ladder import Rung, by_rung, rungs

# A kilowatt.
_MW_PLACES = 3


class EquivalentMonth(NamedTuple):
    month: str
    product: str
    mw: Decimal


class EquivalentPeriod(NamedTuple):
    period: str
    index_code: str
    # None where some profile cannot be counted in some month.
    equivalent_mw: Decimal | None
    hedge_mw: Decimal
    open_mw: Decimal | None
    open_mwh: Decimal | None


def by_month(equivalent: Equivalent) -> list[EquivalentMonth]:
    """Returns the MW of each product in each month. Zones that share a product are added up."""
    sizes: dict[tuple[date, str], float] = defaultdict(float)
    for row in equivalent.rows:
        sizes[row.month, row.product] += row.mw
    rows = []
    for (month, product), mw in sorted(sizes.items()):
        rows.append(EquivalentMonth(f"{month:%Y-%m}", product, rounded(Fraction(mw), _MW_PLACES)))
    return rows


def against_hedges(equivalent: Equivalent, desk: Desk) -> list[EquivalentPeriod]:
    """Returns each period's mean MW of the profiles, and of the settled and pending power trades in their region."""
    steps = _steps(equivalent)
    of_profiles = by_rung(steps, equivalent.exposure())
    of_hedges = by_rung(steps, _hedges(equivalent, desk))
    indexes = sorted({index for _rung, index in [*of_profiles, *of_hedges]})
    rows = []
    for rung in steps:
        lacking_zones = _zones_lacking(equivalent, rung)
        for index in indexes:
            nominal = one_mw(desk.market, index, rung)
            # What is left of a month may have no peak hours.
            if not nominal:
                continue
            hedge_mw = rounded(Fraction(of_hedges[rung, index], nominal), _MW_PLACES)
            row = EquivalentPeriod(period_name(rung), index, None, hedge_mw, None, None)
            if not follows_any(index, lacking_zones):
                still_open = of_profiles[rung, index] + of_hedges[rung, index]
                row = row._replace(
                    equivalent_mw=rounded(Fraction(of_profiles[rung, index], nominal), _MW_PLACES),
                    open_mw=rounded(Fraction(still_open, nominal), _MW_PLACES),
                    open_mwh=rounded(Fraction(still_open, ONE_MWH), 0),
                )
            rows.append(row)
    return rows


def _steps(equivalent: Equivalent) -> list[Rung]:
    """Returns the ladder's periods. One that the horizon cuts short is given as its months."""
    *steps, last = rungs(equivalent.day, equivalent.through)
    if last.period.last == equivalent.through:
        return [*steps, last]
    for month in months_of(last.first, equivalent.through):
        steps.append(Rung(Period.starting(Tenor.MONTH, month), month))
    return steps


def _hedges(equivalent: Equivalent, desk: Desk) -> margins.Exposure:
    zones = equivalent.zones
    held = Counter(margins.exposure(desk.book, desk.day))
    held.update(desk.pending_exposure())
    hedges = {}
    for (month, index), volume in held.items():
        if volume and follows_any(index, zones):
            hedges[month, index] = Volume(volume)
    return hedges


def _zones_lacking(equivalent: Equivalent, rung: Rung) -> set[str]:
    zones: set[str] = set()
    for zone, month in equivalent.lacking:
        if month_start(rung.first) <= month <= rung.period.last:
            zones |= region(zone)
    return zones
