"""Works out index values from the prices that stand now."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from contracts.queries.market import current_market
from contracts.rules.market import Market
from foundation.days import DAY, WEEK
from foundation.exact import Price
from indexes.models import ClosedGasDay, GasQuote
from indexes.queries.prices import HeldCurve, held_curves
from indexes.rules import gas
from indexes.rules.catalogue import INDEXES, Index, Method
from indexes.rules.power import work_out


class Value(NamedTuple):
    """An index value, ready to publish."""

    code: str
    day: date
    value: Price
    method: str
    source_id: int
    inputs: Sequence[int] = ()
    detail: str = ""
    reason: str = ""


def compute(days: Sequence[date]) -> Iterator[Value]:
    """Yields every index value that the prices held allow on these days."""
    complete = {key: held for key, held in held_curves(days).items() if held.curve.is_complete}
    held_zones = {zone for zone, _day in complete}
    for index in INDEXES.values():
        if not index.zones:
            continue
        for day in days:
            needed = index.zones_on(day)
            if not held_zones.issuperset(needed) or not index.exists_on(day):
                continue
            inputs = [complete[zone, day] for zone in needed if (zone, day) in complete]
            if len(inputs) == len(needed):
                yield _power(index, day, inputs)
    yield from compute_gas(current_market(), days)


def _power(index: Index, day: date, inputs: list[HeldCurve]) -> Value:
    value = work_out(index.formula, [held.curve for held in inputs]).value
    ids = [held.id for held in inputs]
    method = Method.COMPUTED
    source_id = 0
    for held in inputs:
        if held.backup_method:
            return Value(index.code, day, value, Method.BACKUP, held.source_id, ids, held.backup_method, held.reason)
        if held.curve.is_rounded:
            method = Method.APPROXIMATE
        source_id = max(source_id, held.source_id)
    return Value(index.code, day, value, method, source_id, ids)


def compute_gas(market: Market, days: Sequence[date]) -> Iterator[Value]:
    """Yields the gas indexes' values that the quotes held allow on these days."""
    first = min(days) - gas.LONGEST_WEEKEND * DAY
    last = max(days) + WEEK
    current = GasQuote.objects.filter(current=True, first_delivery_day__range=(first, last))
    stored = {row.quote(): row for row in current}
    if not stored:
        return
    # By hub, basis and gas day, the quotes that bear on it.
    near: dict[tuple[str, str, date], list[gas.Quote]] = defaultdict(list)
    for quote in stored:
        for day in quote.bears_on:
            near[quote.hub, quote.basis, day].append(quote)
    closed = defaultdict(set)
    for basis, day in ClosedGasDay.objects.filter(day__range=(first, last)).values_list("basis", "day"):
        closed[basis].add(day)

    def value(code: str, day: date, quotes: Sequence[gas.Quote], step: str = "") -> Value:
        rows = [stored[quote] for quote in quotes]
        source_id = max(row.source_id for row in rows)
        return Value(code, day, gas.value_of(quotes), Method.COMPUTED, source_id, [row.pk for row in rows], step)

    for day in days:
        basis = market.parameters.gas_basis(day)
        pvb = near[gas.PVB, basis, day]
        if choice := gas.pvb_es(day, pvb, closed[basis]):
            yield value("PVB-ES", day, [choice.quote], step=choice.step)
        if legs := gas.spread_legs(day, pvb, near[gas.TTF, gas.REFERENCE, day], closed[basis]):
            yield value("PVBES-TTF", day, legs)
