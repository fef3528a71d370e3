"""The curve against delivered prices. It runs in the process of a market that holds them.

Each month's delivered indexes are its quotes on the trading day before, so what is left is the error of the shape.
"""

import csv
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from contracts.queries.market import current_market
from contracts.rules.market import Contract
from contracts.rules.periods import Period, Tenor, periods_starting
from contracts.rules.products import Profile
from forward_curve.queries.curves import spot_history
from forward_curve.queries.hourly_curve import hourly_curve
from forward_curve.rules.day_kinds import DayKind, kind_of
from forward_curve.rules.hours import Floats, clock_of
from forward_curve.rules.shape import History
from forward_curve.rules.weights import hourly_weights
from foundation.days import FIRST_DAY, LAST_DAY, day_start, each_day, hours_in
from foundation.exact import Price
from indexes.rules.curves import CENT

_ZONE = "ES"
_MONTHS = list(periods_starting(Tenor.MONTH, date(2024, 1, 1), date(2026, 5, 1)))
_OFFICE_HOURS = range(8, 19)
_OFFICE_LOAD = 5
_SECONDS_AN_HOUR = 3600


class _Case(NamedTuple):
    name: str
    # No quote means the flat curve.
    quoted: tuple[Profile, ...]
    target: str = ""


class _Errors(NamedTuple):
    hour: float
    plant: float
    office: float


_CASES = (
    _Case("Flat", ()),
    _Case("Base alone", (Profile.BASE,), " (at most 23 and 9.3)"),
    _Case("Base and solar", (Profile.BASE, Profile.SOLAR)),
    _Case("Base, solar and peak", (Profile.BASE, Profile.SOLAR, Profile.PEAK), " (at most 21.5, 2.3 and 0.7)"),
)


def _read_plant(path: str) -> dict[float, float]:
    """MWh by the hour's start, in seconds since 1970."""
    output: dict[float, float] = defaultdict(float)
    with open(path, encoding="utf-8") as file:
        for row in csv.DictReader(file):
            output[datetime.fromisoformat(row["start_utc"]).timestamp()] = float(row["mwh"] or 0)
    return output


def _delivered(history: History, month: Period) -> Floats:
    """Days whose prices are not held count nowhere, so their hours are NaN."""
    days = [history.get(day, np.full(hours_in(day), np.nan)) for day in each_day(month.first, month.last)]
    return np.concatenate(days)


def _mean(values: Floats, weights: Floats) -> float:
    is_held = ~np.isnan(values)
    return float(np.average(values[is_held], weights=weights[is_held]))


def _office(month: Period) -> Floats:
    load = []
    for day in each_day(month.first, month.last):
        is_working_day = kind_of(_ZONE, day) == DayKind.WORKING
        load += [_OFFICE_LOAD if is_working_day and hour in _OFFICE_HOURS else 1 for hour in clock_of(day)]
    return np.array(load, dtype=np.float64)


def _curve(history: History, month: Period, profiles: Iterable[Profile]) -> Floats:
    market = current_market()
    delivered = _delivered(history, month)
    quotes = {}
    for profile in profiles:
        # Made by hand, since a month stops trading before its eve, and no peak future need be listed.
        terms = replace(market.products["FTB"], profile=profile)
        index = _mean(delivered, hourly_weights(profile, month.first, month.last))
        quotes[Contract(profile, terms, month, date.min, date.max)] = Price(round(100 * index) * CENT)
    if not quotes:
        return np.full(len(delivered), np.nanmean(delivered))
    curve = hourly_curve(_ZONE, market.calendar.before(month.first), history, quotes)
    return curve.prices(month.first, month.last)


def _errors(history: History, plant: Mapping[float, float], month: Period, case: _Case) -> _Errors:
    misses = _curve(history, month, case.quoted) - _delivered(history, month)
    start = day_start(month.first).timestamp()
    output = np.array([plant[start + hour * _SECONDS_AN_HOUR] for hour in range(len(misses))])
    return _Errors(float(np.nanmean(abs(misses))), abs(_mean(misses, output)), abs(_mean(misses, _office(month))))


def print_errors(plant_file: str) -> None:
    """Prints the mean absolute errors of each case. The file has the columns `start_utc` and `mwh`."""
    history = spot_history(_ZONE, FIRST_DAY, LAST_DAY)
    plant = _read_plant(plant_file)
    lacking = sum(day not in history for day in each_day(_MONTHS[0].first, _MONTHS[-1].last))
    print(f"The curve in Spain over {len(_MONTHS)} months, of which {lacking} days lack prices. Mean errors in €/MWh:")
    for case in _CASES:
        hour, of_plant, office = np.mean([_errors(history, plant, month, case) for month in _MONTHS], axis=0)
        print(f"{case.name}: an hour {hour:.2f}, a plant {of_plant:.2f}, an office {office:.2f}{case.target}")
