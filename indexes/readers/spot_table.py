"""The portal's own table of spot prices: `date,period`, then a column for each zone, or `price` and `zone`."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from contracts.readers.records import DATE_COLUMN, PRICE_WORDS
from foundation.outcome import said_once
from indexes.readers.records import SPOT_PRICE, CurveBuilder, SpotReading, require_zone
from indexes.rules.curves import QUARTER_HOURS_FROM
from tabular.documents import Document
from tabular.inference import read_as
from tabular.layouts import Choices, Layout, TableKind, lacking
from tabular.numbers import Number
from tabular.reading import Column
from tabular.sheets import Row
from tabular.text import fold, not_one_of

_NAMES = {
    "ES": ("ES", "Spain", "España", "Espanha"),
    "PT": ("PT", "Portugal"),
    "DE-LU": ("DE-LU",),
    "DE-AT-LU": ("DE-AT-LU",),
    "FR": ("FR", "France", "França", "Francia"),
}
_PRICE_WORDS = ("price", *PRICE_WORDS)
_ZONES = {fold(name): zone for zone, names in _NAMES.items() for name in names}
_LONGEST_DAY = 25
_PERIOD = Number(scale=0, largest=100, decimals=0, unit="CET", wrong_units=r"utc|gmt|\bwes?t|lisb|portug|\bpt\b")

COLUMNS = (
    DATE_COLUMN,
    Column("period", _PERIOD, ("hour", "hora", "período")),
    *(
        Column(
            zone,
            SPOT_PRICE,
            tuple(title for name in names for word in _PRICE_WORDS for title in (name, word + name, name + word)),
            optional=True,
            may_be_blank=True,
        )
        for zone, names in _NAMES.items()
    ),
)
_ONE_PRICE_COLUMNS = (
    *COLUMNS[:2],
    Column("price", SPOT_PRICE, PRICE_WORDS, may_be_blank=True),
    Column("zone", str, ("zona",), optional=True, may_be_blank=True),
)


def _read(document: Document, layout: Layout) -> SpotReading:
    table, zone = layout.table(document, COLUMNS if layout.has(*_NAMES) else _ONE_PRICE_COLUMNS), layout.choices.zone
    days: dict[date, list[Row]] = defaultdict(list)
    for line, (day, period, *cells) in table.records():
        if "price" not in table.places:
            days[day] += [
                (line, [period, *pair]) for pair in zip(_NAMES, cells, strict=True) if pair[0] in table.places
            ]
        elif own := _ZONES.get(fold(cells[1] or require_zone(zone))):
            days[day].append((line, [period, own, cells[0]]))
        else:
            table.problems.add(line, not_one_of(cells[1], _NAMES))
    # A day with few rows could be hours or the first quarters; the other days of its era decide.
    quarterly = {day >= QUARTER_HOURS_FROM for day, rows in days.items() if _passes_hours(rows)}
    builder = CurveBuilder(table.problems)
    for day, rows in days.items():
        is_new = day >= QUARTER_HOURS_FROM
        minutes = 15 if _passes_hours(rows) or (is_new in quarterly and (is_new or _repeats_in_fours(rows))) else 60
        for line, (period, name, price) in rows:
            builder.add(line, name, day, minutes, period, price)
    reading = builder.reading(notes=table.notes)
    doubt = _("Periods were read as hours. If they are quarter-hours, they are only the day's first six hours.")
    reading.notes += said_once(doubt, (str(curve.day) for curve in reading.curves if curve.is_approximate))
    return reading


def _passes_hours(rows: Sequence[Row]) -> bool:
    return any(period > _LONGEST_DAY for _line, (period, _zone, _price) in rows)


def _repeats_in_fours(rows: Sequence[Row]) -> bool:
    hours = {((period - 1) // 4, zone, price) for _line, (period, zone, price) in rows}
    return len(hours) == len({(hour, zone) for hour, zone, _price in hours})


def _lacks(layout: Layout) -> list[str]:
    return lacking(COLUMNS if layout.has(*_NAMES) else _ONE_PRICE_COLUMNS)(layout)


KIND = TableKind("spot", (*COLUMNS, *_ONE_PRICE_COLUMNS[2:]), _lacks, _read, settings=("zone", "clock"))


def read(document: Document, zone: str = "") -> SpotReading | None:
    return read_as(document, KIND, Choices(zone=zone))
