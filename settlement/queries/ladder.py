"""A book's undelivered volume by month, quarter and year, in MW and MWh."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contracts.rules.market import Market
from contracts.rules.names import make_name
from contracts.rules.products import Profile, Terms
from foundation.days import DAY, hours_between
from foundation.exact import ONE_MWH, Volume, divide, volume_decimal
from settlement.rules.ladder import Rung, by_rung, rungs
from settlement.rules.margins import Exposure

_POWER = "power"
_GAS = "gas"


class LadderRow(NamedTuple):
    commodity: str
    period: str
    first: date
    last: date
    # Empty for all power together, whose MW are the mean over every hour.
    index_code: str
    mw: Decimal
    mwh: Decimal
    pending_mwh: Decimal


class _Volumes(NamedTuple):
    """What one rung holds on one index, or on all power together."""

    index_code: str
    of_one_mw: Volume
    held: Volume
    pending: Volume


def ladder_rows(market: Market, day: date, held: Exposure, pending: Exposure) -> list[LadderRow]:
    """Returns every period from a day's close to the end of the book: power in all and by index, then gas by index."""
    last_months = _last_months(held, pending)
    gas_indexes = {terms.index for terms in market.products.values() if terms.profile == Profile.GAS}
    indexes_of = {_POWER: sorted(last_months.keys() - gas_indexes), _GAS: sorted(last_months.keys() & gas_indexes)}
    rows = []
    for commodity, indexes in indexes_of.items():
        if not indexes:
            continue
        end = max(last_months[index] for index in indexes)
        for rung, by_index in _volumes_by_rung(market, rungs(day, end), indexes, held, pending):
            name = period_name(rung)
            if commodity == _POWER:
                rows.append(_row(commodity, name, rung, _all_power(rung, by_index)))
            rows.extend(_row(commodity, name, rung, volumes) for volumes in by_index)
    return rows


def _last_months(*exposures: Exposure) -> dict[str, date]:
    """By index, the last month that has any volume."""
    last_months: dict[str, date] = {}
    for exposure in exposures:
        for (month, index), volume in exposure.items():
            if volume and month >= last_months.get(index, month):
                last_months[index] = month
    return last_months


def _volumes_by_rung(
    market: Market, ladder: list[Rung], indexes: list[str], held: Exposure, pending: Exposure
) -> Iterator[tuple[Rung, list[_Volumes]]]:
    held_by_rung = by_rung(ladder, held)
    pending_by_rung = by_rung(ladder, pending)
    products = {index: _largest_product(market, index) for index in indexes}
    for rung in ladder:
        by_index = []
        for index in indexes:
            volumes = _Volumes(
                index_code=index,
                of_one_mw=_one_mw_of(products[index], rung),
                held=Volume(held_by_rung[rung, index]),
                pending=Volume(pending_by_rung[rung, index]),
            )
            by_index.append(volumes)
        yield rung, by_index


def _all_power(rung: Rung, by_index: list[_Volumes]) -> _Volumes:
    hours = hours_between(rung.first, rung.period.last + DAY)
    return _Volumes(
        index_code="",
        of_one_mw=Volume(hours * ONE_MWH),
        held=Volume(sum(volumes.held for volumes in by_index)),
        pending=Volume(sum(volumes.pending for volumes in by_index)),
    )


def _row(commodity: str, period: str, rung: Rung, volumes: _Volumes) -> LadderRow:
    # What is left of a month may be a weekend, on which peak has no hours and no volume.
    mw = Volume(divide(volumes.held * ONE_MWH, volumes.of_one_mw or 1))
    return LadderRow(
        commodity=commodity,
        period=period,
        first=rung.first,
        last=rung.period.last,
        index_code=volumes.index_code,
        mw=volume_decimal(mw),
        mwh=volume_decimal(volumes.held),
        pending_mwh=volume_decimal(volumes.pending),
    )


def period_name(rung: Rung) -> str:
    """Returns the period as traders say it, such as `Jan-26`, `Q2-26` or `Cal-27`."""
    without_product = make_name("", rung.period).strip()
    return without_product.removeprefix("M ").replace("YR", "Cal")


def one_mw(market: Market, index: str, rung: Rung) -> Volume:
    """Returns the volume of 1 MW in the index's own shape, or for gas of 1 MWh a day."""
    return _one_mw_of(_largest_product(market, index), rung)


def _largest_product(market: Market, index: str) -> Terms:
    products = [terms for terms in market.products.values() if terms.index == index]
    return max(products, key=lambda terms: terms.size)


def _one_mw_of(terms: Terms, rung: Rung) -> Volume:
    return Volume(terms.volume(rung.first, rung.period.last) * ONE_MWH // terms.size)
