"""Wholesale prices exported from SMARD, with a column for each zone."""

from datetime import datetime
from typing import NamedTuple

from foundation.days import MADRID
from foundation.errors import Refusal
from foundation.exact import Price
from foundation.messages import message as _
from indexes.readers.records import SPOT_PRICE, CurveBuilder, SpotReading
from indexes.readers.timestamps import WallClock, parse_moment, period_of
from tabular.documents import Document
from tabular.reading import Column, Table, find_table
from tabular.text import BadCell, clean, fold

_ZONES = ("DE-LU", "DE-AT-LU", "FR")


class _Row(NamedTuple):
    line: int
    start: datetime
    # One for each of `_ZONES`.
    prices: list[Price | None]


def _columns(start_title: str, zone_names: tuple[str, ...], endings: tuple[str, ...]) -> list[Column]:
    """The columns in one language. A zone's title is its name with one of the endings."""
    # The end time is wrong around clock changes, so only the start is read.
    columns = [Column(start_title)]
    for zone, name in zip(_ZONES, zone_names, strict=True):
        titles = tuple(f"{name} {ending}" for ending in endings)
        columns.append(Column(zone, SPOT_PRICE, titles, optional=True, may_be_blank=True))
    return columns


_GERMAN_COLUMNS = _columns(
    "Datum von",
    ("Deutschland/Luxemburg", "DE/AT/LU", "Frankreich"),
    ("", "Berechnete Auflösungen", "Originalauflösungen"),
)
_ENGLISH_COLUMNS = _columns(
    "Start date",
    ("Germany/Luxembourg", "DE/AT/LU", "France"),
    ("Calculated resolutions", "Original resolutions"),
)


def read(document: Document) -> SpotReading | None:
    """Returns the export's prices, or None for another format."""
    table = find_table(document, _ENGLISH_COLUMNS if _is_in_english(document) else _GERMAN_COLUMNS)
    if table is None:
        return None
    rows = _rows(table)
    if rows and all(row.start.astimezone(MADRID).hour == 0 for row in rows):
        raise Refusal(_("These are daily or longer means. Export hours or quarter-hours."))
    minutes = 15 if any(row.start.minute for row in rows) else 60
    builder = CurveBuilder(table.problems)
    for row in rows:
        try:
            day, period = period_of(row.start, minutes)
        except BadCell as error:
            table.problems.add(row.line, str(error))
            continue
        for zone, price in zip(_ZONES, row.prices, strict=True):
            builder.add(row.line, zone, day, minutes, period, price)
    return builder.reading(notes=table.notes)


def _is_in_english(document: Document) -> bool:
    """Anyone's table may have a "Start date"; only SMARD's has these titles."""
    titles: set[str] = set()
    for column in _ENGLISH_COLUMNS:
        titles.update(map(fold, column.aliases))
    for sheet in document.sheets:
        for _line, cells in sheet.head:
            if any("resolutions" in text.lower() and fold(text) in titles for text in map(clean, cells)):
                return True
    return False


def _rows(table: Table) -> list[_Row]:
    """The rows, but for those in the hour that the clock skips."""
    clock = WallClock(MADRID)
    rows = []
    for line, (start_text, *prices) in table.records():
        try:
            start = clock.instant(parse_moment(start_text))
        except BadCell as error:
            table.problems.add(line, str(error))
            continue
        if start:
            rows.append(_Row(line, start, prices))
    return rows
