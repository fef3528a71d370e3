"""Pages, the API and exports at ten times the size."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.client import HTTPConnection, HTTPException
from itertools import chain, cycle, islice
from threading import Event
from typing import NamedTuple

from benchmarks.harness import TENFOLD, USUAL, YEAR_END, Bench, command, is_private, percentile_95, probe
from tests.support.processes import Portal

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
_LAST_CLOSE = "2025-02-02"
# The three working days after it.
_EVENINGS = ("2025-02-03", "2025-02-04", "2025-02-05")
# After a day completes, each server process makes the members' pages again.
_SECONDS_TO_REBUILD = 1


class _Window(NamedTuple):
    seconds: float
    # Of each request that was served.
    times: list[float]
    errors: int


def latency(bench: Bench) -> None:
    """Prints the time of every page and route, uncached and asked for again, against an empty view's."""
    portal = bench.settled("SQLite", TENFOLD)
    print(probe(portal, "print_pages"), flush=True)
    first, again, empty = probe(portal, "time_file", _WORKBOOK)
    print(f"A year's price workbook: {first:.1f} s, then {again * 1000:.1f} ms, ratio {again / empty:.1f} (at most 25)")


def load(bench: Bench) -> None:
    """Prints how quickly many clients are served while the market settles, against while it does not."""
    portal = bench.new(like=bench.traded("SQLite", TENFOLD))
    _load_on(portal)
    portal.remove()


def _load_on(portal: Portal) -> None:
    portal.env["PORTAL_API_RATE"] = "1000000"
    portal.run("settle", "--to", _LAST_CLOSE)
    cookies = "; ".join(f"{name}={value}" for name, value in probe(portal, "member_cookies").items())
    with portal.serving() as address:
        clients = partial(_clients, address, cookies)
        clients(partial(time.sleep, 5))
        quiet = clients(partial(time.sleep, _SECONDS))
        for day in _EVENINGS:
            _report(f"the evening of {day}", clients(partial(_one_evening, portal, day)), quiet, "at most 3")
        with portal.start("settle", "--to", YEAR_END) as settling:
            time.sleep(1)
            busy = clients(partial(time.sleep, _SECONDS))
            assert settling.poll() is None, "the settlement must outlast the clients"
    _report("day after day", busy, quiet, "a stress figure")


def _one_evening(portal: Portal, day: str) -> None:
    """Lasts from the command's start until just after its end. A longer window would hide the evening."""
    portal.run("settle", "--to", day)
    time.sleep(_SECONDS_TO_REBUILD)


def _report(case: str, busy: _Window, quiet: _Window, target: str) -> None:
    during = percentile_95(busy.times)
    without = percentile_95(quiet.times)
    print(
        f"{_CLIENTS} clients, settling {case}, over {busy.seconds:.1f} s: 95th percentile {during * 1000:.0f} ms "
        f"against {without * 1000:.0f} ms, ratio {during / without:.1f} ({target}); slowest {max(busy.times):.1f} s "
        f"against {max(quiet.times):.1f} s; {len(busy.times) / busy.seconds:.0f} requests a second against "
        f"{len(quiet.times) / quiet.seconds:.0f}; {busy.errors + quiet.errors} errors",
        flush=True,
    )


def _clients(address: str, cookies: str, meanwhile: Callable[[], None]) -> _Window:
    """Has every client go round the public and the desk's pages, until `meanwhile` returns."""
    is_over = Event()

    def client(number: int) -> list[float | None]:
        times: list[float | None] = []
        for page in islice(cycle((*_PUBLIC, *_DESK)), number, None):
            if is_over.is_set():
                break
            times.append(_request(address, page, cookies))
        return times

    started = time.perf_counter()
    with ThreadPoolExecutor(_CLIENTS) as pool:
        rounds = pool.map(client, range(_CLIENTS))
        try:
            meanwhile()
        finally:
            is_over.set()
        answers = list(chain.from_iterable(rounds))
    served = [seconds for seconds in answers if seconds is not None]
    return _Window(time.perf_counter() - started, served, errors=len(answers) - len(served))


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
