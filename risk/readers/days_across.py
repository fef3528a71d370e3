"""A table with its hours down the side and its days across the top, turned so that each day is a row."""

from collections.abc import Sequence
from itertools import zip_longest

from indexes.readers.time_cells import is_date, numbered, split_timestamp, time_of_day
from risk.readers.listed_sheets import ListedSheet, with_only
from tabular import margins
from tabular.documents import Document
from tabular.layouts import Choices
from tabular.sheets import Cell, Sheet
from tabular.text import clean

_FEWEST_PERIODS = 23
# A day's quarter-hours, with room for titles and totals.
_MOST_ROWS = 150


def turned(document: Document, choices: Choices) -> Document | None:
    """Returns a document with the table turned, or None unless exactly one sheet is such a table."""
    named = [sheet for sheet in document.sheets if sheet.name and sheet.name == choices.sheet]
    shown = [sheet for sheet in document.sheets if not sheet.is_hidden]
    sheets = list(filter(None, map(_turned, named or shown)))
    return with_only(sheets[0], document) if len(sheets) == 1 else None


def _turned(sheet: Sheet) -> ListedSheet | None:
    if not _FEWEST_PERIODS <= sheet.length <= _MOST_ROWS:
        return None
    header_line = next((line for line, cells in sheet.head if _holds_days(cells)), None)
    if header_line is None:
        return None
    rows = sheet.all_rows()
    header, *body = [cells for line, cells in rows if line >= header_line and any(map(clean, cells))]
    periods = [cells for cells in body if numbered(clean(cells[0])) or time_of_day(clean(cells[0]))]
    if len(periods) < _FEWEST_PERIODS or any(any(map(clean, cells[len(header) :])) for cells in periods):
        return None
    titles = [cells for line, cells in rows if line < header_line]
    # The corner and the notes below may state the unit.
    titles += [header[:1], *(cells[:1] for cells in body if cells not in periods)]
    days = [list(column) for column in zip_longest(["date", *header[1:]], *periods, fillvalue="")]
    return ListedSheet([*titles, *days], sheet.name, sheet.delimiter)


def _holds_days(cells: Sequence[Cell]) -> bool:
    texts = [clean(cell) for cell in cells[1:] if clean(cell) and not margins.is_total_label(cell)]
    days = [split_timestamp(text)[0] for text in texts]
    return len(set(days)) > 1 and not any(map(str.isdecimal, days)) and all(map(is_date, days))
