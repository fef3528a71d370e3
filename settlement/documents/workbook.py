"""A statement as a workbook, with a titled sheet for each section."""

import io
import re
from typing import Any

from django.utils.translation import gettext as _

from settlement.documents.content import Document, Part
from tabular.writing import cell_formats, write_cell


def workbook(document: Document) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        writer = _Writer(book, document)
        sheet, line = writer.sheet(_("Summary"), _("Summary"), document.summary[-1]), 4
        sheet.set_column(0, 0, 36)
        for warning in document.warnings:
            sheet.write_string(line, 0, warning, writer.bold)
            line += 1
        for part in document.summary:
            sheet.write_string(line + 1, 0, part.title, writer.bold)
            line = writer.table(sheet, line + 2, part)
        for part in (*document.body, *document.annex):
            sheet = writer.sheet(part.tab or part.title, part.title, part)
            writer.table(sheet, 4, part)
            sheet.freeze_panes(5, 0)
            sheet.repeat_rows(4)
            if part.rows:
                sheet.autofilter(4, 0, 4 + len(part.rows), len(part.columns) - 1)
    return file.getvalue()


class _Writer:
    def __init__(self, book: Any, document: Document) -> None:
        self.book, self.document = book, document
        self.plain, self.totals = cell_formats(book), cell_formats(book, bold=True, top=1)
        self.bold, self.title = book.add_format({"bold": True}), book.add_format({"bold": True, "font_size": 14})
        head = {"bold": True, "bottom": 1, "text_wrap": True}
        self.heads = [book.add_format(head), book.add_format(head | {"align": "right"})]

    def sheet(self, tab: str, title: str, widest: Part) -> Any:
        sheet = self.book.add_worksheet(re.sub(r"[][:*?/\\]", " ", tab)[:31])
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        for place, column in enumerate(widest.columns):
            sheet.set_column(place, place, 50 if column.wraps else 22)
        sheet.write_string(0, 0, title, self.title)
        sheet.write_string(1, 0, self.document.title)
        sheet.write_string(2, 0, self.document.subtitle)
        return sheet

    def table(self, sheet: Any, line: int, part: Part) -> int:
        """Returns the first free line."""
        for place, column in enumerate(part.columns):
            label = f"{column.label} ({column.unit})" if column.unit else str(column.label)
            sheet.write_string(line, place, label, self.heads[column.numeric])
        for row in part.rows:
            line += 1
            for place, column in enumerate(part.columns):
                write_cell(sheet, (line, place), row[column.key], self.plain)
            if badges := [str(text) for column in part.columns if column.badge and (text := column.badge(row))]:
                sheet.write_string(line, len(part.columns), "; ".join(badges))
        if part.total:
            line += 1
            for place, column in enumerate(part.columns):
                if isinstance(value := part.total.get(column.key), str):
                    sheet.write_string(line, place, value, self.totals[-1])
                else:
                    write_cell(sheet, (line, place), value, self.totals)
        if part.note:
            line += 1
            sheet.write_string(line, 0, part.note)
        return line + 1
