"""A plant's or a customer's hours, and what they earn at day-ahead prices. Output is positive."""

from calendar import isleap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from foundation.days import day_start, hours_in
from foundation.exact import PRICE_PLACES, divide, to_decimal
from indexes.rules.curves import Curve

# Simulations of small plants give many decimals.
ENERGY_PLACES = 9
MWH = 10**ENERGY_PLACES
YEAR_HOURS = 8760
_END_OF_28_FEBRUARY = 59 * 24
_ONE_WAY_RATIO = 10

# An hour's energy, or its four quarters'.
Hour = int | list[int | None] | None


def energy_of(hour: Hour) -> int | None:
    if isinstance(hour, list):
        return None if None in hour else sum(filter(None, hour))
    return hour


def total_of(hours: Iterable[Hour]) -> int | None:
    """None unless every hour is known."""
    energies = [energy_of(hour) for hour in hours]
    return None if None in energies else sum(filter(None, energies))


def in_hours(periods: Sequence[int | None], minutes: int) -> list[Hour]:
    if minutes == 60:
        return list(periods)
    fours = (list(periods[start : start + 4]) for start in range(0, len(periods), 4))
    return [None if four == [None] * 4 else four for four in fours]


def revised(old: Hour, new: Hour) -> Hour:
    if isinstance(old, list) and isinstance(new, list):
        return [before if after is None else after for before, after in zip(old, new, strict=True)]
    return old if new is None else new


class Flows(NamedTuple):
    """The energy of some hours that was put out, and that was consumed. Neither is negative."""

    output: int
    load: int

    @property
    def is_one_way(self) -> bool:
        """Allows for a little in the other direction, such as a plant's own use at night."""
        return _ONE_WAY_RATIO * min(self) <= max(self)

    def is_opposite_of(self, other: "Flows") -> bool:
        """Whether one is mostly output and the other mostly load. Two that both flow each way are not opposites."""
        have_other_signs = (self.output - self.load) * (other.output - other.load) < 0
        return have_other_signs and (self.is_one_way or other.is_one_way)


def flows_of(hours: Iterable[Hour]) -> Flows:
    """Adds up the positive and the negative periods apart."""
    output = load = 0
    for hour in hours:
        for energy in filter(None, hour if isinstance(hour, list) else [hour]):
            output += max(energy, 0)
            load += max(-energy, 0)
    return Flows(output, load)


def typical_day(year: Sequence[Hour], day: date) -> list[Hour]:
    """Hours are counted from 1 January, so they ignore summer time. A leap year repeats 28 February."""
    start = (day_start(day) - day_start(day.replace(month=1, day=1))) // timedelta(hours=1)
    repeat = 24 * isleap(day.year)
    return [year[n if n < _END_OF_28_FEBRUARY else n - repeat] for n in range(start, start + hours_in(day))]


def rounded(value: Fraction, places: int) -> Decimal:
    return to_decimal(divide(value.numerator * 10**places, value.denominator), places)


@dataclass
class Takings:
    """Sums over the hours that have both an energy and a price."""

    energy: int = 0
    at_or_below_zero: int = 0
    hours: int = 0
    hours_missing: int = 0
    # Both count four times the price, so that the mean of an hour's quarters stays whole.
    _earned: int = 0
    _prices: int = 0

    def add_day(self, day: date, hours: Sequence[Hour] | None, curve: Curve | None) -> None:
        """By quarter-hour where both have quarter-hours, else by hour."""
        if not (hours and curve):
            self.hours_missing += hours_in(day)
            return
        for hour, quarters in zip(hours, curve.hours, strict=True):
            energy = energy_of(hour)
            if energy is None or None in quarters:
                self.hours_missing += 1
                continue
            fourfold = sum(filter(None, quarters))
            self.hours, self.energy, self._prices = self.hours + 1, self.energy + energy, self._prices + fourfold
            parts = [(energy, fourfold)]
            if isinstance(hour, list):
                parts = [(part or 0, 4 * (price or 0)) for part, price in zip(hour, quarters, strict=True)]
            for part, price in parts:
                self._earned += part * price
                self.at_or_below_zero += part * (price <= 0)

    def __add__(self, other: "Takings") -> "Takings":
        return Takings(*(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def mwh(self) -> Fraction:
        return Fraction(self.energy, MWH)

    @property
    def revenue(self) -> Fraction:
        return Fraction(self._earned, 4 * MWH * 10**PRICE_PLACES)

    @property
    def capture_price(self) -> Fraction | None:
        return self.revenue / self.mwh if self.energy else None

    @property
    def base_price(self) -> Fraction | None:
        return Fraction(self._prices, 4 * self.hours * 10**PRICE_PLACES) if self.hours else None

    @property
    def capture_rate(self) -> Fraction | None:
        return self.capture_price / self.base_price if self.capture_price is not None and self.base_price else None


def opposing(energy: Fraction, nominal_mwh: Fraction) -> int:
    """The whole contracts that come nearest to cancelling so many MWh."""
    return -divide(*(energy / nominal_mwh).as_integer_ratio())
