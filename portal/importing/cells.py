"""The cells of a preview. A job stores them in no language, and each reader sees them in their own."""

from decimal import Decimal
from typing import NamedTuple

from foundation.messages import worded
from pagekit.audiences import UPLOAD_PAGE
from pagekit.formatting import NOTHING, show, with_local_dates


class Cell(NamedTuple):
    text: str
    # Its classes on the page.
    style: str


def is_number(value: object) -> bool:
    """Returns whether the value is written with a language's decimal mark."""
    return isinstance(value, Decimal | int)


def stored_text(value: object) -> str:
    """Returns a value as a job keeps it: a number with a point, a date in ISO form, and a message as it is."""
    if value is None:
        return NOTHING
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def shown_text(text: str, *, is_a_number: bool) -> str:
    """Returns what `stored_text` gave, in the reader's language. A number keeps its plus sign."""
    if not is_a_number or text in ("", NOTHING):
        return with_local_dates(worded(text, UPLOAD_PAGE))
    sign = "+" if text.startswith("+") else ""
    return sign + show(Decimal(text))
