"""The hourly output that the European Commission's PVGIS simulates: watts, on UTC."""

import re
from datetime import UTC, datetime
from decimal import Decimal

from foundation.days import hours_in, locate
from foundation.errors import Refusal
from foundation.messages import message as _
from risk.readers.profile_roles import UNITS
from risk.readers.profile_table import ProfileReading
from risk.rules.profiles import MWH
from tabular.documents import Document
from tabular.layouts import Choices

# The minutes tell when the satellite passed; the row stands for its hour.
_ROW = re.compile(r"((?:19|20)\d{6}:\d\d)\d\d,(\d{1,12}(?:\.\d{1,9})?),")


def read(document: Document, choices: Choices) -> ProfileReading | None:
    """Returns the file's hours, or None if the document is not from PVGIS."""
    if not document.opening.startswith("Latitude (decimal degrees)"):
        return None
    _preamble, header, rows = document.text.partition("\ntime,P,")
    if not header:
        raise Refusal(_("This PVGIS file has no column P. Download the hourly data with PV power."))
    reading = ProfileReading(choices)
    for line in rows.splitlines()[1:]:
        if not line[:1].isdecimal():
            break
        try:
            start, watts = _parse_row(line)
        except ValueError:
            raise Refusal(_("“{value}” is not a date and time").format(value=line[:40])) from None
        day, minutes = locate(start)
        hours = reading.days.setdefault(day, [None] * hours_in(day))
        hours[minutes // 60] = round(watts * MWH / UNITS["w"])
    if not reading.days:
        raise Refusal(_("The table holds no figures."))
    reading.meters[""] = reading.days
    return reading


def _parse_row(line: str) -> tuple[datetime, Decimal]:
    """Returns the start of the row's hour, and its watts. Raises `ValueError`."""
    match = _ROW.match(line)
    if not match:
        raise ValueError(line)
    stamp, watts = match.groups()
    return datetime.strptime(stamp, "%Y%m%d:%H").replace(tzinfo=UTC), Decimal(watts)
