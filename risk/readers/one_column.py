"""A typical year in one column, where no delimiter shows a table, and a comma is a decimal mark."""

from collections.abc import Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from indexes.readers.listed_sheets import ListedSheet, units_in_formats, with_only
from risk.readers.profile_roles import is_figure, lone_role
from risk.rules.profiles import YEAR_HOURS
from tabular.documents import Document
from tabular.json_sheets import is_json
from tabular.layouts import IGNORE, Choices, Layout
from tabular.sheets import HEAD_ROWS, Cell
from tabular.text import clean

_MOST_ROWS = 5 * YEAR_HOURS
_LONGEST_LINE = 40


class _OneColumn(NamedTuple):
    cells: list[Cell]
    name: str = ""
    units_in_formats: Sequence[str] = ()


def as_a_table(document: Document, choices: Choices) -> tuple[Document, Layout] | None:
    """Returns a document whose sheet is the column, with its layout. None if the file is more than one column."""
    sheet = _of_a_workbook(document, choices) if document.is_workbook else _of_a_text(document)
    if sheet is None:
        return None
    head = sheet.cells[:HEAD_ROWS]
    first = next((rank for rank, cell in enumerate(head) if is_figure(cell)), None)
    if first is None or 2 * sum(map(is_figure, head[first:])) <= len(head[first:]):
        return None
    header_line = max((line for line, cell in enumerate(head[:first], 1) if clean(cell)), default=0)
    title = clean(head[header_line - 1]) if header_line else ""
    if _is_two_columns(title, sheet.cells[first:]):
        return None
    role = choices.roles.get(title) or choices.roles.get("#1") or lone_role(title) or IGNORE
    marks = {(0, unit): [first + 1] for unit in sheet.units_in_formats}
    table = with_only(ListedSheet([[cell] for cell in sheet.cells], sheet.name, listed_marks=marks), document)
    return table, Layout("profile", sheet.name, "", header_line, (title,), (role,), choices)


def _is_two_columns(title: str, cells: list[Cell]) -> bool:
    """`7,5` could be an hour and its figure. It is, if the header has a comma too or the hours count up."""
    texts = list(filter(None, map(clean, cells)))
    if not all("," in text for text in texts):
        return False
    wholes = [text.partition(",")[0] for text in texts[:12]]
    counts_up = all(before.isdecimal() and after == str(int(before) + 1) for before, after in pairwise(wholes))
    return "," in title or counts_up


def _of_a_text(document: Document) -> _OneColumn | None:
    if len(document.content) > _MOST_ROWS * _LONGEST_LINE or is_json(document.opening):
        return None
    lines = document.text.splitlines()
    return _OneColumn([line.rstrip(";,\t").strip('"') for line in lines]) if len(lines) <= _MOST_ROWS else None


def _of_a_workbook(document: Document, choices: Choices) -> _OneColumn | None:
    sheets = [sheet for sheet in document.sheets if sheet.head and not sheet.is_hidden]
    sheets = [sheet for sheet in document.sheets if sheet.name == choices.sheet] or sheets
    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if sheet.length >= YEAR_HOURS]
    if len(sheets) != 1:
        return None
    column: list[Cell] = []
    for line, cells in islice(sheets[0].rows(), _MOST_ROWS):
        filled = [cell for cell in cells if clean(cell)]
        if len(filled) > 1 or line > _MOST_ROWS:
            return None
        column += [""] * (line - 1 - len(column))
        column += filled
    return _OneColumn(column, sheets[0].name, units_in_formats(sheets[0], 0))
