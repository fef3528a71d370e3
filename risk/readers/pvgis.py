"""The hourly output that the European Commission's PVGIS simulates: watts, on UTC."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import dropwhile

from foundation.days import hours_in, locate
from foundation.errors import Refusal
from foundation.exact import divide
from foundation.messages import message as _
from risk.readers.figures import ONE, Figures, PackedCells
from risk.readers.profile_roles import UNITS
from risk.readers.profile_table import ProfileReading
from risk.rules.profiles import MWH
from tabular import limits
from tabular.documents import Document
from tabular.layouts import Choices, Unclear
from tabular.sheets import Cell, Row, Sheet
from tabular.text import BadCell, clean

_OPENING = "Latitude (decimal degrees)"
# The minutes tell when the satellite passed; the row stands for its hour.
_TIME = re.compile(r"((?:19|20)\d{6}:\d\d)\d\d", re.A)


def read(document: Document, choices: Choices) -> ProfileReading | None:
    """Returns the file's hours, or None if the document is not from PVGIS. A spreadsheet may have saved it again."""
    has_preamble = document.opening.lstrip('"').startswith(_OPENING)
    if not has_preamble and choices.kind != "profile":
        return None
    sheet = next((sheet for sheet in document.sheets if _is_from_pvgis(sheet)), None) if _could_be(document) else None
    if sheet is None and has_preamble:
        raise Refusal(_("This PVGIS file has no column P. Download the hourly data with PV power."))
    if sheet is None:
        return None
    _check_choices(choices)
    reading = ProfileReading(choices)
    for start, energy in _hours(sheet):
        day, minutes = locate(start)
        hours = reading.days.setdefault(day, [None] * hours_in(day))
        hours[minutes // 60] = energy
    if not reading.days:
        raise Refusal(_("The table holds no figures."))
    reading.meters[""] = reading.days
    reading.note_its_size()
    return reading


def _could_be(document: Document) -> bool:
    return document.is_workbook or bool(_TIME.search(document.opening))


def _is_header(row: Row) -> bool:
    _line, cells = row
    return list(map(clean, cells[:2])) == ["time", "P"]


def _is_from_pvgis(sheet: Sheet) -> bool:
    header_and_below = list(dropwhile(lambda row: not _is_header(row), sheet.head))
    return any(cells and _TIME.fullmatch(clean(cells[0])) for _line, cells in header_and_below[1:2])


def _check_choices(choices: Choices) -> None:
    reason = _("PVGIS gives a plant's output in watts. Leave out {choice.unit} and {choice.flow}.")
    if choices.unit not in ("", "w", "wh"):
        raise Unclear(reason, "unit")
    if choices.flow == "load":
        raise Unclear(reason, "flow")


def _hours(sheet: Sheet) -> Iterator[tuple[datetime, int | None]]:
    """Yields the start and the energy of each hour."""
    limits.check_rows(sheet.length, limits.HELD_ROWS)
    rows = dropwhile(lambda row: not _is_header(row), sheet.rows())
    next(rows)
    times: list[str] = []
    powers: list[Cell] = []
    for _line, cells in rows:
        time = clean(cells[0]) if cells else ""
        # The legend follows the hours.
        if time[:1].isdecimal():
            times.append(time)
            powers.append(cells[1] if len(cells) > 1 else "")
    examples: dict[Cell, Cell] = {}
    PackedCells().extend(powers, examples)
    figures = Figures(sheet, examples)
    for time, power in zip(times, powers, strict=True):
        try:
            watts = figures.read(power)
            yield _start_of(time), None if watts is None else divide(watts * MWH, ONE * UNITS["w"])
        except BadCell as error:
            raise Refusal(error.args[0]) from None


def _start_of(time: str) -> datetime:
    match = _TIME.fullmatch(time)
    try:
        return datetime.strptime(match[1] if match else "", "%Y%m%d:%H").replace(tzinfo=UTC)
    except ValueError:
        raise Refusal(_("“{value}” is not a date and time").format(value=time[:40])) from None
