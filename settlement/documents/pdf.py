"""A statement as an A4 PDF. Import it where it is used: ReportLab is slow to load."""

import io
import unicodedata
from collections.abc import Iterator
from functools import cache
from html import escape
from importlib.resources import files
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import CondPageBreak, Flowable, LongTable, PageBreak, Paragraph, SimpleDocTemplate

from pagekit.formatting import current_style, show
from pagekit.tables import Column, Row
from settlement.documents.content import Document, Part

_PLAIN, _BOLD = "Roboto-Regular", "Roboto-Bold"
_MARGIN, _PADDING = 42, 4
# A frame has 6 points of padding on each side.
_WIDTH = A4[0] - 2 * (_MARGIN + 6)
_INK, _MUTED, _RULE, _AMBER = map(HexColor, ("#12304a", "#55626f", "#dde2e7", "#fdf1d8"))
_TITLE = ParagraphStyle("title", fontName=_BOLD, fontSize=18, leading=22, textColor=_INK, spaceAfter=4)
_HEADING = ParagraphStyle("heading", _TITLE, fontSize=12, leading=15, spaceBefore=16)
_TEXT = ParagraphStyle("text", fontName=_PLAIN, fontSize=10, leading=13, spaceAfter=6)
_NOTE = ParagraphStyle("note", _TEXT, fontSize=8, leading=10, textColor=_MUTED, spaceAfter=3)
_WARNING = ParagraphStyle("warning", _TEXT, fontSize=9, backColor=_AMBER, borderPadding=4, spaceBefore=10)


def pdf(document: Document, *, annex: bool = False) -> bytes:
    story: list[Flowable] = [_paragraph(document.title, _TITLE), _paragraph(document.subtitle, _TEXT)]
    story += (_paragraph(text, _WARNING) for text in document.warnings)
    story += (flowable for part in document.summary for flowable in _part(part, 10 if len(part.columns) < 3 else 8))
    story += [PageBreak(), *(flowable for part in document.body for flowable in _part(part, 8))]
    if annex:
        story += [PageBreak(), _paragraph(_("Annex"), _TITLE)]
        story += (flowable for part in document.annex for flowable in _part(part, 8))
    running = _shortened(_printable(document.title), 0.5) + " · " + _shortened(_printable(document.subtitle), 0.4)

    def footer(canvas: Any, template: Any) -> None:
        canvas.setFont(_PLAIN, 7)
        canvas.setFillColor(_MUTED)
        canvas.drawString(_MARGIN + 6, 30, running)
        canvas.drawRightString(_MARGIN + 6 + _WIDTH, 30, _("Page") + f" {template.page}")
        origin = _(
            "Independent software, not OMIP's official service. All days and times are on Madrid's clock (CET/CEST)."
        )
        canvas.drawString(_MARGIN + 6, 21, f"mibel-portal · {origin}")

    file = io.BytesIO()
    options: dict[str, Any] = {f"{side}Margin": _MARGIN for side in ("left", "right", "top", "bottom")}
    options |= {"title": _printable(document.title), "author": "mibel-portal", "subject": _printable(document.subtitle)}
    template = SimpleDocTemplate(file, pagesize=A4, lang=get_language(), **options)
    template.build(story, onFirstPage=footer, onLaterPages=footer)
    return file.getvalue()


@cache
def _drawable() -> frozenset[str]:
    """Loads the fonts, and gives the characters that they hold."""
    for name in (_BOLD, _PLAIN):
        font: Any = TTFont(name, str(files("font_roboto") / "files" / f"{name}.ttf"))
        pdfmetrics.registerFont(font)
    return frozenset(character for code in font.face.charToGlyph if (character := chr(code)).isprintable())


def _printable(text: str) -> str:
    """On one line. A character that the font lacks shows as its code point, so that two names stay apart."""
    known = _drawable()
    return "".join(
        character if character in known else " " if character.isspace() else f"[U+{ord(character):04X}]"
        for character in unicodedata.normalize("NFC", text)
    )


def _shortened(text: str, share: float) -> str:
    while pdfmetrics.stringWidth(text, _PLAIN, 7) > share * _WIDTH:
        text = text[: min(len(text) - 2, 200)] + "…"
    return text


def _paragraph(text: str, style: ParagraphStyle) -> Paragraph:
    return Paragraph(escape(_printable(text)), style)


def _cell(column: Column, row: Row) -> str:
    value, badge = row[column.key], column.badge and column.badge(row)
    text = show(value) if column.numeric else column.text(value, current_style())
    return _printable(f"({badge}) {text}" if badge else text)


def _part(part: Part, size: int) -> Iterator[Flowable]:
    yield CondPageBreak(100)
    yield _paragraph(part.title, _HEADING)
    if part.note:
        yield _paragraph(part.note, _NOTE)
    yield _table(part, size) if part.rows else _paragraph(_("None."), _NOTE)


def _widths(columns: list[Column], rows: list[list[str]], size: int) -> list[float]:
    """Figures and dates get the room that they need; where the page is too narrow, the longest text gives way."""
    widths = [
        2 * _PADDING + 1 + max(pdfmetrics.stringWidth(text, _BOLD, size) for text in (*head.split(), *cells))
        for head, *cells in zip(*rows, strict=True)
    ]
    texts = sorted((place for place, column in enumerate(columns) if not column.numeric), key=widths.__getitem__)
    room = _WIDTH - sum(width for width, column in zip(widths, columns, strict=True) if column.numeric)
    for done, place in enumerate(texts):
        widths[place] = min(widths[place], max(room / (len(texts) - done), 40))
        room -= widths[place]
    return [width + room / len(widths) for width in widths]


def _table(part: Part, size: int) -> Flowable:
    columns = list(part.columns)
    heads = [_printable(f"{column.label} {column.unit}") for column in columns]
    rows = [[_cell(column, row) for column in columns] for row in part.rows]
    if part.total:
        rows.append([_printable(show(part.total.get(column.key, ""))) for column in columns])
    widths = _widths(columns, [heads, *rows], size)
    left = ParagraphStyle("cell", fontName=_PLAIN, fontSize=size, leading=size + 2)
    sides = (left, ParagraphStyle("number", left, alignment=2))

    def fitted(text: str, column: Column, width: float) -> Paragraph | str:
        # Plain text is many times quicker to lay out than a paragraph.
        fits = pdfmetrics.stringWidth(text, _BOLD, size) <= width - 2 * _PADDING
        return text if fits else Paragraph(escape(text), sides[column.numeric])

    cells = [[fitted(*cell) for cell in zip(row, columns, widths, strict=True)] for row in (heads, *rows)]
    whole = ((0, 0), (-1, -1))
    style: list[Any] = [
        ("FONT", *whole, _PLAIN, size, size + 2),
        ("VALIGN", *whole, "TOP"),
        *((f"{side}PADDING", *whole, _PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *whole, size - 6.5) for side in ("TOP", "BOTTOM")),
        ("LINEBELOW", *whole, 0.25, _RULE),
        ("BACKGROUND", (0, 0), (-1, 0), "#e7f1fb"),
        *(("ALIGN", (place, 0), (place, -1), "RIGHT") for place, column in enumerate(columns) if column.numeric),
    ]
    if part.total:
        style += [("FONTNAME", (0, len(rows)), (-1, len(rows)), _BOLD)]
        style += [("LINEABOVE", (0, len(rows)), (-1, len(rows)), 0.75, _INK)]
    # Only a row that is taller than a page is split.
    tall = any(len(text) > 500 for row in rows for text in row)
    return LongTable(cells, widths, style=style, repeatRows=1, splitInRow=int(tall))
