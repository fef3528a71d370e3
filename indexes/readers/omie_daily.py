"""OMIE's daily file, `marginalpdbc_YYYYMMDD.N`: rows of `year;month;day;period;PT;ES;`, then `*`."""

import re
from datetime import date
from functools import lru_cache

from foundation.days import FIRST_DAY, LAST_DAY, periods_in
from foundation.errors import Refusal
from foundation.messages import message as _
from indexes.readers.records import SPOT_PRICE, CurveBuilder, SpotReading
from indexes.rules.curves import IBERIA, Curve, market_minutes
from tabular.documents import Document
from tabular.reading import NO_VALUE
from tabular.sheets import Cell, Sheet
from tabular.text import BadCell, clean, fold

_HEADERS = ("marginalpdbc", "marginalpdbcpt")
_NAME = re.compile(r"marginalpdbc(?:pt)?_(\d{8})\.(\d{1,3})\b", re.I | re.A)
_PLAIN_PRICE = re.compile(r"-?\d{1,4}(\.\d\d?)?", re.A)
_LONGEST_DAY = 10_000
_PERIODS = [str(period) for period in range(1, 101)]


def read(document: Document) -> SpotReading | None:
    opening = (document.opening[:200] or _first_cells(document)).upper()
    if "MARGINALP" not in opening:
        return None
    if "MARGINALPIBC" in opening:
        raise Refusal(_("This is OMIE's intraday file, not day-ahead prices."))
    is_a_day = document.opening and len(document.content) < _LONGEST_DAY
    reading = (_read_untouched(document.text) if is_a_day else None) or _read_any(document)
    if reading and (name := _NAME.search(document.base_name)):
        if any(curve.day.isoformat().replace("-", "") != name[1] for curve in reading.curves):
            reason = _("The file's name says {named}, but it holds prices for {day}.")
            raise Refusal(reason.format(named=name[1], day=reading.curves[0].day))
        reading.publisher_revision = int(name[2])
    return reading


def _first_cells(document: Document) -> str:
    """A workbook's opening."""
    return " ".join(clean(cells[0])[:20] for sheet in document.sheets for _line, cells in sheet.head[:5] if cells)


def _texts(cells: list[Cell], sheet: Sheet) -> list[str]:
    """A spreadsheet that expects commas leaves each line whole in its first cell."""
    texts = [clean(cell) for cell in cells]
    return texts[0].split(";") if texts and not sheet.delimiter and not any(texts[1:]) else texts


@lru_cache(maxsize=100_000)
def _price(text: str) -> int | None:
    if _PLAIN_PRICE.fullmatch(text):
        whole, _point, fraction = text.partition(".")
        return int(whole + fraction.ljust(3, "0"))
    return None if text.lower() in NO_VALUE else SPOT_PRICE.parse(text)


def _read_untouched(text: str) -> SpotReading | None:
    """A complete day exactly as OMIE writes it, read by columns: years of these come at once."""
    parts = text.replace(";\r\n", ";").replace(";\n", ";").split(";")
    cells = parts[1:-1]
    if parts[0] not in ("MARGINALPDBC", "MARGINALPDBCPT") or parts[-1].rstrip() != "*" or len(cells) % 6:
        return None
    try:
        ((year,), (month,), (day_number,)) = (set(cells[place::6]) for place in range(3))
        day = date(int(year), int(month), int(day_number))
        columns = {"ES": tuple(map(_price, cells[5::6])), "PT": tuple(map(_price, cells[4::6]))}
    except (ValueError, OverflowError):
        return None
    minutes = market_minutes(day)
    if not FIRST_DAY <= day <= LAST_DAY or cells[3::6] != _PERIODS[: periods_in(day, minutes)]:
        return None
    curves = [Curve(zone, day, minutes, prices) for zone, prices in columns.items()]
    return SpotReading(curves, IBERIA) if all(curve.is_complete for curve in curves) else None


def _read_any(document: Document) -> SpotReading | None:
    for sheet in document.sheets:
        start = next((line for line, cells in sheet.head if cells and fold(clean(cells[0])) in _HEADERS), None)
        if start and any(len(_texts(cells, sheet)) >= 6 for _line, cells in sheet.head):
            rows = [(line, _texts(cells, sheet)) for line, cells in sheet.all_rows() if line > start]
            return _read_rows([(line, cells) for line, cells in rows if any(cells)])
    if document.opening.upper().startswith("MARGINALPDBC"):
        raise Refusal(_("The file holds no prices."))
    return None


def _read_rows(rows: list[tuple[int, list[str]]]) -> SpotReading:
    if not rows or rows[-1][1][0] != "*":
        raise Refusal(_("The file is cut short: OMIE's files end with a line that holds only *."))
    builder = CurveBuilder()
    for line, cells in rows:
        if cells[0] == "*" or fold(cells[0]) in _HEADERS:
            continue
        try:
            year, month, day_number, period = map(int, cells[:4])
            day, prices = date(year, month, day_number), (_price(cells[5]), _price(cells[4]))
            if any(cells[6:]):
                raise ValueError(cells)
        except BadCell as error:
            builder.problems.add(line, str(error))
        except (ValueError, IndexError, OverflowError):
            builder.problems.add(line, _("expected year;month;day;period;PT price;ES price"))
        else:
            for zone, price in zip(IBERIA, prices, strict=True):
                builder.add(line, zone, day, market_minutes(day), period, price)
    return builder.reading(IBERIA)
