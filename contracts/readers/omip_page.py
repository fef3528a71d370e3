"""A results page of OMIP's site, saved or downloaded: one table for each tenor."""

from datetime import date
from html.parser import HTMLParser
from typing import NamedTuple

from contracts.readers.records import PriceReading, omip_price
from foundation.errors import Problems, Refusal
from foundation.exact import Price
from foundation.messages import message as _
from tabular import limits
from tabular.dates import parse_date
from tabular.documents import Document
from tabular.reading import NO_VALUE
from tabular.text import BadCell

NAME_TITLE, PRICE_TITLE = "Contract name", "D (€/MWh)"


class PageRow(NamedTuple):
    line: int
    name: str
    price: Price | None


class ResultsPage(NamedTuple):
    day: date
    rows: list[PageRow]
    problems: Problems

    @property
    def has_prices(self) -> bool:
        """Returns whether any row has a price. A closed day has none, and neither has today before the close."""
        return any(row.price is not None for row in self.rows)


class _TableRow(NamedTuple):
    line: int
    # Empty where a table starts.
    cells: list[str]


class _Page(HTMLParser):
    """Collects the table rows, leaving out the pop-ups that stand inside cells."""

    def __init__(self) -> None:
        super().__init__()
        self.days: set[str] = set()
        self.rows: list[_TableRow] = []
        self.open_tables = 0
        self._in_cell = False
        self._pop_ups = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(attrs)
        if tag == "input" and attributes.get("name") == "date":
            self.days.add(attributes.get("value") or "")
        elif tag == "div" and self._in_cell:
            self._pop_ups += 1
        elif self._pop_ups:
            return
        elif tag == "table":
            self.open_tables += 1
            self._start_row()
        elif tag == "tr":
            self._start_row()
        elif tag in ("td", "th") and self.rows:
            span = attributes.get("colspan") or ""
            columns = int(span) if span in set("23456789") else 1
            self.rows[-1].cells.extend([""] * columns)
            self._in_cell = True

    def _start_row(self) -> None:
        line, _offset = self.getpos()
        self.rows.append(_TableRow(line, []))

    def handle_endtag(self, tag: str) -> None:
        if self._pop_ups:
            if tag == "div":
                self._pop_ups -= 1
        elif tag in ("td", "th", "tr", "table"):
            self._in_cell = False
            if tag == "table":
                self.open_tables -= 1

    def handle_data(self, data: str) -> None:
        if self._in_cell and not self._pop_ups and self.rows[-1].cells:
            self.rows[-1].cells[-1] += data


def read(document: Document) -> PriceReading | None:
    """Returns the page's settlement prices, or None if the document is no results page."""
    page = results_page(document)
    if page is None:
        return None
    if not page.has_prices and not page.problems.count:
        raise Refusal(_("The file holds no prices."))
    rows = [(row.line, [page.day, row.name, row.price]) for row in page.rows]
    note = _("The page says that it shows {day}.").format(day=page.day)
    return PriceReading(rows, page.problems, [note], lists_other_contracts=True)


def results_page(document: Document) -> ResultsPage | None:
    """Returns the day and the rows that a page shows, or None if it has no table of contracts."""
    if not document.opening.startswith("<"):
        return None
    limits.check_markup(document.content)
    if NAME_TITLE not in document.text:
        return None
    page = _Page()
    try:
        page.feed(document.text)
    except AssertionError:  # How the parser reports a broken declaration.
        page.open_tables = 1
    if page.open_tables:
        raise Refusal(_("The file is damaged or cut short."))
    try:
        (day,) = map(parse_date, page.days)
    except ValueError:
        raise Refusal(_("The page does not say which trading day it shows.")) from None
    rows = []
    problems = Problems()
    header: list[str] = []
    for line, raw_cells in page.rows:
        cells = [" ".join(cell.split()) for cell in raw_cells]
        if not cells or NAME_TITLE in cells:
            header = cells
        elif PRICE_TITLE in header and len(cells) == len(header):
            name = cells[header.index(NAME_TITLE)]
            text = cells[header.index(PRICE_TITLE)]
            try:
                rows.append(PageRow(line, name, None if text.lower() in NO_VALUE else omip_price(text)))
            except BadCell as error:
                problems.add(line, str(error))
        elif PRICE_TITLE in header and sum(map(bool, cells)) > 1:
            problems.add(line, _("the row does not match its header"))
    return ResultsPage(day, rows, problems)
