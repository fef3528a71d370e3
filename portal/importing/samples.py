"""What a reading covers, and its first rows as they were understood. Trades tell both as they are stored."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from contracts.queries.market import current_market
from contracts.queries.names import NoSuchContract, find_contract, without_shared_prefix
from contracts.readers.records import PriceReading
from foundation.exact import price_decimal
from indexes.readers.records import GasReading, IndexReading, SpotReading
from portal.importing.recognition import Reading
from risk.readers.profile_table import ProfileReading
from risk.rules.profiles import MWH, energy_of, rounded

_FIRST_ROWS = 12


class _SpotDay(NamedTuple):
    day: date
    zone: str
    periods: str
    first_price: Decimal | None
    last_price: Decimal | None


class _Quote(NamedTuple):
    hub: str
    trade_date: date
    first_delivery_day: date
    last_delivery_day: date
    price: Decimal


class _Value(NamedTuple):
    day: date
    code: str
    value: Decimal


class _Price(NamedTuple):
    line: int
    day: date
    contract: str
    price: Decimal | None


class _ProfileDay(NamedTuple):
    day: date | None
    periods: str
    mwh: Decimal


def span_of(reading: Reading) -> tuple[date, date] | None:
    days: list[date] = []
    if isinstance(reading, SpotReading):
        days = [curve.day for curve in reading.curves]
    elif isinstance(reading, GasReading):
        days = [day for quote in reading.quotes for day in (quote.first, quote.last)]
    elif isinstance(reading, IndexReading):
        days = [day for _code, day in reading.values]
    elif isinstance(reading, PriceReading):
        days = [values[0] for _line, values in reading.rows]
    elif isinstance(reading, ProfileReading):
        days = list(reading.days)
    return (min(days), max(days)) if days else None


def sample_of(reading: Reading) -> list[Any]:
    return list(islice(_rows(reading), _FIRST_ROWS))


def _rows(reading: Reading) -> Iterator[Any]:
    if isinstance(reading, SpotReading):
        for curve in sorted(reading.curves, key=lambda curve: curve.day):
            given = f"{len(curve.prices) - len(curve.gaps)} / {len(curve.prices)}"
            first, last = (
                None if price is None else price_decimal(price) for price in (curve.prices[0], curve.prices[-1])
            )
            yield _SpotDay(curve.day, curve.zone, given, first, last)
    elif isinstance(reading, GasReading):
        for quote in reading.quotes:
            yield _Quote(quote.hub, quote.traded, quote.first, quote.last, price_decimal(quote.price, 3))
    elif isinstance(reading, IndexReading):
        for (code, day), value in reading.values.items():
            yield _Value(day, code, price_decimal(value))
    elif isinstance(reading, ProfileReading):
        for on in sorted(reading.days) if reading.days else [None]:
            hours = reading.days[on] if on else reading.typical_year
            known = [energy for energy in map(energy_of, hours) if energy is not None]
            yield _ProfileDay(on, f"{len(known)} / {len(hours)}", rounded(Fraction(sum(known), MWH), 3))
    elif isinstance(reading, PriceReading):
        market = current_market()
        names, _prefix = without_shared_prefix(market, reading.headers)
        for line, (day, name, price) in reading.rows:
            try:
                contract = find_contract(market, names.get(name, name), reading.products.get(line, "")).name
            except NoSuchContract:
                contract = str(name)
            yield _Price(line, day, contract, None if price is None else price_decimal(price))
