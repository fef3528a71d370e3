"""Numbers and dates as the reader's language writes them."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from typing import NamedTuple, TypeVar

from django.utils import dateformat
from django.utils.dates import MONTHS_3
from django.utils.translation import get_language

from foundation.days import MADRID
from pagekit.audiences import for_a_page


class Style(NamedTuple):
    """A language's decimal mark, thousands mark and pattern for dates."""

    decimal: str
    thousands: str
    date: str


_STYLES = {
    "en": Style(".", ",", "%Y-%m-%d"),
    "pt": Style(",", "\u00a0", "%d/%m/%Y"),
    "es": Style(",", ".", "%d/%m/%Y"),
}
_NUMBERS = (Decimal, int)
_CENT = Decimal("0.01")
_TRIMMED_UNITS = ("MWh", "MW")
_Value = TypeVar("_Value")
NOTHING = "\u2013"
# One that stands as a word: not part of a file's name, and not a quotation of what someone typed.
_ISO_DATE = re.compile(r"(?<![^\s(])(\d{4})-(\d\d)(?:-(\d\d))?(?=[.,:;)]*(?:\s|$))")
_ENGLISH_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SHORT_MONTH = re.compile(rf"({'|'.join(_ENGLISH_MONTHS)})-(\d\d)")
_ISO_RANGE = re.compile(r"(\d{4}-\d\d-\d\d)/(\d{4}-\d\d-\d\d)")


def current_style() -> Style:
    """Returns the style of the active language."""
    language = get_language() or "en"
    return _STYLES.get(language[:2], _STYLES["en"])


def show(value: object, style: Style | None = None) -> str:
    """Returns any cell's value as text. A decimal keeps exactly the places that it has."""
    if isinstance(value, str):
        return value
    if value is None:
        return NOTHING
    style = style or current_style()
    if isinstance(value, _NUMBERS):
        text = f"{value:,f}" if isinstance(value, Decimal) else f"{value:,}"
        if style.decimal == ".":
            return text
        # A space stands in for the thousands mark, since the two marks may change places.
        return text.replace(",", " ").replace(".", style.decimal).replace(" ", style.thousands)
    if isinstance(value, datetime):
        return value.astimezone(MADRID).strftime(f"{style.date} %H:%M %Z")
    if isinstance(value, date):
        return _day_text(value, style.date)
    return str(value)


_day_text = lru_cache(maxsize=4096)(date.strftime)


def for_page(value: _Value, unit: str, *, exact: bool = False, trim: bool | None = None) -> _Value | Decimal:
    """Returns a figure as pages show it: euros in cents unless `exact`, and volumes without idle zeros."""
    (figure,) = figures_for_page([value], unit, exact=exact, trim=trim)
    return figure


def figures_for_page(
    values: Iterable[_Value], unit: str, *, exact: bool = False, trim: bool | None = None
) -> list[_Value | Decimal]:
    """Returns a column's values as `for_page` does."""
    if trim is None:
        trim = unit in _TRIMMED_UNITS
    in_cents = unit == "€" and not exact
    shown: list[_Value | Decimal] = []
    for value in values:
        if not isinstance(value, Decimal):
            shown.append(value)
            continue
        figure: Decimal = value
        if trim:
            figure = figure.normalize()
        elif in_cents:
            figure = figure.quantize(_CENT, ROUND_HALF_UP)
        # A zero has no minus sign.
        shown.append(figure or abs(figure))
    return shown


def spelled_out(day: date) -> str:
    """Returns a day with its weekday and month in words, so that a day and a month that changed places are noticed."""
    if current_style() == _STYLES["en"]:
        return dateformat.format(day, "l, j F Y")
    return dateformat.format(day, r"l, j \d\e F \d\e Y").lower()


def show_days(first: date, last: date) -> str:
    """Returns a range of days as text, or the one day if both are the same."""
    return show(first) if first == last else f"{show(first)} {NOTHING} {show(last)}"


def show_month(day: date) -> str:
    """Returns the name and the year of a day's month."""
    return dateformat.format(day, "F Y").capitalize()


def with_local_dates(text: object, style: Style | None = None) -> str:
    """Returns a message or a month as a page words it. They hold ISO dates, since commands and files use them too."""
    words = for_a_page(str(text))
    style = style or current_style()
    if style == _STYLES["en"]:
        return words
    return _ISO_DATE.sub(_day_first, words)


def show_period(period: str | None, style: Style | None = None) -> str:
    """Returns a period that files write as `Jan-27`, `2027-01` or `first/last`, as the reader's language writes it."""
    if period is None:
        return NOTHING
    if short_month := _SHORT_MONTH.fullmatch(period):
        month, year = short_month.groups()
        return f"{MONTHS_3[_ENGLISH_MONTHS.index(month) + 1].title()}-{year}"
    return with_local_dates(_ISO_RANGE.sub(rf"\1 {NOTHING} \2", period), style)


def _day_first(iso_date: re.Match[str]) -> str:
    year, month, day = iso_date.groups()
    return f"{day}/{month}/{year}" if day else f"{month}/{year}"
