"""Decides what to do about a unit or a direction that neither the file nor a person gives."""

from collections.abc import Sequence

from foundation.messages import message as _
from risk.readers.channels import Channel
from risk.readers.figures import ONE
from risk.readers.meter_codes import supply_points_in
from tabular.doubts import Doubts
from tabular.layouts import Doubt

# More MW than nearly any one plant or customer has.
_UNLIKELY_PEAK = 500 * ONE


def _are_of_a_supply_point(channels: Sequence[Channel]) -> bool:
    return any(supply_points_in(channel.meter) for channel in channels)


def settle_unit(channels: Sequence[Channel], hinted: str, doubts: Doubts, notes: list[str]) -> list[Doubt]:
    """Takes hours without a unit for MWh where nothing speaks against it, and returns that as a doubt. Else it asks.

    `hinted` is a unit that the file mentions without stating it.
    """
    unsaid = [channel for channel in channels if not channel.measure.unit]
    if not unsaid:
        return []
    peak = 0
    has_quarters = False
    for channel in unsaid:
        channel.measure = channel.measure._replace(unit="mwh")
        for figures in (channel.figures, *channel.days.values()):
            peak = max(peak, max(map(abs, filter(None, figures)), default=0))
        has_quarters = has_quarters or any(minutes == 15 for _day, minutes in channel.days)
    is_small = hinted or peak > _UNLIKELY_PEAK or _are_of_a_supply_point(unsaid)
    if has_quarters:
        reason = _("A quarter-hour's figure could be MWh or mean MW, or kWh or kW. Give its unit with {choice.unit}.")
    else:
        reason = _("The file names no unit. Give it with {choice.unit}.")
    doubt = Doubt("unit", reason, likely=hinted or ("kwh" if is_small else "mwh"))
    if is_small or has_quarters or doubts:
        doubts.add(doubt)
    notes.append(_("The table names no unit, so its figures were read as MWh."))
    return [doubt]


def settle_flow(channels: Sequence[Channel], doubts: Doubts, notes: list[str]) -> None:
    """Takes positive figures of no direction for output. A supply point mostly consumes, so there it asks."""
    unsaid = [channel for channel in channels if not channel.measure.flow]
    for channel in unsaid:
        channel.measure = channel.measure._replace(flow="output")
    if not unsaid:
        return
    if _are_of_a_supply_point(unsaid) and sum(sum(filter(None, channel.figures)) for channel in unsaid) > 0:
        reason = _("The file does not say whether its figures are output or load. Say so with {choice.flow}.")
        doubts.add(Doubt("flow", reason, likely="load"))
    if any(max(filter(None, channel.figures), default=0) > 0 for channel in unsaid):
        notes.append(_("Positive figures were read as output. If they are consumption, say so with {choice.flow}."))
