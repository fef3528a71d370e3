"""What only the format of a cell says: that it is struck through, or that its number is in another currency or unit."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.wording import some_of
from tabular._workbook_process import STRUCK as STRUCK
from tabular.columns import Column
from tabular.numbers import Number
from tabular.sheets import AlteredSheet, Marks, Row, Sheet
from tabular.text import fold

SKIP, KEEP = ANSWERS = ("skip", "keep")
_ENERGY = re.compile("[kg]?wh?|therm|mmbtu")


class WithoutLines(AlteredSheet):
    """A sheet in which some rows are blank, so that the others keep their lines."""

    def __init__(self, sheet: Sheet, lines: Collection[int]) -> None:
        super().__init__(sheet)
        self._lines = set(lines)

    def marks(self) -> Marks:
        marks = {}
        for key, lines in self._sheet.marks().items():
            marks[key] = [line for line in lines if line not in self._lines]
        return marks

    def rows(self) -> Iterator[Row]:
        for line, cells in self._sheet.rows():
            yield line, [""] * len(cells) if line in self._lines else cells


def answer_in(words: Mapping[str, str]) -> str:
    """Returns what a person has said of struck rows: one of `ANSWERS`, or nothing."""
    meanings = [fold(meaning) for word, meaning in words.items() if fold(word) == STRUCK]
    return next((meaning for meaning in meanings if meaning in ANSWERS), "")


def struck_lines(sheet: Sheet, header_line: int, places: Collection[int]) -> list[int]:
    """Returns the lines below the header that have a struck cell in one of these columns."""
    struck: set[int] = set()
    for (place, mark), lines in sheet.marks().items():
        if mark == STRUCK and place in places:
            struck.update(lines)
    return sorted(line for line in struck if line > header_line)


def about_struck_rows(sheet: Sheet, lines: Sequence[int], answer: str) -> str:
    """Returns the note on what was done with these rows or, with no answer, the question."""
    if answer == SKIP:
        text = _("Rows with cells that are struck through were left out, at these lines: {lines}.")
    elif answer == KEEP:
        text = _("Rows with cells that are struck through were read like the others, at these lines: {lines}.")
    else:
        text = _(
            "Cells are struck through at these lines: {lines}. "
            "Say whether those rows count: give “struck” the meaning skip or keep with {choice.word}."
        )
    first_lines = [str(sheet.located(line)) for line in lines[:10]]
    return text.format(lines=some_of(first_lines, len(lines)))


def check_units(sheet: Sheet, header_line: int, names: Sequence[str], columns: Mapping[int, Column]) -> None:
    """Raises `Refusal` if a format shows a number in a unit that its column, given by its place, cannot have."""
    for (place, mark), lines in sheet.marks().items():
        if mark == STRUCK or place not in columns or not _rules_out(columns[place], mark.lower()):
            continue
        if line := next((line for line in lines if line > header_line), None):
            reason = _(
                "The format of the column “{title}” shows {unit}, at line {line}. Nothing is converted. "
                "Convert the figures or, if only the format is wrong, change it."
            )
            raise Refusal(reason.format(title=names[place][:200], unit=mark, line=str(sheet.located(line))))


def _rules_out(column: Column, unit: str) -> bool:
    number = column.kind
    if not isinstance(number, Number):
        return False
    if "€" in str(number.unit):
        return True
    if _ENERGY.fullmatch(unit):
        return bool(number.wrong_units and re.search(number.wrong_units, unit))
    # Amounts of money name no unit. A currency says nothing of a size.
    return not number.unit
