"""A plant's or a customer's hours, and what they earn at day-ahead prices. Output is positive."""

from calendar import isleap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from foundation.days import day_start, hours_in
from foundation.exact import divide, to_decimal, to_price
from indexes.rules.curves import Curve

# Simulations of small plants give many decimals.
ENERGY_PLACES = 9
MWH = 10**ENERGY_PLACES
YEAR_HOURS = 8760
TYPICAL_DAYS = 365
_END_OF_28_FEBRUARY = 59 * 24
_ONE_WAY_RATIO = 10
_EURO_A_MWH = to_price(Decimal(1))

# An hour's energy, or its four quarters'.
Hour = int | list[int | None] | None


def energy_of(hour: Hour) -> int | None:
    """Returns an hour's energy, or None unless all of it is known."""
    if isinstance(hour, list):
        return None if None in hour else sum(filter(None, hour))
    return hour


def total_of(hours: Iterable[Hour]) -> int | None:
    """Returns the hours' energy, or None unless every hour is known."""
    energies = [energy_of(hour) for hour in hours]
    return None if None in energies else sum(filter(None, energies))


def in_hours(periods: Sequence[int | None], minutes: int) -> list[Hour]:
    """Returns the energies of hours or quarter-hours as hours."""
    if minutes == 60:
        return list(periods)
    hours: list[Hour] = []
    for start in range(0, len(periods), 4):
        quarters = list(periods[start : start + 4])
        hours.append(None if quarters == [None] * 4 else quarters)
    return hours


def revised(old: Hour, new: Hour) -> Hour:
    """Returns the new hour, with the old one's figures where it has none."""
    if isinstance(old, list) and isinstance(new, list):
        return [before if after is None else after for before, after in zip(old, new, strict=True)]
    return old if new is None else new


def hours_under(given: Mapping[date, Sequence[Hour]], held: Mapping[date, Sequence[Hour]]) -> Iterator[Hour]:
    """Yields the held hours whose place the given ones would take."""
    for day in given.keys() & held.keys():
        yield from (old for old, new in zip(held[day], given[day], strict=True) if new is not None)


class Flows(NamedTuple):
    """The energy of some hours that was put out, and that was consumed. Neither is negative."""

    output: int
    load: int

    @property
    def is_one_way(self) -> bool:
        """Returns whether it flows one way, but for a little such as a plant's own use at night."""
        return _ONE_WAY_RATIO * min(self) <= max(self)

    def is_opposite_of(self, other: "Flows") -> bool:
        """Returns whether one is mostly output and the other mostly load. Two that flow each way are not opposites."""
        have_other_signs = (self.output - self.load) * (other.output - other.load) < 0
        return have_other_signs and (self.is_one_way or other.is_one_way)


def flows_of(hours: Iterable[Hour]) -> Flows:
    """Returns the sums of the positive and of the negative periods."""
    energies: list[int] = []
    for hour in hours:
        if isinstance(hour, list):
            energies += filter(None, hour)
        elif hour:
            energies.append(hour)
    output = sum(energy for energy in energies if energy > 0)
    return Flows(output, output - sum(energies))


def typical_day(year: Sequence[Hour], day: date) -> list[Hour]:
    """Returns a day's hours from a typical year.

    They are counted from 1 January, so they ignore summer time. A leap year repeats 28 February.
    """
    return typical_days(year, day, day)


def typical_days(year: Sequence[Hour], first: date, last: date) -> list[Hour]:
    """Returns the hours of some days of one calendar year in a row, as `typical_day` gives them."""
    new_year = day_start(first.replace(month=1, day=1))
    start = (day_start(first) - new_year) // timedelta(hours=1)
    end = (day_start(last) - new_year) // timedelta(hours=1) + hours_in(last)
    repeated_hours = 24 if isleap(first.year) else 0
    places = range(start, end)
    return [year[place if place < _END_OF_28_FEBRUARY else place - repeated_hours] for place in places]


def rounded(value: Fraction, places: int) -> Decimal:
    """Returns the value with so many decimals, rounded half away from zero."""
    return to_decimal(divide(value.numerator * 10**places, value.denominator), places)


def rounded_or_none(value: Fraction | None, places: int = 2) -> Decimal | None:
    """Returns the value with so many decimals, or None if there is no value."""
    return None if value is None else rounded(value, places)


def nets_to_nothing(net: float, gross: float) -> bool:
    """Returns whether output and load cancel to a tenth of their sum or less, so that a price per MWh would mislead."""
    return 10 * abs(net) <= gross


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
    _gross: int = 0

    def add_day(self, day: date, hours: Sequence[Hour] | None, curve: Curve | None) -> None:
        """Adds a day's takings: by quarter-hour where both have quarter-hours, else by hour."""
        if not (hours and curve):
            self.hours_missing += hours_in(day)
            return
        for hour, quarter_prices in zip(hours, curve.hours, strict=True):
            energy = energy_of(hour)
            if energy is None or None in quarter_prices:
                self.hours_missing += 1
                continue
            fourfold_price = sum(filter(None, quarter_prices))
            self.hours += 1
            self.energy += energy
            self._prices += fourfold_price
            if isinstance(hour, list):
                for quarter_energy, price in zip(hour, quarter_prices, strict=True):
                    self._add_period(quarter_energy or 0, 4 * (price or 0))
            else:
                self._add_period(energy, fourfold_price)

    def _add_period(self, energy: int, fourfold_price: int) -> None:
        self._earned += energy * fourfold_price
        self._gross += abs(energy)
        if fourfold_price <= 0:
            self.at_or_below_zero += energy

    def __add__(self, other: "Takings") -> "Takings":
        return Takings(
            energy=self.energy + other.energy,
            at_or_below_zero=self.at_or_below_zero + other.at_or_below_zero,
            hours=self.hours + other.hours,
            hours_missing=self.hours_missing + other.hours_missing,
            _earned=self._earned + other._earned,
            _prices=self._prices + other._prices,
            _gross=self._gross + other._gross,
        )

    @property
    def mwh(self) -> Fraction:
        """Returns the energy in MWh."""
        return Fraction(self.energy, MWH)

    @property
    def has_net_energy(self) -> bool:
        """Returns whether the energy is large enough to give a price per MWh."""
        return not nets_to_nothing(self.energy, self._gross)

    @property
    def revenue(self) -> Fraction:
        """Returns the euros that the energy earned at day-ahead prices."""
        return Fraction(self._earned, 4 * MWH * _EURO_A_MWH)

    @property
    def capture_price(self) -> Fraction | None:
        """Returns the mean price, weighted by energy, or None without energy."""
        return self.revenue / self.mwh if self.energy else None

    @property
    def base_price(self) -> Fraction | None:
        """Returns the plain mean of the hours' prices, or None without hours."""
        return Fraction(self._prices, 4 * self.hours * _EURO_A_MWH) if self.hours else None

    @property
    def capture_rate(self) -> Fraction | None:
        """Returns the capture price over the base price, or None where that has no value."""
        if self.capture_price is None or not self.base_price:
            return None
        return self.capture_price / self.base_price


def opposing(energy: Fraction, nominal_mwh: Fraction) -> int:
    """Returns the whole contracts that come nearest to cancelling so many MWh."""
    contracts = energy / nominal_mwh
    return -divide(contracts.numerator, contracts.denominator)
