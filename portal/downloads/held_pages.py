"""OMIP's results pages that the portal holds, and the storing of their prices."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from contracts.operations.prices import import_prices
from contracts.readers.omip_page import PageRow
from contracts.readers.records import PriceReading
from foundation import db
from foundation.errors import Refusal
from foundation.operations import Origin, audit
from foundation.outcome import Outcome
from portal.downloads.sources import OMIP_PAGES
from portal.importing.importer import FileResult, Report
from portal.models import OmipPage


class Page(NamedTuple):
    """The results page of one product on one trading day."""

    day: date
    product: str

    def __str__(self) -> str:
        return f"{self.product} {self.day}"


def held_pages() -> set[Page]:
    """Returns the pages whose prices are stored, whatever contracts they lacked."""
    stored = OmipPage.objects.filter(waiting_rows__isnull=True)
    return {Page(day, product) for day, product in db.plain_rows(stored.values_list("day", "product"))}


def keep(page: Page, rows: Sequence[PageRow], sha256: str) -> None:
    """Keeps a page until `store_waiting` stores its prices. One without rows is held at once."""
    OmipPage.objects.create(product=page.product, day=page.day, sha256=sha256, waiting_rows=rows or None)


def store_waiting(actor: str, report: Report) -> list[Page]:
    """Stores the prices of the pages that wait, and returns those pages that were refused.

    Checking new prices reads their contracts' history, so each product's pages are stored together.
    """
    by_product = defaultdict(list)
    for page in OmipPage.objects.filter(waiting_rows__isnull=False).order_by("day"):
        by_product[page.product].append(page)
    refused = []
    for pages in by_product.values():
        try:
            _store(pages, actor, report)
        except Refusal:
            refused += _store_singly(pages, actor, report)
    return refused


def _store_singly(pages: Sequence[OmipPage], actor: str, report: Report) -> list[Page]:
    """One bad page must not cost the others. It is not held, so the next fetch asks for it again."""
    refused = []
    for page in pages:
        try:
            _store([page], actor, report)
        except Refusal as refusal:
            refused.append(Page(page.day, page.product))
            report.files.append(FileResult(f"{OMIP_PAGES} {page.product} {page.day}", refusal=refusal))
            page.delete()
    return refused


def _store(pages: Sequence[OmipPage], actor: str, report: Report) -> None:
    rows = []
    for page in pages:
        rows += [(line, [page.day, name, price]) for line, name, price in page.waiting_rows or ()]
    product = pages[0].product
    first, last = pages[0].day, pages[-1].day
    days = str(first) if first == last else f"{first} – {last}"
    digest = hashlib.sha256("".join(page.sha256 for page in pages).encode()).hexdigest()
    origin = Origin(f"{OMIP_PAGES} {product} {days}", actor, digest)
    with db.writing():
        outcome = import_prices(PriceReading(rows, lists_other_contracts=True), origin)
        OmipPage.objects.filter(pk__in=[page.pk for page in pages]).update(waiting_rows=None)
        if outcome.changes:
            audit(actor, "import", f"{len(pages)}: {origin.name}")
    _add_to_report(report, f"{OMIP_PAGES} {product}", first, last, outcome)


def _add_to_report(report: Report, name: str, first: date, last: date, outcome: Outcome) -> None:
    """Each product has one entry in the report, however many pages it had."""
    result = next((file for file in report.files if file.name == name), None)
    if result is None:
        result = FileResult(name, "omip")
        report.files.append(result)
    days = [first, last, *(result.span or ())]
    result.span = min(days), max(days)
    result.outcome.absorb(outcome)
    result.outcome.warnings = list(dict.fromkeys(result.outcome.warnings))
