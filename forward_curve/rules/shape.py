"""The usual shape of day-ahead prices, by month, kind of day and clock hour."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

import numpy as np

from forward_curve.rules.day_kinds import DayKind, kind_of
from forward_curve.rules.hours import Floats, Integers, clock_of, hours_of
from foundation.days import DAY, WEEK, each_day, month_start

# A day's hourly prices in €/MWh, for the days that have all of them.
History = Mapping[date, Sequence[float] | Floats]

_MONTHS_OF_HISTORY = 37
LEAST_MONTHS = 3
# A month with fewer days, or without every kind of day, has no mean to measure its hours from.
_LEAST_DAYS = 14
_WEIGHT_OF_MONTH_BESIDE = 0.5
_WEIGHT_A_YEAR_OLDER = 0.4
# A few years tell a season badly from chance, so each month is drawn towards the year's mean.
_WEIGHT_OF_NO_SEASON = 1.0
# Prices still swing when their mean is near zero or below it, so no level counts as less than this.
_LOWEST_LEVEL = 20.0


class TooLittleHistory(LookupError):
    pass


class _PastMonth(NamedTuple):
    first: date
    level: float
    # By kind of day and clock hour: the sum of the hours' differences from the level, and how many hours there are.
    sums: Floats
    counts: Floats


class UsualShape:
    """What a zone's prices up to the day `on` say about the days after it.

    Raises `TooLittleHistory` if there are too few of them.
    """

    def __init__(self, zone: str, on: date, history: History) -> None:
        past = _past_months(zone, on, history)
        if len(past) < LEAST_MONTHS:
            raise TooLittleHistory
        self._zone = zone
        by_age = np.array([_WEIGHT_A_YEAR_OLDER ** ((on - month.first).days / 365) for month in past])
        # A row for each month of the year, and a column for each past month.
        weights = _likenesses(past) * by_age
        self._seasons = weights @ _over_their_years(past) / (weights.sum(axis=1) + _WEIGHT_OF_NO_SEASON)
        is_unseen = ~weights.any(axis=1)
        weights[is_unseen] = by_age
        sums = np.array([month.sums / _scale(month.level) for month in past])
        counts = np.array([month.counts for month in past])
        self._swings = np.tensordot(weights, sums, 1) / np.tensordot(weights, counts, 1)
        # The months of the year, from 1 to 12, that take the hours of all other months for want of their own.
        self.unseen_months = frozenset(int(place) + 1 for place in np.flatnonzero(is_unseen))
        self.recent_level = _recent_level(on, history)

    def seasons(self, first: date, last: date) -> Floats:
        """Returns for each hour how far its month usually lies above the year, as a share of the year's price."""
        seasons: Floats = self._seasons[_months_of_hours(first, last)]
        return seasons

    def swings(self, first: date, last: date, levels: Floats) -> Floats:
        """Returns each hour's usual difference from its month's mean, if that mean is as `levels` has it."""
        hours = hours_of(first, last)
        kinds = np.array([kind_of(self._zone, day) for day in each_day(first, last)], dtype=np.int64)
        swings: Floats = self._swings[_months_of_hours(first, last), kinds[hours.day], hours.clock] * _scale(levels)
        return swings


def spread(level: float, seasons: Floats) -> Floats:
    """Returns the prices of hours that lie these shares above a level. A dear season is dearer at any level."""
    return level + seasons * max(level, _LOWEST_LEVEL)


def history_starts(on: date) -> date:
    """Returns the first day whose prices count for the curve of the day `on`."""
    return month_start(on, -_MONTHS_OF_HISTORY)


def _scale(levels: Floats | float) -> Floats:
    """Swings grow with the price level, but more slowly than it does."""
    scale: Floats = np.sqrt(np.maximum(levels, _LOWEST_LEVEL))
    return scale


def _likenesses(past: Sequence[_PastMonth]) -> Floats:
    """How much each past month, in the columns, says about each month of the year."""
    likenesses = np.zeros((12, len(past)))
    for column, month in enumerate(past):
        row = month.first.month - 1
        likenesses[row, column] = 1
        likenesses[[(row - 1) % 12, (row + 1) % 12], column] = _WEIGHT_OF_MONTH_BESIDE
    return likenesses


def _over_their_years(past: Sequence[_PastMonth]) -> Floats:
    """Each month's level over that of the twelve around it, as a share, so that a trend is not taken for a season."""
    levels = np.array([month.level for month in past])
    shares = []
    for place, level in enumerate(levels):
        start = max(0, min(place - 6, len(levels) - 12))
        around = levels[start : start + 12].mean()
        shares.append((level - around) / max(around, _LOWEST_LEVEL))
    return np.array(shares)


def _recent_level(on: date, history: History) -> float | None:
    """The mean price of the week that ends on that day, if all of it is held."""
    week = list(each_day(on - WEEK + DAY, on))
    if not all(day in history for day in week):
        return None
    return float(np.concatenate([history[day] for day in week]).mean())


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
