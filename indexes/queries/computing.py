"""Works out index values from the prices that stand now."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from contracts.queries.market import current_market
from contracts.rules.market import Market
from foundation.days import DAY
from indexes.models import ClosedGasDay, GasQuote
from indexes.queries.prices import HeldCurve, held_curves
from indexes.rules import gas
from indexes.rules.catalogue import INDEXES, Index, Method
from indexes.rules.power import work_out


class Value(NamedTuple):
    """An index value, ready to publish."""

    code: str
    day: date
    value: int
    method: str
    source_id: int
    inputs: Sequence[int] = ()
    detail: str = ""
    reason: str = ""


def compute(days: Sequence[date]) -> Iterator[Value]:
    """Every index that the prices held allow on these days."""
    curves = held_curves(days)
    complete = {key: held for key, held in curves.items() if held.curve.is_complete}
    zones = {zone for zone, _day in complete}
    for index in INDEXES.values():
        for day in days if index.zones else ():
            needed = index.zones_on(day)
            if needed[0] in zones and index.exists_on(day):
                inputs = [complete[zone, day] for zone in needed if (zone, day) in complete]
                if len(inputs) == len(needed):
                    yield _power(index, day, inputs)
    yield from compute_gas(current_market(), days)


def _power(index: Index, day: date, inputs: list[HeldCurve]) -> Value:
    value = work_out(index.formula, [held.curve for held in inputs]).value
    ids = [held.id for held in inputs]
    method, source_id = Method.COMPUTED, 0
    for held in inputs:
        if held.backup_method:
            return Value(index.code, day, value, Method.BACKUP, held.source_id, ids, held.backup_method, held.reason)
        if held.curve.is_approximate:
            method = Method.APPROXIMATE
        source_id = max(source_id, held.source_id)
    return Value(index.code, day, value, method, source_id, ids)


def compute_gas(market: Market, days: Sequence[date]) -> Iterator[Value]:
    first, last = min(days) - gas.LONGEST_WEEKEND * DAY, max(days) + 7 * DAY
    stored = {
        row.quote(): row for row in GasQuote.objects.filter(current=True, first_delivery_day__range=(first, last))
    }
    if not stored:
        return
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
        if found := gas.pvb_es(day, pvb, closed[basis]):
            yield value("PVB-ES", day, [found[1]], step=found[0])
        if legs := gas.spread_legs(day, pvb, near[gas.TTF, gas.REFERENCE, day], closed[basis]):
            yield value("PVBES-TTF", day, legs)
