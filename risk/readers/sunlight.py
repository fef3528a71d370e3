"""Holds a plant that is idle at night against the sun, since a wrong clock moves its revenue by up to a fifth."""

from collections.abc import Mapping, Sequence
from datetime import date
from math import cos, pi, sin
from typing import NamedTuple

from foundation.days import hours_in
from foundation.messages import joined
from foundation.messages import message as _
from indexes.readers.clocks import offset_at_midnight
from risk.rules.profiles import Hour, energy_of

# Minutes after midnight UTC at which the mean sun stands highest, in the middle of each zone's solar plants.
_MEAN_NOONS = {"ES": 735, "PT": 752}
_MOST_MINUTES_OFF = 45
_FEWEST_SUNNY_HOURS = 6
_NIGHT_HOURS = (0, 1, 2, 3, -1)
_NIGHTS_SHARE = 0.01
_CLOCKS = ("madrid", "lisbon", "utc", "utc+1")


class _SunnyDay(NamedTuple):
    day: date
    energy: int
    # By how many minutes the middle of its output comes after solar noon.
    lateness: float


def held_against_the_sun(days: Mapping[date, Sequence[Hour]], zone: str, clock: str) -> list[str]:
    """Returns a note if a solar plant's output is far from solar noon. `clock` is the one it was read on, if any."""
    mean_noon = _MEAN_NOONS.get(zone or "ES")
    sunny_days = _sunny_days(days, mean_noon) if mean_noon else []
    lateness = _lateness(sunny_days, "", "")
    if abs(lateness) <= _MOST_MINUTES_OFF:
        return []
    if lateness > 0:
        finding = _("The plant is idle at night, but its output centres up to {minutes} minutes after solar noon.")
    else:
        finding = _("The plant is idle at night, but its output centres up to {minutes} minutes before solar noon.")
    sentences = [finding.format(minutes=round(abs(lateness)))]
    misfits = {other: abs(_lateness(sunny_days, clock, other)) for other in _CLOCKS if clock}
    if fitting := [other for other in sorted(misfits, key=misfits.__getitem__) if misfits[other] <= _MOST_MINUTES_OFF]:
        best = [other for other in fitting if misfits[other] == misfits[fitting[0]]]
        sentences.append(_("This clock would fit: {clocks}. Check {choice.clock}.").format(clocks=" / ".join(best)))
    sentences.append(_("Check whether the times start or end their periods, and say so with {choice.times}."))
    return [joined(" ", sentences)]


def _sunny_days(days: Mapping[date, Sequence[Hour]], mean_noon: int) -> list[_SunnyDay]:
    """The whole days with output, or none if the plant also works at night."""
    sunny_days = []
    at_night = in_all = 0
    for day, hours in days.items():
        energies = [energy for energy in map(energy_of, hours) if energy is not None]
        if len(energies) < hours_in(day):
            continue
        at_night += sum(abs(energies[hour]) for hour in _NIGHT_HOURS)
        outputs = [max(energy, 0) for energy in energies]
        total = sum(outputs)
        in_all += total
        if len(outputs) - outputs.count(0) >= _FEWEST_SUNNY_HOURS:
            middle = sum((60 * hour + 30) * output for hour, output in enumerate(outputs)) / total
            middle_in_utc = middle - offset_at_midnight("madrid", day.toordinal())
            sunny_days.append(_SunnyDay(day, total, middle_in_utc - mean_noon + _equation_of_time(day)))
    return sunny_days if at_night <= _NIGHTS_SHARE * in_all else []


def _equation_of_time(day: date) -> float:
    """By how many minutes the sun is ahead of the mean sun."""
    angle = 2 * pi * (day.timetuple().tm_yday - 81) / 365
    return 9.87 * sin(2 * angle) - 7.53 * cos(angle) - 1.5 * sin(angle)


def _lateness(sunny_days: list[_SunnyDay], read_on: str, really_on: str) -> float:
    """The mean of summer time or of winter time, whichever is further off. A clock can be right in just one."""
    seasons: dict[int, list[tuple[int, float]]] = {}
    for day, energy, lateness in sunny_days:
        ordinal = day.toordinal()
        shift = offset_at_midnight(read_on, ordinal) - offset_at_midnight(really_on, ordinal) if read_on else 0
        seasons.setdefault(offset_at_midnight("madrid", ordinal), []).append((energy, lateness + shift))
    means = []
    for season in seasons.values():
        # A few cloudy days at the edge of a file say little.
        if 5 * len(season) >= len(sunny_days):
            means.append(sum(energy * late for energy, late in season) / sum(energy for energy, _late in season))
    return max(means, key=abs, default=0)
