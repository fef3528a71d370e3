"""Adds up the hours of one file's meters."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import cast

from foundation.days import hours_in
from risk.rules.profiles import Hour, total_of


def added_up(meters: Mapping[str, dict[date, list[Hour]]]) -> dict[date, list[Hour]]:
    """Returns the sum of the meters. An hour that one of them lacks, between its first day and its last, is missing."""
    if len(meters) == 1:
        (days,) = meters.values()
        return days
    spans = {code: (min(days), max(days)) for code, days in meters.items()}
    all_days: set[date] = set()
    for days in meters.values():
        all_days.update(days)
    sums: dict[date, list[Hour]] = {}
    for day in sorted(all_days):
        missing: list[Hour] = [None] * hours_in(day)
        by_meter = [meters[code].get(day, missing) for code, (first, last) in spans.items() if first <= day <= last]
        sums[day] = [_sum_of(hours) for hours in zip(*by_meter, strict=True)]
    return sums


def _sum_of(hours: Sequence[Hour]) -> Hour:
    """The sum keeps its quarters only if every meter has them."""
    kinds = set(map(type, hours))
    if kinds == {int}:
        return sum(cast(Sequence[int], hours))
    if kinds == {list}:
        return [total_of(quarters) for quarters in zip(*cast(Sequence[list[int | None]], hours), strict=True)]
    return total_of(hours)
