"""The days of a curve that a page, an export or a route asks for. Importing this module does not load NumPy."""

from datetime import date
from typing import TYPE_CHECKING

from contracts.queries.market import current_market
from contracts.queries.prices import latest_price_day_of
from contracts.queries.quotes import quoted_day
from contracts.rules.products import Profile
from forward_curve.queries.curves import curve_on, futures_of
from foundation import clock

if TYPE_CHECKING:
    from forward_curve.queries.extract import Extract


def latest_day() -> date:
    """Returns the last trading day with prices. With none it is the last trading day, whose refusal says so."""
    market = current_market()
    today = clock.today()
    return quoted_day(market, today) or market.calendar.on_or_before(today)


def latest_curve_day(zone: str = "ES") -> date:
    """Returns the last trading day with the zone's base prices, since other products' prices may run further."""
    market = current_market()
    days = []
    for terms in futures_of(market, zone):
        day = latest_price_day_of(terms.code, clock.today()) if terms.profile == Profile.BASE else None
        if day and market.calendar.is_open(day):
            days.append(day)
    return max(days) if days else latest_day()


def days_of_curve(zone: str, on: date, first: date | None = None, last: date | None = None) -> "Extract":
    """Returns these days of a zone's curve. An end that is None is the curve's own.

    Raises `NoCurve` if a given end is not priced, or any day between two given ends.
    """
    from forward_curve.queries.extract import Extract

    curve = curve_on(zone, on)
    given = [day for day in (first, last) if day]
    if given:
        curve.prices(given[0], given[-1])
    return Extract(curve, first or curve.first, last or curve.last)


def year_of_curve(zone: str, on: date, year: int) -> "Extract":
    """Returns the priced days of a year. Raises `NoCurve` if it has none."""
    from forward_curve.queries.extract import Extract

    curve = curve_on(zone, on)
    new_year, year_end = date(year, 1, 1), date(year, 12, 31)
    first, last = max(new_year, curve.first), min(year_end, curve.last)
    is_in_a_gap = any(gap.first <= first and last <= gap.last for gap in curve.unpriced)
    if last < first or is_in_a_gap:
        # The curve words the refusal.
        curve.prices(new_year, year_end)
    return Extract(curve, first, last)
