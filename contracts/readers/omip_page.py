"""A results page of OMIP's site, saved or downloaded: one table for each tenor."""

from datetime import date
from html.parser import HTMLParser
from typing import NamedTuple

from contracts.readers.records import PRICE, PriceReading
from foundation.errors import Problems, Refusal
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
    price: int | None


class ResultsPage(NamedTuple):
    day: date
    rows: list[PageRow]
    problems: Problems

    @property
    def has_prices(self) -> bool:
        """A closed day has none, and neither has today before the close."""
        return any(row.price is not None for row in self.rows)


class _Page(HTMLParser):
    """Collects the table rows, leaving out the pop-ups that stand inside cells."""

    def __init__(self) -> None:
        super().__init__()
        self.days: set[str] = set()
        self.rows: list[tuple[int, list[str]]] = []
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
            self.rows.append((self.getpos()[0], []))
        elif tag == "tr":
            self.rows.append((self.getpos()[0], []))
        elif tag in ("td", "th") and self.rows:
            span = attributes.get("colspan") or ""
            self.rows[-1][1].extend([""] * (int(span) if span in set("23456789") else 1))
            self._in_cell = True

    def handle_endtag(self, tag: str) -> None:
        if self._pop_ups:
            self._pop_ups -= tag == "div"
        elif tag in ("td", "th", "tr", "table"):
            self._in_cell = False
            self.open_tables -= tag == "table"

    def handle_data(self, data: str) -> None:
        if self._in_cell and not self._pop_ups and self.rows[-1][1]:
            self.rows[-1][1][-1] += data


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
    rows, problems = [], Problems()
    header: list[str] = []
    for line, raw_cells in page.rows:
        cells = [" ".join(cell.split()) for cell in raw_cells]
        if not cells or NAME_TITLE in cells:
            header = cells
        elif PRICE_TITLE in header and len(cells) == len(header):
            name, text = cells[header.index(NAME_TITLE)], cells[header.index(PRICE_TITLE)]
            try:
                rows.append(PageRow(line, name, None if text.lower() in NO_VALUE else PRICE.parse(text, ".")))
            except BadCell as error:
                problems.add(line, str(error))
        elif PRICE_TITLE in header and sum(map(bool, cells)) > 1:
            problems.add(line, _("the row does not match its header"))
    return ResultsPage(day, rows, problems)
