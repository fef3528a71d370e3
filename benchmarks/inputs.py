"""Seeded inputs: the demo's simulated prices, and trades spread evenly over accounts and open contracts."""

from datetime import date
from pathlib import Path
from random import Random

from contracts.queries.market import current_market
from foundation.days import DAY, each_day
from portal.demo.files import demo_files, omie_file
from portal.demo.simulation import settlement_price
from settlement.queries.positions import books
from settlement.queries.state import all_accounts

YEAR = list(each_day(date(2025, 1, 1), date(2025, 12, 31)))
HEADER = "trade_id,trade_date,contract,buyer,seller,quantity,price\n"


def _write_omie(folder: Path, first: date, last: date) -> None:
    folder.mkdir(exist_ok=True)
    for entry in map(omie_file, each_day(first, last)):
        (folder / entry.name).write_bytes(entry.load().content)


def write_omie(path: str) -> None:
    """Writes a folder of 1,679 OMIE files."""
    _write_omie(Path(path), date(2022, 1, 1), date(2022, 1, 1) + 1678 * DAY)


def write_prices(path: str) -> None:
    """Writes all the prices that a year needs, and nine years of OMIE files before it."""
    _write_omie(Path(path), date(2016, 1, 1), YEAR[0] - DAY)
    for entry in demo_files(current_market(), YEAR, ["A", "B"]):
        if "trades" not in entry.name:
            (Path(path) / entry.name).write_bytes(entry.load().content)


def write_trades(path: str, size: str) -> None:
    """Writes a year of trades: 100,000 among 100 accounts, times `size`."""
    market = current_market()
    chance = Random(7)
    total = 100_000 * int(size)
    accounts = range(100 * int(size))
    days = [day for day in YEAR if market.calendar.is_open(day)]
    with open(path, "w") as file:
        file.write(HEADER)
        for place, day in enumerate(days):
            listed = [(contract, settlement_price(contract, day)) for contract in market.listed(day, day)]
            first_number = total * place // len(days)
            next_days_number = total * (place + 1) // len(days)
            for number in range(first_number, next_days_number):
                contract, price = chance.choice(listed)
                buyer, seller = chance.sample(accounts, 2)
                text = f"{price + chance.gauss(0, 0.3):.{contract.product.decimals}f}"
                file.write(f"T{number:07},{day},{contract.name},A{buyer},A{seller},{chance.randint(1, 30)},{text}\n")


def write_short_history(path: str, all_trades: str, first: str) -> None:
    """Writes trades that open this market's positions on one day, then the same trades as it has from there on."""
    day = date.fromisoformat(first)
    with open(path, "w") as file, open(all_trades) as trades:
        file.write(next(trades))
        for account, book in books(all_accounts(), day):
            for contract, (quantity, _cost) in book.items():
                if quantity and contract.is_listed_on(day):
                    sides = f"{account}," if quantity > 0 else f",{account}"
                    file.write(f"{account} {contract.name},{day},{contract.name},{sides},{abs(quantity)},1\n")
        for line in trades:
            _id, trade_date, _rest = line.split(",", 2)
            if trade_date > first:
                file.write(line)
