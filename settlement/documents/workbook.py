"""A statement as a workbook, with a titled sheet for each section."""

import io
import re
from typing import TYPE_CHECKING

from django.utils.translation import gettext as _

from pagekit.tables import Row
from settlement.documents.content import Document, Part
from tabular.writing import cell_formats, write_cell

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

# Lines count from 0. Three titles and a blank line stand above this one.
_FIRST_FREE_LINE = 4
_A4_PAPER = 9
_LONGEST_TAB = 31
_NOT_IN_A_TAB = re.compile(r"[][:*?/\\]")


def workbook(document: Document) -> bytes:
    """Returns the document as an XLSX file: the summary, and then a sheet for each part."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        writer = _Writer(book, document)
        writer.add_summary()
        for part in (*document.body, *document.annex):
            writer.add_part(part)
    return file.getvalue()


class _Writer:
    def __init__(self, book: "Workbook", document: Document) -> None:
        self._book = book
        self._document = document
        self._row_formats = cell_formats(book)
        self._total_formats = cell_formats(book, bold=True, top=1)
        self._bold = book.add_format({"bold": True})
        self._title = book.add_format({"bold": True, "font_size": 14})
        head = {"bold": True, "bottom": 1, "text_wrap": True}
        self._text_head = book.add_format(head)
        self._number_head = book.add_format(head | {"align": "right"})

    def add_summary(self) -> None:
        """Adds one sheet with the warnings and all the tables of the summary."""
        sheet = self._add_sheet(_("Summary"), _("Summary"), widest=self._document.summary[-1])
        sheet.set_column(0, 0, 36)
        line = _FIRST_FREE_LINE
        for warning in self._document.warnings:
            sheet.write_string(line, 0, warning, self._bold)
            line += 1
        for part in self._document.summary:
            sheet.write_string(line + 1, 0, part.title, self._bold)
            line = self._write_table(sheet, line + 2, part)

    def add_part(self, part: Part) -> None:
        """Adds a sheet with one table, whose heads stay in view."""
        sheet = self._add_sheet(part.tab or part.title, part.title, widest=part)
        heads_line = _FIRST_FREE_LINE
        self._write_table(sheet, heads_line, part)
        sheet.freeze_panes(heads_line + 1, 0)
        sheet.repeat_rows(heads_line)
        if part.rows:
            sheet.autofilter(heads_line, 0, heads_line + len(part.rows), len(part.columns) - 1)

    def _add_sheet(self, tab: str, title: str, *, widest: Part) -> "Worksheet":
        name = _NOT_IN_A_TAB.sub(" ", tab)[:_LONGEST_TAB]
        sheet = self._book.add_worksheet(name)
        sheet.set_paper(_A4_PAPER)
        sheet.fit_to_pages(1, 0)
        for place, column in enumerate(widest.columns):
            sheet.set_column(place, place, 50 if column.wraps else 22)
        sheet.write_string(0, 0, title, self._title)
        sheet.write_string(1, 0, self._document.title)
        sheet.write_string(2, 0, self._document.subtitle)
        return sheet

    def _write_table(self, sheet: "Worksheet", line: int, part: Part) -> int:
        """Writes a part from this line on, and returns the first free line."""
        self._write_heads(sheet, line, part)
        for row in part.rows:
            line += 1
            self._write_row(sheet, line, part, row)
        if part.total:
            line += 1
            self._write_total(sheet, line, part)
        if part.note:
            line += 1
            sheet.write_string(line, 0, part.note)
        return line + 1

    def _write_heads(self, sheet: "Worksheet", line: int, part: Part) -> None:
        for place, column in enumerate(part.columns):
            label = f"{column.label} ({column.unit})" if column.unit else str(column.label)
            sheet.write_string(line, place, label, self._number_head if column.numeric else self._text_head)

    def _write_row(self, sheet: "Worksheet", line: int, part: Part, row: Row) -> None:
        badges = []
        for place, column in enumerate(part.columns):
            write_cell(sheet, (line, place), row[column.key], self._row_formats)
            if column.badge and (badge := column.badge(row)):
                badges.append(str(badge))
        # They go after the last column, so that a figure's cell stays a number.
        if badges:
            sheet.write_string(line, len(part.columns), "; ".join(badges))

    def _write_total(self, sheet: "Worksheet", line: int, part: Part) -> None:
        for place, column in enumerate(part.columns):
            value = part.total.get(column.key)
            if isinstance(value, str):
                # `write_cell` gives text no format. Each of these makes it bold, with a rule above.
                sheet.write_string(line, place, value, self._total_formats[-1])
            else:
                write_cell(sheet, (line, place), value, self._total_formats)
