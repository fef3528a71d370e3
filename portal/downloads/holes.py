"""Which of a publisher's days the market lacks."""

from datetime import date

from foundation import db
from foundation.days import each_day
from indexes.models import GasQuote
from indexes.queries.prices import curves_between

_ZONES = {"omie": ("ES",), "entsoe": ("ES", "PT", "FR", "DE-LU")}


def held_days(source: str, first: date, last: date, *, first_hand: bool = False) -> list[set[date]]:
    """Returns the days that have their prices, for each of the source's zones or hubs."""
    if source == "mibgas":
        return [_gas_days(first, last, first_hand=first_hand)]
    return [_spot_days(zone, first, last, first_hand=first_hand) for zone in _ZONES.get(source, ())]


def _gas_days(first: date, last: date, *, first_hand: bool) -> set[date]:
    quotes = GasQuote.objects.filter(hub="PVB", last_delivery_day__gte=first, first_delivery_day__lte=last)
    if first_hand:
        quotes = quotes.filter(first_hand=True)
    days: set[date] = set()
    for start, end in quotes.values_list("first_delivery_day", "last_delivery_day"):
        days.update(each_day(max(start, first), min(end, last)))
    return days


def _spot_days(zone: str, first: date, last: date, *, first_hand: bool) -> set[date]:
    curves = curves_between(zone, first, last).filter(complete=True)
    if first_hand:
        curves = curves.filter(first_hand=True)
    return {day for (day,) in db.plain_rows(curves.values_list("day"))}


def lacking(source: str, first: date, last: date) -> list[date]:
    """Returns the days on which any of the source's zones or hubs lacks its prices."""
    missing: set[date] = set()
    for held in held_days(source, first, last):
        missing |= set(each_day(first, last)) - held
    return sorted(missing)
