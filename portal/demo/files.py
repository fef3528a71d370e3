"""The simulation, written as the files that the portal imports."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import partial
from random import Random

from contracts.rules.market import Contract, Market
from contracts.rules.products import Mode, Profile
from foundation.days import DAY, SATURDAY
from portal.demo import books, simulation
from portal.importing.files import Entry, entry_of
from settlement.models import CLEARING_HOUSE
from tabular.layouts import Choices

TRADES_A_DAY = 1


def _table(name: str, header: str, rows: Iterable[str]) -> Iterator[Entry]:
    if lines := list(rows):
        yield entry_of(f"simulated-{name}.csv", "\n".join([header, *lines]).encode())


def omie_file(day: date) -> Entry:
    prices = simulation.spot_prices(day)
    pairs = enumerate(zip(prices["PT"], prices["ES"], strict=True), 1)
    rows = "".join(
        f"{day.year};{day.month:02};{day.day:02};{period};{pt:.2f};{es:.2f};\n" for period, (pt, es) in pairs
    )
    return entry_of(f"simulated-marginalpdbc_{day:%Y%m%d}.1", f"MARGINALPDBC;\n{rows}*\n".encode())


def demo_files(market: Market, days: Sequence[date], accounts: Sequence[str]) -> Iterator[Entry]:
    spot = {day: simulation.spot_prices(day) for day in days}
    yield from map(omie_file, days)
    abroad = (
        f"{day},{period},{france:.2f},{germany:.2f}"
        for day, prices in spot.items()
        for period, (france, germany) in enumerate(zip(prices["FR"], prices["DE-LU"], strict=True), 1)
    )
    yield from _table("spot", "date,period,FR,DE-LU", abroad)
    yield from _table(
        "gas", "hub,trade_date,first_delivery_day,last_delivery_day,price", (q for day in days for q in _quotes(day))
    )
    listed = {day: market.listed(day, day) for day in days if market.calendar.is_open(day)}
    settlement = (
        f"{day},{contract.name},{simulation.settlement_price(contract, day):.{contract.product.decimals}f}"
        for day, contracts in listed.items()
        for contract in contracts
        if market.price_source(contract) is contract
    )
    yield from _table("prices", "date,contract,price", settlement)
    trades = (trade for day, contracts in listed.items() for trade in _trades(market, day, contracts, accounts))
    yield from _table("trades", "trade_id,trade_date,contract,buyer,seller,quantity,price,mode", trades)


def _quotes(day: date) -> Iterator[str]:
    for hub, price in simulation.gas_prices(day).items():
        yield f"{hub},{day - DAY},{day},{day},{price:.3f}"
        if day.weekday() == SATURDAY:
            yield f"{hub},{day - DAY},{day},{day + DAY},{price - 0.15:.3f}"


def _trades(market: Market, day: date, contracts: Sequence[Contract], accounts: Sequence[str]) -> Iterator[str]:
    """The hedgers' trades, and a few of the trader's own with the clearing house."""
    chance = Random(f"trades{day}")
    deals = [(own, books.TRADER, c, quantity) for own, c, quantity in books.hedges_on(market, day) if own in accounts]
    near = [contract for contract in contracts if (contract.period.first - day).days < 100]
    for contract in chance.sample(near, TRADES_A_DAY):
        deals.append(
            (books.TRADER, CLEARING_HOUSE, contract, chance.choice([-1, 1]) * contract.product.bilateral.minimum_lot)
        )
    for number, (account, other, contract, quantity) in enumerate(deals, 1):
        terms = contract.product
        price = simulation.settlement_price(contract, day) + chance.gauss(
            0, 0.03 if terms.profile == Profile.GAS else 0.4
        )
        ticked = contract.price(round(price * 1000 / terms.bilateral.tick) * terms.bilateral.tick)
        buyer, seller = (account, other) if quantity > 0 else (other, account)
        yield f"D{day:%y%m%d}-{number},{day},{contract.name},{buyer},{seller},{abs(quantity)},{ticked},{Mode.BILATERAL}"


def profile_files(days: Sequence[date]) -> Iterator[Entry]:
    for name, account, zone, shape in (
        ("Solar park (simulated)", books.PRODUCER, "ES", partial(simulation.solar_output, peak_mw=40)),
        ("Customers in Spain (simulated)", books.RETAILER, "ES", partial(simulation.load, mean_mw=24)),
        ("Customers in Portugal (simulated)", books.PORTUGAL, "PT", partial(simulation.load, mean_mw=7)),
    ):
        rows = (f"{day},{hour},{mwh:.2f}" for day in days for hour, mwh in enumerate(shape(day), 1))
        for entry in _table(account.lower(), "date,hour,mwh", rows):
            yield entry._replace(choices=Choices("profile", account=account, zone=zone, name=name))
