"""The portal's own table of spot prices: `date,period`, then a column for each zone."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from contracts.readers.records import DATE_COLUMN, PRICE_WORDS
from indexes.readers.records import SPOT_PRICE, CurveBuilder, SpotReading, require_zone
from indexes.rules.curves import QUARTER_HOURS_FROM
from tabular.documents import Document
from tabular.numbers import Number
from tabular.reading import Column, find_table
from tabular.sheets import Row

_NAMES = {
    "ES": ("ES", "Spain", "España", "Espanha"),
    "PT": ("PT", "Portugal"),
    "DE-LU": ("DE-LU",),
    "DE-AT-LU": ("DE-AT-LU",),
    "FR": ("FR", "France", "França", "Francia"),
}
_PRICE_WORDS = ("price", *PRICE_WORDS)
_LONGEST_DAY = 25

COLUMNS = (
    DATE_COLUMN,
    Column("period", Number(scale=0, largest=100, decimals=0), ("hour", "hora", "período")),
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


def read(document: Document, zone: str = "") -> SpotReading | None:
    table = find_table(document, COLUMNS)
    if table is None:
        return None
    zones = list(_NAMES)
    if not table.places.keys() & zones:
        table = find_table(document, (*COLUMNS[:2], Column("price", SPOT_PRICE, PRICE_WORDS, may_be_blank=True)))
        if table is None:
            return None
        zones = [require_zone(zone)]
    days: dict[date, list[Row]] = defaultdict(list)
    for line, (day, *rest) in table.records():
        days[day].append((line, rest))
    # A day with few rows could be hours or the first quarters; the other days of its era decide.
    quarterly = {day >= QUARTER_HOURS_FROM for day, rows in days.items() if _passes_hours(rows)}
    builder = CurveBuilder(table.problems)
    for day, rows in days.items():
        is_new = day >= QUARTER_HOURS_FROM
        minutes = 15 if _passes_hours(rows) or (is_new in quarterly and (is_new or _repeats_in_fours(rows))) else 60
        for line, (period, *prices) in rows:
            for name, price in zip(zones, prices, strict=True):
                if name in table.places or len(zones) == 1:
                    builder.add(line, name, day, minutes, period, price)
    return builder.reading(notes=table.notes)


def _passes_hours(rows: Sequence[Row]) -> bool:
    return any(period > _LONGEST_DAY for _line, (period, *_prices) in rows)


def _repeats_in_fours(rows: Sequence[Row]) -> bool:
    hours = {((period - 1) // 4, *prices) for _line, (period, *prices) in rows}
    return len(hours) == len({hour for hour, *_prices in hours})
