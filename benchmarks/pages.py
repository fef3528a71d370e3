"""Pages, the API and exports at ten times the size."""

import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection, HTTPException
from itertools import cycle, islice
from statistics import quantiles

from benchmarks.harness import TENFOLD, USUAL, YEAR_END, Bench, command, is_private, probe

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
_RISK = (
    *(f"/member/risk/{page}" for page in ("", "scenarios/", "what-if/?contract1=FTB+Cal-27&mw1=5", "backtest/")),
    *(f"/member/profiles/{page}" for page in ("", "1/", "1/hedge/")),
    "/api/v1/risk/",
)
ADDRESSES = (*_PUBLIC, *_DESK, *_RISK)
_WORKBOOK = "/files/prices.xlsx?from=2025-01-01&to=2025-12-31"
_CLIENTS, _SECONDS = 50, 20


def latency(bench: Bench) -> None:
    portal = bench.settled("SQLite", TENFOLD)
    for address, (empty, warm, cold) in probe(portal, "time_pages", *ADDRESSES).items():
        print(
            f"{address}: uncached {cold * 1000:.0f} ms against {empty * 1000:.2f} ms, ratio {cold / empty:.0f} "
            f"(at most {100 if address in _RISK else 25}); cached {warm / empty:.1f}",
            flush=True,
        )
    first, again, empty = probe(portal, "time_file", _WORKBOOK)
    print(f"A year's price workbook: {first:.1f} s, then {again * 1000:.1f} ms, ratio {again / empty:.1f} (at most 25)")


def load(bench: Bench) -> None:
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
    served = [[seconds for seconds in run if seconds is not None] for run in (busy, quiet)]
    during, without = (quantiles(run, n=20)[-1] for run in served)
    print(
        f"{_CLIENTS} clients, settling: 95th percentile {during * 1000:.0f} ms against {without * 1000:.0f} ms, "
        f"ratio {during / without:.1f} (at most 3); {len(served[0]) / _SECONDS:.0f} requests a second against "
        f"{len(served[1]) / _SECONDS:.0f}; {(busy + quiet).count(None)} errors",
        flush=True,
    )
    portal.remove()


def _clients(address: str, cookies: str, seconds: float) -> list[float | None]:
    """Each request's time, or None for an error. Every client goes round the public and the desk's pages."""
    deadline = time.perf_counter() + seconds

    def client(number: int) -> list[float | None]:
        times: list[float | None] = []
        for page in islice(cycle((*_PUBLIC, *_DESK)), number, 100_000):
            if (started := time.perf_counter()) > deadline:
                break
            connection = HTTPConnection(address.removeprefix("http://"), timeout=60)
            try:
                connection.request("GET", page, headers={"Cookie": cookies} if is_private(page) else {})
                response = connection.getresponse()
                times.append(time.perf_counter() - started if response.read() and response.status == 200 else None)
            except (OSError, HTTPException):
                times.append(None)
            connection.close()
        return times

    with ThreadPoolExecutor(_CLIENTS) as pool:
        return [result for times in pool.map(client, range(_CLIENTS)) for result in times]


def export(bench: Bench) -> None:
    portal = bench.settled("SQLite", USUAL)
    day, months = (command(portal, "export", "ledger", "--from", first) for first in ("2025-12-12", "2025-09-01"))
    print(
        f"Exporting the ledger: peak {months.megabytes:.0f} MB for 105 days, {day.megabytes:.0f} MB for 3", flush=True
    )
