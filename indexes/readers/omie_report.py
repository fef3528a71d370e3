"""OMIE's day-ahead report: a title line, a row of periods, then a row of prices for each system.

The accumulated file has the same title line above an ordinary table.
"""

import re
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from foundation.errors import Refusal
from foundation.exact import LARGEST_PRICE, PRICE_PLACES, Price
from foundation.messages import message as _
from indexes.readers import spot_table
from indexes.readers.records import SPOT_PRICE, CurveBuilder, SpotReading
from indexes.readers.time_cells import numbered
from indexes.rules.curves import IBERIA
from tabular.dates import parse_date
from tabular.documents import Document
from tabular.numbers import Number
from tabular.reading import NO_VALUE
from tabular.sheets import Cell, Sheet
from tabular.text import BadCell, clean, fold

# A cent per kWh is ten euros per MWh.
_CENTS_PER_KWH = Number(scale=PRICE_PLACES + 1, largest=LARGEST_PRICE // 10, decimals=3)
_PERIOD = re.compile(r"\d{1,3}|H\d\d?Q[1-4]", re.I | re.A)
_PUBLISHER = re.compile("ome?[il]e?mercadodeelectricidad")
# Where the title line has the day and the report's title.
_DAY_PLACE = 3
_TITLE_PLACE = 4


class _Row(NamedTuple):
    line: int
    # Its first cell, folded.
    label: str
    cells: list[Cell]


class _Period(NamedTuple):
    minutes: int
    number: int


def read(document: Document) -> SpotReading | None:
    """Returns the report's prices, or None for another format."""
    for sheet in document.sheets:
        for title_line, heading in sheet.head:
            if len(heading) <= _TITLE_PLACE or not _PUBLISHER.fullmatch(fold(clean(heading[0]))):
                continue
            title = clean(heading[_TITLE_PLACE])
            rows = _rows_below(title_line, sheet)
            if rows and rows[0].label == "fecha":
                return _read_accumulated(document, title, rows)
            return _read_report(title, heading[_DAY_PLACE], rows)
    return None


def _rows_below(title_line: int, sheet: Sheet) -> list[_Row]:
    rows = []
    for line, cells in sheet.all_rows():
        if line > title_line and any(cells):
            rows.append(_Row(line, fold(clean(cells[0])), cells[1:]))
    return rows


def _other_report(title: str) -> Refusal:
    return Refusal(_("This OMIE report is “{title}”, not day-ahead prices.").format(title=title[:200]))


def _read_accumulated(document: Document, title: str, rows: list[_Row]) -> SpotReading:
    """Many days under one title line, with a row for each period."""
    is_day_ahead = "mercadodiario" in fold(title) and not re.search("ajuste|intradiario", fold(title))
    reading = spot_table.read(document) if is_day_ahead else None
    if reading is None:
        raise _other_report(title)
    _header, *body = rows
    if len(body[-1].cells) < len(body[0].cells):
        raise Refusal(_("The file is damaged or cut short."))
    return replace(reading, publishes=IBERIA)


def _read_report(title: str, day_cell: Cell, rows: list[_Row]) -> SpotReading:
    # Intraday and adjustment reports have the same rows; only the title tells them apart.
    if not fold(title).startswith("preciodelmercadodiario"):
        raise _other_report(title)
    periods = _periods_in(rows[0]) if rows else []
    price_rows = [row for row in rows if row.label.startswith("preciomarginal")]
    # Volumes always follow the prices, so a report that ends on them is not whole.
    if not periods or not price_rows or price_rows[-1] is rows[-1]:
        raise Refusal(_("The file is damaged or cut short."))
    builder = CurveBuilder()
    for row in price_rows:
        try:
            _add_prices(builder, row, parse_date(day_cell), periods)
        except BadCell as error:
            builder.problems.add(row.line, str(error))
    return builder.reading(IBERIA)


def _periods_in(header: _Row) -> list[_Period]:
    """The periods that head the columns, or none if any label is not a period."""
    periods = []
    for text in filter(None, map(clean, header.cells)):
        label = numbered(text) if _PERIOD.fullmatch(text) else None
        if label is None:
            return []
        # In this report a bare number is an hour.
        periods.append(_Period(label.minutes or 60, label.period))
    return periods


def _add_prices(builder: CurveBuilder, row: _Row, day: date, periods: list[_Period]) -> None:
    if any(map(clean, row.cells[len(periods) :])):
        raise BadCell(_("the row does not match its header"))
    zone = "PT" if "portugu" in row.label else "ES"
    unit = _CENTS_PER_KWH if "kwh" in row.label else SPOT_PRICE
    mark = _decimal_mark(row.cells)
    for period, cell in zip(periods, row.cells, strict=False):
        price = None if clean(cell).lower() in NO_VALUE else Price(unit.parse(cell, mark))
        builder.add(row.line, zone, day, period.minutes, period.number, price)


def _decimal_mark(cells: list[Cell]) -> str:
    """OMIE writes decimal commas, but a spreadsheet may have saved points."""
    return "," if any("," in clean(cell) for cell in cells) else "."
