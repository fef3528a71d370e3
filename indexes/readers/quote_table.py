"""The portal's own table of gas quotes: `hub,trade_date,first_delivery_day,last_delivery_day,price`."""

from collections.abc import Sequence
from datetime import date
from itertools import chain

from contracts.readers.records import DATE_COLUMN, PRICE, PRICE_WORDS, with_everyday_roles
from foundation.messages import message as _
from indexes.readers.records import GasReading, gather_quotes
from indexes.rules.gas import LAST, PVB, REFERENCE, TTF, Quote
from tabular.documents import Document
from tabular.inference import read_as
from tabular.layouts import Layout, TableKind, lacking
from tabular.reading import Column
from tabular.sheets import Cell
from tabular.text import fold, not_one_of

COLUMNS = (
    Column("hub", str, ("mercado",)),
    Column("trade_date", date, ("date", *DATE_COLUMN.aliases, "data de negociação", "fecha de negociación")),
    Column("first_delivery_day", date, ("primeiro dia de entrega", "primer día de entrega")),
    Column("last_delivery_day", date, ("último dia de entrega",)),
    Column("price", PRICE, PRICE_WORDS),
    Column("basis", optional=True, may_be_blank=True),
)
_EVERYDAY = {
    "hub": ("market", "gas hub", "trading point", "ponto", "punto"),
    "trade_date": ("trading day", "trading date", "session", "sessão", "sesión", "día de negociación"),
    "first_delivery_day": (
        *("delivery start", "delivery from", "first day", "start", "start date", "from"),
        *("início", "início da entrega", "inicio de entrega", "fecha de inicio", "data de início", "desde"),
    ),
    "last_delivery_day": (
        *("delivery end", "delivery to", "last day", "end", "end date", "to"),
        *("fim", "fim da entrega", "fin", "fin de entrega", "fecha de fin", "data de fim", "até", "hasta"),
    ),
    "price": ("quote", "cotação", "cotización"),
}
_HUBS = {"pvb": PVB, "pvbes": PVB, "ttf": TTF}
_BASES = {PVB: (REFERENCE, LAST), TTF: (REFERENCE,)}


def _refine(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    """Such loose headers fit power too, so they count only where a row names a hub."""
    if any(isinstance(cell, str) and fold(cell) in _HUBS for cell in chain.from_iterable(rows)):
        return with_everyday_roles(layout, _EVERYDAY)
    return layout


def _read(document: Document, layout: Layout) -> GasReading:
    table = layout.table(document, COLUMNS)
    rows = []
    for line, (name, traded, first, last, price, basis) in table.records():
        hub = _HUBS.get(fold(name))
        basis = fold(basis) or REFERENCE
        if hub is None:
            table.problems.add(line, not_one_of(name, (PVB, TTF)))
        elif basis not in _BASES[hub]:
            table.problems.add(line, not_one_of(basis, _BASES[hub]))
        elif last < first:
            table.problems.add(line, _("The end lies before the start."))
        else:
            rows.append((line, Quote(hub, basis, traded, first, last, price)))
    quotes = gather_quotes(rows, table.problems)
    counting = [quote for quote in quotes if quote.counts]
    return GasReading(counting, first_hand=False, skipped=len(quotes) - len(counting), notes=table.notes)


KIND = TableKind("quotes", COLUMNS, lacking(COLUMNS), _read, _refine)


# Kept for the promise to programs written against version 1.0.
def read(document: Document) -> GasReading | None:
    """Returns the quotes of a table of gas quotes, or None if the document is no such table."""
    return read_as(document, KIND)
