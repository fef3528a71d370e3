"""Dates in ISO, day-first and spreadsheet forms."""

import re
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import NamedTuple

from foundation.days import FIRST_DAY, LAST_DAY
from foundation.errors import Refusal
from foundation.messages import either, joined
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
_THREE_NUMBERS = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}(?!\d)", re.A)
_SERIAL = re.compile(r"(\d{5})([.,]0+)?", re.A)
# Every form has five digits in a row, or three numbers, or a month's name beside two numbers.
_DIGITS_OF_A_DATE = re.compile(r"\d{5}|\d[-/.]\d\d?[-/.]\d|\d\D{5,20}\d|\d,? \d{4}")
_SERIAL_ZERO = date(1899, 12, 30)


def _numbered(months: str) -> dict[str, int]:
    return {name: number for number, name in enumerate(months.split(), 1)}


_MONTHS = {
    **_numbered("jan feb mar apr may jun jul aug sep oct nov dec"),
    **_numbered("jan fev mar abr mai jun jul ago set out nov dez"),
    **_numbered("ene feb mar abr may jun jul ago sep oct nov dic"),
}
_FULL_MONTHS = (
    "january february march april may june july august september october november december "
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro "
    "enero febrero marzo mayo junio julio septiembre setiembre octubre noviembre diciembre"
)


def begins_as_a_date(text: str) -> bool:
    """Returns whether the text starts with three numbers that are written as a date is."""
    return _THREE_NUMBERS.match(text) is not None


def is_month_name(word: str) -> bool:
    """Returns whether a folded word is a month's name, or at least three letters of its beginning."""
    return len(word) > 2 and any(name.startswith(word) for name in _FULL_MONTHS.split())


class _DayAndMonth(NamedTuple):
    """The two numbers before a date's year, in the order in which they are written."""

    first: int
    second: int


def _days_and_months(cells: Iterable[Cell]) -> list[_DayAndMonth]:
    pairs = []
    for cell in cells:
        if match := _with_year_last(clean(cell)):
            first, second, _year_digits = match.groups()
            pairs.append(_DayAndMonth(int(first), int(second)))
    return pairs


def _with_year_last(text: str) -> re.Match[str] | None:
    return _YEAR_LAST.fullmatch(_MIDNIGHT.sub("", text))


def proves_no_order(cells: Iterable[Cell]) -> bool:
    """Returns whether every date could be month-first too, and some would then be another day."""
    pairs = _days_and_months(cells)
    fit_both_orders = all(0 < pair.first <= 12 and 0 < pair.second <= 12 for pair in pairs)
    return fit_both_orders and any(pair.first != pair.second for pair in pairs)


def shows_month_first(cells: Iterable[Cell]) -> bool:
    """Returns whether some date cannot be day-first, while all can be month-first."""
    pairs = _days_and_months(cells)
    return any(pair.second > 12 for pair in pairs) and all(pair.first <= 12 for pair in pairs)


def without_time(cell: Cell) -> Cell:
    """Returns the date as it is written, whatever the clock."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    match = _SERIAL_WITH_TIME.fullmatch(clean(cell))
    return match[1] if match else _TIME.sub("", clean(cell))


def is_date(cell: Cell) -> bool:
    """Returns whether the cell is a date in either order, with or without a time."""
    return _has_digits_for_a_date(cell) and is_bare_date(without_time(cell))


def is_bare_date(cell: Cell) -> bool:
    """Returns whether the cell is a date in either order, with no time beside it but midnight."""
    if not _has_digits_for_a_date(cell):
        return False
    for month_first in (False, True):
        # `parse_date` would word a refusal for each cell that is no date, which takes far longer than reading it.
        with suppress(ValueError, KeyError):
            if FIRST_DAY <= _read(cell, month_first, year_first=False) <= LAST_DAY:
                return True
    return False


def _has_digits_for_a_date(cell: Cell) -> bool:
    """A quick test that spares most other cells the trial of every form."""
    return _DIGITS_OF_A_DATE.search(clean(cell)) is not None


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
    """Returns a reader of these dates, in the order that a person gave or else that they show, and the notes on it."""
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
            note = note.format(first=min(days), last=max(days))
            return parse_date, [joined(" ", [note, _how_to_give_the_order()])]
    return parse_date, []


def _how_to_give_the_order() -> str:
    return either(_("If not, say so with {choice.dates}."), _("If not, write the dates like 2026-01-31."))


def _check_order(cells: Iterable[Cell], order: str) -> None:
    for text in sorted(filter(_with_year_last, map(clean, cells))):
        if _fits_order(text, order):
            continue
        if _fits_order(text, "day-first") or _fits_order(text, "month-first"):
            reason = _("The date “{value}” contradicts the order that was given with {choice.dates}.")
            raise Refusal(reason.format(value=text))


def _fits_order(text: str, order: str) -> bool:
    try:
        _read(text, month_first=order == "month-first", year_first=order == "year-first")
    except ValueError:
        return False
    return True


def parse_date(cell: Cell, month_first: bool = False, year_first: bool = False) -> date:
    """Returns the date in a cell. Raises `BadCell` if it holds none, or one outside the portal's years."""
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
            year, month, day = match.groups()
        elif month_first:
            month, day, year = match.groups()
        else:
            day, month, year = match.groups()
        return date(_year(year), int(month), int(day))
    if match := _DAY_THEN_NAME.fullmatch(text) or _NAME_THEN_DAY.fullmatch(text):
        return date(_year(match["year"]), _MONTHS[fold(match["month"])[:3]], int(match["day"]))
    if match := _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + timedelta(days=int(match[1]))
    raise ValueError(text)


def _year(digits: str) -> int:
    if len(digits) != 2:
        return int(digits)
    return int(digits) + (2000 if 2000 + int(digits) <= LAST_DAY.year else 1900)
