"""Dates in ISO, day-first and spreadsheet forms."""

import re
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import partial

from foundation.days import FIRST_DAY, LAST_DAY
from foundation.errors import Refusal
from foundation.messages import either
from foundation.messages import message as _
from tabular.sheets import Cell
from tabular.text import BadCell, clean, fold

_MIDNIGHT = re.compile(r"[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? AM)$")
_TIME = re.compile(
    r"(,? +|T)([01]?\d|2[0-3])[:h][0-5]\d(:[0-5]\d([.,]\d+)?)?"
    r"( ?[AP]\.?M\.?)?( ?(Z|UTC|GMT|[CW]ES?T|[+-]\d\d(:?\d\d)?))?$",
    re.I,
)
_SERIAL_WITH_TIME = re.compile(r"(\d{5})[.,]\d+", re.A)
_FRACTION_OF_A_DAY = re.compile(r"(?:\d{5}|0)[.,](\d+)", re.A)
_CLOCK = re.compile(
    r"(?<!\d)(?P<hour>\d\d?)[:h](?P<minute>\d\d)(:(?P<second>\d\d)([.,]\d+)?)?( ?(?P<half>[AP])\.?M)?", re.A | re.I
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)", re.A)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)", re.A)
_DAY_THEN_NAME = re.compile(r"(?P<day>\d\d?)[-/ ](de )?(?P<month>[^\W\d]{3,10})\.?[-/ ](de )?(?P<year>\d{4}|\d\d)")
_NAME_THEN_DAY = re.compile(r"(?P<month>[^\W\d]{3,10})\.? (?P<day>\d\d?),? (?P<year>\d{4})")
_SERIAL = re.compile(r"(\d{5})([.,]0+)?", re.A)
_SERIAL_ZERO = date(1899, 12, 30)
_MONTHS = {
    name: number
    for names in (
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "jan fev mar abr mai jun jul ago set out nov dez",
        "ene feb mar abr may jun jul ago sep oct nov dic",
    )
    for number, name in enumerate(names.split(), 1)
}


def _first_parts(cells: Iterable[Cell]) -> list[tuple[int, int]]:
    matches = (_YEAR_LAST.fullmatch(_MIDNIGHT.sub("", clean(cell))) for cell in cells)
    return [(int(match[1]), int(match[2])) for match in matches if match]


def proves_no_order(cells: Iterable[Cell]) -> bool:
    """Whether every date could be month-first too, and some would then be another day."""
    pairs = _first_parts(cells)
    return all(0 < part <= 12 for pair in pairs for part in pair) and any(one != other for one, other in pairs)


def shows_month_first(cells: Iterable[Cell]) -> bool:
    """Whether some date cannot be day-first, while all can be month-first."""
    pairs = _first_parts(cells)
    return any(second > 12 for _first, second in pairs) and all(first <= 12 for first, _second in pairs)


def without_time(cell: Cell) -> Cell:
    """The date as it is written, whatever the clock."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    match = _SERIAL_WITH_TIME.fullmatch(clean(cell))
    return match[1] if match else _TIME.sub("", clean(cell))


def time_in(cell: Cell) -> str:
    """Returns the time of day in a cell, alone or beside a date, as `10:35` or `10:35:07`.

    It is empty where there is none. Midnight counts as none, since spreadsheets put it beside every plain date.
    """
    seconds = _seconds_in(cell)
    if not seconds:
        return ""
    hours, rest = divmod(seconds, 3600)
    return f"{hours:02}:{rest // 60:02}:{rest % 60:02}".removesuffix(":00")


def _seconds_in(cell: Cell) -> int:
    text = clean(cell)
    if fraction := _FRACTION_OF_A_DAY.fullmatch(text):
        return round(float(f"0.{fraction[1]}") * 86_400)
    clock = _CLOCK.search(text)
    if not clock:
        return 0
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"].upper() == "P" else 0)
    return 3600 * hour + 60 * int(clock["minute"]) + int(clock["second"] or 0)


def date_parser(cells: Collection[Cell], order: str = "") -> tuple[Callable[[Cell], date], list[str]]:
    """How to read these dates, in the order that a person gave or else that they show, and the notes on it."""
    if order:
        _check_order(cells, order)
        return partial(parse_date, month_first=order == "month-first", year_first=order == "year-first"), []
    if shows_month_first(cells):
        note = _("Dates were read month first, because some cannot be day first.")
        return partial(parse_date, month_first=True), [note]
    if proves_no_order(cells):
        with suppress(BadCell):  # The row reports it.
            days = [parse_date(cell) for cell in cells if clean(cell)]
            note = _("No date shows its order, so they were read day first: {first} to {last}.")
            return parse_date, [note.format(first=min(days), last=max(days)) + " " + _how_to_give_the_order()]
    return parse_date, []


def _how_to_give_the_order() -> str:
    return either(_("If not, say so with {choice.dates}."), _("If not, write the dates like 2026-01-31."))


def _check_order(cells: Iterable[Cell], order: str) -> None:
    def fits(text: str, order: str) -> bool:
        with suppress(ValueError):
            return bool(_read(text, order == "month-first", order == "year-first"))
        return False

    for text in sorted(text for text in map(clean, cells) if _YEAR_LAST.fullmatch(_MIDNIGHT.sub("", text))):
        if not fits(text, order) and (fits(text, "day-first") or fits(text, "month-first")):
            reason = _("The date “{value}” contradicts the order that was given with {choice.dates}.")
            raise Refusal(reason.format(value=text))


def parse_date(cell: Cell, month_first: bool = False, year_first: bool = False) -> date:
    try:
        day = _read(cell, month_first, year_first)
    except (ValueError, KeyError):
        raise BadCell(_("“{value}” is not a date; write it like 2026-01-31").format(value=clean(cell)[:40])) from None
    if not FIRST_DAY <= day <= LAST_DAY:
        reason = _("{day} is outside the years {first} to {last}")
        raise BadCell(reason.format(day=day, first=FIRST_DAY.year, last=LAST_DAY.year))
    return day


def _read(cell: Cell, month_first: bool, year_first: bool) -> date:
    # A time of day suggests another time zone, in which the date itself may differ.
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date()
    text = _MIDNIGHT.sub("", clean(cell))
    if match := _YEAR_FIRST.fullmatch(text):
        return date(*(int(part) for part in match.groups() if part))
    if match := _YEAR_LAST.fullmatch(text):
        if year_first:
            return date(_year(match[1]), int(match[2]), int(match[3]))
        day, month = (match[2], match[1]) if month_first else (match[1], match[2])
        return date(_year(match[3]), int(month), int(day))
    if match := _DAY_THEN_NAME.fullmatch(text) or _NAME_THEN_DAY.fullmatch(text):
        return date(_year(match["year"]), _MONTHS[fold(match["month"])[:3]], int(match["day"]))
    if match := _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + timedelta(days=int(match[1]))
    raise ValueError(text)


def _year(digits: str) -> int:
    if len(digits) != 2:
        return int(digits)
    return int(digits) + (2000 if 2000 + int(digits) <= LAST_DAY.year else 1900)
