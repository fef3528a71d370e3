"""Pages, the API and exports at ten times the size."""

import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection, HTTPException
from itertools import cycle, islice
from statistics import quantiles

from benchmarks.harness import TENFOLD, USUAL, YEAR_END, Bench, command, is_private, probe

TEN_YEARS = "from=2016-01-01&to=2025-12-31"
ADDRESSES = (
    "/",
    "/contracts/?on=2025-12-12",
    f"/indexes/SPEL-BASE/?{TEN_YEARS}",
    "/member/",
    "/member/ledger/",
    "/api/v1/contracts/?on=2025-12-12",
    f"/api/v1/indexes/?index=SPEL-BASE&{TEN_YEARS}&page_size=5000",
    "/api/v1/positions/",
    "/api/v1/ledger/",
)


def latency(bench: Bench) -> None:
    for address, (empty, warm, cold) in probe(bench.settled("SQLite", TENFOLD), "time_pages", *ADDRESSES).items():
        print(
            f"{address}: 95th percentile {warm * 1000:.1f} ms against {empty * 1000:.1f} ms, ratio {warm / empty:.1f} "
            f"(at most 10); first after a write {cold * 1000:.0f} ms, ratio {cold / empty:.0f}",
            flush=True,
        )


def load(bench: Bench) -> None:
    portal = bench.new(like=bench.traded("SQLite", TENFOLD))
    portal.env["PORTAL_API_RATE"] = "1000000"
    portal.run("settle", "--to", "2025-01-31")
    cookies = "; ".join(f"{name}={value}" for name, value in probe(portal, "member_cookies").items())

    def client(number: int) -> list[float | None]:
        times: list[float | None] = []
        for page in islice(cycle(ADDRESSES), number, 100_000):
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

    with portal.serving() as address, portal.start("settle", "--to", YEAR_END) as settling:
        deadline = time.perf_counter() + 60
        with ThreadPoolExecutor(50) as pool:
            results = [result for times in pool.map(client, range(50)) for result in times]
        assert settling.poll() is None, "the settlement must outlast the minute"
    served = [seconds for seconds in results if seconds is not None]
    print(
        f"50 clients during a settlement: {len(results) - len(served)} errors, "
        f"{len(served) / 60:.0f} requests a second, "
        f"95th percentile {quantiles(served, n=20)[-1] * 1000:.0f} ms",
        flush=True,
    )
    portal.remove()


def export(bench: Bench) -> None:
    portal = bench.settled("SQLite", USUAL)
    day, months = (command(portal, "export", "ledger", "--from", first) for first in ("2025-12-12", "2025-09-01"))
    print(
        f"Exporting the ledger: peak {months.megabytes:.0f} MB for 105 days, {day.megabytes:.0f} MB for 3", flush=True
    )
