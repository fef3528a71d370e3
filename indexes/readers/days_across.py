"""A table with its hours down the side and its days across the top, turned so that each day is a row."""

from collections.abc import Collection, Sequence
from itertools import pairwise, zip_longest

from foundation.errors import Refusal
from foundation.messages import message as _
from indexes.readers.listed_sheets import ListedSheet, units_in_formats, with_only
from indexes.readers.time_cells import is_date, numbered, split_timestamp, time_of_day
from tabular import margins
from tabular.documents import Document
from tabular.layouts import Choices
from tabular.numbers import readings
from tabular.sheets import Cell, Row, Sheet
from tabular.text import clean

_FEWEST_PERIODS = 23
# A day's quarter-hours, with room for titles and totals.
_MOST_ROWS = 150
_MOST_DAYS_APART = 7


def turned(document: Document, choices: Choices) -> Document | None:
    """Returns a document with the table turned, or None unless exactly one sheet is such a table."""
    named = [sheet for sheet in document.sheets if sheet.name and sheet.name == choices.sheet]
    shown = [sheet for sheet in document.sheets if not sheet.is_hidden]
    sheets = list(filter(None, map(_turned_at_its_days, named or shown)))
    return with_only(sheets[0], document) if len(sheets) == 1 else None


def _turned_at_its_days(sheet: Sheet) -> ListedSheet | None:
    if not _FEWEST_PERIODS <= sheet.length <= _MOST_ROWS:
        return None
    for line, cells in sheet.head:
        if places := day_places(cells):
            return turned_sheet(sheet, line, places[0] - 1, places)
    return None


def day_places(cells: Sequence[Cell]) -> list[int]:
    """Returns the places of the days in a header that has nothing else but a corner and summaries. Else none."""
    texts = list(map(clean, cells))
    days: dict[int, str] = {}
    for place, text in enumerate(texts):
        day, _time = split_timestamp(text)
        if place and day and is_date(day):
            days[place] = day
        elif text and (names_a_period(text) or (days and not margins.is_summary_label(text))):
            return []
    if len(set(days.values())) < 2 or any(texts[: min(days) - 1]):
        return []
    # A spreadsheet that has lost its formats shows days as numbers. Other figures do not rise by a day or so.
    serials = [int(day) for day in days.values() if day.isdecimal() and len(day) == 5]
    are_days = all(0 < abs(after - before) <= _MOST_DAYS_APART for before, after in pairwise(serials))
    return list(days) if are_days else []


def names_a_period(text: str) -> bool:
    """Returns whether a label is a period's number or its time."""
    return bool(numbered(text) or time_of_day(text))


def turned_sheet(sheet: Sheet, header_line: int, side: int, places: Collection[int]) -> ListedSheet | None:
    """Returns the days in `places` as rows, or None if the column at `side` does not list a day's periods."""
    rows = [(line, cells) for line, cells in sheet.all_rows() if any(map(clean, cells))]
    titles = [cells for line, cells in rows if line < header_line]
    (_line, header), *body = [(line, cells) for line, cells in rows if line >= header_line]
    periods = {line: cells for line, cells in body if names_a_period(clean(cell_at(side, cells)))}
    if len(periods) < _FEWEST_PERIODS or any(
        _has_an_untitled_figure(cells, header, side) for cells in periods.values()
    ):
        return None
    others = [(line, cells) for line, cells in body if line not in periods]
    _refuse_stray_rows(others, side, min(periods), max(periods))
    # The corner and the notes below may state the unit.
    titles += [[header[side]], *([cell_at(side, cells) or cells[0]] for _line, cells in others)]
    columns = list(zip_longest(header, *periods.values(), fillvalue=""))
    _corner, *labels = columns[side]
    days = [list(columns[place]) for place in places]
    first_day_line = len(titles) + 2
    # A unit in the format of any figure is taken to speak for all of them.
    marks = {(1, unit): [first_day_line] for unit in units_in_formats(sheet, header_line, places)}
    return ListedSheet([*titles, ["date", *labels], *days], sheet.name, sheet.delimiter, marks)


def _has_an_untitled_figure(cells: Sequence[Cell], header: Sequence[Cell], side: int) -> bool:
    """One day may stand above several columns, such as those of two zones."""
    return any(clean(cells[place]) and not clean(cell_at(place, header)) for place in range(side + 1, len(cells)))


def _refuse_stray_rows(others: Sequence[Row], side: int, first_line: int, last_line: int) -> None:
    """Above the last period, such a row may be an hour with an odd label, or the start of a second table."""
    for line, cells in others:
        label = clean(cell_at(side, cells))
        is_an_odd_hour = label[:1].isdigit() and line == last_line + 1 and any(map(clean, cells[side + 1 :]))
        # A second header may give weekdays or units.
        is_a_subtitle = line < first_line and not any(map(readings, cells))
        is_harmless = is_a_subtitle or margins.is_summary_label(label)
        if (line < last_line or is_an_odd_hour) and not is_harmless:
            reason = _("Line {line} stands among the periods, but “{value}” is not a period. Correct or remove it.")
            raise Refusal(reason.format(line=line, value=label[:40]))


def cell_at(place: int, cells: Sequence[Cell]) -> Cell:
    """Returns a row's cell, or a blank if the row ends before it."""
    return cells[place] if place < len(cells) else ""
