"""A statement as an A4 PDF. Import it where it is used: ReportLab is slow to load."""

import io
from collections.abc import Iterator
from functools import partial

from django.utils.translation import get_language
from django.utils.translation import gettext as _
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import CondPageBreak, Flowable, PageBreak, Paragraph, SimpleDocTemplate, Table

from pagekit.formatting import show
from settlement.documents.parts import Document, Part
from settlement.documents.pdf_tables import tables_of
from settlement.documents.pdf_text import BOLD, INK, PLAIN, paragraph, printable

# Lengths and font sizes are in points.
_MARGIN = 42
_PAGE_WIDTH, _PAGE_HEIGHT = A4
# A frame has 6 points of padding on each side.
_LEFT = _MARGIN + 6
_WIDTH = _PAGE_WIDTH - 2 * _LEFT
_FACT_LABEL_WIDTH = 110
_LARGE_SIZE = 10
_TABLE_SIZE = 8
_FOOTER_SIZE = 7
_FOOTER_BOTTOM = 24
_PAGE_NUMBER_WIDTH = 80

_MUTED = HexColor("#55626f")
_AMBER = HexColor("#fdf1d8")
_TITLE = ParagraphStyle("title", fontName=BOLD, fontSize=18, leading=22, textColor=INK, spaceAfter=4)
_HEADING = ParagraphStyle("heading", _TITLE, fontSize=12, leading=15, spaceBefore=16)
_TEXT = ParagraphStyle("text", fontName=PLAIN, fontSize=10, leading=13, spaceAfter=6)
_NOTE = ParagraphStyle("note", _TEXT, fontSize=8, leading=10, textColor=_MUTED, spaceAfter=3)
_WARNING = ParagraphStyle("warning", _TEXT, fontSize=9, backColor=_AMBER, borderPadding=4, spaceBefore=10)
_FACT_LABEL = ParagraphStyle("fact label", _TEXT, textColor=_MUTED)
_FOOTER = ParagraphStyle("footer", _NOTE, fontSize=_FOOTER_SIZE, leading=9)


def pdf(document: Document, *, annex: bool = False) -> bytes:
    """Returns the document as a PDF. With `annex`, it lists every line."""
    file = io.BytesIO()
    footer = _footer(document)
    template = SimpleDocTemplate(
        file,
        pagesize=A4,
        lang=get_language(),
        leftMargin=_MARGIN,
        rightMargin=_MARGIN,
        topMargin=_MARGIN,
        # The footer takes as many lines as the firm's name needs.
        bottomMargin=_FOOTER_BOTTOM + sum(lines.height for lines in footer),
        title=printable(document.title),
        author="mibel-portal",
        subject=printable(document.subtitle),
    )
    draw_footer = partial(_draw_footer, footer)
    story = list(_story(document, annex=annex))
    template.build(story, onFirstPage=draw_footer, onLaterPages=draw_footer, canvasmaker=_NumberedCanvas)
    return file.getvalue()


def _story(document: Document, *, annex: bool) -> Iterator[Flowable]:
    yield paragraph(document.title, _TITLE)
    yield paragraph(document.subtitle, _TEXT)
    if document.facts:
        yield _facts(document)
    for warning in document.warnings:
        yield paragraph(warning, _WARNING)
    for part in document.summary:
        is_narrow = len(part.columns) < 3
        yield from _part(part, _LARGE_SIZE if is_narrow else _TABLE_SIZE)
    yield PageBreak()
    for part in document.body:
        yield from _part(part, _TABLE_SIZE)
    if annex:
        yield PageBreak()
        yield paragraph(_("Annex"), _TITLE)
        for part in document.annex:
            yield from _part(part, _TABLE_SIZE)


def _facts(document: Document) -> Flowable:
    rows = [[paragraph(fact.label, _FACT_LABEL), paragraph(fact.text, _TEXT)] for fact in document.facts]
    every_cell = (0, 0), (-1, -1)
    style = [("VALIGN", *every_cell, "TOP"), ("LEFTPADDING", *every_cell, 0), ("BOTTOMPADDING", *every_cell, 0)]
    return Table(rows, [_FACT_LABEL_WIDTH, _WIDTH - _FACT_LABEL_WIDTH], style=style, spaceAfter=6)


def _part(part: Part, size: int) -> Iterator[Flowable]:
    yield CondPageBreak(120)
    yield paragraph(part.title, _HEADING)
    if part.note:
        yield paragraph(part.note, _NOTE)
    if part.rows:
        yield from tables_of(part, size, _WIDTH)
    else:
        yield paragraph(_("None."), _NOTE)


def _footer(document: Document) -> list[Paragraph]:
    """Returns the footer's paragraphs from the bottom up, already broken into lines."""
    origin = _(
        "Independent software, not OMIP's official service. All days and times are on Madrid's clock (CET/CEST)."
    )
    texts = (f"mibel-portal · {origin}", document.footer or document.title)
    paragraphs = [paragraph(text, _FOOTER) for text in texts]
    for lines in paragraphs:
        lines.wrap(_WIDTH - _PAGE_NUMBER_WIDTH, _PAGE_HEIGHT)
    return paragraphs


def _draw_footer(footer: list[Paragraph], canvas: Canvas, _template: SimpleDocTemplate) -> None:
    bottom: float = _FOOTER_BOTTOM
    for lines in footer:
        lines.drawOn(canvas, _LEFT, bottom)
        bottom += lines.height
    canvas.doForm(_page_number_form(canvas.getPageNumber()))


def _page_number_form(page: int) -> str:
    return f"page{page}"


class _NumberedCanvas(Canvas):
    """Each page refers to a form with its number. The forms are drawn last, when the count of pages is known."""

    def save(self) -> None:
        pages = self.getPageNumber() - 1
        for page in range(1, pages + 1):
            label = _("Page {page} of {pages}").format(page=show(page), pages=show(pages))
            self.beginForm(_page_number_form(page))
            self.setFont(PLAIN, _FOOTER_SIZE)
            self.setFillColor(_MUTED)
            self.drawRightString(_LEFT + _WIDTH, _FOOTER_BOTTOM + _FOOTER.leading - _FOOTER_SIZE, printable(label))
            self.endForm()
        super().save()
