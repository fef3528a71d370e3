"""Warns of second-hand spot prices that lie far from the days around them."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import NamedTuple

from foundation.days import DAY
from foundation.exact import Price, price_decimal
from foundation.messages import message as _
from foundation.wording import said_once
from indexes.queries.prices import held_curves
from indexes.rules.curves import Curve
from indexes.rules.outliers import DAYS_AROUND, level_of, nearest_if_far

_STEPS = [DAY * days for days in range(1, DAYS_AROUND + 1)]


class _Level(NamedTuple):
    price: Price
    first_hand: bool


class Surroundings:
    """The level of each complete day near some second-hand curves that were just stored."""

    def __init__(self, stored: Collection[Curve]) -> None:
        days = {curve.day for curve in stored}
        near = set(days)
        for day in days:
            near.update(_before(day), _after(day))
        self._levels: dict[tuple[str, date], _Level] = {}
        for key, held in held_curves(sorted(near)).items():
            if held.curve.is_complete:
                self._levels[key] = _Level(level_of(held.curve), held.standing.first_hand)

    def warnings(self, curves: Sequence[Curve]) -> list[str]:
        """Returns a warning that names those of one file's curves that lie far out, if any does."""
        if not curves:
            return []
        in_file = {(curve.zone, curve.day) for curve in curves}
        cases = []
        for zone, day in sorted(in_file & self._levels.keys()):
            level = self._levels[zone, day].price
            nearest = self._nearest_if_far(zone, day, in_file)
            if nearest is None:
                continue
            case = _("{zone} on {day} reaches {level}, and the days around it {nearest}")
            cases.append(case.format(zone=zone, day=day, level=price_decimal(level), nearest=price_decimal(nearest)))
        warning = _(
            "These prices do not come from the publisher itself, and they lie far from the days around them. Check "
            "the whole file against the publisher's: hourly figures from ESIOS can be four times too high."
        )
        return said_once(warning, cases)

    def _nearest_if_far(self, zone: str, day: date, in_file: Collection[tuple[str, date]]) -> Price | None:
        level = self._levels[zone, day].price
        # A whole file can be wrong, so it is set against other files, and if possible against the publisher's.
        other_days = [other for other in _before(day) + _after(day) if (zone, other) not in in_file]
        elsewhere = self._levels_on(zone, other_days)
        trusted = [other for other in elsewhere if other.first_hand] or elsewhere
        if trusted:
            return nearest_if_far(level, [other.price for other in trusted])
        # A file can also go wrong from one day on, which the days after it would hide.
        neighbours = self._levels_on(zone, _before(day)) or self._levels_on(zone, _after(day))
        return nearest_if_far(level, [other.price for other in neighbours])

    def _levels_on(self, zone: str, days: Iterable[date]) -> list[_Level]:
        return [self._levels[zone, day] for day in days if (zone, day) in self._levels]


def _before(day: date) -> list[date]:
    return [day - step for step in _STEPS]


def _after(day: date) -> list[date]:
    return [day + step for step in _STEPS]
