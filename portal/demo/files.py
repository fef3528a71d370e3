"""The simulation, written as the files that the portal imports."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from random import Random
from typing import NamedTuple

from contracts.rules.market import Contract, Market
from contracts.rules.products import Mode, Profile
from foundation.days import DAY, SATURDAY, month_end, month_start
from foundation.exact import Price, to_price
from portal.demo import books, simulation
from portal.importing.files import Entry, entry_of
from settlement.models import CLEARING_HOUSE
from tabular.layouts import Choices

TRADES_A_DAY = 1
_ONE_EURO = to_price(Decimal(1))
# By trading day, the contracts that are listed on it.
_Listed = Mapping[date, Sequence[Contract]]


class _Deal(NamedTuple):
    account: str
    counterparty: str
    contract: Contract
    # Negative where the account sells.
    quantity: int


def _table(name: str, header: str, rows: Iterable[str]) -> Iterator[Entry]:
    if lines := list(rows):
        yield entry_of(f"simulated-{name}.csv", "\n".join([header, *lines]).encode())


def omie_file(day: date) -> Entry:
    """Returns a day's simulated Iberian prices in the form of OMIE's daily file."""
    prices = simulation.spot_prices(day)
    lines = ["MARGINALPDBC;"]
    for period, (portugal, spain) in enumerate(zip(prices["PT"], prices["ES"], strict=True), 1):
        lines.append(f"{day.year};{day.month:02};{day.day:02};{period};{portugal:.2f};{spain:.2f};")
    content = "\n".join(lines) + "\n*\n"
    return entry_of(f"simulated-marginalpdbc_{day:%Y%m%d}.1", content.encode())


def demo_files(market: Market, days: Sequence[date], accounts: Sequence[str]) -> Iterator[Entry]:
    """Yields the files of these days: spot prices, gas prices, settlement prices and the accounts' trades."""
    yield from map(omie_file, days)
    yield from _table("spot", "date,period,FR,DE-LU", _spot_rows_abroad(days))
    yield from _table("gas", "hub,trade_date,first_delivery_day,last_delivery_day,price", _gas_rows(days))
    listed = {day: _listed_on(market, day) for day in days if market.calendar.is_open(day)}
    yield from _table("prices", "date,contract,price", _settlement_rows(market, listed))
    trades = _trade_rows(market, listed, accounts)
    yield from _table("trades", "trade_id,trade_date,contract,buyer,seller,quantity,price,mode", trades)


def _listed_on(market: Market, day: date) -> list[Contract]:
    # The market remembers a month's list, which spares it working out every day's afresh.
    of_the_month = market.listed(month_start(day), month_end(day))
    return [contract for contract in of_the_month if contract.is_listed_on(day)]


def _spot_rows_abroad(days: Sequence[date]) -> Iterator[str]:
    for day in days:
        prices = simulation.spot_prices(day)
        for period, (france, germany) in enumerate(zip(prices["FR"], prices["DE-LU"], strict=True), 1):
            yield f"{day},{period},{france:.2f},{germany:.2f}"


def _gas_rows(days: Sequence[date]) -> Iterator[str]:
    for day in days:
        for hub, price in simulation.gas_prices(day).items():
            yield f"{hub},{day - DAY},{day},{day},{price:.3f}"
            if day.weekday() == SATURDAY:
                yield f"{hub},{day - DAY},{day},{day + DAY},{price - 0.15:.3f}"


def _settlement_rows(market: Market, listed: _Listed) -> Iterator[str]:
    for day, contracts in listed.items():
        for contract in contracts:
            if market.price_source(contract) is contract:
                price = simulation.settlement_price(contract, day)
                yield f"{day},{contract.name},{price:.{contract.product.decimals}f}"


def _trade_rows(market: Market, listed: _Listed, accounts: Sequence[str]) -> Iterator[str]:
    for day, contracts in listed.items():
        chance = Random(f"trades{day}")
        deals = [*_hedgers_deals(market, day, accounts), *_traders_deals(day, contracts, chance)]
        for number, deal in enumerate(deals, 1):
            price = deal.contract.price(_traded_price(deal.contract, day, chance))
            buyer, seller = deal.account, deal.counterparty
            if deal.quantity < 0:
                buyer, seller = seller, buyer
            trade_id = f"D{day:%y%m%d}-{number}"
            quantity = abs(deal.quantity)
            yield f"{trade_id},{day},{deal.contract.name},{buyer},{seller},{quantity},{price},{Mode.BILATERAL}"


def _hedgers_deals(market: Market, day: date, accounts: Sequence[str]) -> Iterator[_Deal]:
    for hedge in books.hedges_on(market, day):
        if hedge.account in accounts:
            yield _Deal(hedge.account, books.TRADER, hedge.contract, hedge.quantity)


def _traders_deals(day: date, contracts: Sequence[Contract], chance: Random) -> Iterator[_Deal]:
    """A few of the trader's own, with the clearing house."""
    near = [contract for contract in contracts if (contract.period.first - day).days < 100]
    for contract in chance.sample(near, TRADES_A_DAY):
        side = chance.choice([-1, 1])
        yield _Deal(books.TRADER, CLEARING_HOUSE, contract, side * contract.product.bilateral.minimum_lot)


def _traded_price(contract: Contract, day: date, chance: Random) -> Price:
    """Near the day's settlement price, and on a tick."""
    terms = contract.product
    scatter = 0.03 if terms.profile == Profile.GAS else 0.4
    euros = simulation.settlement_price(contract, day) + chance.gauss(0, scatter)
    ticks = round(euros * _ONE_EURO / terms.bilateral.tick)
    return Price(ticks * terms.bilateral.tick)


def profile_files(days: Sequence[date]) -> Iterator[Entry]:
    """Yields the hourly output or consumption of each hedger on these days."""
    for name, account, zone, shape in (
        (books.PARK, books.PRODUCER, "ES", partial(simulation.solar_output, peak_mw=books.PARK_MW)),
        ("Customers in Spain (simulated)", books.RETAILER, "ES", partial(simulation.load, mean_mw=24)),
        ("Customers in Portugal (simulated)", books.PORTUGAL, "PT", partial(simulation.load, mean_mw=7)),
    ):
        for entry in _table(account.lower(), "date,hour,mwh", _profile_rows(days, shape)):
            yield entry._replace(choices=Choices("profile", account=account, zone=zone, name=name))


def _profile_rows(days: Sequence[date], shape: Callable[[date], list[float]]) -> Iterator[str]:
    for day in days:
        for hour, mwh in enumerate(shape(day), 1):
            yield f"{day},{hour},{mwh:.2f}"
