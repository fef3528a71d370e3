"""What must be timed inside a market's own process: `python -m benchmarks.probes NAME ARGUMENT ...`."""

import json
import sys
import time
import warnings
from datetime import date
from functools import cache
from itertools import product
from typing import NamedTuple

import django

django.setup()
# No static file is asked for, so none is collected.
warnings.filterwarnings("ignore", "No directory at")

from django.db import connection, transaction

from benchmarks import firm_inputs, import_inputs, inputs, large_days, page_times
from contracts.queries.market import current_market
from contracts.rules.market import Contract
from contracts.rules.periods import MONTHS_IN, Period, Tenor
from foundation import db
from foundation.days import month_start
from risk.queries.backtest import check
from risk.queries.history import held_history
from risk.queries.value_at_risk import Position, positions_of
from settlement.models import LedgerLine
from settlement.operations.booking import LINE_COLUMNS
from settlement.operations.settling import settle
from settlement.queries.state import all_accounts


class _Insert(NamedTuple):
    seconds: float
    rows: int


class _Leg(NamedTuple):
    tenor: Tenor
    # 1 for the next period of its tenor.
    ahead: int
    quantity: int


def time_settle(to: str) -> float:
    """Times a settlement without the process's start, which would flatter the ratios of short runs."""
    started = time.perf_counter()
    settle(date.fromisoformat(to)).refuse_if_blocked()
    return time.perf_counter() - started


def time_risk(on: str) -> float:
    """Times every account's value at risk, with NumPy's import and the loading of the price history."""
    started = time.perf_counter()
    rows = [position.row() for _account, position in positions_of(all_accounts(), date.fromisoformat(on))]
    assert sum(row.var_eur is not None for row in rows) >= 1000
    return time.perf_counter() - started


def breach_rate() -> str:
    """Returns a line on the breaches of ten books of 1 MW, each long and short, rolled on every trading day."""
    market = current_market()
    history = held_history()
    checks = []
    # Also past its last trading day.
    contract_for = cache(lambda period: Contract("", market.products["FTB"], period, date.min, date.max))
    for day in map(date.fromordinal, history.moves("SPEL-BASE").days.tolist()):
        for book, sign in product(_rolled_books(), (1, -1)):
            holdings = {contract_for(_period_of(leg, day)): (sign * leg.quantity, 0) for leg in book}
            if result := check(Position(holdings, day, history, market)):
                checks.append(result)
    breaches = sum(result.breach for result in checks)
    return f"{checks[0].date} to {checks[-1].date}: {breaches} breaches in {len(checks)}, {breaches / len(checks):.2%}"


def _rolled_books() -> list[list[_Leg]]:
    """Eight books of one contract, and two spreads."""
    books = []
    for tenor, count in ((Tenor.MONTH, 3), (Tenor.QUARTER, 2), (Tenor.YEAR, 3)):
        books += [[_Leg(tenor, ahead, 1)] for ahead in range(1, count + 1)]
    books.append([_Leg(Tenor.MONTH, 1, 1), _Leg(Tenor.YEAR, 1, -1)])
    books.append([_Leg(Tenor.YEAR, 1, 1), _Leg(Tenor.YEAR, 2, -1)])
    return books


def _period_of(leg: _Leg, day: date) -> Period:
    months = MONTHS_IN[leg.tenor]
    months_into_period = (day.month - 1) % months
    return Period.starting(leg.tenor, month_start(day, leg.ahead * months - months_into_period))


def time_bulk_insert(settled: str) -> _Insert:
    """Times writing another market's ledger rows from memory into this one's table, in one transaction."""
    columns = ", ".join(LINE_COLUMNS)
    driver = connection.Database  # type: ignore[attr-defined]
    rows = driver.connect(settled).execute(f"SELECT {columns} FROM settlement_ledgerline ORDER BY id").fetchall()
    connection.ensure_connection()
    started = time.perf_counter()
    with transaction.atomic():
        if connection.vendor == "postgresql":
            statement = f"COPY settlement_ledgerline ({columns}) FROM STDIN BINARY"
            with connection.connection.cursor().copy(statement) as copy:
                copy.set_types(["int8", "date", "int8", "int8", "int2", "int8", "int8", "int8", "int8"])
                for row in rows:
                    copy.write_row(row)
        else:
            # A hundred rows a statement, which beats `executemany`.
            db.insert(LedgerLine, LINE_COLUMNS, rows)
    return _Insert(time.perf_counter() - started, len(rows))


if __name__ == "__main__":
    name, *arguments = sys.argv[1:]
    functions = globals() | vars(inputs) | vars(large_days) | vars(import_inputs) | vars(firm_inputs) | vars(page_times)
    print(json.dumps(functions[name](*arguments)))
