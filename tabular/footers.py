"""Tells what stands under a table, such as notes and formulas that were filled down, from a record with bad cells."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from enum import Enum, auto
from itertools import product

from tabular.columns import Column, holds_nothing
from tabular.dates import begins_as_a_date
from tabular.numbers import readings
from tabular.sheets import Cell
from tabular.text import clean, words_of

_FIGURE = re.compile(r"[-+(€$£\u2212 .,]*\d")
# How spreadsheets show a zero in a column of dates.
_ZERO_DATE = re.compile(r"(0|00:00(:00)?|0?0[-/]0?1[-/](19)?00|1/0/(19)?00|1899-12-3[01])( 00:00(:00)?)?")
_NUMBERED_NOTE = re.compile(r"\d(\)|\.-?| -) +[^\W\d]")
_NOTE_WORDS = frozenset(
    (
        *("note", "notes", "nota", "notas", "nb", "obs", "observaciones", "observacoes", "source", "fuente", "fonte"),
        *("updated", "actualizado", "atualizado", "elaborado", "revisado", "generated", "generado", "gerado"),
    )
)
_DELIMITERS = ";,\t|"
_FEWEST_WORDS_A_SENTENCE = 3
_MOST_CELLS_AFTER_A_LABEL = 2
_STARTS_OF_NOTES = [number + mark for number, mark in product("123456789", (") ", ". ", ".-", " -"))]
# A cell that starts so may be a zero or a numbered note, and not the date that its first digit suggests.
DOUBTFUL_STARTS = frozenset(("0", "00:", "00/", "00-", "0/1", "1/0", "189", *_STARTS_OF_NOTES))


class Likeness(Enum):
    """What a row would be if it stood under the last record."""

    RECORD = auto()
    # It has only what a formula gives for an empty row.
    FILLER = auto()
    NOTE = auto()
    # A word alone, which right under the table may be a record that was cut short.
    SCRAP = auto()


def likeness(cells: Sequence[Cell], columns: Mapping[int, Column], key_place: int) -> Likeness:
    """Returns what the row looks like. `columns` are those that are read, and `key_place` is that of the date."""
    filled = _filled(cells, columns)
    texts = list(filled.values())
    # Where a reader takes even the date as text, any column of text may hold its figures.
    is_typed = key_place in columns and columns[key_place].kind is date
    labels = {place for place, column in columns.items() if is_typed and column.kind is str}
    if key_place not in filled and all(_is_left_by_a_formula(text, place in labels) for place, text in filled.items()):
        has_words = any(_is_sentence(clean(cell)) for cell in cells)
        return Likeness.NOTE if has_words else Likeness.FILLER
    first = texts[0]
    if first.endswith(":") and not _is_figure(first) and len(texts) <= 1 + _MOST_CELLS_AFTER_A_LABEL:
        return Likeness.NOTE
    if any(_is_value(text, place == key_place) for place, text in filled.items() if place not in labels):
        return Likeness.RECORD
    if _is_a_whole_row(first, len(columns)):
        return Likeness.RECORD
    if _is_sentence(first):
        return Likeness.NOTE
    return Likeness.SCRAP if len(texts) == 1 else Likeness.RECORD


def _filled(cells: Sequence[Cell], columns: Mapping[int, Column]) -> dict[int, str]:
    filled = {}
    for place in sorted(columns):
        text = clean(cells[place]) if place < len(cells) else ""
        is_zero_date = columns[place].kind is date and _ZERO_DATE.fullmatch(text)
        if not is_zero_date and not holds_nothing(text):
            filled[place] = text
    return filled


def _is_left_by_a_formula(text: str, is_label: bool) -> bool:
    """A zero, or the row's running number."""
    values = readings(text).values()
    return bool(values) and (not any(values) or (is_label and text.isdigit()))


def _is_figure(text: str) -> bool:
    return bool(_FIGURE.match(text)) and not _NUMBERED_NOTE.match(text)


def _is_value(text: str, is_key: bool) -> bool:
    """Whether the cell has a figure, however badly typed, where a record has its date or one of its numbers."""
    if is_key:
        # "(1) Prices are in euros" is a note.
        return _is_figure(text) and not (text.startswith("(") and _is_sentence(text))
    return _is_figure(text) and not begins_as_a_date(text) and not _is_sentence(text)


def _is_a_whole_row(text: str, column_count: int) -> bool:
    """A row that was pasted with another delimiter is one cell."""
    for delimiter in _DELIMITERS:
        pieces = text.split(delimiter)
        if len(pieces) >= max(column_count, 2) and any(map(readings, pieces)):
            return True
    return False


def _is_sentence(text: str) -> bool:
    words = [word for word in words_of(text) if word.isalpha()]
    if words and words[0] in _NOTE_WORDS:
        return True
    # Codes, such as FTB M Jan-26, are mostly capitals.
    lower_case = [word for word in text.split() if word.islower()]
    return len(words) >= _FEWEST_WORDS_A_SENTENCE and bool(lower_case)
