"""Prices exported from ENTSO-E's site, in the old layout or the new."""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from foundation.days import MADRID
from foundation.errors import Refusal
from foundation.exact import Price
from foundation.messages import message as _
from indexes.readers.entsoe_xml import PUBLISHES, other_auction, other_zone
from indexes.readers.records import CurveBuilder, SpotReading, require_zone, spot_price
from indexes.readers.timestamps import WallClock, parse_moment, period_of
from indexes.rules.curves import ZONES
from tabular.documents import Document
from tabular.reading import NO_VALUE, Column, Table, find_table
from tabular.text import BadCell, fold

_CURRENCY = Column("Currency", optional=True, may_be_blank=True)
_COLUMNS = (
    Column("MTU"),
    # Text, because the row for spring's missing hour may hold anything.
    Column("Day-ahead Price", may_be_blank=True),
    Column("Area", optional=True, may_be_blank=True),
    Column("Sequence", optional=True, may_be_blank=True),
    _CURRENCY,
)
_CLOCKS = {"CET": MADRID, "UTC": UTC, "WET": ZoneInfo("Europe/Lisbon"), "EET": ZoneInfo("Europe/Helsinki")}
_INTERVAL = re.compile(r"(?P<start>[^()]+?)(?: \((?P<clock>\w+)\))? - (?P<end>[^()]+?)(?: \(\w+\))?")
# By the minutes between its labels, a period's length. Across a clock change they are an hour more, or less.
_MINUTES = {60: 60, 120: 60, 0: 60, 15: 15, 75: 15, -45: 15}
_COUPLED = ("", "withoutsequence", "sequence1", "sequencesequence1", "1")


def read(document: Document, zone: str = "") -> SpotReading | None:
    """Returns the export's prices, or None for another format. `zone` serves where the file names none."""
    table = find_table(document, _COLUMNS)
    if table is None:
        return None
    clock_name = _clock_of(table)
    default_area = next((title for title in table.header if title.upper().startswith("BZN|")), zone)
    builder = CurveBuilder(table.problems)
    left_out = []
    clocks = {name: WallClock(_CLOCKS[clock_name]) for name in ZONES}
    has_currencies = table.has(_CURRENCY)
    for line, (interval, price_text, area, sequence, currency) in table.records():
        row_zone = require_zone(area or default_area).upper().removeprefix("BZN|")
        if row_zone not in ZONES:
            left_out.append(other_zone(row_zone))
            continue
        if fold(sequence) not in _COUPLED:
            left_out.append(other_auction())
            continue
        try:
            start, minutes = _interval(interval, clocks[row_zone])
            if start:
                price = _price(price_text, currency if has_currencies else "EUR")
                day, period = period_of(start, minutes)
                builder.add(line, row_zone, day, minutes, period, price)
        except BadCell as error:
            builder.problems.add(line, str(error))
    if left_out and builder.is_empty:
        raise Refusal(left_out[0])
    reading = builder.reading(PUBLISHES, table.notes)
    reading.skipped = len(left_out)
    return reading


def _price(text: str, currency: str) -> Price | None:
    if text.lower() in NO_VALUE:
        return None
    price = spot_price(text)
    if currency.upper() != "EUR":
        raise BadCell(_("The prices are not in euros per MWh."))
    return price


def _clock_of(table: Table) -> str:
    """The clock that the file's times are on. Refuses a header that names no clock, or no euros."""
    price_title = table.header[table.places["Day-ahead Price"]]
    if "EUR" not in price_title.upper() and "Currency" not in table.places:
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
    start = parse_moment(match["start"])
    end = parse_moment(match["end"])
    minutes = _MINUTES.get((end - start) // timedelta(minutes=1))
    if minutes is None:
        raise BadCell(_("the period is neither an hour nor a quarter-hour"))
    is_summer = match["clock"].endswith("ST") if match["clock"] else None
    return clock.instant(start, is_summer=is_summer), minutes
