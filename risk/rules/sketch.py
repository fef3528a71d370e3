"""A few figures by which a person can recognise their plant or their customers, and so notice a wrong unit or clock."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from foundation.days import clock_hours, each_day, hours_in, month_start
from risk.rules.profiles import MWH, YEAR_HOURS, Hour, energy_of, rounded, typical_day

# A typical year is laid over this one, which is no leap year.
_PLAIN_YEAR = 2001
# A household's hour is a few ten-thousandths of a MWh.
_PLACES = 6


class Sketch(NamedTuple):
    """Output is positive, and consumption negative. Only the hours that are known count."""

    # The mean MW in each hour of the market's clock, from 00:00 to 23:00. None for an hour that is never known.
    mean_day: list[Decimal | None]
    # The MWh of each month, by its first day and in order. A typical year's months have a year that means nothing.
    months: dict[date, Decimal]
    # The mean power of the hour or quarter-hour that lies furthest from zero.
    peak_mw: Decimal
    # The mean hour, times the 8,760 hours of a year.
    yearly_mwh: Decimal
    # Zero if the file names no meter.
    meters: int
    # How many hours the figures rest on.
    hours: int
    is_typical_year: bool


def sketch_of(days: Mapping[date, Sequence[Hour]], typical_year: Sequence[Hour] = (), meters: int = 0) -> Sketch:
    """Returns the sketch of a typical year if one is given, and else of the dated days."""
    if typical_year:
        year = each_day(date(_PLAIN_YEAR, 1, 1), date(_PLAIN_YEAR, 12, 31))
        days = {day: typical_day(typical_year, day) for day in year}
    by_clock_hour: list[list[int]] = [[] for _hour in range(24)]
    by_month: dict[date, int] = defaultdict(int)
    for day in sorted(days):
        energies = list(map(energy_of, days[day]))
        # Asking the time zone is slow, and only needed when the clocks change.
        labels = range(24) if hours_in(day) == 24 else clock_hours(day)
        for clock_hour, energy in zip(labels, energies, strict=True):
            if energy is not None:
                by_clock_hour[clock_hour].append(energy)
        if energies.count(None) < len(energies):
            by_month[month_start(day)] += sum(filter(None, energies))
    known_hours = sum(map(len, by_clock_hour))
    return Sketch(
        mean_day=[_in_mwh(sum(energies), len(energies)) if energies else None for energies in by_clock_hour],
        months={month: _in_mwh(energy) for month, energy in by_month.items()},
        peak_mw=_in_mwh(max(_powers(days), key=abs, default=0)),
        yearly_mwh=_in_mwh(sum(by_month.values()) * YEAR_HOURS, known_hours or 1),
        meters=meters,
        hours=known_hours,
        is_typical_year=bool(typical_year),
    )


def _powers(days: Mapping[date, Sequence[Hour]]) -> Iterator[int]:
    """Yields each known period's mean power, as the energy of an hour at that power."""
    for hours in days.values():
        for hour in hours:
            if isinstance(hour, list):
                yield from (4 * quarter for quarter in hour if quarter is not None)
            elif hour is not None:
                yield hour


def _in_mwh(energy: int, shared_among: int = 1) -> Decimal:
    return rounded(Fraction(energy, MWH * shared_among), _PLACES)
