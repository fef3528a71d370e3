"""OMIE's daily file, `marginalpdbc_YYYYMMDD.N`: rows of `year;month;day;period;PT;ES;`, then `*`."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from foundation.days import FIRST_DAY, LAST_DAY, periods_in
from foundation.errors import Refusal
from foundation.exact import PRICE_PLACES, Price
from foundation.messages import message as _
from indexes.readers.records import CurveBuilder, SpotReading, spot_price
from indexes.rules.curves import IBERIA, Curve, market_minutes
from tabular.documents import Document
from tabular.reading import NO_VALUE
from tabular.sheets import Cell, Sheet
from tabular.text import BadCell, clean, fold

_HEADERS = ("marginalpdbc", "marginalpdbcpt")
_NAME = re.compile(r"marginalpdbc(?:pt)?_(?P<day>\d{8})\.(?P<revision>\d{1,3})\b", re.I | re.A)
_PLAIN_PRICE = re.compile(r"-?\d{1,4}(\.\d\d?)?", re.A)
_MOST_BYTES_A_DAY = 10_000
_CELLS_A_ROW = 6
_PERIODS = [str(period) for period in range(1, 101)]


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read(document: Document) -> SpotReading | None:
    """Returns the file's prices for Spain and Portugal, or None for another format."""
    opening = (document.opening[:200] or _first_cells(document)).upper()
    if "MARGINALP" not in opening:
        return None
    if "MARGINALPIBC" in opening:
        raise Refusal(_("This is OMIE's intraday file, not day-ahead prices."))
    reading = None
    if document.opening and len(document.content) < _MOST_BYTES_A_DAY:
        reading = _read_untouched(document.text)
    if reading is None:
        reading = _read_any(document)
    name = _NAME.search(document.base_name)
    if reading and name:
        _check_day(reading, name["day"])
        reading.publisher_revision = int(name["revision"])
    return reading


def _check_day(reading: SpotReading, named_day: str) -> None:
    if any(curve.day.isoformat().replace("-", "") != named_day for curve in reading.curves):
        reason = _("The file's name says {named}, but it holds prices for {day}.")
        raise Refusal(reason.format(named=named_day, day=reading.curves[0].day))


def _first_cells(document: Document) -> str:
    """A workbook's opening."""
    texts = []
    for sheet in document.sheets:
        texts += [clean(cells[0])[:20] for _line, cells in sheet.head[:5] if cells]
    return " ".join(texts)


def _texts(cells: list[Cell], sheet: Sheet) -> list[str]:
    """A spreadsheet that expects commas leaves each line whole in its first cell."""
    texts = [clean(cell) for cell in cells]
    is_in_one_cell = texts and not sheet.delimiter and not any(texts[1:])
    return texts[0].split(";") if is_in_one_cell else texts


@lru_cache(maxsize=100_000)
def _price(text: str) -> Price | None:
    if _PLAIN_PRICE.fullmatch(text):
        # Shifting the digits is much quicker than going through a `Decimal`.
        whole, _point, fraction = text.partition(".")
        return Price(int(whole + fraction.ljust(PRICE_PLACES, "0")))
    return None if text.lower() in NO_VALUE else spot_price(text)


def _read_untouched(text: str) -> SpotReading | None:
    """A complete day exactly as OMIE writes it, read by columns: years of these come at once."""
    parts = text.replace(";\r\n", ";").replace(";\n", ";").split(";")
    if parts[0] not in ("MARGINALPDBC", "MARGINALPDBCPT") or parts[-1].rstrip() != "*":
        return None
    cells = parts[1:-1]
    if len(cells) % _CELLS_A_ROW:
        return None
    years, months, days, periods, portugal, spain = [cells[place::_CELLS_A_ROW] for place in range(_CELLS_A_ROW)]
    try:
        day = date(_sole_number(years), _sole_number(months), _sole_number(days))
        in_spain = tuple(map(_price, spain))
        # On most days the two zones have the same prices.
        in_portugal = in_spain if portugal == spain else tuple(map(_price, portugal))
    except (ValueError, OverflowError):
        return None
    minutes = market_minutes(day)
    if not FIRST_DAY <= day <= LAST_DAY or periods != _PERIODS[: periods_in(day, minutes)]:
        return None
    curves = [Curve("ES", day, minutes, in_spain), Curve("PT", day, minutes, in_portugal)]
    return SpotReading(curves, IBERIA) if all(curve.is_complete for curve in curves) else None


def _sole_number(texts: list[str]) -> int:
    """Raises `ValueError` unless all the texts are the same number."""
    if not texts or texts.count(texts[0]) < len(texts):
        raise ValueError(texts)
    return int(texts[0])


def _read_any(document: Document) -> SpotReading | None:
    for sheet in document.sheets:
        header_line = _header_line(sheet)
        if header_line and any(len(_texts(cells, sheet)) >= _CELLS_A_ROW for _line, cells in sheet.head):
            rows = [_Row(line, _texts(cells, sheet)) for line, cells in sheet.all_rows() if line > header_line]
            return _read_rows([row for row in rows if any(row.cells)])
    if document.opening.upper().startswith("MARGINALPDBC"):
        raise Refusal(_("The file holds no prices."))
    return None


def _header_line(sheet: Sheet) -> int | None:
    for line, cells in sheet.head:
        if cells and fold(clean(cells[0])) in _HEADERS:
            return line
    return None


def _read_rows(rows: list[_Row]) -> SpotReading:
    if not rows or rows[-1].cells[0] != "*":
        raise Refusal(_("The file is cut short: OMIE's files end with a line that holds only *."))
    builder = CurveBuilder()
    for line, cells in rows:
        if cells[0] == "*" or fold(cells[0]) in _HEADERS:
            continue
        try:
            year, month, day_number, period, portugal, spain, *rest = cells
            day = date(int(year), int(month), int(day_number))
            number = int(period)
            prices_by_zone = {"ES": _price(spain), "PT": _price(portugal)}
            if any(rest):
                raise ValueError(cells)
        except BadCell as error:
            builder.problems.add(line, str(error))
        except (ValueError, OverflowError):
            builder.problems.add(line, _("expected year;month;day;period;PT price;ES price"))
        else:
            for zone, price in prices_by_zone.items():
                builder.add(line, zone, day, market_minutes(day), number, price)
    return builder.reading(IBERIA)
