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
from settlement.queries.state import DayInputs, Gap, account_ids, holdings, latest_run, newest_marks, next_day, through
from settlement.rules.day import Move, Step

OMIE, ENTSOE, MIBGAS, MIBGAS_AND_TTF, OMIP = "omie", "entsoe", "mibgas", "mibgas+ttf", "omip"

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
    first, settled = _first_day(marks), through(latest_run())
    if first is None:
        return []
    gaps: set[Gap] = set()
    # Corrections are booked whole, whatever day is asked for.
    for inputs, steps in _open_steps(first, max(last, settled or last), marks):
        gaps |= inputs.gaps_in(contract for contract, step in steps.items() if step.kind and step.price is None)
    return sorted(gaps)


def unmarked_gaps() -> list[Gap]:
    """Returns the settlement prices that the unmarked days lack, and would need in order to be marked."""
    marks = newest_marks()
    days = {each.day for each in _settled_unmarked(marks)}
    if not days:
        return []
    gaps: set[Gap] = set()
    for inputs, steps in _open_steps(min(*days, _first_day(marks) or date.max), max(days), marks):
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
    held: _Held = defaultdict(dict)
    for accounts in db.chunks(account_ids()):
        for account, positions in holdings(first - DAY, accounts).items():
            _add(held, {account: [(contract, *position) for contract, position in positions.items()]})
    market, inputs = current_market(), None
    for day in each_day(first, last):
        inputs = DayInputs(market, day, marks, inputs)
        _add(held, inputs.trades)
        steps = {contract: inputs.steps[contract] for contract, holders in held.items() if holders}
        yield inputs, steps
        ended = [(held.pop(contract), step.children) for contract, step in steps.items() if step.ends]
        for holders, children in ended:
            _add(held, {account: [(child, size, 0) for child in children] for account, size in holders.items()})
        _add(held, inputs.taken_over)


def _first_day(marks: Marks) -> date | None:
    """The next day to settle, or the earliest that a changed trade or settlement price opens again."""
    run = latest_run()
    settled = through(run)
    if run is None or settled is None:
        return next_day(run)
    late = late_inputs(run.marks, marks, settled)
    repriced = [day for day, changes in late.prices.items() if not all(gap.is_index for gap in changes)]
    return min([*late.trades, *repriced], default=settled + DAY)


def _add(held: _Held, moves: Mapping[int, Iterable[Move]]) -> None:
    for account, own in moves.items():
        for contract, quantity, _cost in own:
            holders = held[contract]
            if total := holders.pop(account, 0) + quantity:
                holders[account] = total


def source_of(gap: Gap) -> str:
    if not gap.is_index:
        return OMIP
    index = INDEXES[gap.subject]
    if index.zones:
        return OMIE if index.zones[0] in ("ES", "PT") else ENTSOE
    return MIBGAS if index.formula == Formula.GAS else MIBGAS_AND_TTF


def needed_ranges(gaps: Sequence[Gap]) -> list[NeededRange]:
    """Indexes first, since a few files give them all."""
    market, found = current_market(), []
    for first, last, is_index, subject in sorted(gap_ranges(market, gaps), key=lambda span: not span.is_index):
        days = sum(is_index or market.calendar.is_open(day) for day in each_day(first, last))
        kind, source = "index" if is_index else "settlement-price", source_of(Gap(first, is_index, subject))
        found.append(NeededRange(first, last, kind, subject, days, source))
    return found


def cells_to_fill(gaps: Iterable[Gap]) -> Iterator[Cell]:
    """Contract by contract, so that a column of prices can be pasted in."""
    prices = sorted((gap.subject, gap.day) for gap in gaps if not gap.is_index)
    return (Cell(day, contract) for contract, day in prices)
