"""What a book would gain or lose: if prices shifted, if past days came again, or with trial trades."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from contracts.queries.market import NoSuchContract, current_market, find_contract
from contracts.rules.market import Contract, Strip
from contracts.rules.periods import MONTHS_IN, Period
from foundation.days import monday_of
from foundation.errors import Refusal
from foundation.exact import (
    LARGEST_QUANTITY,
    ONE_MWH,
    Amount,
    Price,
    Volume,
    amount_decimal,
    price_decimal,
    volume_decimal,
)
from foundation.messages import message as _
from risk.queries.equivalent import EquivalentRow
from risk.queries.value_at_risk import Position
from risk.rules.profiles import rounded
from settlement.queries.book import netted, period_name
from settlement.queries.positions import valuation_at
from settlement.rules import margins
from settlement.rules.ladder import Rung, by_rung, rung_of_month, rungs
from settlement.rules.sizes import in_contracts, own_unit

_WORST = 10


class Shift(NamedTuple):
    size: Decimal
    is_percent: bool = False
    index_code: str = ""
    period: Period | None = None


class Shifted(NamedTuple):
    index_code: str
    period: str
    mwh: Decimal
    # None where a shift in per cent lacks a price.
    result_eur: Decimal | None


class Replayed(NamedTuple):
    span: str
    first: date
    last: date
    result_eur: int


class Change(NamedTuple):
    measure: str
    index_code: str
    period: str
    before: Decimal | None
    after: Decimal | None
    change: Decimal | None


class _DayResult(NamedTuple):
    day: date
    euros: float


class _Moved(NamedTuple):
    """Some of one month's volume, and its move in €/MWh: None where a shift in per cent lacks a price."""

    month: date
    index_code: str
    volume: Volume
    move: Fraction | None


@dataclass
class _ShiftedSum:
    """What a shift does to one period of one index."""

    volume: Volume
    euros: Fraction = Fraction(0)
    lacks_a_price: bool = False


def delivery_period(text: str) -> Period:
    """Returns the month or the longer period that the text names, in whichever product lists it."""
    market = current_market()
    for product in market.products:
        with suppress(NoSuchContract):
            period = find_contract(market, text, product).period
            if period.tenor in MONTHS_IN:
                return period
    raise Refusal(
        _("“{text}” is not a month, a quarter or a year. Write it like Mar-27, Q2-27 or Cal-27.").format(text=text)
    )


def shifted(book: margins.Book, day: date, shift: Shift, equivalent: Sequence[EquivalentRow] = ()) -> list[Shifted]:
    """Returns a shift's result by index and period, on a book and on the equivalent position beside it.

    A shift in per cent moves each contract's own market price, and the curve's price of the equivalent position.
    """
    parts = [*_moved_contracts(book, day, shift), *_moved_equivalent(equivalent, shift)]
    last_month = max((part.month for part in parts), default=date.min)
    rung_of = rung_of_month(rungs(day, last_month))
    sums: dict[tuple[str, Rung], _ShiftedSum] = defaultdict(lambda: _ShiftedSum(Volume(0)))
    for month, index, volume, move in parts:
        if not _touches(shift, index, month):
            continue
        total = sums[index, rung_of[month]]
        total.volume = Volume(total.volume + volume)
        if move is None:
            total.lacks_a_price = True
        else:
            total.euros += move * volume / ONE_MWH

    rows = []
    for index, rung in sorted(sums, key=_by_index_and_delivery):
        total = sums[index, rung]
        if total.volume or total.euros or total.lacks_a_price:
            result = None if total.lacks_a_price else rounded(total.euros, 2)
            rows.append(Shifted(index, period_name(rung), volume_decimal(total.volume), result))
    return rows


def _moved_contracts(book: margins.Book, day: date, shift: Shift) -> Iterator[_Moved]:
    valuation = valuation_at(day)
    for contract, position in book.items():
        move = _move(shift, contract, valuation)
        for (month, index), volume in margins.exposure({contract: position}, day).items():
            yield _Moved(month, index, volume, move)


def _moved_equivalent(equivalent: Sequence[EquivalentRow], shift: Shift) -> Iterator[_Moved]:
    for row in equivalent:
        move = Fraction(shift.size)
        if shift.is_percent:
            move *= Fraction(row.price) / 100
        yield _Moved(row.month, row.index_code, row.volume, move)


def _move(shift: Shift, contract: Contract, valuation: margins.Valuation) -> Fraction | None:
    """Returns the contract's move in €/MWh, or None where a shift in per cent lacks a price."""
    if not shift.is_percent:
        return Fraction(shift.size)
    price = valuation.of_contract(contract)
    if price is None:
        return None
    return Fraction(shift.size) / 100 * Fraction(price_decimal(Price(price)))


def _touches(shift: Shift, index: str, month: date) -> bool:
    if shift.index_code not in ("", index):
        return False
    return shift.period is None or shift.period.first <= month <= shift.period.last


def _by_index_and_delivery(key: tuple[str, Rung]) -> tuple[str, date]:
    index, rung = key
    return index, rung.first


def worst_times(position: Position) -> list[Replayed]:
    """Returns the worst days and calendar weeks of all the held history, as they happened, on today's book."""
    replay = position.history.replay(position.mwh, position.day, None)
    days = []
    weeks = defaultdict(list)
    for ordinal, euros in zip(replay.days.tolist(), replay.results.tolist(), strict=True):
        result = _DayResult(date.fromordinal(ordinal), euros)
        days.append([result])
        weeks[monday_of(result.day)].append(result)
    # A week's sum would be wrong without a day from its middle.
    unbroken_weeks = [week for week in weeks.values() if _is_unbroken(week, position)]
    return [*_worst_of("day", days), *_worst_of("week", unbroken_weeks)]


def _worst_of(span: str, stretches: Sequence[Sequence[_DayResult]]) -> list[Replayed]:
    losses = []
    for stretch in stretches:
        euros = round(sum(result.euros for result in stretch))
        if euros < 0:
            losses.append(Replayed(span, stretch[0].day, stretch[-1].day, euros))
    losses.sort(key=lambda row: row.result_eur)
    return losses[:_WORST]


def _is_unbroken(week: Sequence[_DayResult], position: Position) -> bool:
    return all(position.market.calendar.after(earlier.day) == later.day for earlier, later in pairwise(week))


def trial(name: str, size: Decimal, day: date) -> dict[Contract, tuple[int, Price]]:
    """Returns a book of one trial trade: so many MW, or for gas MWh a day; negative to sell."""
    contract = find_contract(current_market(), name)
    if contract.last_trading_day < day:
        raise Refusal(_("{contract} traded until {day}.").format(contract=contract.name, day=contract.last_trading_day))
    quantity = in_contracts(Fraction(size), own_unit(contract.product), contract)
    if quantity is None or quantity.denominator > 1 or abs(quantity) > LARGEST_QUANTITY:
        reason = _("{contract} trades in steps of {step}, up to {most} contracts.")
        step = volume_decimal(contract.product.size).normalize()
        raise Refusal(reason.format(contract=contract.name, step=Decimal(f"{step:f}"), most=LARGEST_QUANTITY))
    booked_as = contract.years if isinstance(contract, Strip) else [contract]
    return dict.fromkeys(booked_as, (int(quantity), Price(0)))


def with_trials(book: margins.Book, trials: Sequence[margins.Book]) -> margins.Book:
    """Returns the book as it would be after the trial trades."""
    return netted(("", one) for one in (book, *trials))


def what_if(book: margins.Book, day: date, trials: Sequence[margins.Book]) -> list[Change]:
    """Returns the risk, the margin and the exposure before and after the trial trades.

    These are made at the market price, so the variation margin stays as it is.
    """
    return changes(Position(book, day), Position(with_trials(book, trials), day))


def changes(before: Position, after: Position) -> list[Change]:
    """Returns the risk, the margin and the exposure of two positions. Only their contracts call for margin."""
    rows = [
        _change("var_eur", before.row().var_eur, after.row().var_eur),
        _change("shortfall_eur", before.row().shortfall_eur, after.row().shortfall_eur),
        _change("initial_margin_eur", _initial_margin_eur(before), _initial_margin_eur(after)),
    ]
    rung_of = before.rungs | after.rungs
    steps = list(dict.fromkeys(rung_of.values()))
    volumes_before = by_rung(steps, before.exposure)
    volumes_after = by_rung(steps, after.exposure)
    parts = {(index, rung) for rung, index in [*volumes_before, *volumes_after]}
    for index, rung in sorted(parts, key=_by_index_and_delivery):
        mwh_before = volume_decimal(Volume(volumes_before.get((rung, index), 0)))
        mwh_after = volume_decimal(Volume(volumes_after.get((rung, index), 0)))
        rows.append(Change("mwh", index, period_name(rung), mwh_before, mwh_after, mwh_after - mwh_before))
    return rows


def _initial_margin_eur(position: Position) -> int | None:
    margin = margins.initial_margin(position.market, position.book, position.day)
    return None if margin is None else round(amount_decimal(Amount(margin)))


def _change(measure: str, euros_before: int | None, euros_after: int | None) -> Change:
    before = None if euros_before is None else Decimal(euros_before)
    after = None if euros_after is None else Decimal(euros_after)
    change = None if before is None or after is None else after - before
    return Change(measure, index_code="", period="", before=before, after=after, change=change)
