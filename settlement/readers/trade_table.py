"""Tables of trades: the portal's own, its export, and a firm's one-sided sheet."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby, zip_longest
from typing import Any

from contracts.rules.products import Mode
from foundation.messages import message as _
from foundation.wording import Remarks
from settlement.models import CLEARING_HOUSE
from settlement.readers import book_columns
from settlement.readers.book_columns import BOOK_COLUMNS, QUANTITY, is_two_sided, refine, sizes_without_unit
from settlement.readers.book_rows import Asides, TradeReading, book_rows, book_table
from settlement.readers.made_ids import with_ids
from settlement.rules.sizes import Unit
from settlement.rules.trades import OPENING
from tabular.documents import Document
from tabular.inference import read_as
from tabular.layouts import Layout, TableKind
from tabular.reading import Column
from tabular.sheets import Row
from tabular.text import fold

__all__ = ["COLUMNS", "KIND", "MODE_WORDS", "QUANTITY", "TradeReading", "read"]

COLUMNS = (
    book_columns.TRADE_ID,
    book_columns.TRADE_DATE,
    book_columns.CONTRACT,
    Column("buyer", str, ("comprador",), may_be_blank=True),
    Column("seller", str, ("vendedor",), may_be_blank=True),
    book_columns.CONTRACTS,
    book_columns.TRADE_PRICE,
    Column("mode", str, ("modo", "modalidade", "modalidad"), optional=True, may_be_blank=True),
)
MODE_WORDS = {
    "": Mode.BILATERAL,
    "continuo": Mode.CONTINUOUS,
    "leilao": Mode.AUCTION,
    "subasta": Mode.AUCTION,
    **{mode.value: mode for mode in Mode},
}
_BUYER, _SELLER = 3, 4


def _lacks(layout: Layout) -> list[str]:
    needed = ["trade_date", "contract", *(("buyer", "seller") if is_two_sided(layout) else ()), "price"]
    # The ledger and the statements have a signed quantity and a price too, but their rows are no trades.
    if not layout.has("buyer", "side") and "amounteur" in (fold(layout.titles[n]) for n in layout.places("")):
        needed.append("side")
    # A bare “Volume” is asked about later, if something else shows that these are trades.
    is_book = layout.has("side", "account", "buyer") or layout.choices.account or layout.choices.kind
    has_size = layout.has(*Unit) or (is_book and sizes_without_unit(layout))
    return [role for role in needed if not layout.has(role)] + ([] if has_size else ["quantity"])


def _read(document: Document, layout: Layout) -> TradeReading:
    table = book_table(document, layout, KIND.columns)
    asides, one_sided = Asides(), not is_two_sided(layout)
    rows = book_rows(table, layout, "trade_date", asides)
    if one_sided and not layout.has("side"):
        rows = _noting_no_sale(rows, table.notes)
    elif one_sided and all(map(layout.has, ("trade_id", "account", "mode"))):
        rows = _paired(rows, table.notes)
    if one_sided or not layout.has("trade_id"):
        rows = with_ids(rows, lambda word: str(MODE_WORDS.get(fold(word), fold(word))))
    return TradeReading(rows, table.problems, table.notes, table.sheet.length, one_sided, asides)


def _noting_no_sale(rows: Iterable[Row], notes: list[str]) -> Iterator[Row]:
    buys = sells = False
    for row in rows:
        buys, sells = buys or row[1][_BUYER], sells or row[1][_SELLER]
        yield row
    if buys and not sells:
        notes.append(_("No column gives a side and no size is negative, so every row was read as a purchase."))


def _paired(rows: Iterable[Row], notes: list[str]) -> Iterator[Row]:
    """The portal's export has a row for each side, and those of one id are adjacent."""
    remarks = Remarks()
    for _id, run in groupby(rows, key=lambda row: row[1][0] or row[0]):
        alike: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
        for row in run:
            alike[(*row[1][:_BUYER], *row[1][_SELLER + 1 :])].append(row)
        for sides in alike.values():
            yield from _trades_of(sides, remarks)
    notes += remarks


def _trades_of(sides: list[Row], remarks: Remarks) -> Iterator[Row]:
    """Two firms can share an id, so each row of the clearing house first accounts for one opposite side."""
    unmatched = []
    for own, other in ((_BUYER, _SELLER), (_SELLER, _BUYER)):
        firms = [row for row in sides if row[1][own] not in ("", CLEARING_HOUSE)]
        cleared = [row for row in sides if row[1][other] == CLEARING_HOUSE]
        yield from firms[: len(cleared)]
        unmatched.append(firms[len(cleared) :])
        for _line, values in cleared[len(firms) :]:
            remarks.add(_("Rows of the clearing house with no other side were not booked: {cases}."), values[0])
    for buy, sell in zip_longest(*unmatched):
        if buy and sell and buy[1][_BUYER] != sell[1][_SELLER] and buy[1][-1] != OPENING:
            buy[1][_SELLER] = sell[1][_SELLER]
            yield buy
        else:
            yield from filter(None, (buy, sell))


KIND: TableKind[TradeReading] = TableKind(
    "trades", (*COLUMNS, *BOOK_COLUMNS), _lacks, _read, refine, settings=("account", "product"), most_rows=None
)


def read(document: Document) -> TradeReading | None:
    return read_as(document, KIND)
