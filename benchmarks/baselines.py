"""The plain ways that the imports are measured against: `python -m benchmarks.baselines NAME ARGUMENT ...`."""

import csv
import sqlite3
import sys
from pathlib import Path


def daily_means(folder: str) -> None:
    """Prints both zones' mean price in each of a folder's OMIE files."""
    import pandas

    for file in sorted(path for path in Path(folder).rglob("*") if path.is_file()):
        prices = pandas.read_csv(file, sep=";", skiprows=1, header=None, usecols=[4, 5], comment="*")
        print(file.name, prices[4].mean(), prices[5].mean())


def quarter_means(file: str) -> None:
    """Prints each day's means of a table of timestamped prices."""
    import pandas

    prices = pandas.read_csv(file)
    # Three times as fast as leaving the times to `read_csv`.
    prices.index = pandas.to_datetime(prices.pop("timestamp"), format="ISO8601", utc=True)
    print(prices.tz_convert("Europe/Madrid").resample("D").mean().to_csv())


def meter_sums(file: str) -> None:
    """Prints each hour's sum over all meters. It checks nothing and stores nothing."""
    import pandas

    meters = pandas.read_csv(file, sep=";", decimal=",")
    print(meters.groupby(["Fecha", "Hora"])["Consumo_kWh"].sum().to_csv())


def insert_trades(database: str, file: str) -> None:
    """Inserts trades and checks nothing. The contracts and accounts are there already."""
    with sqlite3.connect(database) as connection, open(file, newline="") as text:
        connection.execute("PRAGMA cache_size=-65536")
        contracts = dict(connection.execute("SELECT name, id FROM contracts_listedcontract"))
        accounts = dict(connection.execute("SELECT code, id FROM settlement_account"))
        reader = csv.reader(text)
        next(reader)
        rows = (
            (name, day, contracts[contract], accounts[buyer], accounts[seller], quantity, round(float(price) * 1000))
            for name, day, contract, buyer, seller, quantity, price in reader
        )
        connection.executemany(
            "INSERT INTO settlement_trade (trade_id, trade_date, contract_id, buyer_id, seller_id, quantity, price,"
            " mode, source_id, line) VALUES (?, ?, ?, ?, ?, ?, ?, 'bilateral', 1, 0)",
            rows,
        )
    connection.close()


if __name__ == "__main__":
    name, *arguments = sys.argv[1:]
    globals()[name](*arguments)
