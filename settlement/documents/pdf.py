"""A statement as an A4 PDF. Import it where it is used: ReportLab is slow to load."""

import io
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache, partial
from html import escape
from importlib.resources import files
from itertools import chain

from django.utils.translation import get_language
from django.utils.translation import gettext as _
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import CondPageBreak, Flowable, LongTable, PageBreak, Paragraph, SimpleDocTemplate, TableStyle

from pagekit.formatting import current_style, show
from pagekit.tables import Column, Row
from settlement.documents.content import Document, Part

_PLAIN = "Roboto-Regular"
_BOLD = "Roboto-Bold"
# Lengths and font sizes are in points.
_MARGIN = 42
_CELL_PADDING = 4
_PAGE_WIDTH, _PAGE_HEIGHT = A4
# A frame has 6 points of padding on each side.
_LEFT = _MARGIN + 6
_WIDTH = _PAGE_WIDTH - 2 * _LEFT
_NARROWEST_TEXT_COLUMN = 40
_LARGE_SIZE = 10
_TABLE_SIZE = 8
_FOOTER_SIZE = 7
# A cell with more characters than this may be taller than a page.
_LONG_CELL = 500

_INK = HexColor("#12304a")
_MUTED = HexColor("#55626f")
_RULE = HexColor("#dde2e7")
_AMBER = HexColor("#fdf1d8")
_PALE_BLUE = HexColor("#e7f1fb")
_TITLE = ParagraphStyle("title", fontName=_BOLD, fontSize=18, leading=22, textColor=_INK, spaceAfter=4)
_HEADING = ParagraphStyle("heading", _TITLE, fontSize=12, leading=15, spaceBefore=16)
_TEXT = ParagraphStyle("text", fontName=_PLAIN, fontSize=10, leading=13, spaceAfter=6)
_NOTE = ParagraphStyle("note", _TEXT, fontSize=8, leading=10, textColor=_MUTED, spaceAfter=3)
_WARNING = ParagraphStyle("warning", _TEXT, fontSize=9, backColor=_AMBER, borderPadding=4, spaceBefore=10)


def pdf(document: Document, *, annex: bool = False) -> bytes:
    """Returns the document as a PDF. With `annex`, it lists every line."""
    file = io.BytesIO()
    title = _printable(document.title)
    subtitle = _printable(document.subtitle)
    template = SimpleDocTemplate(
        file,
        pagesize=A4,
        lang=get_language(),
        leftMargin=_MARGIN,
        rightMargin=_MARGIN,
        topMargin=_MARGIN,
        bottomMargin=_MARGIN,
        title=title,
        author="mibel-portal",
        subject=subtitle,
    )
    running_title = f"{_shortened(title, 0.5 * _WIDTH)} · {_shortened(subtitle, 0.4 * _WIDTH)}"
    footer = partial(_draw_footer, running_title)
    template.build(list(_story(document, annex=annex)), onFirstPage=footer, onLaterPages=footer)
    return file.getvalue()


def _story(document: Document, *, annex: bool) -> Iterator[Flowable]:
    yield _paragraph(document.title, _TITLE)
    yield _paragraph(document.subtitle, _TEXT)
    for warning in document.warnings:
        yield _paragraph(warning, _WARNING)
    for part in document.summary:
        is_narrow = len(part.columns) < 3
        yield from _part(part, _LARGE_SIZE if is_narrow else _TABLE_SIZE)
    yield PageBreak()
    for part in document.body:
        yield from _part(part, _TABLE_SIZE)
    if annex:
        yield PageBreak()
        yield _paragraph(_("Annex"), _TITLE)
        for part in document.annex:
            yield from _part(part, _TABLE_SIZE)


def _draw_footer(running_title: str, canvas: Canvas, template: SimpleDocTemplate) -> None:
    canvas.setFont(_PLAIN, _FOOTER_SIZE)
    canvas.setFillColor(_MUTED)
    canvas.drawString(_LEFT, 30, running_title)
    page_label = _("Page")
    canvas.drawRightString(_LEFT + _WIDTH, 30, f"{page_label} {template.page}")
    origin = _(
        "Independent software, not OMIP's official service. All days and times are on Madrid's clock (CET/CEST)."
    )
    canvas.drawString(_LEFT, 21, f"mibel-portal · {origin}")


@cache
def _drawable() -> frozenset[str]:
    """Loads the fonts, and returns the characters that they hold."""
    _load_font(_BOLD)
    plain = _load_font(_PLAIN)
    characters = map(chr, plain.face.charToGlyph)
    return frozenset(character for character in characters if character.isprintable())


def _load_font(name: str) -> TTFont:
    font = TTFont(name, str(files("font_roboto") / "files" / f"{name}.ttf"))
    pdfmetrics.registerFont(font)
    return font


def _printable(text: str) -> str:
    """Returns text on one line. A character that the font lacks shows as its code point, so that names stay apart."""
    drawable = _drawable()
    pieces = []
    for character in unicodedata.normalize("NFC", text):
        if character in drawable:
            pieces.append(character)
        elif character.isspace():
            pieces.append(" ")
        else:
            pieces.append(f"[U+{ord(character):04X}]")
    return "".join(pieces)


def _shortened(text: str, width: float) -> str:
    while pdfmetrics.stringWidth(text, _PLAIN, _FOOTER_SIZE) > width:
        # No footer holds 200 characters, so a very long text is cut to that at once.
        length = min(len(text) - 2, 200)
        text = text[:length] + "…"
    return text


def _paragraph(text: str, style: ParagraphStyle) -> Paragraph:
    return Paragraph(escape(_printable(text)), style)


def _part(part: Part, size: int) -> Iterator[Flowable]:
    yield CondPageBreak(100)
    yield _paragraph(part.title, _HEADING)
    if part.note:
        yield _paragraph(part.note, _NOTE)
    yield _table(part, size) if part.rows else _paragraph(_("None."), _NOTE)


def _table(part: Part, size: int) -> Flowable:
    heads = [_printable(f"{column.label} {column.unit}") for column in part.columns]
    rows = _row_texts(part)
    widths = _widths(part.columns, [heads, *rows], size)
    text_style = ParagraphStyle("cell", fontName=_PLAIN, fontSize=size, leading=size + 2)
    number_style = ParagraphStyle("number", text_style, alignment=TA_RIGHT)
    styles = [number_style if column.numeric else text_style for column in part.columns]
    cells = [_fitted(texts, widths, styles) for texts in (heads, *rows)]
    # Only a row that is taller than a page is split.
    may_be_tall = any(len(text) > _LONG_CELL for text in chain.from_iterable(rows))
    return LongTable(cells, widths, style=_table_style(part, size), repeatRows=1, splitInRow=int(may_be_tall))


def _row_texts(part: Part) -> list[list[str]]:
    """Returns the text of each cell below the heads, row by row, with the total last."""
    rows = []
    for row in part.rows:
        rows.append([_cell_text(column, row) for column in part.columns])
    if part.total:
        totals = [part.total.get(column.key, "") for column in part.columns]
        rows.append([_printable(show(total)) for total in totals])
    return rows


def _cell_text(column: Column, row: Row) -> str:
    value = row[column.key]
    text = show(value) if column.numeric else column.text(value, current_style())
    if column.badge and (badge := column.badge(row)):
        text = f"({badge}) {text}"
    return _printable(text)


def _widths(columns: Sequence[Column], rows: list[list[str]], size: int) -> list[float]:
    """Figures and dates get the room that they need; where the page is too narrow, the longest text gives way."""
    widths: list[float] = []
    for head, *cells in zip(*rows, strict=True):
        # A head may break between its words.
        widest = max(pdfmetrics.stringWidth(text, _BOLD, size) for text in (*head.split(), *cells))
        widths.append(2 * _CELL_PADDING + 1 + widest)

    width_of_figures = sum(width for width, column in zip(widths, columns, strict=True) if column.numeric)
    room = _WIDTH - width_of_figures
    text_places = [place for place, column in enumerate(columns) if not column.numeric]
    narrowest_first = sorted(text_places, key=lambda place: widths[place])
    for done, place in enumerate(narrowest_first):
        fair_share = max(room / (len(text_places) - done), _NARROWEST_TEXT_COLUMN)
        widths[place] = min(widths[place], fair_share)
        room -= widths[place]

    spare = room / len(widths)
    return [width + spare for width in widths]


def _fitted(texts: list[str], widths: list[float], styles: list[ParagraphStyle]) -> list[Paragraph | str]:
    """Returns a row's cells. Only what must wrap becomes a paragraph, which is many times slower to lay out."""
    cells: list[Paragraph | str] = []
    for text, width, style in zip(texts, widths, styles, strict=True):
        fits = pdfmetrics.stringWidth(text, _BOLD, style.fontSize) <= width - 2 * _CELL_PADDING
        cells.append(text if fits else Paragraph(escape(text), style))
    return cells


def _table_style(part: Part, size: int) -> TableStyle:
    # A command runs from one cell to another. Each is a column and a row, and -1 is the last.
    first_cell, last_cell = (0, 0), (-1, -1)
    style = TableStyle()
    style.add("FONT", first_cell, last_cell, _PLAIN, size, size + 2)
    style.add("VALIGN", first_cell, last_cell, "TOP")
    style.add("LEFTPADDING", first_cell, last_cell, _CELL_PADDING)
    style.add("RIGHTPADDING", first_cell, last_cell, _CELL_PADDING)
    style.add("TOPPADDING", first_cell, last_cell, size - 6.5)
    style.add("BOTTOMPADDING", first_cell, last_cell, size - 6.5)
    style.add("LINEBELOW", first_cell, last_cell, 0.25, _RULE)
    style.add("BACKGROUND", first_cell, (-1, 0), _PALE_BLUE)
    for place, column in enumerate(part.columns):
        if column.numeric:
            style.add("ALIGN", (place, 0), (place, -1), "RIGHT")
    if part.total:
        total_row = len(part.rows) + 1
        style.add("FONTNAME", (0, total_row), (-1, total_row), _BOLD)
        style.add("LINEABOVE", (0, total_row), (-1, total_row), 0.75, _INK)
    return style
