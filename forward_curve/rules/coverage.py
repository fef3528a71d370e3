"""Which days the quotes cover."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from contracts.rules.market import Contract
from foundation.days import DAY


class Days(NamedTuple):
    first: date
    last: date


def uncovered(contracts: Iterable[Contract], first: date, last: date) -> list[Days]:
    """Returns the runs of days from the first to the last on which none of the contracts delivers."""
    gaps = []
    start = first
    for period in sorted(Days(contract.period.first, contract.period.last) for contract in contracts):
        gaps.append(Days(start, period.first - DAY))
        start = max(start, period.last + DAY)
    gaps.append(Days(start, last))
    return within(gaps, first, last)


def within(runs: Iterable[Days], first: date, last: date) -> list[Days]:
    """Returns the parts of these runs that lie between the first day and the last."""
    parts = [Days(max(run.first, first), min(run.last, last)) for run in runs]
    return [part for part in parts if part.first <= part.last]
