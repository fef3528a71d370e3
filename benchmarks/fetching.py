"""Fetching OMIP's results pages from the imitation on loopback, with no pause."""

import re
import sys
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import YEAR_END, Bench, Measure, command, measure, report
from tests.support.processes import wait_until

_FIRST = "2025-01-01"
_QUARTER_END = "2025-03-31"
_RUNS = 3
# The baseline uses the same library as the portal does.
_ONLY_FETCH = """
import sys, httpx
with httpx.Client(trust_env=False) as client, open(sys.argv[1]) as addresses:
    for address in addresses:
        client.get(address.strip()).raise_for_status()
"""


class _Fetch(NamedTuple):
    run: Measure
    pages: int


def year_of_pages(bench: Bench) -> None:
    """Reports fetching a year of every product's pages, against only asking for them, and against a quarter."""
    host = bench.new(like=bench.empty())
    addresses = host.folder / "addresses.txt"
    script = f"from benchmarks.imitation import serve; serve({_FIRST!r}, {YEAR_END!r}, {str(addresses)!r})"
    years, quarters, baseline = [], [], []
    with host.start("shell", "--verbosity", "0", "--command", script) as site:
        found = wait_until(lambda: re.search(r"Serving (\S+)\n", site.log()) or site.poll(), "the imitation")
        assert site.poll() is None, site.log()
        for _run in range(_RUNS):
            years.append(_fetch(bench, found[1], YEAR_END))
            quarters.append(_fetch(bench, found[1], _QUARTER_END))
            baseline.append(measure(host, sys.executable, "-c", _ONLY_FETCH, addresses))
    pages = years[0].pages
    assert pages == _line_count(addresses), "both sides must fetch the same pages"
    ours = [fetch.run for fetch in years]
    report(f"A year of OMIP's pages ({pages:,}), against reading nothing", ours, baseline, "no target")
    linear = f"at most {pages / quarters[0].pages:.2f}, as their pages are"
    report("That year, against its first quarter", ours, [fetch.run for fetch in quarters], linear)


def _fetch(bench: Bench, address: str, last: str) -> _Fetch:
    portal = bench.new(like=bench.empty())
    portal.env |= {"PORTAL_SOURCES": "omip-pages", "OMIP_PAGES_URL": address, "PORTAL_FETCH_PAUSE": "0"}
    run = command(portal, "fetch", "--from", _FIRST, "--to", last)
    [(pages,)] = portal.sql("SELECT COUNT(*) FROM portal_omippage WHERE waiting_rows IS NULL")
    portal.remove()
    return _Fetch(run, pages)


def _line_count(path: Path) -> int:
    return len(path.read_text().splitlines())
