"""A workbook to fill for each kind of table.

Examples are hints on the cells, not rows, since a row that was left in would be stored as a real figure.
The headers are words that the readers know, so they stand here and not in the catalogues.
"""

import io
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from pagekit.formatting import show
from portal.importing.recognition import TABLES
from settlement.queries.needs import Cell

_LANGUAGES = ("en", "pt", "es")
_Words = tuple[str, str, str]


class Heading(NamedTuple):
    words: _Words
    example: str | int | Decimal | date | _Words


class Blank(NamedTuple):
    sheet: _Words
    headings: tuple[Heading, ...]


_DATE = Heading(("Date", "Data", "Fecha"), date(2026, 1, 5))
_ACCOUNT = Heading(("Account", "Conta", "Cuenta"), "MAIN")
_CONTRACT = Heading(("Contract", "Contrato", "Contrato"), "FTB Q2-26")
_PRICE = Heading(("Price", "Preço", "Precio"), Decimal("42.50"))
BLANKS = {
    "trades": Blank(
        ("Trades", "Operações", "Operaciones"),
        (
            Heading(("Id", "Id", "Id"), "T1"),
            _DATE,
            _ACCOUNT,
            Heading(("Side", "Sentido", "Sentido"), ("Buy", "Compra", "Compra")),
            _CONTRACT,
            Heading(("MW", "MW", "MW"), 5),
            _PRICE,
        ),
    ),
    "positions": Blank(
        ("Opening positions", "Posições iniciais", "Posiciones iniciales"),
        (_DATE, _ACCOUNT, _CONTRACT, Heading(("Quantity", "Quantidade", "Cantidad"), -5), _PRICE),
    ),
    "profile": Blank(
        ("Profile", "Perfil", "Perfil"),
        (_DATE, Heading(("Hour", "Hora", "Hora"), 1), Heading(("MWh", "MWh", "MWh"), Decimal("12.5"))),
    ),
    "agreements": Blank(
        ("Agreements", "Acordos", "Acuerdos"),
        (
            Heading(("Profile", "Perfil", "Perfil"), ("Plant", "Central", "Planta")),
            Heading(("First day", "Primeiro dia", "Primer día"), date(2027, 1, 1)),
            Heading(("Last day", "Último dia", "Último día"), date(2027, 12, 31)),
            Heading(("Share", "Quota", "Cuota"), "60%"),
            _PRICE,
        ),
    ),
    "prices": Blank(
        ("Settlement prices", "Preços de referência", "Precios de liquidación"), (_DATE, _CONTRACT, _PRICE)
    ),
    "spot": Blank(
        ("Spot prices", "Preços spot", "Precios spot"),
        (
            _DATE,
            Heading(("Period", "Período", "Periodo"), 1),
            Heading(("ES", "ES", "ES"), Decimal("61.20")),
            Heading(("PT", "PT", "PT"), Decimal("61.35")),
        ),
    ),
    "indexes": Blank(
        ("Index values", "Valores de índices", "Valores de índices"),
        (
            _DATE,
            Heading(("Index", "Índice", "Índice"), "SPEL-BASE"),
            Heading(("Value", "Valor", "Valor"), Decimal("61.20")),
        ),
    ),
    "quotes": Blank(
        ("Gas quotes", "Cotações de gás", "Cotizaciones de gas"),
        (
            Heading(("Hub", "Mercado", "Mercado"), "PVB"),
            _DATE,
            Heading(("First delivery day", "Primeiro dia de entrega", "Primer día de entrega"), date(2026, 1, 6)),
            Heading(("Last delivery day", "Último dia de entrega", "Último día de entrega"), date(2026, 1, 6)),
            _PRICE,
        ),
    ),
}


def in_language(words: _Words) -> str:
    """Returns the one of the three words that is in the active language."""
    by_language = dict(zip(_LANGUAGES, words, strict=True))
    language = (get_language() or "en")[:2]
    return by_language.get(language, by_language["en"])


def example_of(heading: Heading) -> str | int | Decimal | date:
    """Returns a heading's example, in the active language if it is a word."""
    return in_language(heading.example) if isinstance(heading.example, tuple) else heading.example


def kind_of_sheet(name: str) -> str:
    """Returns the kind that no header can prove, if the sheet has the name of that kind's template."""
    for kind, blank in BLANKS.items():
        if name in blank.sheet and not TABLES[kind].is_inferred:
            return kind
    return ""


def prices_to_fill(cells: Sequence[Cell]) -> bytes:
    """Returns the workbook of settlement prices in the active language, with a row to fill for each of these cells."""
    import xlsxwriter

    blank = BLANKS["prices"]
    is_english = in_language(_LANGUAGES) == "en"
    # In English, programs may rely on the export's own columns.
    headers = Cell._fields if is_english else [in_language(heading.words) for heading in blank.headings]
    instructions = _(
        "Type each settlement price in €/MWh, in the third column. You may leave some empty. "
        "Then save this workbook, and upload it under Operations."
    )
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet(in_language(blank.sheet))
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, len(headers) - 1, 20)
        sheet.write_row(0, 0, headers, book.add_format({"bold": True}))
        day_format = book.add_format({"num_format": "yyyy-mm-dd" if is_english else "dd/mm/yyyy", "align": "left"})
        for row, cell in enumerate(cells, start=1):
            sheet.write_datetime(row, 0, cell.date, day_format)
            sheet.write_string(row, 1, cell.contract)
        # A box is no cell, so the reader never meets its words.
        sheet.insert_textbox(1, len(headers) + 1, instructions, {"width": 320, "height": 120})
    return content.getvalue()


def workbook(kind: str) -> bytes:
    """Returns an empty workbook for a kind of table, with an example as a hint on each column."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet(in_language(BLANKS[kind].sheet))
        sheet.freeze_panes(1, 0)
        bold = book.add_format({"bold": True})
        styles = {str: book.add_format({"num_format": "@"}), date: book.add_format({"num_format": "yyyy-mm-dd"})}
        for place, heading in enumerate(BLANKS[kind].headings):
            title = in_language(heading.words)
            example = example_of(heading)
            style = styles.get(type(example))
            sheet.set_column(place, place, max(16, len(title) + 2), style)
            sheet.write_string(0, place, title, bold)
            hint = _("For example: {example}").format(example=show(example))
            sheet.data_validation(0, place, 1, place, {"validate": "any", "input_message": hint})
    return content.getvalue()
