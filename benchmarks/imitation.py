"""Serves the tests' imitation of OMIP's site, from a process that has loaded Django."""

import signal
from datetime import date
from functools import cache
from pathlib import Path
from urllib.parse import urlencode

from contracts.queries.market import current_market
from portal.downloads.omip_pages import place_of
from portal.downloads.plans import pages_between
from tests.support.publishers import Publishers, simulated_settlement_prices


def serve(first: str, last: str, listing: str) -> None:
    """Writes the addresses of these days' pages to the file `listing`, and serves them until the process is ended."""
    market = current_market()
    prices = cache(simulated_settlement_prices(market))
    with Publishers(prices) as site:
        site_address = site.variables["OMIP_PAGES_URL"]
        addresses = []
        for page in pages_between(date.fromisoformat(first), date.fromisoformat(last)):
            # Simulated beforehand, since a slow site would hide the portal's own time.
            prices(page.product, page.day)
            place = place_of(market.products[page.product]) or {}
            addresses.append(f"{site_address}?{urlencode({'date': page.day, **place})}\n")
        Path(listing).write_text("".join(addresses))
        print(f"Serving {site_address}", flush=True)
        signal.pause()
