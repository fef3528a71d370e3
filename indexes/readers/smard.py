"""Wholesale prices exported from SMARD, with a column for each zone."""

from dataclasses import replace

from foundation.days import MADRID
from foundation.errors import Refusal
from foundation.messages import message as _
from indexes.readers.records import SPOT_PRICE, CurveBuilder, SpotReading
from indexes.readers.timestamps import WallClock, parse_moment, period_of
from tabular.documents import Document
from tabular.reading import Column, find_table
from tabular.text import BadCell, clean, fold

_TITLES = {"DE-LU": "Deutschland/Luxemburg", "DE-AT-LU": "DE/AT/LU", "FR": "Frankreich"}
_RESOLUTIONS = ("", "Berechnete Auflösungen", "Originalauflösungen")
_COLUMNS = (
    # The end time is wrong around clock changes, so only the start is read.
    Column("Datum von"),
    *(
        Column(zone, SPOT_PRICE, tuple(f"{title} {end}" for end in _RESOLUTIONS), optional=True, may_be_blank=True)
        for zone, title in _TITLES.items()
    ),
)
_IN_ENGLISH = {"DE-LU": "Germany/Luxembourg", "DE-AT-LU": "DE/AT/LU", "FR": "France"}
_ENGLISH_TITLES = {
    zone: (f"{title} Calculated resolutions", f"{title} Original resolutions") for zone, title in _IN_ENGLISH.items()
}
_ENGLISH_COLUMNS = (Column("Start date"), *(replace(c, aliases=_ENGLISH_TITLES[c.name]) for c in _COLUMNS[1:]))


def _is_in_english(document: Document) -> bool:
    """Anyone's table may have a "Start date"; only SMARD's has these titles."""
    titles = {fold(title) for both in _ENGLISH_TITLES.values() for title in both}
    cells = (clean(cell) for sheet in document.sheets for _line, row in sheet.head for cell in row)
    return any("resolutions" in cell.lower() and fold(cell) in titles for cell in cells)


def read(document: Document) -> SpotReading | None:
    table = find_table(document, _ENGLISH_COLUMNS if _is_in_english(document) else _COLUMNS)
    if table is None:
        return None
    rows, clock = [], WallClock(MADRID)
    for line, (text, *prices) in table.records():
        try:
            if start := clock.instant(parse_moment(text)):
                rows.append((line, start, prices))
        except BadCell as error:
            table.problems.add(line, str(error))
    if rows and not any(start.astimezone(MADRID).hour for _line, start, _prices in rows):
        raise Refusal(_("These are daily or longer means. Export hours or quarter-hours."))
    minutes = 15 if any(start.minute for _line, start, _prices in rows) else 60
    builder = CurveBuilder(table.problems)
    for line, start, prices in rows:
        try:
            day, period = period_of(start, minutes)
        except BadCell as error:
            table.problems.add(line, str(error))
            continue
        for zone, price in zip(_TITLES, prices, strict=True):
            builder.add(line, zone, day, minutes, period, price)
    return builder.reading(notes=table.notes)
