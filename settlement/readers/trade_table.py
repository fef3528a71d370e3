"""Tables of trades: the portal's own, its export, and a firm's one-sided sheet."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, zip_longest
from typing import NamedTuple

from contracts.readers.price_words import is_of_a_market
from contracts.rules.products import Mode
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.wording import Remarks, some_of
from settlement.models import CLEARING_HOUSE
from settlement.readers import book_columns
from settlement.readers.book_columns import (
    BOOK_COLUMNS,
    QUANTITY,
    SETTINGS,
    is_two_sided,
    lacking_terms,
    may_have_size,
    refine,
)
from settlement.readers.book_rows import TradeReading
from settlement.readers.book_sample import Rows
from settlement.readers.book_tables import sample_of
from settlement.readers.books import open_book
from settlement.readers.made_ids import with_ids
from settlement.readers.side_columns import gives_sides
from settlement.rules.sizes import Unit
from settlement.rules.trade_rows import GivenTrade
from settlement.rules.trades import OPENING
from tabular.documents import Document
from tabular.inference import read_as, work_out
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


def _lacks(layout: Layout) -> list[str]:
    sides = ["buyer", "seller"] if is_two_sided(layout) else []
    lacking = [role for role in ("trade_date", *sides) if not layout.has(role)] + lacking_terms(layout)
    # The ledger and the statements have a signed quantity and a price too, but their rows are no trades.
    other_titles = [fold(layout.titles[place]) for place in layout.places("")]
    has_sides = layout.has("buyer", "side", "bought", "sold")
    if not has_sides and "amounteur" in other_titles:
        lacking.append("side")
    # A bare “Volume” is asked about later, if something else shows that these are trades.
    is_book = has_sides or layout.has("account") or layout.choices.account or layout.choices.kind or layout.choices.side
    if not layout.has(*Unit, "bought", "sold") and not (is_book and may_have_size(layout)):
        lacking.append("quantity")
    return lacking


def _of_a_market(layout: Layout, rows: Rows) -> list[int]:
    """An exchange's table has a volume and a price too. Its bids and its open interest give it away."""
    if layout.has("side", "account", "buyer", "bought", "sold"):
        return []
    return [place for place in layout.places("") if is_of_a_market(layout.titles[place])]


def _read(document: Document, layout: Layout) -> TradeReading:
    table, rows, asides, assumed = open_book(document, layout, KIND.columns, "trade_date")
    if others := _other_sheets_of_trades(document, layout):
        note = _("These sheets hold trades too, which were not booked: {names}. Import each with {choice.sheet}.")
        table.notes.append(note.format(names=some_of(others)))
    one_sided = not is_two_sided(layout)
    if one_sided and not gives_sides(layout):
        rows = _noting_no_sale(rows, table.notes)
    elif one_sided and all(map(layout.has, ("side", "trade_id", "account", "mode"))):
        rows = _paired(rows, table.notes)
    if one_sided or not layout.has("trade_id"):
        rows = with_ids(rows, _plain_mode)
    return TradeReading(rows, table.problems, table.notes, table.sheet.length, one_sided, asides, assumed)


def _other_sheets_of_trades(document: Document, layout: Layout) -> list[str]:
    """Unless a person chose the sheet, a second one with trades has been asked about."""
    if not layout.choices.sheet:
        return []
    names = []
    for sheet in document.sheets:
        if sheet.name == layout.sheet or sheet.is_hidden:
            continue
        with suppress(Refusal):
            other = work_out(document, [KIND], replace(layout.choices, sheet=sheet.name))
            if sample_of(document, other).rows:
                names.append(sheet.name)
    return names


def _plain_mode(word: str) -> str:
    """Made ids hold this spelling, so it must never change."""
    return str(MODE_WORDS.get(fold(word), fold(word)))


def _noting_no_sale(rows: Iterable[Row], notes: list[str]) -> Iterator[Row]:
    buys = sells = False
    for line, values in rows:
        _trade_id, _day, _contract, buyer, seller, _quantity, _price, _mode = values
        if buyer:
            buys = True
        if seller:
            sells = True
        yield line, values
    if buys and not sells:
        notes.append(_("No column gives a side and no size is negative, so every row was read as a purchase."))


class _Side(NamedTuple):
    """A row that gives one side of a trade."""

    line: int
    trade: GivenTrade


def _paired(rows: Iterable[Row], notes: list[str]) -> Iterator[Row]:
    """The portal's export has a row for each side, and those of one id are adjacent."""
    remarks = Remarks()
    sides = (_Side(line, GivenTrade._make(values)) for line, values in rows)
    for _id, namesakes in groupby(sides, key=lambda side: side.trade.trade_id or side.line):
        for alike in _with_same_terms(namesakes):
            for line, trade in _trades_of(alike, remarks):
                yield line, list(trade)
    notes += remarks


def _with_same_terms(sides: Iterable[_Side]) -> Iterable[list[_Side]]:
    by_terms: dict[tuple[object, ...], list[_Side]] = defaultdict(list)
    for side in sides:
        trade = side.trade
        by_terms[trade.day, trade.contract, trade.quantity, trade.price, trade.mode].append(side)
    return by_terms.values()


def _trades_of(sides: list[_Side], remarks: Remarks) -> Iterator[_Side]:
    """Two firms can share an id, so each row of the clearing house first accounts for one opposite side."""
    buys = [side for side in sides if side.trade.buyer not in ("", CLEARING_HOUSE)]
    sales = [side for side in sides if side.trade.seller not in ("", CLEARING_HOUSE)]
    house_buys = [side for side in sides if side.trade.buyer == CLEARING_HOUSE]
    house_sales = [side for side in sides if side.trade.seller == CLEARING_HOUSE]
    for of_firms, of_house in ((buys, house_sales), (sales, house_buys)):
        yield from of_firms[: len(of_house)]
        for side in of_house[len(of_firms) :]:
            sentence = _("Rows of the clearing house with no other side were not booked: {cases}.")
            remarks.add(sentence, side.trade.trade_id)
    for buy, sale in zip_longest(buys[len(house_sales) :], sales[len(house_buys) :]):
        if buy and sale and buy.trade.buyer != sale.trade.seller and buy.trade.mode != OPENING:
            yield _Side(buy.line, buy.trade._replace(seller=sale.trade.seller))
        else:
            yield from filter(None, (buy, sale))


KIND: TableKind[TradeReading] = TableKind(
    "trades",
    (*COLUMNS, *BOOK_COLUMNS),
    _lacks,
    _read,
    refine,
    settings=SETTINGS,
    foreign_places=_of_a_market,
    most_rows=None,
)


# Kept for the promise to programs written against version 1.0.
def read(document: Document) -> TradeReading | None:
    """Returns the file's trades if it is a table of trades, else None."""
    return read_as(document, KIND)
