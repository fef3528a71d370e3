"""Every price and index value that the book lacks up to a day, found without settling anything."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contracts.queries.market import current_market
from foundation import db
from foundation.days import DAY, each_day
from indexes.rules.catalogue import INDEXES, Formula
from settlement.models import Marks
from settlement.queries.corrections import late_inputs
from settlement.queries.gaps import gap_ranges
from settlement.queries.markings import UnmarkedDay, all_unmarked
from settlement.queries.state import (
    DayInputs,
    Gap,
    account_ids,
    latest_run,
    newest_marks,
    next_day,
    packed_holdings,
    through,
)
from settlement.rules.day import Move, Step
from settlement.rules.packing import quantities_in

OMIE = "omie"
ENTSOE = "entsoe"
MIBGAS = "mibgas"
MIBGAS_AND_TTF = "mibgas+ttf"
OMIP = "omip"

# By contract, the accounts that hold it and their quantities, none of which is zero.
_Held = dict[int, dict[int, int]]


class NeededRange(NamedTuple):
    """`days` counts trading days for a settlement price, and all days for an index."""

    first: date
    last: date
    kind: str
    subject: str
    days: int
    source: str


class Cell(NamedTuple):
    """A row of the table of settlement prices, with its price left to fill."""

    date: date
    contract: str
    price: Decimal | None = None


def missing_through(last: date) -> list[Gap]:
    """Returns what would stop `settle` on its way to `last`, corrections of settled days included."""
    marks = newest_marks()
    first = _first_day(marks)
    if first is None:
        return []
    settled = through(latest_run())
    gaps: set[Gap] = set()
    # Corrections are booked whole, whatever day is asked for.
    for inputs, steps in _open_steps(first, max(last, settled or last), marks):
        gaps |= inputs.gaps_in(contract for contract, step in steps.items() if step.lacks_its_price)
    return sorted(gaps)


def unmarked_gaps() -> list[Gap]:
    """Returns the settlement prices that the unmarked days lack, and would need in order to be marked."""
    marks = newest_marks()
    days = {each.day for each in _settled_unmarked(marks)}
    if not days:
        return []
    # The stored positions hold good only up to the first day that is still to be settled or corrected.
    first = min(*days, _first_day(marks) or date.max)
    gaps: set[Gap] = set()
    for inputs, steps in _open_steps(first, max(days), marks):
        needed = inputs.gaps_in(contract for contract, step in steps.items() if step.is_unmarked)
        gaps.update(gap for gap in needed if gap.subject not in inputs.prices)
    return sorted(gaps)


def markable_days() -> list[UnmarkedDay]:
    """Returns the unmarked days that now have every price that they need."""
    market = current_market()
    lacking = {UnmarkedDay(gap.day, market.named(gap.subject).product.code) for gap in unmarked_gaps()}
    return sorted(_settled_unmarked(newest_marks()) - lacking)


def _settled_unmarked(marks: Marks) -> set[UnmarkedDay]:
    settled = through(latest_run()) or date.min
    return {each for each in all_unmarked(marks.marking_mark) if each.day <= settled}


def _open_steps(first: date, last: date, marks: Marks) -> Iterator[tuple[DayInputs, dict[int, Step]]]:
    """Each day's inputs, and its steps for the contracts in which someone has a quantity.

    Only quantities decide what is needed, and no price changes them. So they are kept by contract, and a day
    costs its trades and its contracts, however many accounts hold those.
    """
    if first > last:
        return
    held = _held_at(first - DAY)
    market = current_market()
    inputs = None
    for day in each_day(first, last):
        inputs = DayInputs(market, day, marks, inputs)
        _add_moves(held, inputs.trades)
        steps = {contract: inputs.steps[contract] for contract, holders in held.items() if holders}
        yield inputs, steps
        _end_and_cascade(held, steps)
        _add_moves(held, inputs.taken_over)


def _held_at(close: date) -> _Held:
    held: _Held = defaultdict(dict)
    for accounts in db.chunks(account_ids()):
        for account, packed in packed_holdings(close, accounts).items():
            for contract, quantity in quantities_in(packed):
                if quantity:
                    held[contract][account] = quantity
    return held


def _end_and_cascade(held: _Held, steps: Mapping[int, Step]) -> None:
    ended = {contract: held.pop(contract) for contract, step in steps.items() if step.ends}
    for contract, holders in ended.items():
        for child in steps[contract].children:
            for account, quantity in holders.items():
                _add(held, child, account, quantity)


def _first_day(marks: Marks) -> date | None:
    """The next day to settle, or the earliest that a changed trade or settlement price opens again."""
    run = latest_run()
    settled = through(run)
    if run is None or settled is None:
        return next_day(run)
    late = late_inputs(run.marks, marks, settled)
    reopened = list(late.trades)
    for day, changes in late.prices.items():
        if any(not gap.is_index for gap in changes):
            reopened.append(day)
    return min(reopened, default=settled + DAY)


def _add_moves(held: _Held, moves_by_account: Mapping[int, Iterable[Move]]) -> None:
    for account, moves in moves_by_account.items():
        for contract, quantity, _cost in moves:
            _add(held, contract, account, quantity)


def _add(held: _Held, contract: int, account: int, quantity: int) -> None:
    holders = held[contract]
    total = holders.pop(account, 0) + quantity
    if total:
        holders[account] = total


def source_of(gap: Gap) -> str:
    """Returns the publisher whose files give the missing price or index."""
    if not gap.is_index:
        return OMIP
    index = INDEXES[gap.subject]
    if index.zones:
        return OMIE if index.zones[0] in ("ES", "PT") else ENTSOE
    return MIBGAS if index.formula == Formula.GAS else MIBGAS_AND_TTF


def needed_ranges(gaps: Sequence[Gap]) -> list[NeededRange]:
    """Returns the gaps as ranges of days. Indexes come first, since a few files give them all."""
    market = current_market()
    ranges = []
    for span in sorted(gap_ranges(market, gaps), key=lambda span: not span.is_index):
        days = list(each_day(span.first, span.last))
        if not span.is_index:
            days = [day for day in days if market.calendar.is_open(day)]
        kind = "index" if span.is_index else "settlement-price"
        source = source_of(Gap(span.first, span.is_index, span.subject))
        ranges.append(NeededRange(span.first, span.last, kind, span.subject, len(days), source))
    return ranges


def cells_to_fill(gaps: Iterable[Gap]) -> Iterator[Cell]:
    """Returns a cell for each missing price, contract by contract, so that a column of prices can be pasted in."""
    prices = sorted((gap.subject, gap.day) for gap in gaps if not gap.is_index)
    return (Cell(day, contract) for contract, day in prices)
