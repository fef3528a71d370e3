"""Pages, the API and exports at ten times the size."""

import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection, HTTPException
from itertools import chain, cycle, islice

from benchmarks.harness import TENFOLD, USUAL, YEAR_END, Bench, command, is_private, percentile_95, probe

TEN_YEARS = "from=2016-01-01&to=2025-12-31"
_PUBLIC = (
    "/",
    "/contracts/?on=2025-12-12",
    "/contracts/FTB_YR-27/",
    "/curves/",
    f"/indexes/SPEL-BASE/?{TEN_YEARS}",
    "/api/v1/contracts/?on=2025-12-12",
    "/api/v1/quotes/",
    f"/api/v1/indexes/?index=SPEL-BASE&{TEN_YEARS}&page_size=5000",
)
_DESK = (
    *(f"/member/{page}" for page in ("", "positions/", "results/", "ledger/")),
    *(f"/api/v1/{route}/" for route in ("positions", "book", "ladder", "results", "ledger")),
)
_WORKBOOK = "/files/prices.xlsx?from=2025-01-01&to=2025-12-31"
_CLIENTS = 50
_SECONDS = 20


def latency(bench: Bench) -> None:
    """Prints the time of every page and route, uncached and asked for again, against an empty view's."""
    portal = bench.settled("SQLite", TENFOLD)
    print(probe(portal, "print_pages"), flush=True)
    first, again, empty = probe(portal, "time_file", _WORKBOOK)
    print(f"A year's price workbook: {first:.1f} s, then {again * 1000:.1f} ms, ratio {again / empty:.1f} (at most 25)")


def load(bench: Bench) -> None:
    """Prints how quickly many clients are served during a settlement, against without one."""
    portal = bench.new(like=bench.traded("SQLite", TENFOLD))
    portal.env["PORTAL_API_RATE"] = "1000000"
    portal.run("settle", "--to", "2025-01-31")
    cookies = "; ".join(f"{name}={value}" for name, value in probe(portal, "member_cookies").items())
    with portal.serving() as address:
        _clients(address, cookies, 5)
        quiet = _clients(address, cookies, _SECONDS)
        with portal.start("settle", "--to", YEAR_END) as settling:
            time.sleep(1)
            busy = _clients(address, cookies, _SECONDS)
            assert settling.poll() is None, "the settlement must outlast the clients"
    served_busy = [seconds for seconds in busy if seconds is not None]
    served_quiet = [seconds for seconds in quiet if seconds is not None]
    during = percentile_95(served_busy)
    without = percentile_95(served_quiet)
    print(
        f"{_CLIENTS} clients, settling: 95th percentile {during * 1000:.0f} ms against {without * 1000:.0f} ms, "
        f"ratio {during / without:.1f} (at most 3); {len(served_busy) / _SECONDS:.0f} requests a second against "
        f"{len(served_quiet) / _SECONDS:.0f}; {(busy + quiet).count(None)} errors",
        flush=True,
    )
    portal.remove()


def _clients(address: str, cookies: str, seconds: float) -> list[float | None]:
    """Each request's time, or None for an error. Every client goes round the public and the desk's pages."""
    deadline = time.perf_counter() + seconds

    def client(number: int) -> list[float | None]:
        times: list[float | None] = []
        for page in islice(cycle((*_PUBLIC, *_DESK)), number, 100_000):
            if time.perf_counter() > deadline:
                break
            times.append(_request(address, page, cookies))
        return times

    with ThreadPoolExecutor(_CLIENTS) as pool:
        return list(chain.from_iterable(pool.map(client, range(_CLIENTS))))


def _request(address: str, page: str, cookies: str) -> float | None:
    started = time.perf_counter()
    connection = HTTPConnection(address.removeprefix("http://"), timeout=60)
    try:
        connection.request("GET", page, headers={"Cookie": cookies} if is_private(page) else {})
        response = connection.getresponse()
        is_served = response.read() and response.status == 200
        return time.perf_counter() - started if is_served else None
    except (OSError, HTTPException):
        return None
    finally:
        connection.close()


def export(bench: Bench) -> None:
    """Prints the memory that exporting the ledger takes, for a few days and for months."""
    portal = bench.settled("SQLite", USUAL)
    days = command(portal, "export", "ledger", "--from", "2025-12-12")
    months = command(portal, "export", "ledger", "--from", "2025-09-01")
    peaks = f"{months.megabytes:.0f} MB for 105 days, {days.megabytes:.0f} MB for 3"
    print(f"Exporting the ledger: peak {peaks}", flush=True)
