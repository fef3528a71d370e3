"""What must be timed inside a market's own process: `python -m benchmarks.probes NAME ARGUMENT ...`."""

import json
import sys
import time
import warnings
from datetime import date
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

from benchmarks import inputs
from benchmarks.harness import is_private
from foundation import db
from portal.users import add_user
from settlement.models import LedgerLine
from settlement.operations.booking import LINE_COLUMNS
from settlement.operations.settling import settle


def time_settle(to: str) -> float:
    """Without the process's start, which would flatter the ratios of short runs."""
    started = time.perf_counter()
    settle(date.fromisoformat(to)).refuse_if_blocked()
    return time.perf_counter() - started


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


def time_pages(*addresses: str) -> dict[str, list[float]]:
    """For each page, the 95th percentile of an empty view, of the page, and of the page just after a write."""
    from portal import urls, wsgi  # noqa: F401 - sets this probe's process up as a server's is

    urls.urlpatterns.append(path("empty/", lambda request: HttpResponse()))
    settings.PORTAL_API_RATE = 10**9
    visitor, member = Client(headers={"host": "127.0.0.1"}), _member_client()

    def timed(client: Client, address: str, *, cold: bool = False) -> float:
        if cold:
            caches["pages"].clear()
        started = time.perf_counter()
        assert client.get(address).status_code == 200, address
        return time.perf_counter() - started

    figures = {}
    for address in addresses:
        client = member if is_private(address) else visitor
        cold = [timed(client, address, cold=True) for _run in range(101)][1:]
        empty, warm = zip(*((timed(client, "/empty/"), timed(client, address)) for _run in range(300)), strict=True)
        figures[address] = [quantiles(times, n=20)[-1] for times in (empty, warm, cold)]
    return figures


if __name__ == "__main__":
    print(json.dumps((globals() | vars(inputs))[sys.argv[1]](*sys.argv[2:])))
