"""The compact form in which a month of hours is stored: compressed JSON. Stored data depends on it."""

import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from risk.rules.profiles import Hour, revised

Days = dict[date, list[Hour]]


def pack(value: object) -> bytes:
    """Returns lists of numbers as bytes. Equal values give equal bytes."""
    return zlib.compress(json.dumps(value, separators=(",", ":")).encode(), level=3)


def pack_days(days: Mapping[date, Sequence[Hour]]) -> bytes:
    """Returns some days of one month as bytes."""
    return pack([[day.day, days[day]] for day in sorted(days)])


def unpack_days(month: date, packed: bytes) -> Days:
    """Returns the days that `pack_days` was given."""
    return {month.replace(day=number): hours for number, hours in json.loads(zlib.decompress(packed))}


def unpack_year(packed: bytes) -> list[Hour]:
    """Returns the hours of a typical year that `pack` was given."""
    return list(json.loads(zlib.decompress(packed)))


def revised_day(old: Sequence[Hour] | None, new: list[Hour]) -> list[Hour]:
    """Returns the new hours of a day, with the old figures where they have none."""
    return new if old is None or old == new else list(map(revised, old, new))


def laid_over(month: date, layers: Iterable[bytes]) -> Days:
    """Returns the days that several files gave, oldest first, each revising the hours that it holds."""
    days: Days = {}
    for packed in layers:
        for day, hours in unpack_days(month, packed).items():
            days[day] = revised_day(days.get(day), hours)
    return days
