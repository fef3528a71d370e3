"""Which of a publisher's days the market lacks."""

from datetime import date

from foundation.days import each_day
from indexes.models import GasQuote
from indexes.queries.prices import curves_between

_ZONES = {"omie": ("ES",), "entsoe": ("ES", "PT", "FR", "DE-LU")}


def held_days(source: str, first: date, last: date, *, first_hand: bool = False) -> list[set[date]]:
    """The days that have their prices, for each of the source's zones or hubs."""
    only = {"first_hand": True} if first_hand else {}
    if source == "mibgas":
        quotes = GasQuote.objects.filter(hub="PVB", last_delivery_day__gte=first, first_delivery_day__lte=last, **only)
        spans = quotes.values_list("first_delivery_day", "last_delivery_day")
        return [{day for start, end in spans for day in each_day(max(start, first), min(end, last))}]
    return [
        set(curves_between(zone, first, last).filter(complete=True, **only).values_list("day", flat=True))
        for zone in _ZONES.get(source, ())
    ]


def lacking(source: str, first: date, last: date) -> list[date]:
    held = held_days(source, first, last)
    return [day for day in each_day(first, last) if any(day not in days for days in held)]
