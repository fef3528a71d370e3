"""Delivery periods as people write them, in English, Portuguese and Spanish."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from contracts.rules.names import numbered_start, parse_name
from contracts.rules.periods import MONTHS_IN, Period, Tenor, periods_starting

Written = str | int | Decimal | date
Words = tuple[str, ...]

_LONGEST = 200
_MONTH_NAMES = (
    "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER",
    "JANEIRO FEVEREIRO MARCO ABRIL MAIO JUNHO JULHO AGOSTO SETEMBRO OUTUBRO NOVEMBRO DEZEMBRO",
    "ENERO FEBRERO MARZO ABRIL MAYO JUNIO JULIO AGOSTO SEPTIEMBRE OCTUBRE NOVIEMBRE DICIEMBRE",
)


def _month_numbers() -> dict[str, int]:
    """Returns each month's number, by its name and by its first three letters."""
    numbers = {}
    for names in _MONTH_NAMES:
        for number, name in enumerate(names.split(), 1):
            numbers[name] = number
            numbers[name[:3]] = number
    numbers["SEPT"] = 9
    return numbers


_MONTHS = _month_numbers()
_YEARS = ("CAL", "CALENDAR", "YR", "Y", "CY", "YEAR", "ANO", "ANUAL", "ANNUAL", "YEARLY")
_QUARTERS = ("Q", "T", "QTR", "QUARTER", "TRIM", "TRIMESTRE")
_WEEKS = ("W", "WK", "WEEK", "SEMANA")
_SUMMERS = ("SUM", "SUMMER", "VERAO", "VERANO")
_WINTERS = ("WIN", "WINTER", "INVERNO", "INVIERNO")
PERIOD_WORDS = frozenset((*_MONTHS, *_YEARS, *_QUARTERS, *_WEEKS, *_SUMMERS, *_WINTERS))
_TENOR_WORDS = {
    Tenor.YEAR: (*_YEARS, "CALENDARIO"),
    Tenor.QUARTER: (*_QUARTERS, "QUARTERLY", "TRIMESTRAL"),
    Tenor.MONTH: ("M", "MONTH", "MONTHLY", "MES", "MENSUAL", "MENSAL"),
    Tenor.SEASON: ("SEASON", "SEASONAL", "TEMPORADA", "ESTACION", "ESTACAO"),
    Tenor.WEEK: (*_WEEKS, "WEEKLY", "SEMANAL"),
    Tenor.WEEKEND: ("WE", "WEEKEND", "FINDESEMANA", "FIMDESEMANA"),
    Tenor.DAY: ("D", "DAY", "DAILY", "DIA", "DIARIO"),
}

_YEAR = r"(?:DE )?(?:20)?(?P<year>\d\d)"
_FULL_YEAR = r"20(?P<year>\d\d)"
_MONTH = f"(?P<month>{'|'.join(_MONTHS)})"
_NUMBERED_MONTH = "(?P<month>0[1-9]|1[0-2])"
_QUARTER = f"(?:{'|'.join(_QUARTERS)})"
_FORMS = [
    (tenor, re.compile(form, re.ASCII))
    for tenor, form in (
        (Tenor.YEAR, f"(?:{'|'.join(_YEARS)}) (?:YEAR )?{_YEAR}"),
        (Tenor.YEAR, _FULL_YEAR),
        (Tenor.QUARTER, f"{_QUARTER} (?P<quarter>[1-4]) ?{_YEAR}"),
        (Tenor.QUARTER, f"(?P<quarter>[1-4]) (?:O |ER )?{_QUARTER} {_YEAR}"),
        (Tenor.QUARTER, f"{_FULL_YEAR} {_QUARTER} (?P<quarter>[1-4])"),
        (Tenor.MONTH, f"(?:M |MONTH |MES )?{_MONTH} {_YEAR}"),
        (Tenor.MONTH, f"{_FULL_YEAR} {_MONTH}"),
        (Tenor.MONTH, f"{_FULL_YEAR} (?:M )?{_NUMBERED_MONTH}"),
        (Tenor.MONTH, f"(?:M )?{_NUMBERED_MONTH} {_FULL_YEAR}"),
        (Tenor.SEASON, f"(?P<summer>{'|'.join(_SUMMERS)}) {_YEAR}"),
        (Tenor.SEASON, rf"(?:{'|'.join(_WINTERS)}) {_YEAR}(?: (?:20)?(?P<next>\d\d))?"),
        (Tenor.WEEK, rf"(?:{'|'.join(_WEEKS)}) (?P<week>\d\d?) {_YEAR}"),
    )
]
_DATE_CELL = re.compile(r"\d{4}-\d\d-\d\d(?=([ T]00:00(:00)?)?\Z)", re.ASCII)


class DateForMonth(ValueError):
    """A date that proves no month: a spreadsheet also makes 27 January of a typed `Jan-27`."""


class SplitName(NamedTuple):
    product_words: Words
    period: Period


def text_of(cell: Written) -> str:
    """Returns a cell's text, with a number as a spreadsheet shows it: 2027, not 2027.0."""
    return re.sub(r"\A(\d+)\.0+\Z", r"\1", str(cell).strip())


@lru_cache(maxsize=4096)
def words_of(text: str) -> Words:
    """Returns a text's runs of letters and of digits, in capitals and without accents."""
    decomposed = unicodedata.normalize("NFKD", text[:_LONGEST])
    plain = "".join(character for character in decomposed if not unicodedata.combining(character))
    return tuple(re.findall(r"[^\W\d_]+|\d+|\+", plain.upper()))


def period_of(words: Sequence[str]) -> Period | None:
    """Returns the period that the words name, with none left over, or None."""
    text = " ".join(words)
    with suppress(ValueError):  # A day or a week that does not exist.
        for tenor, form in _FORMS:
            if match := form.fullmatch(text):
                return Period.starting(tenor, _first_day(match.groupdict()))
        return _period_as_omip_names_it(words)
    return None


def _period_as_omip_names_it(words: Sequence[str]) -> Period | None:
    year = re.fullmatch(_YEAR, words[-1]) if len(words) > 1 else None
    if not year:
        return None
    # A whole name needs a product. If its code comes back longer, some of the words were no part of the period.
    stand_in = "XX"
    body = "".join(words[:-1])
    product, period = parse_name(f"{stand_in}{body}-{year['year']}")
    return period if product == stand_in else None


def _first_day(parts: dict[str, str]) -> date:
    year = 2000 + int(parts["year"])
    if numbered := numbered_start(year, parts):
        return numbered
    if "next" in parts:
        if parts["next"] and 2000 + int(parts["next"]) != year + 1:
            raise ValueError("not one winter")
        return date(year, 10, 1)
    month = parts.get("month", "4" if "summer" in parts else "1")
    return date(year, _MONTHS.get(month) or int(month), 1)


# A year of every product has about 4,500 names, and an import goes through them twice.
@lru_cache(maxsize=8192)
def split_name(text: str) -> SplitName | None:
    """Returns the words for the product, if any, and the period after or before them. Raises `DateForMonth`."""
    if match := _DATE_CELL.match(text):
        return SplitName((), _month_of(match[0]))
    words = words_of(text)
    for product_length in range(len(words)):
        if period := period_of(words[product_length:]):
            return SplitName(words[:product_length], period)
        period_length = len(words) - product_length
        if period := period_of(words[:period_length]):
            return SplitName(words[period_length:], period)
    return None


def _month_of(iso: str) -> Period:
    year, month, day = map(int, iso.split("-"))
    # A spreadsheet takes the years 30 to 99 for the last century's.
    if day != 1 or not 1 <= month <= 12 or not 1930 <= year <= 2099:
        raise DateForMonth(iso)
    return Period.starting(Tenor.MONTH, date(2000 + year % 100, month, 1))


def is_strip(text: str) -> bool:
    """Returns whether it names a PPA, which spans several years."""
    return "PPA" in words_of(text)


def tenor_of(text: str) -> Tenor | None:
    """Returns the length of period that a word such as “Quarterly” names, or None."""
    word = "".join(words_of(text))
    return next((tenor for tenor, words in _TENOR_WORDS.items() if word in words), None)


def period_from(tenor: Tenor, first: date) -> Period | None:
    """Returns the period of a tenor that starts on the day, or None if none starts then."""
    return next(periods_starting(tenor, first, first), None)


def period_between(first: date, last: date) -> Period | None:
    """Returns the period with this first and last day of delivery, or None. A run of whole years counts as one."""
    for tenor in (*MONTHS_IN, Tenor.DAY, Tenor.WEEKEND, Tenor.WEEK, Tenor.WEEKDAYS, Tenor.BOM):
        period = period_from(tenor, first)
        if period and period.last == last:
            return period
    are_whole_years = (first.month, first.day, last.month, last.day) == (1, 1, 12, 31)
    return Period(Tenor.YEAR, first, last) if are_whole_years and first < last else None
