"""Prices exported from ENTSO-E's site, in the old layout or the new."""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from foundation.days import MADRID
from foundation.errors import Refusal
from foundation.messages import message as _
from indexes.readers.entsoe_xml import PUBLISHES, other_auction, other_zone
from indexes.readers.records import SPOT_PRICE, CurveBuilder, SpotReading, require_zone
from indexes.readers.timestamps import WallClock, parse_moment, period_of
from indexes.rules.curves import ZONES
from tabular.documents import Document
from tabular.reading import NO_VALUE, Column, Table, find_table
from tabular.text import BadCell, fold

_COLUMNS = (
    Column("MTU"),
    # Text, because the row for spring's missing hour may hold anything.
    Column("Day-ahead Price", may_be_blank=True),
    Column("Area", optional=True, may_be_blank=True),
    Column("Sequence", optional=True, may_be_blank=True),
    Column("Currency", optional=True, may_be_blank=True),
)
_CLOCKS = {"CET": MADRID, "UTC": UTC, "WET": ZoneInfo("Europe/Lisbon"), "EET": ZoneInfo("Europe/Helsinki")}
_INTERVAL = re.compile(r"([^()]+?)(?: \((\w+)\))? - ([^()]+?)(?: \(\w+\))?")
_COUPLED = ("", "withoutsequence", "sequence1", "sequencesequence1", "1")


def read(document: Document, zone: str = "") -> SpotReading | None:
    table = find_table(document, _COLUMNS)
    if table is None:
        return None
    clock_zone = _check_header(table)
    default = next((title for title in table.header if title.upper().startswith("BZN|")), zone)
    builder, left_out = CurveBuilder(table.problems), []
    clocks = {name: WallClock(_CLOCKS[clock_zone]) for name in ZONES}
    for line, (interval, text, area, sequence, currency) in table.records():
        name = require_zone(area or default).upper().removeprefix("BZN|")
        if name not in ZONES or fold(sequence) not in _COUPLED:
            left_out.append(other_auction() if name in ZONES else other_zone(name))
            continue
        try:
            start, minutes = _interval(interval, clocks[name])
            if start:
                price = None if text.lower() in NO_VALUE else SPOT_PRICE.parse(text)
                if price is not None and table.has(_COLUMNS[-1]) and currency.upper() != "EUR":
                    raise BadCell(_("The prices are not in euros per MWh."))
                day, period = period_of(start, minutes)
                builder.add(line, name, day, minutes, period, price)
        except BadCell as error:
            builder.problems.add(line, str(error))
    if left_out and builder.is_empty:
        raise Refusal(left_out[0])
    reading = builder.reading(PUBLISHES, table.notes)
    reading.skipped = len(left_out)
    return reading


def _check_header(table: Table) -> str:
    """The clock that the file's times are on."""
    if "EUR" not in table.header[table.places["Day-ahead Price"]].upper() and "Currency" not in table.places:
        raise Refusal(_("The prices are not in euros per MWh."))
    title = table.header[table.places["MTU"]].upper()
    clock = next((name for name in _CLOCKS if name in title), None)
    if clock is None:
        raise Refusal(_("The file does not say which time zone it uses."))
    return clock


def _interval(text: str, clock: WallClock) -> tuple[datetime | None, int]:
    match = _INTERVAL.fullmatch(text[:100])
    if match is None:
        raise BadCell(_("“{value}” is not a date and time").format(value=text[:40]))
    start, end = parse_moment(match[1]), parse_moment(match[3])
    # Across a clock change the labels are an hour further apart, or nearer, than the period is long.
    span = (end - start) // timedelta(minutes=1)
    minutes = {60: 60, 120: 60, 0: 60, 15: 15, 75: 15, -45: 15}.get(span)
    if minutes is None:
        raise BadCell(_("the period is neither an hour nor a quarter-hour"))
    return clock.instant(start, is_summer=match[2].endswith("ST") if match[2] else None), minutes
