"""A profile's file in the form in which it is stored. Hundreds of those can wait in little memory."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from itertools import chain

from foundation.days import month_start
from foundation.fields import storable
from risk.readers.profile_table import ProfileReading
from risk.rules.packing import Days, pack, pack_days
from risk.rules.profiles import Flows, flows_of
from tabular.layouts import Choices

# The meter of a file that names none.
UNNAMED = ""
# The meter of the rows that name none, in a file whose other rows do.
_BLANK_METER = "?"


@dataclass
class ProfileFile:
    choices: Choices
    notes: list[str]
    flows: Flows
    days: list[date]
    # The codes of the named meters.
    meters: list[str]
    # By month and then by meter, the packed days.
    months: dict[date, dict[str, bytes]]
    # Empty for dated days.
    typical_year: bytes


def packed(reading: ProfileReading) -> ProfileFile:
    """Returns the reading as it is stored."""
    meters = reading.meters or {UNNAMED: reading.days}
    months: dict[date, dict[str, bytes]] = defaultdict(dict)
    all_days: set[date] = set()
    codes = []
    for name, days in meters.items():
        code = storable(name) or (_BLANK_METER if len(meters) > 1 else UNNAMED)
        if code:
            codes.append(code)
        all_days.update(days)
        by_month: dict[date, Days] = defaultdict(dict)
        for day, hours in days.items():
            by_month[month_start(day)][day] = hours
        for month, its_days in by_month.items():
            months[month][code] = pack_days(its_days)
    return ProfileFile(
        choices=reading.choices,
        notes=list(reading.notes),
        flows=flows_of(chain(reading.typical_year, *reading.days.values())),
        days=sorted(all_days),
        meters=codes,
        months=dict(months),
        typical_year=pack(reading.typical_year) if reading.typical_year else b"",
    )
