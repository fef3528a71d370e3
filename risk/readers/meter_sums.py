"""Adds up the hours of one file's meters."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import cast

from foundation.days import hours_in
from risk.rules.profiles import Hour, total_of
from tabular import limits

_LONGEST_SILENCE = timedelta(days=31)


def added_up(meters: Mapping[str, dict[date, list[Hour]]]) -> dict[date, list[Hour]]:
    """Returns the meters' sum. An hour that one of them lacks is missing, unless it is yet to join or has left."""
    if len(meters) <= 1:
        return next(iter(meters.values()), {})
    all_days: set[date] = set()
    for days in meters.values():
        all_days.update(days)
    last_of_all = max(all_days)
    spans = {}
    for code, days in meters.items():
        has_left = last_of_all - max(days) > _LONGEST_SILENCE
        spans[code] = min(days), max(days) if has_left else last_of_all
    limits.check_periods(24 * sum((last - first).days + 1 for first, last in spans.values()))
    sums: dict[date, list[Hour]] = {}
    for day in sorted(all_days):
        missing: list[Hour] = [None] * hours_in(day)
        by_meter = [meters[code].get(day, missing) for code, (first, last) in spans.items() if first <= day <= last]
        sums[day] = [sum_of(hours) for hours in zip(*by_meter, strict=True)]
    return sums


def sum_of(hours: Sequence[Hour]) -> Hour:
    """Returns the sum of several meters' figures for one hour. It keeps its quarters only if all have them."""
    kinds = set(map(type, hours))
    if kinds == {int}:
        return sum(cast(Sequence[int], hours))
    if kinds == {list}:
        return [total_of(quarters) for quarters in zip(*cast(Sequence[list[int | None]], hours), strict=True)]
    return total_of(hours)
