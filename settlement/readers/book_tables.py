"""Makes a book's layout into a table of typed columns, and asks for what the layout leaves unsaid."""

import re
from collections.abc import Sequence
from dataclasses import replace

from contracts.queries.market import current_market, find_product
from foundation.errors import Refusal
from foundation.messages import choice, labelled
from foundation.messages import message as _
from foundation.wording import some_of
from settlement.readers.book_cells import lacks_product
from settlement.readers.book_columns import (
    BOOK_COLUMNS,
    QUANTITY,
    SIDES,
    filled_unit,
    is_two_sided,
    sizes_without_unit,
    words_at,
)
from settlement.readers.states import Meaning, usual_meaning
from settlement.rules.sizes import Unit
from tabular.dates import time_in
from tabular.documents import Document
from tabular.layouts import Layout, Unclear
from tabular.reading import Column, Table
from tabular.sheets import Cell
from tabular.text import clean, fold

_MAY_BE_CUT_OFF = ("mode", "status", "cancelled", "time")
# An order that was never traded may have none of these. `book_rows` asks them of the other rows.
_NEEDED_IF_TRADED = ("trade_date", "date", "contract", "price")


def book_table(document: Document, layout: Layout, columns: Sequence[Column]) -> Table:
    """Returns the table of the columns that the file has. Raises `Unclear` for what it leaves unsaid."""
    first_rows = [cells for line, cells in layout.sheet_in(document).head if line > layout.header_line]
    _ask_what_is_unsaid(layout, first_rows)
    _ask_about_unread_states(document, layout, first_rows)
    present = [column for column in columns if layout.has(column.name) and column.name != "counterparty"]
    table = layout.table(document, [_as_read(column, layout) for column in present])
    _read_times_beside_dates(table, first_rows)
    if others := [layout.names[place] for place in layout.places("counterparty")]:
        note = _("The other side is the clearing house, so these columns were not read: {names}.")
        table.notes.append(note.format(names=some_of(others)))
    if layout.choices.account and layout.has("account", "buyer"):
        note = _("The file names its own accounts, and they outrank {account}.")
        table.notes.append(note.format(account=layout.choices.account))
    return table


def _as_read(column: Column, layout: Layout) -> Column:
    if column.name == Unit.CONTRACTS:
        # Where each row names its unit, a size can have decimals.
        energy = next(other.kind for other in BOOK_COLUMNS if other.name == Unit.MWH)
        kind = energy if has_unit_column(layout) else column.kind
        column = replace(column, kind=kind, may_be_blank=len(layout.places(*Unit)) > 1)
    if column.name == "filled" and filled_unit(layout) == Unit.CONTRACTS and not has_unit_column(layout):
        column = replace(column, kind=QUANTITY)
    if column.name in (*_NEEDED_IF_TRADED, Unit.CONTRACTS) and layout.has("status", "cancelled", "filled"):
        column = replace(column, may_be_blank=True)
    if is_two_sided(layout):
        return column
    may_be_blank = column.may_be_blank or column.name == "trade_id"
    return replace(column, optional=column.name in _MAY_BE_CUT_OFF, may_be_blank=may_be_blank)


def has_unit_column(layout: Layout) -> bool:
    """Returns whether each row names the unit of its size."""
    return layout.has("unit") and not layout.has(Unit.MW, Unit.MWH, Unit.MWH_A_DAY)


def _ask_about_unread_states(document: Document, layout: Layout, first_rows: list[list[Cell]]) -> None:
    """“Pending” under an unknown header may be said of the trade, or only of its invoice."""
    watched = [place for place in layout.places("") if _may_hold_states(layout, place, first_rows)]
    if not watched:
        return
    for line, cells in layout.sheet_in(document).rows():
        if line <= layout.header_line:
            continue
        for place in watched:
            word = clean(cells[place]) if place < len(cells) else ""
            if usual_meaning(word) in (Meaning.NOT_TRADED, Meaning.PARTLY_TRADED):
                reason = _(
                    "The column “{title}” says “{word}”, so it could be the state of each trade. "
                    "Give it the role status or ignore with {choice.map}."
                )
                raise Unclear(reason.format(title=layout.names[place], word=word[:40]), "roles")


def _may_hold_states(layout: Layout, place: int, first_rows: list[list[Cell]]) -> bool:
    if re.search("status|state|estado|situa", fold(layout.titles[place])):
        return True
    words = words_at(place, first_rows) - {""}
    states = [word for word in words if usual_meaning(word)]
    return bool(states) and 2 * len(states) >= len(words)


def _read_times_beside_dates(table: Table, rows: list[list[Cell]]) -> None:
    """Reads the column of dates a second time, as the column `time`, if it has times."""
    place = table.places.get("trade_date")
    if place is None or "time" in table.places:
        return
    if any(time_in(cells[place]) for cells in rows if place < len(cells)):
        table.columns = [*table.columns, Column("time", object, optional=True, may_be_blank=True)]
        table.places["time"] = place


def _ask_what_is_unsaid(layout: Layout, rows: list[list[Cell]]) -> None:
    if not layout.has(*Unit):
        reason = _(
            "The column “{title}” could be in contracts, MW or MWh. "
            "Give it the role quantity, mw, mwh or mwh_day with {choice.map}."
        )
        raise Unclear(reason.format(title=layout.names[sizes_without_unit(layout)[0]]), "roles")
    if layout.has("filled") and not filled_unit(layout):
        reason = _(
            "The column “{title}” holds the filled size, but does not name its unit. Put the unit in its header, "
            "or give it the role filled with {choice.map} if it has the unit of the order's only size."
        )
        raise Unclear(reason.format(title=layout.names[layout.places("filled")[0]]), "roles")
    if not layout.has("buyer", "side"):
        for place in layout.places("", "trade_id"):
            words = words_at(place, rows)
            if words & SIDES.keys() and len(words) <= 4:
                reason = _("The column “{title}” could be the side. Give it the role side or ignore with {choice.map}.")
                raise Unclear(reason.format(title=layout.names[place]), "roles")
    if not layout.has("buyer", "account") and not layout.choices.account.strip():
        reason = _(
            "The column “{title}” shows a firm's book, but none names the account. Give it with {choice.account}."
        )
        telling_places = layout.places("side") or layout.places(*Unit)
        raise Unclear(reason.format(title=layout.names[telling_places[0]]), "account")
    _ask_about_the_product(layout, rows)


def _ask_about_the_product(layout: Layout, rows: list[list[Cell]]) -> None:
    if layout.choices.product:
        try:
            find_product(current_market(), layout.choices.product)
        except Refusal as refusal:
            raise Unclear(labelled(choice("product"), refusal.message), "product") from None
    elif not layout.has("product"):
        place = layout.places("contract")[0]
        contracts = [cells[place] for cells in rows if place < len(cells)]
        first = next(filter(clean, contracts), "")
        if first and lacks_product(first):
            reason = _("“{value}” is a period, and no column names its product. Give that with {choice.product}.")
            raise Unclear(reason.format(value=clean(first)[:40]), "product")
