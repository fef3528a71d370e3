"""The periods in which traders look at a book: months, then quarters, then years."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from contracts.rules.periods import MONTHS_IN, Period, Tenor
from foundation.days import DAY, month_start
from foundation.exact import Volume


class Rung(NamedTuple):
    period: Period
    # The first day that is still to be delivered.
    first: date


def rungs(day: date, end: date) -> list[Rung]:
    """Returns the periods from the day after `day` through `end`.

    They are months through the next quarter, quarters through the next year, and then years.
    """
    first_undelivered = day + DAY
    start = month_start(first_undelivered)
    months_into_quarter = (start.month - 1) % 3
    quarters_from = month_start(start, 6 - months_into_quarter)
    years_from = date(start.year + 2, 1, 1)
    ladder = []
    while start <= end:
        if start < quarters_from:
            tenor = Tenor.MONTH
        elif start < years_from:
            tenor = Tenor.QUARTER
        else:
            tenor = Tenor.YEAR
        period = Period.starting(tenor, start)
        ladder.append(Rung(period, max(start, first_undelivered)))
        start = period.last + DAY
    return ladder


def rung_of_month(steps: list[Rung]) -> dict[date, Rung]:
    """Returns the rung that each month lies in, by the month's first day."""
    of_month = {}
    for rung in steps:
        for months_in in range(MONTHS_IN[rung.period.tenor]):
            of_month[month_start(rung.period.first, months_in)] = rung
    return of_month


def by_rung(steps: list[Rung], monthly: Mapping[tuple[date, str], Volume]) -> Counter[tuple[Rung, str]]:
    """Returns the volumes by rung and index, given those by month and index."""
    # A rung's first day is much quicker to look up than the rung is.
    first_day_of = {month: rung.first for month, rung in rung_of_month(steps).items()}
    totals: dict[tuple[date, str], int] = defaultdict(int)
    for (month, index), volume in monthly.items():
        if month in first_day_of:
            totals[first_day_of[month], index] += volume
    rung_from = {rung.first: rung for rung in steps}
    return Counter({(rung_from[first], index): volume for (first, index), volume in totals.items()})
