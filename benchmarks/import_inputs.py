"""Seeded inputs in other people's layouts."""

import csv
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cache
from pathlib import Path
from random import Random

from contracts.queries.market import current_market, find_contract
from foundation.days import day_start, each_day, periods_in
from indexes.rules.curves import market_minutes
from settlement.rules.sizes import Unit, size_of_one

_METER_HEADER = "CUPS;Fecha;Hora;Consumo_kWh;Metodo_obtencion\n"


def write_quarters(path: str) -> None:
    """Writes ten years of both zones, in UTC. While the market was hourly, an hour's quarters are equal."""
    chance = Random(7)
    with open(path, "w") as file:
        file.write("timestamp,ES,PT\n")
        for day in each_day(date(2016, 1, 1), date(2025, 12, 31)):
            start = day_start(day)
            level = chance.uniform(20, 180)
            for minute in range(0, 15 * periods_in(day, 15), 15):
                if not minute % market_minutes(day):
                    spain = chance.gauss(level, 20)
                    is_split = chance.random() < 0.1
                    spread = chance.gauss(0, 5)
                    portugal = spain + spread if is_split else spain
                file.write(f"{start + timedelta(minutes=minute):%Y-%m-%dT%H:%M:%SZ},{spain:.2f},{portugal:.2f}\n")


def write_sheet(path: str, trades: str) -> None:
    """Writes one side of each trade as a firm keeps it: no ids, day-first dates, decimal commas, power in MW."""
    market = current_market()
    chance = Random(7)

    @cache
    def sizes(name: str, quantity: str) -> str:
        cells = []
        for unit in (Unit.MW, Unit.MWH_A_DAY):
            size = size_of_one(find_contract(market, name), unit)
            cells.append(f"{float(size * int(quantity)):g}" if size else "")
        return ";".join(cells)

    with open(path, "w") as file, open(trades, newline="") as text:
        file.write("Date;Book;Buy/Sell;Contract;MW;MWh/d;Price\n")
        reader = csv.reader(text)
        next(reader)
        for _id, day, name, buyer, seller, quantity, price in reader:
            side = chance.choice((f"{buyer};Buy", f"{seller};Sell"))
            day_first = "/".join(reversed(day.split("-")))
            row = f"{day_first};{side};{name};{sizes(name, quantity)};{price}\n"
            file.write(row.replace(".", ","))


def _meter_rows(meter: int, decimals: int) -> Iterator[str]:
    """A year of hours as a Spanish distributor writes them. Few figures repeat, so no cache can flatter the time."""
    chance = Random(meter)
    level = chance.uniform(5, 900)
    for day in each_day(date(2025, 1, 1), date(2025, 12, 31)):
        start = f"ES{meter:016}AA0F;{day:%d/%m/%Y}"
        for hour in range(1, periods_in(day, 60) + 1):
            kwh = f"{level * chance.uniform(0.2, 2):.{decimals}f}".replace(".", ",")
            yield f"{start};{hour};{kwh};R\n"


def write_meters(path: str, meters: str, decimals: str) -> None:
    """Writes a year of so many meters in one file."""
    with open(path, "w") as file:
        file.write(_METER_HEADER)
        for meter in range(int(meters)):
            file.writelines(_meter_rows(meter, int(decimals)))


def write_meter_files(path: str, meters: str) -> None:
    """Writes a folder with a file for each meter."""
    Path(path).mkdir()
    for meter in range(int(meters)):
        Path(path, f"{meter}.csv").write_text(_METER_HEADER + "".join(_meter_rows(meter, 3)))
