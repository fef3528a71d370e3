"""Reads plainly written figures in one pass, and learns on the way whether their decimal mark is certain."""

from collections.abc import Callable
from functools import lru_cache, partial

from tabular.columns import commas_were_implied
from tabular.numbers import Number, could_be_thousands, plain_parts
from tabular.sheets import Sheet
from tabular.text import BadCell

_MOST_REMEMBERED = 100_000
_FigureReader = Callable[[str], int | None]


class NotPlain(Exception):
    """The table needs the care of `Table.records`."""


class PlainFigures:
    """The figures of one table. Each mark is read as a decimal mark, so call `confirm` before any value is used."""

    def __init__(self) -> None:
        self._readers: dict[Number, _FigureReader] = {}
        self._proven_marks: set[str] = set()
        self._doubtful_marks: set[str] = set()

    def reader_of(self, number: Number) -> _FigureReader:
        """Returns a function that gives a text in whole units, or None for an empty one. It raises `NotPlain`."""
        if number not in self._readers:
            self._readers[number] = lru_cache(maxsize=_MOST_REMEMBERED)(partial(self._read, number))
        return self._readers[number]

    def confirm(self, sheet: Sheet) -> list[str]:
        """Returns the notes on the decimal mark. Raises `NotPlain` if some figure may have been one of thousands."""
        if not self._doubtful_marks:
            return []
        marks = self._proven_marks or {sheet.implied_mark}
        if marks != self._doubtful_marks or len(marks) > 1:
            raise NotPlain
        is_implied_comma = not self._proven_marks and marks == {","}
        return [commas_were_implied()] if is_implied_comma else []

    def _read(self, number: Number, text: str) -> int | None:
        if not text:
            return None
        parts = plain_parts(text)
        if not parts:
            raise NotPlain
        whole, mark, fraction = parts
        if mark and not number.decimals:
            raise NotPlain
        if could_be_thousands(whole, fraction):
            self._doubtful_marks.add(mark)
            if abs(int(whole + fraction)) > number.largest:
                self._proven_marks.add(mark)
        elif mark:
            self._proven_marks.add(mark)
        units = number.plain_units(whole, fraction)
        if units is not None:
            return units
        try:
            return number.parse(text, mark)
        except BadCell:
            raise NotPlain from None
