"""The trades that bring a hedge to a share of the equivalent position."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from contracts.rules.market import Contract, Market
from contracts.rules.periods import Period, Tenor, periods_starting
from contracts.rules.products import Profile, Terms
from foundation.days import month_end, months_of
from foundation.exact import ONE_MWH, Volume
from indexes.rules.catalogue import INDEXES
from risk.rules.zones import region
from settlement.rules.margins import Exposure

# For each future, the equivalent position in MW by month. A month that is not known is left out.
Sizes = Mapping[Terms, Mapping[date, float]]

_PARTS = {Tenor.YEAR: Tenor.QUARTER, Tenor.QUARTER: Tenor.MONTH}


class Proposed(NamedTuple):
    contract: Contract
    # Negative to sell.
    quantity: int


class Plan(NamedTuple):
    trades: list[Proposed]
    # The months in which some future has no contract to trade.
    uncovered: list[date]


def propose(market: Market, day: date, sizes: Sizes, held: Exposure, ratio: Fraction) -> Plan:
    """Returns the trades after which what is held opposes `ratio` of the equivalent position.

    They are whole contracts that are open on the first trading day after `day`, in order of delivery.
    """
    session = market.calendar.after(day)
    counted = _counted_by_future(sizes, held)
    trades = []
    uncovered: set[date] = set()
    for terms, mw_by_month in sizes.items():
        months_left = set(mw_by_month)
        for contract in open_contracts(market, terms, mw_by_month, session):
            lacking = Fraction(0)
            for month in months_of(contract.period.first, contract.period.last):
                wanted = -ratio * Fraction(mw_by_month[month]) * _volume_of_one_mw(terms, month)
                lacking += wanted - counted.get((terms, month), 0)
                months_left.remove(month)
            if quantity := _whole(lacking / contract.nominal):
                trades.append(Proposed(contract, quantity))
        uncovered |= months_left
    trades.sort(key=lambda trade: (trade.contract.period.first, trade.contract.product.code))
    return Plan(trades, sorted(uncovered))


def open_contracts(market: Market, terms: Terms, months: Collection[date], session: date) -> list[Contract]:
    """Returns the shortest open contracts that cover as many of the months as can be, none twice and no other."""

    def covering(period: Period) -> list[Contract]:
        parts = []
        if shorter := _PARTS.get(period.tenor):
            for part in periods_starting(shorter, period.first, period.last):
                parts += covering(part)
        if sum(part.period.days for part in parts) == period.days:
            return parts
        whole = market.contract(terms.code, period)
        is_wanted = all(month in months for month in months_of(period.first, period.last))
        if whole and whole.is_listed_on(session) and is_wanted:
            return [whole]
        return parts

    contracts = []
    for year in sorted({month.year for month in months}):
        contracts += covering(Period.starting(Tenor.YEAR, date(year, 1, 1)))
    return contracts


def hedged_zone(index: str, zones: Collection[str]) -> str | None:
    """Returns which of the zones a contract on this index hedges: its own, or else its Iberian neighbour."""
    index_zones = INDEXES[index].zones
    # Gas has no zone, and a transmission right has two.
    if len(index_zones) != 1:
        return None
    (own,) = index_zones
    for zone in (own, *region(own)):
        if zone in zones:
            return zone
    return None


def _counted_by_future(sizes: Sizes, held: Exposure) -> dict[tuple[Terms, date], Volume]:
    """Returns the held volume that counts as each future in each month.

    A contract counts as the future on its own index. Where the month has none, it counts as base, MWh for MWh.
    """
    base_of_zone = {INDEXES[terms.index].zones[0]: terms for terms in sizes if terms.profile == Profile.BASE}
    future_of_index = {terms.index: terms for terms in sizes}
    counted: dict[tuple[Terms, date], Volume] = defaultdict(lambda: Volume(0))
    # What is held runs years further ahead than the profiles count.
    months = {month for mw_by_month in sizes.values() for month in mw_by_month}
    for (month, index), volume in held.items():
        if month not in months:
            continue
        terms = future_of_index.get(index)
        if terms is None or (terms.profile != Profile.BASE and month not in sizes[terms]):
            zone = hedged_zone(index, base_of_zone)
            if zone is None:
                continue
            terms = base_of_zone[zone]
        counted[terms, month] = Volume(counted[terms, month] + volume)
    return counted


def _volume_of_one_mw(terms: Terms, month: date) -> Fraction:
    return Fraction(terms.volume(month, month_end(month)) * ONE_MWH, terms.size)


def _whole(contracts: Fraction) -> int:
    """Returns the nearest whole number. A half goes towards zero, or the next proposal would trade it back."""
    size = ceil(abs(contracts) - Fraction(1, 2))
    return size if contracts > 0 else -size
