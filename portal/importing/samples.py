"""What a reading covers, and its first rows as they were understood. Trades tell both as they are stored."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import NamedTuple, Protocol

from contracts.operations.price_names import ContractFinder
from contracts.queries.market import current_market
from contracts.queries.names import NoSuchContract
from contracts.readers.records import PriceReading
from foundation.exact import Price, price_decimal
from foundation.messages import message as _
from indexes.readers.records import GasReading, IndexReading, SpotReading
from portal.importing.recognition import Reading
from risk.readers.agreement_table import AgreementReading
from risk.readers.profile_table import ProfileReading
from risk.rules.agreements import per_cent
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


class _Agreement(NamedTuple):
    line: int
    name: str
    account: str
    first: date
    last: date
    percent: Decimal
    price: Decimal | None
    note: str


class SampleRow(Protocol):
    """A named row. A preview shows its fields as columns."""

    @property
    def _fields(self) -> tuple[str, ...]: ...


def span_of(reading: Reading) -> tuple[date, date] | None:
    """Returns the first and last day of the reading's records; None for trades, and if it has none."""
    days: list[date] = []
    if isinstance(reading, SpotReading):
        days = [curve.day for curve in reading.curves]
    elif isinstance(reading, GasReading):
        for quote in reading.quotes:
            days += [quote.first, quote.last]
    elif isinstance(reading, IndexReading):
        days = [day for _code, day in reading.values]
    elif isinstance(reading, PriceReading):
        days = [day for _line, (day, _name, _price) in reading.rows]
    elif isinstance(reading, ProfileReading):
        days = list(reading.days)
    elif isinstance(reading, AgreementReading):
        for row in reading.rows:
            days += [row.terms.first, row.terms.last]
    return (min(days), max(days)) if days else None


def sample_of(reading: Reading) -> list[SampleRow]:
    """Returns the reading's first rows; none for trades."""
    return list(islice(_rows(reading), _FIRST_ROWS))


def _rows(reading: Reading) -> Iterator[SampleRow]:
    if isinstance(reading, SpotReading):
        yield from _spot_days(reading)
    elif isinstance(reading, GasReading):
        for quote in reading.quotes:
            yield _Quote(quote.hub, quote.traded, quote.first, quote.last, price_decimal(quote.price, 3))
    elif isinstance(reading, IndexReading):
        for (code, day), value in reading.values.items():
            yield _Value(day, code, price_decimal(value))
    elif isinstance(reading, ProfileReading):
        yield from _profile_days(reading)
    elif isinstance(reading, PriceReading):
        yield from _prices(reading)
    elif isinstance(reading, AgreementReading):
        for line, name, account, terms in reading.rows:
            note = _("The spot price is passed on.") if terms.price is None else ""
            yield _Agreement(line, name, account, terms.first, terms.last, per_cent(terms.share), terms.price, note)


def _price_or_none(price: Price | None) -> Decimal | None:
    return None if price is None else price_decimal(price)


def _spot_days(reading: SpotReading) -> Iterator[_SpotDay]:
    for curve in sorted(reading.curves, key=lambda curve: curve.day):
        periods = len(curve.prices)
        yield _SpotDay(
            day=curve.day,
            zone=curve.zone,
            periods=f"{periods - len(curve.gaps)} / {periods}",
            first_price=_price_or_none(curve.prices[0]),
            last_price=_price_or_none(curve.prices[-1]),
        )


def _profile_days(reading: ProfileReading) -> Iterator[_ProfileDay]:
    # A typical year has no days, and shows as one row.
    days: Sequence[date | None] = sorted(reading.days) or [None]
    for day in days:
        hours = reading.days[day] if day else reading.typical_year
        known = [energy for energy in map(energy_of, hours) if energy is not None]
        mwh = rounded(Fraction(sum(known), MWH), 3)
        yield _ProfileDay(day, f"{len(known)} / {len(hours)}", mwh)


def _prices(reading: PriceReading) -> Iterator[_Price]:
    finder = ContractFinder(current_market(), reading)
    for line, (day, name, price) in reading.rows:
        found = finder.find(line, name)
        contract = str(name) if isinstance(found, NoSuchContract) else found.name
        yield _Price(line, day, contract, _price_or_none(price))
