"""A part as tables in a PDF, in a time that grows only in step with its rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from itertools import groupby
from typing import NamedTuple

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.platypus import Flowable, Paragraph, Table, TableStyle

from pagekit.formatting import show
from pagekit.tables import Column, Row
from settlement.documents.parts import Part, cell_text, head_text
from settlement.documents.pdf_text import BOLD, INK, PLAIN, printable

# Lengths and font sizes are in points.
_CELL_PADDING = 4
_NARROWEST_TEXT_COLUMN = 40
# A taller row may not fit on one page, and so it may be split.
_TALLEST_WHOLE_ROW = 400
_RULE = HexColor("#dde2e7")
_PALE_BLUE = HexColor("#e7f1fb")


class _Line(NamedTuple):
    """One row, measured."""

    cells: list[Paragraph | str]
    height: float
    is_total: bool


@dataclass(frozen=True)
class _Grid:
    """What the pages of one table share."""

    columns: Sequence[Column]
    widths: list[float]
    styles: list[ParagraphStyle]
    size: int

    @property
    def _padding(self) -> float:
        return self.size - 6.5

    def line(self, texts: list[str], *, is_total: bool = False) -> _Line:
        """Returns a row's cells. Only what must wrap becomes a paragraph, which is many times slower to lay out."""
        cells: list[Paragraph | str] = []
        height: float = self.size + 2
        for text, width, style in zip(texts, self.widths, self.styles, strict=True):
            room = width - 2 * _CELL_PADDING
            if _text_width(text, self.size) <= room:
                cells.append(text)
                continue
            wrapped = Paragraph(escape(text), style)
            wrapped.wrap(room, _TALLEST_WHOLE_ROW)
            cells.append(wrapped)
            height = max(height, wrapped.height)
        return _Line(cells, height + 2 * self._padding, is_total)

    def table(self, lines: Sequence[_Line]) -> Table:
        """Returns a table of lines that fit on a page. The first holds the heads."""
        cells = [line.cells for line in lines]
        return Table(cells, self.widths, [line.height for line in lines], style=self._style(lines))

    def splitting_table(self, lines: Sequence[_Line]) -> Table:
        """Returns a table whose rows may go on over several pages."""
        cells = [line.cells for line in lines]
        return Table(cells, self.widths, style=self._style(lines), repeatRows=1, splitInRow=1)

    def _style(self, lines: Sequence[_Line]) -> TableStyle:
        # A command runs from one cell to another. Each is a column and a row, and -1 is the last.
        first_cell, last_cell = (0, 0), (-1, -1)
        style = TableStyle()
        style.add("FONT", first_cell, last_cell, PLAIN, self.size, self.size + 2)
        style.add("VALIGN", first_cell, last_cell, "TOP")
        style.add("LEFTPADDING", first_cell, last_cell, _CELL_PADDING)
        style.add("RIGHTPADDING", first_cell, last_cell, _CELL_PADDING)
        style.add("TOPPADDING", first_cell, last_cell, self._padding)
        style.add("BOTTOMPADDING", first_cell, last_cell, self._padding)
        style.add("LINEBELOW", first_cell, last_cell, 0.25, _RULE)
        style.add("BACKGROUND", first_cell, (-1, 0), _PALE_BLUE)
        for place, column in enumerate(self.columns):
            if column.numeric:
                style.add("ALIGN", (place, 0), (place, -1), "RIGHT")
        if lines[-1].is_total:
            style.add("FONTNAME", (0, -1), last_cell, BOLD)
            style.add("LINEABOVE", (0, -1), last_cell, 0.75, INK)
        return style


class _Pages(Flowable):
    """The lines from `start` on, which become one table for each page.

    ReportLab's own tables copy all their remaining rows at each page, so their time grows with the square of them.
    """

    def __init__(self, grid: _Grid, heads: _Line, lines: list[_Line], start: int = 0) -> None:
        super().__init__()
        self._grid = grid
        self._heads = heads
        self._lines = lines
        self._start = start

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        # It never fits, so that ReportLab always asks for `split`.
        return width, height + 1

    def split(self, _width: float, height: float) -> list[Flowable]:
        end = self._end_within(height)
        if end == self._start:
            return []
        table = self._grid.table([self._heads, *self._lines[self._start : end]])
        if end == len(self._lines):
            return [table]
        return [table, _Pages(self._grid, self._heads, self._lines, end)]

    def _end_within(self, height: float) -> int:
        room = height - self._heads.height
        for place in range(self._start, len(self._lines)):
            line = self._lines[place]
            room -= line.height
            if room < 0:
                # A total takes a row with it to the next page.
                return place - 1 if line.is_total and place > self._start else place
        return len(self._lines)


def tables_of(part: Part, size: int, width: float) -> Iterator[Flowable]:
    """Yields the part's rows and its total at this font size and width, with the heads on every page."""
    columns = part.shown_columns()
    head_texts = [printable(head_text(column)) for column in columns]
    rows = [_row_texts(columns, row) for row in part.rows]
    totals = [printable(show(part.total.get(column.key, ""))) for column in columns]
    widths = _widths(columns, [head_texts, *rows, totals], size, width)
    text_style = ParagraphStyle("cell", fontName=PLAIN, fontSize=size, leading=size + 2)
    number_style = ParagraphStyle("number", text_style, alignment=TA_RIGHT)
    grid = _Grid(columns, widths, [number_style if column.numeric else text_style for column in columns], size)

    heads = grid.line(head_texts)
    lines = [grid.line(texts) for texts in rows]
    if part.total:
        lines.append(grid.line(totals, is_total=True))
    for are_tall, run in groupby(lines, key=lambda line: line.height > _TALLEST_WHOLE_ROW):
        if are_tall:
            yield from (grid.splitting_table([heads, line]) for line in run)
        else:
            yield _Pages(grid, heads, list(run))


def _row_texts(columns: Sequence[Column], row: Row) -> list[str]:
    texts = []
    for column in columns:
        text = cell_text(column, row)
        if column.badge and (badge := column.badge(row)):
            text = f"({badge}) {text}"
        texts.append(printable(text))
    return texts


@lru_cache(maxsize=4096)
def _text_width(text: str, size: int) -> float:
    width: float = pdfmetrics.stringWidth(text, BOLD, size)
    return width


def _widths(columns: Sequence[Column], rows: list[list[str]], size: int, whole_width: float) -> list[float]:
    """Figures and dates get the room that they need; where the page is too narrow, the longest text gives way."""
    widths: list[float] = []
    for head, *cells in zip(*rows, strict=True):
        # A head may break between its words.
        widest = max(_text_width(text, size) for text in {*head.split(), *cells})
        widths.append(2 * _CELL_PADDING + 1 + widest)

    width_of_figures = sum(width for width, column in zip(widths, columns, strict=True) if column.numeric)
    room = whole_width - width_of_figures
    text_places = [place for place, column in enumerate(columns) if not column.numeric]
    narrowest_first = sorted(text_places, key=lambda place: widths[place])
    for done, place in enumerate(narrowest_first):
        fair_share = max(room / (len(text_places) - done), _NARROWEST_TEXT_COLUMN)
        widths[place] = min(widths[place], fair_share)
        room -= widths[place]

    spare = room / len(widths)
    return [width + spare for width in widths]
