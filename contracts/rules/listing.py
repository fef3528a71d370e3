"""When a delivery period opens and closes for trading (5th to 11th clauses; gas 5th to 14th)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from contracts.rules.calendar import Calendar
from contracts.rules.periods import MONTHS_IN, Period, Tenor
from foundation.days import DAY, SATURDAY, WEEK, monday_of, month_start

_DEPTH_FIELDS = {tenor: f"{tenor}s" for tenor in Tenor} | {Tenor.WEEKDAYS: "weekdays", Tenor.BOM: "bom"}


@dataclass(frozen=True, slots=True)
class Listing:
    """One version of a product's listing rules: how many of each tenor are open."""

    days: bool = False
    weekends: int = 0
    weeks: int = 0
    weekdays: int = 0
    bom: bool = False
    months: int = 0
    quarters: int = 0
    seasons: int = 0
    years: int = 0
    # Power weekends open on the last session of the week before; gas ones on a week's first.
    weekends_open_early: bool = False
    # Power's weeks, quarters and years close before "the day before the eve" of delivery.
    closes_before_eve: bool = False

    def depth(self, tenor: Tenor) -> int:
        """Returns how many contracts of a tenor are open. For days and the balance of month, 1 means that they are."""
        return int(getattr(self, _DEPTH_FIELDS[tenor]))

    def reach(self, tenor: Tenor) -> int:
        """Returns more days than can lie between a contract's first trading day and its delivery."""
        days_a_contract = 31 * MONTHS_IN[tenor] if tenor in MONTHS_IN else 7
        return (self.depth(tenor) + 1) * days_a_contract + 31


# Each version with the day on which it comes into force, oldest first.
Versions = Sequence[tuple[date, Listing]]


def trading_period(period: Period, versions: Versions, calendar: Calendar) -> tuple[date, date] | None:
    """Returns the first and last trading day, or None if the period is never listed.

    A contract opens under the first version that lists it, and stays open under later ones.
    """
    if period.tenor == Tenor.BOM and not _is_listed_balance(period, calendar):
        return None
    ends = [start for start, _listing in versions[1:]] + [date.max]
    for (start, listing), end in zip(versions, ends, strict=False):
        if not listing.depth(period.tenor):
            continue
        first = max(_opening(period, listing, calendar), calendar.on_or_after(start))
        if first < end:
            last = _closing(period, listing, calendar)
            return (first, last) if first <= last else None
    return None


def _is_listed_balance(period: Period, calendar: Calendar) -> bool:
    """Gas 8th clause: it trades on the eve alone, and never as the twin of another contract."""
    is_the_month = period.first.day == 1
    is_a_day = period.days == 1
    is_a_weekend = period.days == 2 and period.first.weekday() == SATURDAY
    is_the_weekdays = period.days == 5 and period.first == monday_of(period.first)
    if is_the_month or is_a_day or is_a_weekend or is_the_weekdays:
        return False
    return calendar.is_open(period.first - DAY)


def _opening(period: Period, listing: Listing, calendar: Calendar) -> date:
    tenor = period.tenor
    depth = listing.depth(tenor)
    monday = monday_of(period.first)
    if tenor in MONTHS_IN:
        return calendar.on_or_after(month_start(period.first, -depth * MONTHS_IN[tenor]))
    if tenor == Tenor.BOM:
        return period.first - DAY
    if tenor == Tenor.DAY:
        return calendar.before(monday)
    if tenor == Tenor.WEEKEND:
        week = monday - WEEK * (depth - 1)
        return calendar.before(week) if listing.weekends_open_early else calendar.on_or_after(week)
    return calendar.on_or_after(monday - WEEK * depth)


def _closing(period: Period, listing: Listing, calendar: Calendar) -> date:
    last = calendar.before(period.first)
    cascades = MONTHS_IN.get(period.tenor, 1) > 1
    if cascades:
        last = calendar.before(last)
    if listing.closes_before_eve and (cascades or period.tenor == Tenor.WEEK):
        last = min(last, calendar.before(period.first - 2 * DAY))
    return last
