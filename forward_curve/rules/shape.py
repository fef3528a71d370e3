"""The usual shape of day-ahead prices, by month, kind of day and clock hour."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

import numpy as np

from forward_curve.rules.day_kinds import DayKind, kind_of
from forward_curve.rules.hours import Floats, Integers, clock_of, hours_of
from forward_curve.rules.refusals import NoCurve
from foundation.days import each_day, month_start
from foundation.messages import message as _

# A day's hourly prices in €/MWh, for the days that have all of them.
History = Mapping[date, Sequence[float] | Floats]

_MONTHS_OF_HISTORY = 37
# A month with fewer days, or without every kind of day, has no mean to measure its hours from.
_LEAST_DAYS = 14
_WEIGHT_OF_MONTH_BESIDE = 0.5
_WEIGHT_A_YEAR_OLDER = 0.4
# Prices still swing when their mean is near zero or below it, so no level counts as less than this.
_LOWEST_LEVEL = 20.0


class _PastMonth(NamedTuple):
    first: date
    level: float
    # By kind of day and clock hour: the sum of the hours' differences from the level, and how many hours there are.
    sums: Floats
    counts: Floats


class UsualShape:
    """What a zone's prices up to the day `on` say about each month of the year."""

    def __init__(self, zone: str, on: date, history: History) -> None:
        self._zone = zone
        self._on = on
        self._months = _past_months(zone, on, history)

    def levels(self, first: date, last: date) -> Floats:
        """Returns for each hour the usual mean price of its month. Raises `NoCurve` if there is too little history."""
        months = _months_of_hours(first, last)
        past_levels = np.array([month.level for month in self._months])
        levels = np.zeros(12)
        for month in np.unique(months):
            levels[month] = np.average(past_levels, weights=self._weights(month))
        return levels[months]

    def swings(self, first: date, last: date, levels: Floats) -> Floats:
        """Returns each hour's usual difference from its month's mean, if that mean is as `levels` has it."""
        months = _months_of_hours(first, last)
        tables = np.zeros((12, len(DayKind), 24))
        for month in np.unique(months):
            tables[month] = self._table(month)
        hours = hours_of(first, last)
        kinds = np.array([kind_of(self._zone, day) for day in each_day(first, last)])
        swings: Floats = tables[months, kinds[hours.day], hours.clock] * _scale(levels)
        return swings

    def _table(self, month: int) -> Floats:
        """By kind of day and clock hour, the mean difference from the month's mean, at a scale of one."""
        weights = self._weights(month)
        sums = np.array([past.sums / _scale(past.level) for past in self._months])
        counts = np.array([past.counts for past in self._months])
        table: Floats = np.tensordot(weights, sums, 1) / np.tensordot(weights, counts, 1)
        return table

    def _weights(self, month: int) -> Floats:
        """How much each past month says about a month of the year, of which January is 0."""
        weights = np.zeros(len(self._months))
        for place, past in enumerate(self._months):
            months_apart = (past.first.month - 1 - month) % 12
            if months_apart in (0, 1, 11):
                age_in_years = (self._on - past.first).days / 365
                likeness = _WEIGHT_OF_MONTH_BESIDE if months_apart else 1
                weights[place] = likeness * _WEIGHT_A_YEAR_OLDER**age_in_years
        if not weights.any():
            reason = _(
                "There is too little history for an hourly curve of {zone} on {day}. "
                "Import the day-ahead prices of the twelve months before that day."
            )
            raise NoCurve(reason.format(zone=self._zone, day=self._on))
        return weights


def history_starts(on: date) -> date:
    """Returns the first day whose prices count for the curve of the day `on`."""
    return month_start(on, -_MONTHS_OF_HISTORY)


def _scale(levels: Floats | float) -> Floats:
    """Swings grow with the price level, but more slowly than it does."""
    scale: Floats = np.sqrt(np.maximum(levels, _LOWEST_LEVEL))
    return scale


def _months_of_hours(first: date, last: date) -> Integers:
    months = np.array([day.month - 1 for day in each_day(first, last)], dtype=np.int64)
    return months[hours_of(first, last).day]


def _past_months(zone: str, on: date, history: History) -> list[_PastMonth]:
    known_days = sorted(day for day in history if history_starts(on) <= day <= on)
    months = []
    for first, its_days in groupby(known_days, month_start):
        days = list(its_days)
        cells = np.concatenate([24 * kind_of(zone, day) + np.array(clock_of(day)) for day in days])
        counts = _by_cell(cells, np.ones(len(cells)))
        if len(days) < _LEAST_DAYS or not counts.all():
            continue
        prices = np.concatenate([history[day] for day in days])
        level = float(prices.mean())
        months.append(_PastMonth(first, level, _by_cell(cells, prices - level), counts))
    return months


def _by_cell(cells: Integers, values: Floats) -> Floats:
    sums = np.bincount(cells, values, minlength=24 * len(DayKind))
    return sums.astype(np.float64).reshape(len(DayKind), 24)
