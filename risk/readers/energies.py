"""Turns channels of figures into each meter's hours of energy."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache, lru_cache, partial

from foundation.errors import Refusal
from foundation.exact import divide
from foundation.messages import message as _
from risk.readers.channels import Channel
from risk.readers.figures import CACHED_FIGURES, ONE, Figures
from risk.readers.meter_sums import sum_of
from risk.readers.profile_roles import UNITS
from risk.rules.profiles import MWH, Hour, in_hours, revised

# A typical year has None for its day.
Hours = dict[date | None, list[Hour]]

_LARGEST = 10_000_000


def hours_by_meter(channels: Sequence[Channel], figures: Figures, notes: list[str]) -> dict[str, Hours]:
    """Returns each meter's output less its consumption, and empties the channels."""
    load_total = 0
    for channel in channels:
        if channel.measure.flow == "load":
            load_total += sum(sum(filter(None, periods)) for periods in channel.days.values())
    # Consumption may be written with its sign already.
    signs = {"output": 1, "load": -1 if load_total > 0 else 1}
    if load_total > 0:
        notes.append(_("The figures were read as consumption, and are held as negative."))
    converter = cache(partial(_converter, figures))
    by_meter: dict[str, dict[str, Hours]] = defaultdict(lambda: defaultdict(dict))
    for channel in channels:
        unit, flow = channel.measure
        held = by_meter[channel.meter][flow]
        for (day, minutes), periods in channel.days.items():
            hours = in_hours(list(map(converter(unit, minutes, signs[flow]), periods)), minutes)
            held[day] = _joined(held[day], hours, channel.meter) if day in held else hours
        channel.days = {}
    meters = {meter: _netted(list(by_meter.pop(meter).values())) for meter in list(by_meter)}
    return {meter: hours for meter, hours in meters.items() if hours}


def _converter(figures: Figures, unit: str, minutes: int, sign: int) -> Callable[[int | None], int | None]:
    divisor = ONE // MWH * UNITS[unit]
    if unit.endswith("w"):
        divisor *= 60 // minutes
    largest = _LARGEST * 1000 if unit in ("w", "wh") else _LARGEST

    @lru_cache(maxsize=CACHED_FIGURES)
    def energy_of(figure: int | None) -> int | None:
        if figure is None:
            return None
        if abs(figure) > largest * ONE:
            reason = _("“{value}” is beyond the limit of {limit}")
            raise Refusal(reason.format(value=figures.written(figure), limit=largest))
        return divide(sign * figure, divisor)

    return energy_of


def _joined(held: list[Hour], more: list[Hour], meter: str) -> list[Hour]:
    """One meter's day may come in parts, where its code or its unit is written in two ways."""
    joined = list(map(revised, held, more))
    if joined != list(map(revised, more, held)):
        reason = _("The file gives two different figures for one period of the meter “{meter}”.")
        raise Refusal(reason.format(meter=meter))
    return joined


def _netted(flows: list[Hours]) -> Hours:
    """An hour is known only if each flow that the meter has is known in it."""
    netted = first = flows[0]
    if len(flows) > 1:
        second = flows[1]
        shared = [day for day in first if day in second]
        netted = {day: [sum_of(pair) for pair in zip(first[day], second[day], strict=True)] for day in shared}
    return {day: hours for day, hours in netted.items() if hours.count(None) < len(hours)}
