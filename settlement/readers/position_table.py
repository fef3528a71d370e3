"""Opening positions: `date,account,contract,quantity,price`, with a signed quantity."""

from collections.abc import Iterator
from dataclasses import replace

from contracts.readers.records import DATE_COLUMN
from foundation.messages import message as _
from foundation.wording import Remarks
from settlement.readers.book_columns import (
    BOOK_COLUMNS,
    CONTRACT,
    CONTRACTS,
    SETTINGS,
    TRADE_PRICE,
    lacking_terms,
    may_have_size,
    refine,
)
from settlement.readers.book_rows import Asides, TradeReading, Untraded
from settlement.readers.books import open_book
from settlement.readers.made_ids import with_ids
from settlement.rules.sizes import Unit
from settlement.rules.trade_rows import GivenTrade
from tabular.documents import Document
from tabular.layouts import Layout, TableKind
from tabular.reading import Column, Table
from tabular.sheets import Row

_CARRIED_AT = (
    "settlement price",
    "preço de referência",
    "precio de liquidación",
    "precio medio",
    "preço médio",
    "average price",
)
COLUMNS = (
    replace(
        DATE_COLUMN,
        aliases=(*DATE_COLUMN.aliases, "as of", "position date", "posición a", "posição a"),
        drops_time=True,
    ),
    CONTRACT,
    CONTRACTS,
    replace(TRADE_PRICE, aliases=(*TRADE_PRICE.aliases, *_CARRIED_AT)),
    *(column for column in BOOK_COLUMNS if column.name != "time"),
)
# Were these passed over, every trade would become one account's long position.
_FOREIGN = Column("buyer", aliases=("seller", "comprador", "vendedor"))


def _lacks(layout: Layout) -> list[str]:
    lacking = ([] if layout.has("date") else ["date"]) + lacking_terms(layout)
    if not layout.has(*Unit, "bought", "sold") and not may_have_size(layout):
        lacking.append("quantity")
    return lacking


def _read(document: Document, layout: Layout) -> TradeReading:
    table, rows, asides, _assumed = open_book(document, layout, COLUMNS, "date")
    rows = with_ids(_without_zeros(rows, table, asides))
    return TradeReading(rows, table.problems, table.notes, table.sheet.length, one_sided=True, asides=asides)


def _without_zeros(rows: Iterator[Row], table: Table, asides: Asides) -> Iterator[Row]:
    remarks = Remarks()
    for line, values in rows:
        position = GivenTrade._make(values)
        if position.quantity:
            yield line, values
        else:
            # It may stand for a position that an earlier copy of the sheet brought, whatever the size of that.
            any_size = position._replace(quantity=1)
            asides.untraded.append(Untraded(line, position.trade_id, position.buyer, position.seller, any_size))
            remarks.add(_("Positions of zero were skipped, on lines: {cases}."), line)
    table.notes += remarks


KIND = TableKind("positions", COLUMNS, _lacks, _read, refine, foreign=(_FOREIGN,), settings=SETTINGS, is_inferred=False)
