"""Reads OMIP's results pages, one at a time, and checks that each is the one that was asked for."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress

from django.conf import settings

from contracts.queries.market import NoSuchContract, current_market, find_contract
from contracts.readers.omip_page import ResultsPage, results_page
from contracts.rules.market import Market
from contracts.rules.products import Kind, Terms
from foundation import clock, leases
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.wording import some_of
from indexes.rules.catalogue import INDEXES, Formula
from portal.downloads.client import Client
from portal.downloads.held_pages import Page, held_pages, keep, store_waiting
from portal.downloads.runs import DownloadReport, Tracker
from portal.downloads.sources import OMIP_PAGES, sources_on
from portal.importing.importer import FileResult
from tabular.documents import Document

PAGE_PAUSE = 1.0
# After a page without a table, in pauses. The site needs about five minutes to recover from too many requests.
_WAITS = (10, 60, 300)
# After so many failures in a row, a product's other pages are left.
_MOST_FAILURES = 3
_PAGES_A_BATCH = 50
# Jobs hold the leases from 1 on.
_LEASE = 0
_LONGEST_QUEUE = 30 * 60


class _BadPage(Refusal):
    """This page cannot be used, but others may be."""


def place_of(terms: Terms) -> dict[str, str] | None:
    """Returns the parameters under which the site shows a product, or None if no page is known for it."""
    index = INDEXES[terms.index]
    if terms.kind != Kind.FUTURE:
        return None
    if index.formula == Formula.SPREAD:
        return {"product": "NG", "zone": "ES-NL", "instrument": terms.code}
    if len(index.zones) != 1:
        return None
    country = index.zones[0].partition("-")[0]
    return {"product": "EL", "zone": country, "instrument": terms.code}


def read_pages(pages: Sequence[Page], actor: str, report: DownloadReport, tracker: Tracker) -> None:
    """Asks for those of the pages that are not held, in their order, and stores their prices."""
    with _our_turn(tracker), closing(Client(PAGE_PAUSE, tracker.wait)) as client:
        # A run that was killed may have left pages, and one that we waited for may have read ours.
        not_wanted = set(store_waiting(actor, report)) | held_pages()
        wanted = [page for page in pages if page not in not_wanted]
        tracker.done += len(pages) - len(wanted)
        reader = _Reader(client, actor, report, tracker)
        try:
            left = reader.read_all(wanted)
            # The site may only lack a product's oldest days, so the rest is tried from the other end.
            left = reader.read_all(sorted(left, reverse=True))
        finally:
            store_waiting(actor, report)
            report.remarks += reader.remarks()
    if left:
        remark = _("Pages that were not asked for, because others before them failed: {count}.")
        report.remarks.append(remark.format(count=len(left)))


@contextmanager
def _our_turn(tracker: Tracker) -> Iterator[None]:
    """Only one process of the market reads the site at a time."""
    deadline = time.monotonic() + _LONGEST_QUEUE
    while time.monotonic() < deadline:
        with leases.lease(_LEASE, wait=1) as is_ours:
            if is_ours:
                yield
                return
        tracker.tell(_("Waiting for another download of OMIP's pages"))
    raise Refusal(_("Another download is still reading OMIP's pages. Try again when it has finished."))


class _Reader:
    def __init__(self, client: Client, actor: str, report: DownloadReport, tracker: Tracker) -> None:
        self._client = client
        self._actor = actor
        self._report = report
        self._tracker = tracker
        self._market = current_market()
        self._waits: Sequence[int] = _WAITS
        self._not_yet: list[Page] = []
        self._empty: list[Page] = []

    def read_all(self, pages: Sequence[Page]) -> list[Page]:
        """Reads the pages, and returns those that it left because their product kept failing."""
        failures: Counter[str] = Counter()
        left = []
        for page in pages:
            if failures[page.product] >= _MOST_FAILURES:
                left.append(page)
                continue
            try:
                self._read(page)
                failures[page.product] = 0
            except _BadPage as refusal:
                self._report.files.append(FileResult(f"{OMIP_PAGES} {page}", refusal=refusal))
                failures[page.product] += 1
            self._tracker.done += 1
        return left

    def remarks(self) -> Iterator[str]:
        """Yields sentences about the pages that had no prices."""
        if self._not_yet:
            remark = _("OMIP has not published these prices yet: {pages}. The next fetch asks again.")
            yield remark.format(pages=some_of([str(page) for page in self._not_yet]))
        if self._empty:
            remark = _("OMIP shows no prices for {pages}. If the market was closed, publish a notice that says so.")
            yield remark.format(pages=some_of([str(page) for page in self._empty]))

    def _read(self, page: Page) -> None:
        results, sha256 = self._ask_until_it_has_a_table(page)
        _check_page(self._market, page, results)
        if results.has_prices:
            keep(page, results.rows, sha256)
        elif self._market.calendar.after(page.day) < clock.today():
            # The next trading day has passed too, so these prices are not merely late.
            keep(page, [], sha256)
            self._empty.append(page)
        else:
            self._not_yet.append(page)
        self._report.pages += 1
        if self._report.pages % _PAGES_A_BATCH == 0:
            store_waiting(self._actor, self._report)

    def _ask_until_it_has_a_table(self, page: Page) -> tuple[ResultsPage, str]:
        """Returns what the page shows, and its hash."""
        for pauses in (0, *self._waits):
            if pauses:
                self._tracker.tell(_("{page}: the page came without a table. Waiting to ask again.").format(page=page))
                self._tracker.wait(pauses * self._client.pause)
            document = self._ask(page)
            try:
                results = results_page(document)
            except Refusal as refusal:
                raise _BadPage(refusal.message, refusal.details) from None
            if results and (results.rows or results.problems.count):
                self._waits = _WAITS
                return results, document.sha256
        # The long waits did not help, so they are left out until a table comes again.
        self._waits = _WAITS[:1]
        raise _BadPage(_("The page came without a table each time. The site may be busy; the next fetch tries again."))

    def _ask(self, page: Page) -> Document:
        if OMIP_PAGES not in sources_on():
            raise Refusal(_("OMIP's results pages are turned off. The prices that they gave are kept."))
        self._tracker.tell(f"OMIP {page}")
        place = place_of(self._market.products[page.product]) or {}
        content = self._client.get(settings.OMIP_PAGES_URL, {"date": page.day.isoformat(), **place})
        if content is None:
            raise Refusal(_("The site answers “not found” (HTTP 404). Check the setting OMIP_PAGES_URL."))
        return Document(str(page), content)


def _check_page(market: Market, page: Page, results: ResultsPage) -> None:
    """Raises `_BadPage` unless it is the page that was asked for. The site answers others without an error."""
    if results.day != page.day:
        raise _BadPage(_("The page shows {shown}, not {asked}.").format(shown=results.day, asked=page.day))
    try:
        results.problems.refuse_if_any()
    except Refusal as refusal:
        raise _BadPage(refusal.message, refusal.details) from None
    products = sorted({row.name.partition(" ")[0] for row in results.rows})
    if page.product not in products:
        raise _BadPage(_("The page shows {shown}, not {asked}.").format(shown=some_of(products), asked=page.product))
    priced = [row.name for row in results.rows if row.price is not None]
    if priced and not any(_is_open(market, name, page) for name in priced):
        reason = _("Every row was skipped, because the portal lists none of these contracts on that day: {names}.")
        raise _BadPage(reason.format(names=some_of(priced)))


def _is_open(market: Market, name: str, page: Page) -> bool:
    with suppress(NoSuchContract):
        return market.is_priced_on(find_contract(market, name), page.day)
    return False
