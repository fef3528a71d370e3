"""Reads a book of trades or positions, in any layout, as rows of the portal's own table of trades."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from operator import itemgetter

from django.utils.translation import gettext as _

from contracts.queries.market import current_market, find_product
from foundation.errors import Problems, Refusal
from foundation.wording import Remarks, some_of
from settlement.readers.book_cells import Sizer, lacks_product
from settlement.readers.book_columns import BOOK_COLUMNS, SIDES, is_two_sided, sizes_without_unit, words_at
from settlement.rules.sizes import Unit
from tabular.documents import Document
from tabular.layouts import Layout, Unclear
from tabular.reading import NO_VALUE, Column, Table
from tabular.sheets import Row
from tabular.text import clean, fold, not_one_of

_VOID = ("cancel", "anul", "void", "delet", "elimin", "reject", "rechaz", "rejeit")
_NO = ("", "no", "n", "nao", "na", "false", "falso", "0")
_MAY_BE_CUT_OFF = ("mode", "status", "cancelled")
_FIELDS = ("trade_id", "buyer", "seller", "account", "side", "price", "mode", "status", "cancelled")


@dataclass
class TradeReading:
    """`rows` is read as it is stored, so that a million trades are never in memory at once."""

    rows: Iterable[Row]
    problems: Problems = field(default_factory=Problems)
    notes: list[str] = field(default_factory=list)
    last_line: int = 0
    # The id of a row with a blank side is then unique within its account, not within the market.
    one_sided: bool = False


def book_table(document: Document, layout: Layout, columns: Sequence[Column]) -> Table:
    """The columns that the file has. Raises `Unclear` for what it leaves unsaid."""
    _ask_what_is_unsaid(document, layout)
    present = [_as_read(c, layout) for c in columns if layout.has(c.name) and c.name != "counterparty"]
    table = layout.table(document, present)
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
        kind = energy if _has_unit_column(layout) else column.kind
        column = replace(column, kind=kind, may_be_blank=len(layout.places(*Unit)) > 1)
    if is_two_sided(layout):
        return column
    may_be_blank = column.may_be_blank or column.name == "trade_id"
    return replace(column, optional=column.name in _MAY_BE_CUT_OFF, may_be_blank=may_be_blank)


def _has_unit_column(layout: Layout) -> bool:
    return layout.has("unit") and not layout.has(Unit.MW, Unit.MWH, Unit.MWH_A_DAY)


def _ask_what_is_unsaid(document: Document, layout: Layout) -> None:
    rows = [cells for line, cells in layout.sheet_in(document).head if line > layout.header_line]
    if not layout.has(*Unit):
        reason = _(
            "The column “{title}” could be in contracts, MW or MWh. "
            "Give it the role quantity, mw, mwh or mwh_day with --map."
        )
        raise Unclear(reason.format(title=layout.names[sizes_without_unit(layout)[0]]), "roles")
    if not layout.has("buyer", "side"):
        for place in layout.places("", "trade_id"):
            words = words_at(place, rows)
            if words & SIDES.keys() and len(words) <= 4:
                reason = _("The column “{title}” could be the side. Give it the role side or ignore with --map.")
                raise Unclear(reason.format(title=layout.names[place]), "roles")
    if not layout.has("buyer", "account") and not layout.choices.account.strip():
        reason = _("The column “{title}” shows a firm's book, but none names the account. Give it with --account.")
        raise Unclear(reason.format(title=layout.names[(layout.places("side") or layout.places(*Unit))[0]]), "account")
    if layout.choices.product:
        try:
            find_product(current_market(), layout.choices.product)
        except Refusal as refusal:
            raise Unclear(f"--product: {refusal.message}", "product") from None
    elif not layout.has("product"):
        place = layout.places("contract")[0]
        first = next((cells[place] for cells in rows if place < len(cells) and clean(cells[place])), "")
        if first and lacks_product(first):
            reason = _("“{value}” is a period, and no column names its product. Give that with --product.")
            raise Unclear(reason.format(value=clean(first)[:40]), "product")


def book_rows(table: Table, layout: Layout, date_role: str) -> Iterator[Row]:
    """An id or a mode that the file lacks is blank. In a one-sided book, so is the other side."""
    places = {column.name: place for place, column in enumerate(table.columns)}
    units = [unit for unit in Unit if unit in places]
    # A field that the file lacks is the blank put at the end of each row.
    fields = itemgetter(*(places.get(name, -1) for name in (date_role, *_FIELDS)))
    what = itemgetter(*(places.get(name, -1) for name in ("contract", "product", "unit", *units)))
    size = Sizer(units, layout.choices.product, has_unit_column=_has_unit_column(layout)).read
    two_sided, has_side, usual = is_two_sided(layout), layout.has("side"), layout.choices.account.strip()
    remarks, void = Remarks(), _("Rows marked cancelled were not booked: {cases}.")
    records = _whole_trades(table.records(), places) if "booked_as" in places else table.records()
    for line, values in records:
        values.append("")
        day, trade_id, buyer, seller, account, side, price, mode, status, cancelled = fields(values)
        if (status or cancelled) and _is_void(status, cancelled):
            remarks.add(void, trade_id or _("line {line}").format(line=line))
            continue
        try:
            name, quantity, signs_differ = size(*what(values))
            if two_sided:
                buyer, seller = _code(buyer), _code(seller)
                if side and not (buyer if _sign(side) > 0 else seller):
                    raise Refusal(_("the side “{side}” contradicts the buyer and the seller").format(side=side))
            else:
                if not (account := _code(account) or usual):
                    raise Refusal(_("the account is blank; fill it in, or give one with --account"))
                if has_side:
                    buys = _sign(side) > 0
                    if buys and quantity < 0:
                        raise Refusal(_("the side “{side}” contradicts the negative size").format(side=side))
                elif signs_differ:
                    raise Refusal(_("one size is negative and another is not"))
                else:
                    buys = quantity >= 0
                buyer, seller = (account, "") if buys else ("", account)
                mode = _code(mode)
                trade_id, quantity = "" if trade_id.lower() in NO_VALUE else trade_id, abs(quantity)
        except Refusal as refusal:
            table.problems.add(line, refusal.message)
            continue
        yield line, [trade_id, day, name, buyer, seller, quantity, price, mode]
    table.notes += remarks


def _whole_trades(records: Iterable[Row], places: dict[str, int]) -> Iterator[Row]:
    """The portal's export has a row for each leg of a trade, such as a PPA strip's years."""
    seen = set()
    for line, values in records:
        if whole := values[places["booked_as"]]:
            values[places["contract"]] = whole
            if tuple(values) in seen:
                continue
            seen.add(tuple(values))
        yield line, values


@lru_cache(maxsize=4096)
def _code(text: str) -> str:
    return "" if text.lower() in NO_VALUE else text


@lru_cache(maxsize=256)
def _sign(side: str) -> int:
    if fold(side) not in SIDES:
        raise Refusal(not_one_of(side, ("buy", "sell")))
    return SIDES[fold(side)]


@lru_cache(maxsize=256)
def _is_void(status: str, cancelled: str) -> bool:
    return fold(status).startswith(_VOID) or fold(cancelled) not in _NO
