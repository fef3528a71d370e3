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

from django.conf import settings
from django.contrib.auth.models import User
from django.core.cache import caches
from django.db import connection, transaction
from django.http import HttpResponse
from django.test import Client
from django.urls import path

from benchmarks import firm_inputs, import_inputs, inputs, large_days
from benchmarks.harness import is_private, percentile_95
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


class _PageTimes(NamedTuple):
    """95th percentiles, in seconds."""

    empty_view: float
    cached: float
    uncached: float


class _FileTimes(NamedTuple):
    first: float
    # These two are 95th percentiles.
    later: float
    empty_view: float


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


def _member_client() -> Client:
    if not User.objects.filter(username="bench").exists():
        add_user("bench", member="A1", email="", actor="bench")
    client = Client(headers={"host": "127.0.0.1"})
    client.force_login(User.objects.get(username="bench"))
    client.get("/account/")
    return client


def member_cookies() -> dict[str, str]:
    """Returns the cookies of a member who has signed in."""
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
    # A streamed response does its work only as it is read.
    response.getvalue()
    assert response.status_code == 200, address
    return time.perf_counter() - started


def time_pages(*addresses: str) -> dict[str, _PageTimes]:
    """Gives the member a plant, and times each page."""
    plant = next(profile_files(inputs.YEAR))
    import_files([plant._replace(choices=Choices("profile", account="A1", zone="ES", name="Plant"))], Options("bench"))
    return time_held_pages(*addresses)


def time_held_pages(*addresses: str) -> dict[str, _PageTimes]:
    """Times each page of the market as it is, cached and uncached, beside an empty view."""
    _as_a_server()
    visitor = Client(headers={"host": "127.0.0.1"})
    member = _member_client()
    figures = {}
    for address in addresses:
        client = member if is_private(address) else visitor
        # The empty view is timed apart from the uncached page, after which it would run slower and flatter the ratio.
        _warming_up, *uncached = [_timed(client, address, cold=True) for _run in range(101)]
        empty = []
        cached = []
        for _run in range(200):
            empty.append(_timed(client, "/empty/"))
            cached.append(_timed(client, address))
        figures[address] = _PageTimes(percentile_95(empty), percentile_95(cached), percentile_95(uncached))
    return figures


def time_after_a_profile_changes(address: str) -> float:
    """Times a page that must add up the profiles' hours again."""
    _as_a_server()
    member = _member_client()
    _timed(member, address)
    db.restamp("profiles")
    return _timed(member, address, cold=True)


def time_file(address: str) -> _FileTimes:
    """Times a file's first download and its later ones, beside an empty view."""
    _as_a_server()
    client = Client(headers={"host": "127.0.0.1"})
    first = _timed(client, address)
    later = []
    empty = []
    for _run in range(100):
        later.append(_timed(client, address))
        empty.append(_timed(client, "/empty/"))
    return _FileTimes(first, percentile_95(later), percentile_95(empty))


if __name__ == "__main__":
    name, *arguments = sys.argv[1:]
    functions = globals() | vars(inputs) | vars(large_days) | vars(import_inputs) | vars(firm_inputs)
    print(json.dumps(functions[name](*arguments)))
