"""The periods in which traders look at a book: months, then quarters, then years."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from contracts.rules.periods import MONTHS_IN, Period, Tenor
from foundation.days import DAY, month_start


class Rung(NamedTuple):
    period: Period
    # The first day that is still to be delivered.
    first: date


def rungs(day: date, end: date) -> list[Rung]:
    """From the day after `day` through `end`: months through the next quarter, and quarters through the next year."""
    found, first = [], day + DAY
    start = month_start(first)
    quarters_from, years_from = month_start(start, 6 - (start.month - 1) % 3), date(start.year + 2, 1, 1)
    while start <= end:
        tenor = Tenor.MONTH if start < quarters_from else Tenor.QUARTER if start < years_from else Tenor.YEAR
        found.append(Rung(Period.starting(tenor, start), max(start, first)))
        start = found[-1].period.last + DAY
    return found


def rung_of_month(steps: list[Rung]) -> dict[date, Rung]:
    return {month_start(rung.period.first, n): rung for rung in steps for n in range(MONTHS_IN[rung.period.tenor])}


def by_rung(steps: list[Rung], monthly: Mapping[tuple[date, str], int]) -> Counter[tuple[Rung, str]]:
    """Volumes by month and index, added up for each rung."""
    of_month = rung_of_month(steps)
    totals: Counter[tuple[Rung, str]] = Counter()
    for (month, index), volume in monthly.items():
        if month in of_month:
            totals[of_month[month], index] += volume
    return totals
