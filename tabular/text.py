"""Cells as words."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from foundation.messages import message as _
from tabular.sheets import Cell

_INVISIBLE = str.maketrans("\u00a0", " ", "\u200b\u200e\u200f\u2060\ufeff")
# A unit in brackets is no part of a header, unless it is one that would change the figures.
_UNIT = re.compile(r"[(\[](?![^)\]]*kwh)[^)\]]*[)\]]|(€|eur)\s*/\s*mwh")
_WORD = re.compile(r"[a-z]+|[0-9]+")
_NO_LETTER_OR_DIGIT = bytes(code for code in range(128) if not chr(code).isalnum())


class BadCell(ValueError):
    """A cell cannot be read as its column's type; the message says why."""


def clean(cell: Cell) -> str:
    """Returns the cell as text, without invisible marks or space at its ends."""
    if not isinstance(cell, str):
        return str(cell)
    return cell.strip() if cell.isascii() else cell.translate(_INVISIBLE).strip()


def most_pass(test: Callable[[str], object], texts: Sequence[str]) -> bool:
    """Returns whether more than half of the texts pass. It stops as soon as half of them have failed."""
    failures = 0
    for text in texts:
        failures += not test(text)
        if 2 * failures >= len(texts):
            return False
    return bool(texts)


def not_one_of(value: str, choices: Iterable[str]) -> str:
    """Returns the message that a value is none of those that are allowed."""
    return _("“{value}” is not one of {choices}").format(value=value[:40], choices=", ".join(choices))


def unit_of(title: str) -> str:
    """Returns what `fold` leaves out of a header as its unit."""
    return " ".join(match[0] for match in _UNIT.finditer(title[:200].casefold()))


def words_of(text: str) -> list[str]:
    """Returns the runs of letters and of digits in a text, in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text[:200].casefold())
    if not letters.isascii():
        letters = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _WORD.findall(letters)


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Returns a word without its case, accents, spacing, punctuation or unit."""
    letters = unicodedata.normalize("NFKD", _UNIT.sub("", text[:200].casefold()))
    return letters.encode("ascii", "ignore").translate(None, _NO_LETTER_OR_DIGIT).decode()
