"""A statement as a workbook, with a titled sheet for each section. Its totals are formulas."""

import io
import re
import textwrap
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from django.utils.translation import gettext as _

from pagekit.formatting import current_style, show
from pagekit.tables import Row
from settlement.documents.parts import Document, Part, cell_text, head_text
from tabular.writing import cell_formats, write_cell

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.format import Format
    from xlsxwriter.worksheet import Worksheet

_A4_PAPER = 9
_LONGEST_TAB = 31
_NOT_IN_A_TAB = re.compile(r"[][:*?/\\]")
# Widths are in characters, and heights in points.
_NARROWEST_COLUMN = 12
_WIDEST_COLUMN = 45
_NARROWEST_SHEET = 80
_WIDEST_UPRIGHT_SHEET = 100
_LINE_HEIGHT = 15
_TALLEST_ROW = 409


def workbook(document: Document) -> bytes:
    """Returns the document as an XLSX file: the summary, and then a sheet for each part."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        looks = _Looks(book)
        _add_summary(book, looks, document)
        for part in (*document.body, *document.annex):
            _add_part(book, looks, document, part)
    return file.getvalue()


class _Looks:
    """The formats of a workbook's cells."""

    def __init__(self, book: "Workbook") -> None:
        self.row = cell_formats(book, valign="top")
        self.total = cell_formats(book, bold=True, top=1)
        day_format, *_others = self.row
        day_format.set_num_format(current_style().date.replace("%Y", "yyyy").replace("%m", "mm").replace("%d", "dd"))
        day_format.set_align("center")
        # The indent keeps a text off the figure before it.
        text = {"text_wrap": True, "valign": "top", "align": "left", "indent": 1}
        self.text = book.add_format(text)
        self.bold = book.add_format(text | {"bold": True})
        self.title = book.add_format({"bold": True, "font_size": 14, "indent": 1})
        self.total_text = book.add_format(text | {"bold": True, "top": 1})
        head = {"bold": True, "bottom": 1, "text_wrap": True, "valign": "top", "bg_color": "#e7f1fb"}
        self.text_head = book.add_format(text | head)
        self.number_head = book.add_format(head | {"align": "right"})


def _add_summary(book: "Workbook", looks: _Looks, document: Document) -> None:
    sheet = _Sheet(_new_worksheet(book, _("Summary"), document), looks, _widths(document.summary))
    sheet.write_titles(_("Summary"), document)
    for warning in document.warnings:
        sheet.write_sentences(warning, looks.bold)
    for part in document.summary:
        sheet.line += 1
        sheet.write_sentences(part.title, looks.bold)
        sheet.write_table(part)


def _add_part(book: "Workbook", looks: _Looks, document: Document, part: Part) -> None:
    worksheet = _new_worksheet(book, part.tab or part.title, document)
    sheet = _Sheet(worksheet, looks, _widths([part]))
    sheet.write_titles(part.title, document)
    sheet.line += 1
    heads_line = sheet.line
    sheet.write_table(part)
    worksheet.freeze_panes(heads_line + 1, 0)
    worksheet.repeat_rows(heads_line)
    if part.rows:
        worksheet.autofilter(heads_line, 0, heads_line + len(part.rows), len(part.columns) - 1)


def _new_worksheet(book: "Workbook", tab: str, document: Document) -> "Worksheet":
    worksheet = book.add_worksheet(_NOT_IN_A_TAB.sub(" ", tab)[:_LONGEST_TAB])
    worksheet.set_paper(_A4_PAPER)
    worksheet.set_margins(left=0.5, right=0.5)
    worksheet.fit_to_pages(1, 0)
    # A footer holds only 255 characters, so the number stands for the firm's name. `&A` is the tab's name.
    page_number = _("Page {page} of {pages}").format(page="&P", pages="&N")
    worksheet.set_footer(f"&L{_('Statement')} {document.number} · &A&R{page_number}", {"scale_with_doc": False})
    return worksheet


def _badges(part: Part, row: Row) -> str:
    badges = [column.badge(row) for column in part.columns if column.badge]
    return "; ".join(str(badge) for badge in badges if badge)


def _widths(parts: Sequence[Part]) -> list[int]:
    """Returns the widths of a sheet's columns, so that every figure fits and only heads and long texts wrap."""
    longest: dict[int, int] = {}
    for part in parts:
        for place, column in enumerate(part.columns):
            texts = [*head_text(column).split(), show(part.total.get(column.key, ""))]
            texts += [cell_text(column, row) for row in part.rows]
            longest[place] = max(longest.get(place, 0), *map(len, texts))
        if badge_length := max((len(_badges(part, row)) for row in part.rows), default=0):
            longest[len(part.columns)] = badge_length
    # Capitals and bold figures are wider than the character that widths count in.
    widths = [min(max(length + length // 5 + 3, _NARROWEST_COLUMN), _WIDEST_COLUMN) for length in longest.values()]
    spare = max(_NARROWEST_SHEET - sum(widths), 0) // len(widths)
    return [width + spare for width in widths]


def _height(text: str, width: int) -> int:
    """Returns the height of a wrapped text. Spreadsheets do not work it out for merged cells."""
    lines = textwrap.wrap(text, max(width - width // 10 - 2, 1))
    return min(max(len(lines), 1) * _LINE_HEIGHT, _TALLEST_ROW)


def _cell_name(line: int, place: int) -> str:
    from xlsxwriter.utility import xl_rowcol_to_cell

    name: str = xl_rowcol_to_cell(line, place)
    return name


class _Sheet:
    """Writes a sheet from the top down. A text is always written as a string, so that it never becomes a formula."""

    def __init__(self, worksheet: "Worksheet", looks: _Looks, widths: list[int]) -> None:
        self._worksheet = worksheet
        self._looks = looks
        self._widths = widths
        # The first free line, counted from 0.
        self.line = 0
        for place, width in enumerate(widths):
            worksheet.set_column(place, place, width)
        if sum(widths) > _WIDEST_UPRIGHT_SHEET:
            worksheet.set_landscape()

    def write_titles(self, title: str, document: Document) -> None:
        """Writes the sheet's title, and whose statement it belongs to."""
        self._worksheet.write_string(self.line, 0, title, self._looks.title)
        self.line += 1
        self.write_sentences(document.title, self._looks.text)
        self.write_sentences(document.subtitle, self._looks.text)
        if document.facts:
            facts = " · ".join(f"{fact.label}: {fact.text}" for fact in document.facts)
            self.write_sentences(facts, self._looks.text)

    def write_sentences(self, text: str, look: "Format") -> None:
        """Writes a text across all columns, wrapped so that none of it runs off the paper."""
        self._worksheet.set_row(self.line, _height(text, sum(self._widths)))
        if len(self._widths) > 1:
            self._worksheet.merge_range(self.line, 0, self.line, len(self._widths) - 1, "", look)
        self._worksheet.write_string(self.line, 0, text, look)
        self.line += 1

    def write_table(self, part: Part) -> None:
        """Writes a part's heads, rows, total and note."""
        self._write_heads(part)
        for row in part.rows:
            self._write_row(part, row)
        if not part.rows:
            self.write_sentences(_("None."), self._looks.text)
        elif part.total:
            self._write_total(part)
        if part.note:
            self.write_sentences(part.note, self._looks.text)

    def _write_heads(self, part: Part) -> None:
        heads = [head_text(column) for column in part.columns]
        self._worksheet.set_row(self.line, max(map(_height, heads, self._widths)))
        for place, column in enumerate(part.columns):
            look = self._looks.number_head if column.numeric else self._looks.text_head
            self._worksheet.write_string(self.line, place, heads[place], look)
        self.line += 1

    def _write_row(self, part: Part, row: Row) -> None:
        for place, column in enumerate(part.columns):
            value = row[column.key]
            if part.adds_across and column is part.columns[-1]:
                self._write_sum(place, self._sum_across(part), value, self._looks.row)
            elif column.numeric or isinstance(value, date):
                write_cell(self._worksheet, (self.line, place), _as_figure(value), self._looks.row)
            elif value:
                self._worksheet.write_string(self.line, place, cell_text(column, row), self._looks.text)
        # They go after the last column, so that a figure's cell stays a number.
        if badges := _badges(part, row):
            self._worksheet.write_string(self.line, len(part.columns), badges, self._looks.text)
        self.line += 1

    def _write_total(self, part: Part) -> None:
        for place, column in enumerate(part.columns):
            value = part.total.get(column.key, "")
            if isinstance(value, Decimal):
                self._write_sum(place, self._sum_down(part, place), value, self._looks.total)
            elif value:
                self._worksheet.write_string(self.line, place, str(value), self._looks.total_text)
            else:
                self._worksheet.write_blank(self.line, place, None, self._looks.total_text)
        self.line += 1

    def _sum_across(self, part: Part) -> str:
        terms = ""
        for place, column in enumerate(part.columns[:-1]):
            if column.numeric:
                terms += _sign(part, column.key) + _cell_name(self.line, place)
        return terms.removeprefix("+")

    def _sum_down(self, part: Part, place: int) -> str:
        first_line = self.line - len(part.rows)
        if part.adds_across or not part.subtracted:
            return f"SUM({_cell_name(first_line, place)}:{_cell_name(self.line - 1, place)})"
        terms = ""
        for line, row in enumerate(part.rows, first_line):
            terms += _sign(part, row["term"]) + _cell_name(line, place)
        return terms.removeprefix("+")

    def _write_sum(self, place: int, terms: str, exact: Decimal, formats: list["Format"]) -> None:
        """The exact figure is stored too, for readers that do not calculate. ROUND drops the error of binary sums."""
        _whole, _point, decimals = f"{exact:f}".partition(".")
        _day_format, _time_format, *by_decimals = formats
        formula = f"=ROUND({terms},{len(decimals)})"
        self._worksheet.write_formula(self.line, place, formula, by_decimals[len(decimals)], exact)


def _sign(part: Part, term: str) -> str:
    return "-" if term == part.subtracted else "+"


def _as_figure(value: object) -> object:
    """`write_cell` gives a whole number no format, and so no thousands mark."""
    return Decimal(value) if isinstance(value, int) else value
