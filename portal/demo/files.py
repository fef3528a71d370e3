"""The simulation, written as the files that the portal imports."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from random import Random

from contracts.rules.market import Contract, Market
from contracts.rules.products import Mode, Profile
from foundation.days import DAY, SATURDAY
from portal.demo import simulation
from portal.importing.files import Entry, entry_of

TRADES_A_DAY = 4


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
    trades = (trade for day, contracts in listed.items() for trade in _trades(day, contracts, accounts))
    yield from _table("trades", "trade_id,trade_date,contract,buyer,seller,quantity,price,mode", trades)


def _quotes(day: date) -> Iterator[str]:
    for hub, price in simulation.gas_prices(day).items():
        yield f"{hub},{day - DAY},{day},{day},{price:.3f}"
        if day.weekday() == SATURDAY:
            yield f"{hub},{day - DAY},{day},{day + DAY},{price - 0.15:.3f}"


def _trades(day: date, contracts: Sequence[Contract], accounts: Sequence[str]) -> Iterator[str]:
    chance = Random(f"trades{day}")
    near = [contract for contract in contracts if (contract.period.first - day).days < 400]
    for number, contract in enumerate(chance.sample(near, TRADES_A_DAY), 1):
        terms = contract.product
        mode = Mode.CONTINUOUS if terms.screen and chance.random() < 0.5 else Mode.BILATERAL
        dealing, is_gas = terms.dealing(mode), terms.profile == Profile.GAS
        assert dealing
        quantity = dealing.minimum_lot + dealing.volume_step * chance.randrange(40 if is_gas else 6)
        price = simulation.settlement_price(contract, day) + chance.gauss(0, 0.03 if is_gas else 0.4)
        ticked = contract.price(round(price * 1000 / dealing.tick) * dealing.tick)
        buyer, seller = chance.sample(accounts, 2)
        yield f"D{day:%y%m%d}-{number},{day},{contract.name},{buyer},{seller},{quantity},{ticked},{mode}"
