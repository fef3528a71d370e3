"""The PDF's fonts, and any text made fit for them."""

import unicodedata
from functools import cache
from html import escape
from importlib.resources import files

from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

PLAIN = "Roboto-Regular"
BOLD = "Roboto-Bold"
INK = HexColor("#12304a")


@cache
def _drawable() -> frozenset[str]:
    """Loads the fonts, and returns the characters that they hold."""
    _load_font(BOLD)
    plain = _load_font(PLAIN)
    characters = map(chr, plain.face.charToGlyph)
    return frozenset(character for character in characters if character.isprintable())


def _load_font(name: str) -> TTFont:
    font = TTFont(name, str(files("font_roboto") / "files" / f"{name}.ttf"))
    pdfmetrics.registerFont(font)
    return font


def printable(text: str) -> str:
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


def paragraph(text: str, style: ParagraphStyle) -> Paragraph:
    """Returns any text as a paragraph. Nothing in it is read as markup."""
    return Paragraph(escape(printable(text)), style)
