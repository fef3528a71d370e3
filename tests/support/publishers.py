"""An imitation of OMIE's daily files and OMIP's results pages, on loopback, with the prices that a test gives it.

    with Publishers(simulated_settlement_prices(market), simulated_spot_prices) as site:
        Portal(folder, PORTAL_SOURCES="omie", **site.variables)

It needs no database, so it can serve a portal in the test's process or in another.
"""

import re
import threading
import time
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from portal.demo import simulation
from tests.support.market import omie

# The first product of each place is the one that the site falls back on.
PRODUCTS_AT = {
    ("EL", "ES"): ("FTB", "FTK", "FTS"),
    ("EL", "PT"): ("FPB",),
    ("EL", "FR"): ("FFB",),
    ("EL", "DE"): ("FDB",),
    ("NG", "ES-NL"): ("FST",),
}
NO_PRICE = "n.a."
_TITLES = ("Contract name", "", "Price (€/MWh)", "", "D (€/MWh)", "D-1 (€/MWh)")
# In the columns of the last deal and of the day before, which are no settlement prices.
_DECOY = "777.77"


class PageRequest(NamedTuple):
    product: str
    day: date
    user_agent: str
    at: float


def simulated_settlement_prices(market):
    """Returns the demo's prices of all that the market lists, as `Publishers` takes them."""

    def prices(product, day):
        is_open = market.calendar.is_open(day)
        found = {}
        for contract in market.listed(day, day, [product]):
            price = f"{simulation.settlement_price(contract, day):.{contract.product.decimals}f}"
            found[contract.name] = price if is_open else NO_PRICE
        return found

    return prices


def simulated_spot_prices(day):
    """Returns the demo's day-ahead prices of Spain and of Portugal."""
    prices = simulation.spot_prices(day)
    return [f"{price:.2f}" for price in prices["ES"]], [f"{price:.2f}" for price in prices["PT"]]


def results_page(day, prices):
    """Returns a page with a table for each tenor. Without prices it has no table, as when the site is busy."""
    by_tenor = {}
    for name, price in prices.items():
        tenor = re.match(r"\w+ (\D*?)[\d -]", f"{name} ")[1]
        pop_up = "<div><div>ISIN</div><div>Last trading day</div></div>"
        by_tenor.setdefault(tenor, []).append(_row([pop_up + name, "", _DECOY, "", price, _DECOY]))
    tables = [f"<table>\n{_row(_TITLES)}{''.join(rows)}</table>" for rows in by_tenor.values()]
    return f'<!doctype html>\n<title>Results</title>\n<input name="date" value="{day}">\n{"".join(tables)}'


def _row(cells):
    return "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>\n"


class Publishers:
    """Serves while it is entered.

    `settlement_prices(product, day)` gives prices by contract name. `spot_prices(day)` gives Spain's and Portugal's
    lists, or None for a day that OMIE lacks.
    """

    def __init__(self, settlement_prices, spot_prices=lambda day: None):
        self.settlement_prices, self.spot_prices = settlement_prices, spot_prices
        # What was asked for, in order.
        self.pages, self.files = [], []
        # By product and day, what the next requests get in place of the page.
        self.mishaps = {}
        # The body that comes with status 200 for a file that OMIE lacks; None for status 404.
        self.absent_file = None

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.site = self
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *error):
        self._server.shutdown()
        self._server.server_close()

    @property
    def variables(self):
        """The environment that points a portal here, with no pause."""
        address = f"http://127.0.0.1:{self._server.server_port}"
        return {"OMIE_URL": f"{address}/omie", "OMIP_PAGES_URL": f"{address}/pages", "PORTAL_FETCH_PAUSE": "0"}

    @property
    def asked(self):
        """The pages that were asked for, each as `FTB 2026-01-05`."""
        return [f"{request.product} {request.day}" for request in self.pages]

    def page(self, query, user_agent):
        product, day = query["instrument"], date.fromisoformat(query["date"])
        self.pages.append(PageRequest(product, day, user_agent, time.monotonic()))
        if mishaps := self.mishaps.get(f"{product} {day}"):
            return mishaps.pop(0)
        here = PRODUCTS_AT.get((query["product"], query["zone"]), ("FTB",))
        return results_page(day, self.settlement_prices(product if product in here else here[0], day))

    def file(self, name):
        self.files.append(name)
        first_revision = re.fullmatch(r"marginalpdbc_(\d{8})\.1", name)
        if first_revision and (prices := self.spot_prices(day := date.fromisoformat(first_revision[1]))):
            return omie(day.isoformat(), *prices)
        return self.absent_file


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address, site = urlsplit(self.path), self.server.site
        query, text = dict(parse_qsl(address.query)), None
        if address.path == "/pages":
            text = site.page(query, self.headers["User-Agent"])
        elif address.path == "/omie":
            text = site.file(query["filename"])
        body = ("<html>Not found</html>" if text is None else text).encode()
        self.send_response(404 if text is None else 200)
        self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass
