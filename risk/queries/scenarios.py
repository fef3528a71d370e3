"""What a book would gain or lose: if prices shifted, if past days came again, or with trial trades."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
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
from foundation.exact import LARGEST_QUANTITY, PRICE_PLACES, VOLUME_PLACES, amount_decimal, volume_decimal
from foundation.messages import message as _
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


def delivery_period(text: str) -> Period:
    market = current_market()
    for product in market.products:
        with suppress(NoSuchContract):
            if (period := find_contract(market, text, product).period).tenor in MONTHS_IN:
                return period
    raise Refusal(_("“{text}” is no month, quarter or year. Write it like Mar-27, Q2-27 or Cal-27.").format(text=text))


def shifted(book: margins.Book, day: date, shift: Shift) -> list[Shifted]:
    """A shift in per cent moves each contract's own market price."""
    valuation, end = valuation_at(day), max((contract.period.last for contract in book), default=date.min)
    rung_of = rung_of_month(rungs(day, end))
    volumes: Counter[tuple[str, Rung]] = Counter()
    results: dict[tuple[str, Rung], Fraction] = defaultdict(Fraction)
    unpriced = set()
    for contract, position in book.items():
        price = valuation.of_contract(contract) if shift.is_percent else None
        move = Fraction(shift.size) * (Fraction(price or 0, 100 * 10**PRICE_PLACES) if shift.is_percent else 1)
        for (month, index), volume in margins.exposure({contract: position}, day).items():
            if shift.index_code in ("", index) and (
                not shift.period or shift.period.first <= month <= shift.period.last
            ):
                key = index, rung_of[month]
                volumes[key] += volume
                results[key] += move * volume / 10**VOLUME_PLACES
                if shift.is_percent and price is None:
                    unpriced.add(key)
    return [
        Shifted(
            key[0], period_name(key[1]), volume_decimal(volume), None if key in unpriced else rounded(results[key], 2)
        )
        for key, volume in sorted(volumes.items(), key=lambda item: (item[0][0], item[0][1].first))
        if volume or results[key] or key in unpriced
    ]


def worst_times(position: Position) -> list[Replayed]:
    """The worst days and calendar weeks of all the held history, as they happened, on today's book."""
    replay = position.history.replay(position.mwh, position.day, None)
    days = list(zip(map(date.fromordinal, replay.days.tolist()), replay.results.tolist(), strict=True))
    weeks = defaultdict(list)
    for day, result in days:
        weeks[monday_of(day)].append((day, result))
    # A week's sum would be wrong without a day from its middle.
    unbroken = [week for week in weeks.values() if _is_unbroken([day for day, _result in week], position)]
    rows = []
    for span, groups in (("day", [[day] for day in days]), ("week", unbroken)):
        found = (Replayed(span, own[0][0], own[-1][0], round(sum(x for _day, x in own))) for own in groups)
        rows += sorted((row for row in found if row.result_eur < 0), key=lambda row: row.result_eur)[:_WORST]
    return rows


def _is_unbroken(days: Sequence[date], position: Position) -> bool:
    return all(position.market.calendar.after(earlier) == later for earlier, later in pairwise(days))


def trial(name: str, size: Decimal, day: date) -> dict[Contract, tuple[int, int]]:
    """So many MW, or for gas MWh a day; negative to sell."""
    contract = find_contract(current_market(), name)
    if contract.last_trading_day < day:
        raise Refusal(_("{contract} traded until {day}.").format(contract=contract.name, day=contract.last_trading_day))
    quantity = in_contracts(Fraction(size), own_unit(contract.product), contract)
    if quantity is None or quantity.denominator > 1 or abs(quantity) > LARGEST_QUANTITY:
        reason = _("{contract} trades in steps of {step}, up to {most} contracts.")
        step = volume_decimal(contract.product.size).normalize()
        raise Refusal(reason.format(contract=contract.name, step=f"{step:f}", most=LARGEST_QUANTITY))
    return dict.fromkeys(contract.years if isinstance(contract, Strip) else [contract], (int(quantity), 0))


def with_trials(book: margins.Book, trials: Sequence[margins.Book]) -> margins.Book:
    """The book as it would be after the trial trades."""
    return netted(("", one) for one in (book, *trials))


def what_if(book: margins.Book, day: date, trials: Sequence[margins.Book]) -> list[Change]:
    """Trial trades are made at the market price, so the variation margin stays as it is."""
    market, both = current_market(), (book, with_trials(book, trials))
    before, after = positions = [Position(one, day) for one in both]
    margin = (margins.initial_margin(market, one, day) for one in both)
    rows = [
        _change("var_eur", before.row().var_eur, after.row().var_eur),
        _change("shortfall_eur", before.row().shortfall_eur, after.row().shortfall_eur),
        _change(
            "initial_margin_eur", *(None if amount is None else round(amount_decimal(amount)) for amount in margin)
        ),
    ]
    steps = list(dict.fromkeys((before.rungs | after.rungs).values()))
    old, new = (by_rung(steps, position.exposure) for position in positions)
    for key in sorted({*old, *new}, key=lambda key: (key[1], key[0].first)):
        change = _change("mwh", volume_decimal(old[key]), volume_decimal(new[key]))
        rows.append(change._replace(index_code=key[1], period=period_name(key[0])))
    return rows


def _change(measure: str, *figures: Decimal | int | None) -> Change:
    before, after = (None if figure is None else Decimal(figure) for figure in figures)
    return Change(measure, "", "", before, after, None if before is None or after is None else after - before)
