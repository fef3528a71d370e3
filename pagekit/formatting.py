"""Numbers and dates as the reader's language writes them."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import get_language

from foundation.days import MADRID


class Style(NamedTuple):
    decimal: str
    thousands: str
    date: str


_STYLES = {
    "en": Style(".", ",", "%Y-%m-%d"),
    "pt": Style(",", "\u00a0", "%d/%m/%Y"),
    "es": Style(",", ".", "%d/%m/%Y"),
}
NOTHING = "\u2013"


def current_style() -> Style:
    return _STYLES.get((get_language() or "en")[:2], _STYLES["en"])


def show(value: Any, style: Style | None = None) -> str:
    """Any cell's value as text. A decimal keeps exactly the places that it has."""
    if isinstance(value, str):
        return value
    if value is None:
        return NOTHING
    style = style or current_style()
    if isinstance(value, Decimal | int):
        text = f"{value:,f}" if isinstance(value, Decimal) else f"{value:,}"
        return text.replace(",", " ").replace(".", style.decimal).replace(" ", style.thousands)
    if isinstance(value, datetime):
        return value.astimezone(MADRID).strftime(f"{style.date} %H:%M %Z")
    if isinstance(value, date):
        return value.strftime(style.date)
    return str(value)
