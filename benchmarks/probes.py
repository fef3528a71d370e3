"""What must be timed inside a market's own process: `python -m benchmarks.probes NAME ARGUMENT ...`."""

import json
import sys
import time
import warnings
from datetime import date
from functools import cache
from itertools import product
from statistics import quantiles
from typing import Any

import django

django.setup()
# No static file is asked for, so none is collected.
warnings.filterwarnings("ignore", "No directory at")

from django.conf import settings
from django.contrib.auth.models import User
from django.core.cache import caches
from django.db import connection, transaction
from django.http import HttpResponse
from django.test import Client
from django.urls import path

from benchmarks import import_inputs, inputs, large_days
from benchmarks.harness import is_private
from contracts.queries.market import current_market
from contracts.rules.market import Contract
from contracts.rules.periods import MONTHS_IN, Period, Tenor
from foundation import db
from foundation.days import month_start
from portal.demo.files import profile_files
from portal.importing.importer import Options, import_files
from portal.users import add_user
from risk.queries.backtest import check
from risk.queries.history import held_history
from risk.queries.value_at_risk import Position, positions_of
from settlement.models import LedgerLine
from settlement.operations.booking import LINE_COLUMNS
from settlement.operations.settling import settle
from settlement.queries.state import all_accounts
from tabular.layouts import Choices


def time_settle(to: str) -> float:
    """Without the process's start, which would flatter the ratios of short runs."""
    started = time.perf_counter()
    settle(date.fromisoformat(to)).refuse_if_blocked()
    return time.perf_counter() - started


def time_risk(on: str) -> float:
    """With NumPy's import and the loading of the price history."""
    started = time.perf_counter()
    rows = [position.row() for _account, position in positions_of(all_accounts(), date.fromisoformat(on))]
    assert sum(row.var_eur is not None for row in rows) >= 1000
    return time.perf_counter() - started


def breach_rate() -> str:
    """Ten books of 1 MW, each long and short, rolled on every trading day."""
    market, history, checks = current_market(), held_history(), []
    month, quarter, year = Tenor.MONTH, Tenor.QUARTER, Tenor.YEAR
    books = [{(tenor, n + 1): 1} for tenor, count in ((month, 3), (quarter, 2), (year, 3)) for n in range(count)]
    books += [{(month, 1): 1, (year, 1): -1}, {(year, 1): 1, (year, 2): -1}]
    # Also past its last trading day.
    leg = cache(lambda period: Contract("", market.products["FTB"], period, date.min, date.max))
    for day in map(date.fromordinal, history.moves("SPEL-BASE").days.tolist()):
        for book, sign in product(books, (1, -1)):
            legs = {}
            for (tenor, ahead), quantity in book.items():
                months = MONTHS_IN[tenor]
                period = Period.starting(tenor, month_start(day, ahead * months - (day.month - 1) % months))
                legs[leg(period)] = sign * quantity, 0
            checks += filter(None, [check(Position(legs, day, history, market))])
    breaches = sum(found.breach for found in checks)
    return f"{checks[0].date} to {checks[-1].date}: {breaches} breaches in {len(checks)}, {breaches / len(checks):.2%}"


def time_bulk_insert(settled: str) -> tuple[float, int]:
    """Another market's ledger rows, from memory into this one's table, in one transaction."""
    is_postgres, columns = connection.vendor == "postgresql", ", ".join(LINE_COLUMNS)
    driver: Any = connection.Database  # type: ignore[attr-defined]
    rows = driver.connect(settled).execute(f"SELECT {columns} FROM settlement_ledgerline ORDER BY id").fetchall()
    connection.ensure_connection()
    started = time.perf_counter()
    with transaction.atomic():
        if is_postgres:
            with connection.connection.cursor().copy(
                f"COPY settlement_ledgerline ({columns}) FROM STDIN BINARY"
            ) as copy:
                copy.set_types(["int8", "date", "int8", "int8", "int2", "int8", "int8", "int8", "int8"])
                for row in rows:
                    copy.write_row(row)
        else:
            # A hundred rows a statement, which beats `executemany`.
            db.insert(LedgerLine, LINE_COLUMNS, rows)
    return time.perf_counter() - started, len(rows)


def _member_client() -> Client:
    if not User.objects.filter(username="bench").exists():
        add_user("bench", member="A1", email="", actor="bench")
    client = Client(headers={"host": "127.0.0.1"})
    client.force_login(User.objects.get(username="bench"))
    client.get("/account/")
    return client


def member_cookies() -> dict[str, str]:
    return {name: morsel.value for name, morsel in _member_client().cookies.items()}


def _as_a_server() -> None:
    from portal import urls, wsgi  # noqa: F401 - sets this probe's process up as a server's is

    urls.urlpatterns.append(path("empty/", lambda request: HttpResponse()))
    settings.PORTAL_API_RATE = 10**9


def _timed(client: Client, address: str, *, cold: bool = False) -> float:
    if cold:
        caches["pages"].clear()
    started = time.perf_counter()
    response = client.get(address)
    assert (response.status_code, response.getvalue() is not None) == (200, True), address
    return time.perf_counter() - started


def time_pages(*addresses: str) -> dict[str, list[float]]:
    """For each page, the 95th percentile of an empty view, of the page cached, and of the page uncached."""
    _as_a_server()
    visitor, member = Client(headers={"host": "127.0.0.1"}), _member_client()
    plant = next(profile_files(inputs.YEAR))
    import_files([plant._replace(choices=Choices("profile", account="A1", zone="ES", name="Plant"))], Options("bench"))
    figures = {}
    for address in addresses:
        client = member if is_private(address) else visitor
        # The empty view is timed apart from the uncached page, after which it would run slower and flatter the ratio.
        cold = [_timed(client, address, cold=True) for _run in range(101)][1:]
        empty, warm = zip(*((_timed(client, "/empty/"), _timed(client, address)) for _run in range(200)), strict=True)
        figures[address] = [quantiles(times, n=20)[-1] for times in (empty, warm, cold)]
    return figures


def time_file(address: str) -> list[float]:
    """The first time, and the 95th percentile of later times and of an empty view."""
    _as_a_server()
    client = Client(headers={"host": "127.0.0.1"})
    first, rounds = (
        _timed(client, address),
        ((_timed(client, address), _timed(client, "/empty/")) for _run in range(100)),
    )
    return [first, *(quantiles(times, n=20)[-1] for times in zip(*rounds, strict=True))]


if __name__ == "__main__":
    print(json.dumps((globals() | vars(inputs) | vars(large_days) | vars(import_inputs))[sys.argv[1]](*sys.argv[2:])))
