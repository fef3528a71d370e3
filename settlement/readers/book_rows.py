"""Reads a book of trades or positions, in any layout, as rows of the portal's own table of trades."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import lru_cache, partial
from operator import itemgetter
from typing import NamedTuple

from foundation.errors import Refusal
from foundation.exact import Price
from foundation.messages import labelled
from foundation.messages import message as _
from foundation.wording import Remarks
from settlement.readers import side_columns
from settlement.readers.book_cells import Size, Sizer
from settlement.readers.book_columns import filled_unit, is_two_sided
from settlement.readers.book_contracts import ContractFinder, Naming, SkippedProduct
from settlement.readers.book_records import Asides as Asides
from settlement.readers.book_records import TradeReading as TradeReading
from settlement.readers.book_records import Untraded as Untraded
from settlement.readers.book_sample import Sample, day_in
from settlement.readers.book_sides import Sides, code_in
from settlement.readers.book_tables import book_table as book_table
from settlement.readers.book_tables import has_unit_column, titles_of
from settlement.readers.cell_words import asking
from settlement.readers.header_words import Topic
from settlement.readers.states import Meaning, is_ticked, means_cancelled, state_meaning
from settlement.rules.sizes import Unit
from settlement.rules.trade_rows import GivenTrade
from settlement.rules.trades import OPENING
from tabular.dates import time_in
from tabular.layouts import Doubt, Layout, Unclear
from tabular.reading import Table
from tabular.sheets import Cell, Row
from tabular.text import fold


class _Cells(NamedTuple):
    """A row's cells, by their roles. One that the file lacks is an empty text, and a blank number or date is None."""

    day: date | None
    trade_id: str
    buyer: str
    seller: str
    account: str
    side: str
    contract: Cell
    product: str
    unit: str
    price: Price | None
    mode: str
    status: str
    cancelled: str
    filled: int | str | None
    fill_price: Price | str | None
    time: Cell
    currency: str


# The cells that `Sizer.read` takes: the contract, the product, the unit and each size.
_SizeCells = tuple[Cell | Naming | int | None, ...]
# The fields of a `GivenTrade`, unnamed: naming those of a million rows takes seconds.
_Values = list[object]
# The place of the blank that is put at the end of each row, for the roles that the file lacks.
_BLANK = -1
_MOST_ASKED = 30
# By the sign of a side, the role of the column with its sizes.
_SIZES_OF = {1: "bought", -1: "sold"}


def book_rows(table: Table, layout: Layout, date_role: str, asides: Asides | None = None) -> Iterator[Row]:
    """Yields the line and the values of a `GivenTrade` for each row that was traded.

    An id or a mode that the file lacks is blank. In a one-sided book, so is the other side.
    """
    return _BookReader(table, layout, date_role, asides or Asides()).rows()


class _BookReader:
    def __init__(self, table: Table, layout: Layout, date_role: str, asides: Asides) -> None:
        self._table = table
        self._date_role = date_role
        self._asides = asides
        self._places = {column.name: place for place, column in enumerate(table.columns)}
        choices = layout.choices
        self._layout = layout
        self._sample = Sample(layout.titles, [cells for line, cells in table.sheet.head if line > layout.header_line])
        self._contracts = _contract_finder(layout, self._sample, titles_of(layout, table.sheet))
        self._glossary = self._contracts.glossary
        self._units = [unit for unit in Unit if unit in self._places]
        self._sizers = {side: self._sizer([*self._units, *self._unit_of(role)]) for side, role in _SIZES_OF.items()}
        self._size = self._sizer(self._units)
        fill_unit = filled_unit(layout) if layout.has("filled") else None
        self._filled_size = self._sizer([fill_unit] if fill_unit else self._units[:1])
        self._holds_positions = date_role == "date"
        meaning = partial(state_meaning, glossary=self._glossary, of_positions=self._holds_positions)
        self._meaning = lru_cache(maxsize=256)(meaning)
        self._check_currency = lru_cache(maxsize=256)(self._glossary.check_currency)
        self._doubts: dict[tuple[str, str], Doubt] = {}
        self._has_side_columns = layout.has(*side_columns.SIZE_ROLES, *side_columns.PRICE_ROLES)
        self._is_two_sided = is_two_sided(layout)
        self._sides = Sides(layout, self._glossary)
        self._has_states = layout.has("status", "cancelled", "filled", "fill_price")
        self._usual_account = choices.account.strip()
        self._remarks = Remarks()
        asides.has_fills = layout.has("filled")

    def _sizer(self, units: list[Unit]) -> Callable[..., Size]:
        choices, has_units = self._layout.choices, has_unit_column(self._layout)
        sizer = Sizer(
            units, choices.product, has_unit_column=has_units, energy=choices.energy, contracts=self._contracts
        )
        return sizer.read

    def _unit_of(self, role: str) -> list[Unit]:
        """The unit of a column of purchases or of sales, if there is one. One that is still asked about reads as MW."""
        units = [side_columns.unit_at(place, self._layout, self._sample) for place in self._layout.places(role)]
        return [unit or Unit.MW for unit in units]

    def rows(self) -> Iterator[Row]:
        """Yields the line and the values of each row that was traded. Raises `Unclear` at the end, for all words."""
        records = self._records()
        _day, *other_roles = _Cells._fields
        cells_in = itemgetter(*self._places_of(self._date_role, *other_roles))
        sizes_in = self._size_cells()
        for line, values in records:
            values.append("")
            cells = _Cells._make(cells_in(values))
            sizes = sizes_in(values)
            try:
                trade = self._traded_part(line, cells, sizes) if self._has_states else self._trade(cells, sizes)
            except Refusal as refusal:
                self._not_read(line, cells, sizes, refusal)
                if len(self._doubts) >= _MOST_ASKED:
                    break
                continue
            if trade is None:
                continue
            if cells.time and not GivenTrade._make(trade).trade_id:
                self._asides.times[line] = time_in(cells.time)
            yield line, trade
        if self._doubts:
            raise asking(self._doubts.values())
        self._sides.check_signs()
        self._table.notes += self._remarks

    def _records(self) -> Iterable[Row]:
        records = self._table.records()
        if "booked_as" in self._places:
            records = _whole_trades(records, self._places)
        if not self._has_side_columns:
            return records
        records = side_columns.with_side_and_size(records, dict(self._places), self._table.problems, self._glossary)
        width = len(self._table.columns)
        self._places |= {"side_size": width + 1, "price": width + 2}
        self._places.setdefault("side", width)
        return records

    def _size_cells(self) -> Callable[[_Values], _SizeCells]:
        """What picks a row's cells for `Sizer.read`. Most books need no `Naming`, which is slow to make."""
        size_roles = [*self._units, "side_size"] if self._has_side_columns else self._units
        if not self._layout.has(*Naming._fields[2:]):
            return itemgetter(*self._places_of("contract", "product", "unit", *size_roles))
        naming_in = itemgetter(*self._places_of(*Naming._fields))
        others_in = itemgetter(*self._places_of("product", "unit", *size_roles))
        return lambda values: (Naming._make(naming_in(values)), *others_in(values))

    def _not_read(self, line: int, cells: _Cells, sizes: _SizeCells, refusal: Refusal) -> None:
        """Keeps why a row was not read. Its first fault may hide unknown words, which are all asked about at once."""
        name = sizes[0]
        naming = name if isinstance(name, Naming) else Naming(cells.contract, cells.product)
        checks: list[Callable[[], object]] = [
            partial(self._contracts.find, naming),
            partial(self._meaning, cells.status),
        ]
        if code_in(cells.side):
            checks.append(partial(self._sides.sign, cells.side))
        if code_in(cells.currency):
            checks.append(partial(self._check_currency, cells.currency))
        if code_in(cells.unit) and has_unit_column(self._layout):
            checks.append(partial(self._glossary.unit, cells.unit))
        refusals = [refusal, *filter(None, map(_refusal_of, checks))]
        if any(isinstance(each, SkippedProduct) for each in refusals):
            self._remarks.add(
                _("These rows were not booked, because they have a word that you chose to skip: {cases}."),
                _row_name(line, cells),
            )
            return
        if not isinstance(refusal, Unclear):
            self._table.problems.add(line, refusal.message)
        for question in refusals:
            for doubt in question.doubts if isinstance(question, Unclear) else ():
                self._doubts.setdefault((doubt.asks, doubt.subject), doubt)

    def _places_of(self, *roles: str) -> list[int]:
        return [self._places.get(role, _BLANK) for role in roles]

    def _traded_part(self, line: int, cells: _Cells, sizes: _SizeCells) -> _Values | None:
        """What was traded of a row that has a state or a filled size; None if nothing was."""
        meaning = Meaning.NOT_TRADED if is_ticked(cells.cancelled) else self._meaning(cells.status)
        if isinstance(cells.filled, int) and cells.filled:
            return self._filled_part(line, cells, sizes, meaning)
        if meaning == Meaning.PARTLY_TRADED:
            reason = _("the order is “{state}”, but the row does not give the size that was filled")
            raise Refusal(reason.format(state=cells.status[:40]))
        has_state = bool(code_in(cells.status))
        has_filled_column = cells.filled != ""
        if meaning == Meaning.TRADED and has_state and cells.filled == 0:
            raise Refusal(_("the order is “{state}”, but its filled size is zero").format(state=cells.status[:40]))
        if meaning == Meaning.TRADED and (has_state or not has_filled_column):
            return self._trade(_at_fill_price(cells), sizes)
        self._leave_out(line, cells, sizes)
        return None

    def _filled_part(self, line: int, cells: _Cells, sizes: _SizeCells, meaning: Meaning) -> _Values | None:
        order = GivenTrade._make(self._trade(_at_fill_price(cells), sizes))
        filled = abs(self._filled_size(*sizes[:3], cells.filled).quantity)
        if filled > order.quantity:
            raise Refusal(_("the filled size is larger than the size of the order"))
        if filled < order.quantity:
            # This holds for a cancelled or expired order too: only its rest was withdrawn.
            sentence = _("Only the filled part of these orders was booked: {cases}.")
            self._remarks.add(sentence, _row_name(line, cells))
            return list(order._replace(quantity=filled))
        if meaning == Meaning.NOT_TRADED:
            self._leave_out(line, _at_fill_price(cells), sizes)
            return None
        return list(order)

    def _leave_out(self, line: int, cells: _Cells, sizes: _SizeCells) -> None:
        sentence = _("Rows marked as cancelled or as not traded were not booked: {cases}.")
        self._remarks.add(sentence, _row_name(line, cells))
        try:
            trade = GivenTrade._make(self._trade(cells, sizes))
        except Refusal:
            trade = None
        if self._is_two_sided:
            buyer, seller = code_in(cells.buyer), code_in(cells.seller)
        else:
            buyer, seller = code_in(cells.account) or self._usual_account, ""
        untraded = Untraded(
            line=line,
            trade_id=code_in(cells.trade_id),
            buyer=buyer,
            seller=seller,
            trade=trade,
            time=time_in(cells.time),
            is_cancelled=means_cancelled(cells.status),
        )
        self._asides.untraded.append(untraded)

    def _trade(self, cells: _Cells, sizes: _SizeCells) -> _Values:
        if cells.day is None:
            raise _empty_cell(self._date_role)
        if cells.price is None:
            raise _empty_cell("price")
        if not cells.contract and "first_day" not in self._places:
            raise _empty_cell("contract")
        if cells.currency and code_in(cells.currency):
            self._check_currency(cells.currency)
        mode = OPENING if self._holds_positions else cells.mode
        is_opening = mode and fold(mode) == OPENING
        size_of = self._size
        if self._has_side_columns:
            size_of, sizes = self._of_one_side(cells, sizes)
        size = size_of(*sizes, held_on=cells.day) if is_opening else size_of(*sizes)
        if self._is_two_sided:
            buyer, seller = self._sides.of_both(cells.buyer, cells.seller, cells.side)
            return [cells.trade_id, cells.day, size.contract, buyer, seller, size.quantity, cells.price, mode]
        buyer, seller = self._sides.of_one(cells.account, cells.side, size)
        trade_id = code_in(cells.trade_id)
        return [trade_id, cells.day, size.contract, buyer, seller, abs(size.quantity), cells.price, code_in(mode)]

    def _of_one_side(self, cells: _Cells, sizes: _SizeCells) -> tuple[Callable[..., Size], _SizeCells]:
        """The last of the cells is from the side's own column, where it may be a mark and not a size."""
        if not cells.side:
            raise Refusal(_("the row has neither a purchase nor a sale"))
        if isinstance(sizes[-1], int):
            return self._sizers[self._sides.sign(cells.side)], sizes
        return self._size, sizes[:-1]


def _empty_cell(role: str) -> Refusal:
    return Refusal(labelled(role, _("the cell is empty")))


def _refusal_of(check: Callable[[], object]) -> Refusal | None:
    try:
        check()
    except Refusal as refusal:
        return refusal
    return None


def _contract_finder(layout: Layout, sample: Sample, titles: list[str]) -> ContractFinder:
    ends = [day_in(cell) for place in layout.places("last_day") for cell in sample.cells(place)]
    has_quarters = any(Topic.QUARTER in sample.topics(place) for place in layout.places("contract"))
    ends_are_days = any(day is None or day.day != 1 for day in ends)
    number_means = "Q" if has_quarters else "M"
    return ContractFinder(layout.choices, ends_are_days=ends_are_days, number_means=number_means, titles=titles)


def _at_fill_price(cells: _Cells) -> _Cells:
    """An order's own price is only its limit."""
    return cells._replace(price=cells.fill_price) if isinstance(cells.fill_price, int) else cells


def _row_name(line: int, cells: _Cells) -> str:
    return id_in_words(cells.trade_id) if cells.trade_id else _("line {line}").format(line=line)


def id_in_words(trade_id: str) -> str:
    """Returns an id as a report names it. A bare number would read as a count."""
    return _("id {id}").format(id=trade_id) if trade_id.isdecimal() else trade_id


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
