"""Numbers and dates as the reader's language writes them."""

import re
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

from django.utils import dateformat
from django.utils.translation import get_language

from foundation.days import MADRID
from pagekit.audiences import for_a_page


class Style(NamedTuple):
    decimal: str
    thousands: str
    date: str


_STYLES = {
    "en": Style(".", ",", "%Y-%m-%d"),
    "pt": Style(",", "\u00a0", "%d/%m/%Y"),
    "es": Style(",", ".", "%d/%m/%Y"),
}
_NUMBERS, _CENT = (Decimal, int), Decimal("0.01")
NOTHING = "\u2013"
# One that stands as a word: not part of a file's name, and not a quotation of what someone typed.
_ISO_DATE = re.compile(r"(?<![^\s(])(\d{4})-(\d\d)(?:-(\d\d))?(?=[.,:;)]*(?:\s|$))")


def current_style() -> Style:
    return _STYLES.get((get_language() or "en")[:2], _STYLES["en"])


def show(value: Any, style: Style | None = None) -> str:
    """Any cell's value as text. A decimal keeps exactly the places that it has."""
    if isinstance(value, str):
        return value
    if value is None:
        return NOTHING
    style = style or current_style()
    if isinstance(value, _NUMBERS):
        text = f"{value:,f}" if isinstance(value, Decimal) else f"{value:,}"
        if style.decimal == ".":
            return text
        return text.replace(",", " ").replace(".", style.decimal).replace(" ", style.thousands)
    if isinstance(value, datetime):
        return value.astimezone(MADRID).strftime(f"{style.date} %H:%M %Z")
    if isinstance(value, date):
        return value.strftime(style.date)
    return str(value)


def for_page(value: Any, unit: str, *, exact: bool = False, trim: bool | None = None) -> Any:
    """A figure as pages show it: euros in cents unless `exact`, and volumes without idle zeros."""
    if not isinstance(value, Decimal):
        return value
    if unit in ("MWh", "MW") if trim is None else trim:
        value = value.normalize()
    elif unit == "€" and not exact:
        value = value.quantize(_CENT, ROUND_HALF_UP)
    return value or abs(value)


def spelled_out(day: date) -> str:
    """With its weekday and the month's name, so that a day and a month that changed places are noticed."""
    if current_style() == _STYLES["en"]:
        return dateformat.format(day, "l, j F Y")
    return dateformat.format(day, r"l, j \d\e F \d\e Y").lower()


def show_days(first: date, last: date) -> str:
    return show(first) if first == last else f"{show(first)} {NOTHING} {show(last)}"


def show_month(day: date) -> str:
    return dateformat.format(day, "F Y").capitalize()


def with_local_dates(text: Any, style: Style | None = None) -> str:
    """Returns a message or a month as a page words it. They hold ISO dates, since commands and files use them too."""
    words = for_a_page(str(text))
    if (style or current_style()) == _STYLES["en"]:
        return words
    return _ISO_DATE.sub(lambda match: "/".join(filter(None, reversed(match.groups()))), words)
