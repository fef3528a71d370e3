"""OMIE's day-ahead report: a title line, a row of periods, then a row of prices for each system.

The accumulated file has the same title line above an ordinary table.
"""

import re
from dataclasses import replace

from foundation.errors import Refusal
from foundation.exact import LARGEST_PRICE, PRICE_PLACES
from foundation.messages import message as _
from indexes.readers import spot_table
from indexes.readers.records import SPOT_PRICE, CurveBuilder, SpotReading
from indexes.rules.curves import IBERIA
from tabular.dates import parse_date
from tabular.documents import Document
from tabular.numbers import Number
from tabular.reading import NO_VALUE
from tabular.sheets import Row
from tabular.text import BadCell, clean, fold

# A cent per kWh is ten euros per MWh.
_CENTS_PER_KWH = Number(scale=PRICE_PLACES + 1, largest=LARGEST_PRICE // 10, decimals=3)
_PERIOD = re.compile(r"(\d{1,3})|H(\d\d?)Q([1-4])", re.I | re.A)


def read(document: Document) -> SpotReading | None:
    for sheet in document.sheets:
        for start, cells in sheet.head:
            if len(cells) > 4 and re.fullmatch("ome?[il]e?mercadodeelectricidad", fold(clean(cells[0]))):
                rows = [row for row in sheet.all_rows() if row[0] > start and any(row[1])]
                if rows and fold(clean(rows[0][1][0])) == "fecha":
                    return _read_accumulated(document, clean(cells[4]), rows)
                return _read_report(cells, rows)
    return None


def _other_report(title: str) -> Refusal:
    return Refusal(_("This OMIE report is “{title}”, not day-ahead prices.").format(title=title[:200]))


def _read_accumulated(document: Document, title: str, rows: list[Row]) -> SpotReading:
    """Many days under one title line, with a row for each period."""
    is_day_ahead = "mercadodiario" in fold(title) and not re.search("ajuste|intradiario", fold(title))
    if not is_day_ahead or not (reading := spot_table.read(document)):
        raise _other_report(title)
    if len(rows[-1][1]) < len(rows[1][1]):
        raise Refusal(_("The file is damaged or cut short."))
    return replace(reading, publishes=IBERIA)


def _read_report(heading: list[str], rows: list[Row]) -> SpotReading:
    # Intraday and adjustment reports have the same rows; only the title tells them apart.
    title = clean(heading[4])
    if not fold(title).startswith("preciodelmercadodiario"):
        raise _other_report(title)
    labels = [_PERIOD.fullmatch(clean(cell)) for cell in (rows[0][1][1:] if rows else []) if clean(cell)]
    price_rows = [row for row in rows if fold(clean(row[1][0])).startswith("preciomarginal")]
    # Volumes always follow the prices, so a report that ends on them is not whole.
    if not labels or not all(labels) or not price_rows or price_rows[-1] is rows[-1]:
        raise Refusal(_("The file is damaged or cut short."))
    periods = [(60, int(m[1])) if m[1] else (15, 4 * int(m[2]) + int(m[3]) - 4) for m in labels if m]
    builder = CurveBuilder()
    for line, (label, *cells) in price_rows:
        zone = "PT" if "portugu" in fold(label) else "ES"
        number = _CENTS_PER_KWH if "kwh" in fold(label) else SPOT_PRICE
        try:
            day = parse_date(heading[3])
            if any(map(clean, cells[len(periods) :])):
                raise BadCell(_("the row does not match its header"))
            for (minutes, period), cell in zip(periods, cells, strict=False):
                price = None if clean(cell).lower() in NO_VALUE else number.parse(cell, _mark(cells))
                builder.add(line, zone, day, minutes, period, price)
        except BadCell as error:
            builder.problems.add(line, str(error))
    return builder.reading(IBERIA)


def _mark(cells: list[str]) -> str:
    """OMIE writes decimal commas, but a spreadsheet may have saved points."""
    return "," if any("," in clean(cell) for cell in cells) else "."
