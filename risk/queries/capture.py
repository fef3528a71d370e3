"""What a profile earned or cost at its zone's day-ahead prices."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Max, Min

from foundation.days import FIRST_DAY, LAST_DAY, each_day, month_end, month_start, period_starts
from foundation.exact import Price, price_decimal
from indexes.queries.prices import curves_between
from indexes.rules.curves import Curve
from risk.models import Profile
from risk.queries.profiles import hours_by_day
from risk.rules.profiles import MWH, Hour, Takings, rounded, rounded_or_none


class CaptureRow(NamedTuple):
    month: str
    mwh: Decimal | None
    revenue_eur: Decimal | None
    capture_price: Decimal | None
    base_price: Decimal | None
    capture_rate: Decimal | None
    mwh_at_or_below_zero: Decimal | None
    hours_missing: int


class HourRow(NamedTuple):
    start: str
    mwh: Decimal | None
    price: Decimal | None


# Kept for the promise to programs written against version 1.1.
def shown(value: Fraction | None, places: int = 2) -> Decimal | None:
    """Returns the value with so many decimals, or None if there is no value."""
    return rounded_or_none(value, places)


def covered(profile: Profile) -> tuple[date, date] | None:
    """Returns the first and the last day that may have both energy and prices, if any may."""
    curves = curves_between(profile.zone, FIRST_DAY, LAST_DAY)
    spans = [curves.aggregate(first=Min("day"), last=Max("day"))]
    # A typical year gives energy for every day.
    if not profile.typical_year:
        spans.append(profile.days.aggregate(first=Min("day"), last=Max("day")))
    if not all(span["first"] for span in spans):
        return None
    first = max(span["first"] for span in spans)
    last = min(span["last"] for span in spans)
    return (first, last) if first <= last else None


def spot_by_day(zone: str, first: date, last: date) -> dict[date, Curve]:
    """Returns the day-ahead prices of those days that have any."""
    rows = curves_between(zone, first, last).values_list("day", "minutes", "prices")
    return {day: Curve(zone, day, minutes, tuple(prices)) for day, minutes, prices in rows}


def takings_by_month(profile: Profile, first: date, last: date) -> dict[date, Takings]:
    """Returns the takings of each whole month that the range touches. An open end stops where the data do."""
    if first == FIRST_DAY or last == LAST_DAY:
        first_covered, last_covered = covered(profile) or (LAST_DAY, FIRST_DAY)
        if first == FIRST_DAY:
            first = first_covered
        if last == LAST_DAY:
            last = last_covered
    first, last = month_start(first), month_end(last)
    hours = hours_by_day(profile, first, last)
    curves = spot_by_day(profile.zone, first, last)
    months: dict[date, Takings] = {}
    for day in each_day(first, last):
        takings = months.setdefault(month_start(day), Takings())
        takings.add_day(day, hours.get(day), curves.get(day))
    return months


def capture_row(month: str, takings: Takings) -> CaptureRow:
    """Returns a month's rounded figures, which are blank if no hour has both energy and price."""
    if not takings.hours:
        return CaptureRow(month, None, None, None, None, None, None, takings.hours_missing)
    return CaptureRow(
        month=month,
        mwh=rounded(takings.mwh, 3),
        revenue_eur=rounded(takings.revenue, 2),
        capture_price=rounded_or_none(takings.capture_price),
        base_price=rounded_or_none(takings.base_price),
        capture_rate=rounded_or_none(takings.capture_rate, 4),
        mwh_at_or_below_zero=rounded(Fraction(takings.at_or_below_zero, MWH), 3),
        hours_missing=takings.hours_missing,
    )


def capture_rows(months: dict[date, Takings]) -> list[CaptureRow]:
    """Returns a row for each month."""
    return [capture_row(f"{month:%Y-%m}", takings) for month, takings in months.items()]


def hour_rows(profile: Profile, first: date, last: date) -> Iterator[HourRow]:
    """Yields the periods that a month's figures add up: quarter-hours where the profile has them."""
    profile_days = hours_by_day(profile, first, last)
    curves = spot_by_day(profile.zone, first, last)
    for day in each_day(first, last):
        yield from rows_of_day(day, profile_days.get(day), curves.get(day))


def rows_of_day(day: date, hours: Sequence[Hour] | None, curve: Curve | None) -> Iterator[HourRow]:
    """Yields a day's periods, with blanks for the energies and the prices that are not given."""
    starts = [start.isoformat(" ", "minutes") for start in period_starts(day, 15)]
    prices = curve.quarters if curve else [None] * len(starts)
    for place, hour in zip(range(0, len(starts), 4), hours or [None] * (len(starts) // 4), strict=True):
        quarters = slice(place, place + 4)
        yield from _rows_of_hour(hour, starts[quarters], prices[quarters])


def _rows_of_hour(hour: Hour, starts: Sequence[str], prices: Sequence[Price | None]) -> Iterator[HourRow]:
    if not isinstance(hour, list):
        yield HourRow(starts[0], _in_mwh(hour), _mean_price(prices))
        return
    for start, energy, price in zip(starts, hour, prices, strict=True):
        yield HourRow(start, _in_mwh(energy), None if price is None else price_decimal(price))


def _mean_price(quarter_prices: Sequence[Price | None]) -> Decimal | None:
    total = Decimal("0.00")
    for price in quarter_prices:
        if price is None:
            return None
        total += price_decimal(price)
    return total / 4


def _in_mwh(energy: int | None) -> Decimal | None:
    if energy is None:
        return None
    mwh = Decimal(energy) / MWH
    return Decimal(f"{mwh:f}")
