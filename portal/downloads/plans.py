"""What to download for the book, from which source, and how long that will take."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from math import ceil

from django.core.cache import caches
from django.db.models import Exists, OuterRef, QuerySet

from contracts.models import ListedContract, Product
from contracts.queries.market import current_market
from contracts.queries.prices import current_prices
from contracts.rules import products
from contracts.rules.market import Contract, Market
from contracts.rules.periods import MONTHS_IN
from foundation import clock, db
from foundation.days import each_day, month_start
from foundation.messages import message as _
from foundation.wording import some_of
from indexes.rules.curves import IBERIA
from portal.downloads.client import pause_or
from portal.downloads.held_pages import Page, held_pages
from portal.downloads.holes import lacking
from portal.downloads.omip_pages import PAGE_PAUSE, place_of
from portal.downloads.publishers import ENTSOE_DAYS, OMIE_DAILY_FILES_FROM, OMIE_REVISIONS
from portal.downloads.sources import OMIP_PAGES, sources_on
from risk.models import Profile
from risk.queries.hedges import future_for
from risk.rules.value_at_risk import WINDOW
from settlement.queries import needs
from settlement.queries.state import Gap

# The forward curve takes each month's shape from the same month a year before, and from the months beside that.
_SHAPE_MONTHS = 13
# A guess at how long a publisher takes to answer.
_REPLY_SECONDS = 0.3
_ENTSOE_ZONES = 4


@dataclass(frozen=True)
class Plan:
    """The days to ask each publisher of files for, and OMIP's pages in the order in which to read them."""

    days: Mapping[str, Sequence[date]]
    pages: Sequence[Page]

    @property
    def is_empty(self) -> bool:
        """Returns whether there is nothing to download."""
        return not self.days and not self.pages

    @property
    def files(self) -> int:
        """Returns how many files it asks for, without the pages."""
        return sum(files_for(source, days) for source, days in self.days.items())

    @property
    def minutes(self) -> int:
        """Returns about how long it takes, if no site asks us to wait."""
        # Each of OMIE's days is asked for from its highest possible revision down.
        omie_files = files_for(needs.OMIE, self.days.get(needs.OMIE, ()))
        requests = self.files + (OMIE_REVISIONS - 1) * omie_files
        for_files = requests * (pause_or() + _REPLY_SECONDS)
        for_pages = len(self.pages) * (pause_or(PAGE_PAUSE) + _REPLY_SECONDS)
        return ceil((for_files + for_pages) / 60)

    def without(self, asked: Mapping[str, Collection[date]]) -> "Plan":
        """Returns the plan less the days that these sources were just asked for."""
        rest = {source: set(days) - set(asked.get(source, ())) for source, days in self.days.items()}
        return Plan(_in_order(rest), self.pages)


def files_for(source: str, days: Sequence[date]) -> int:
    """Returns how many files hold a publisher's days."""
    if source == needs.OMIE:
        zipped_years = {day.year for day in days if day.year < OMIE_DAILY_FILES_FROM}
        single_days = [day for day in days if day.year >= OMIE_DAILY_FILES_FROM]
        return len(zipped_years) + len(single_days)
    if source == needs.MIBGAS:
        return days[-1].year - days[0].year + 1
    if source == needs.ENTSOE:
        requests_a_zone = (days[-1] - days[0]).days // ENTSOE_DAYS + 1
        return _ENTSOE_ZONES * requests_a_zone
    return 1


def book_gaps(last: date, blocking: Iterable[Gap] | None = None) -> list[Gap]:
    """Returns all that the book lacks up to a day. A caller that has `missing_through(last)` gives it as `blocking`."""
    gaps = set(needs.missing_through(last) if blocking is None else blocking)
    return sorted(gaps | set(_unmarked_gaps()))


def _unmarked_gaps() -> list[Gap]:
    """Kept until the next write, since a year of unmarked days takes a second to go through."""
    with db.reading():
        return caches["pages"].get_or_set(f"unmarked-gaps:{db.stamp('market')}", needs.unmarked_gaps, 3600) or []


def plan_for(
    gaps: Sequence[Gap], last: date, *, with_history: bool = False, sources: Collection[str] | None = None
) -> Plan:
    """Returns the downloads that would fill the gaps, from the sources that are on or else from `sources`."""
    market = current_market()
    sources = sources_on() if sources is None else sources
    days = _days_by_source(market, gaps, sources)
    iberian_source = _iberian_source(sources)
    if with_history and iberian_source:
        days[iberian_source].update(lacking(needs.OMIE, month_start(last, -_SHAPE_MONTHS), last))
    if OMIP_PAGES not in sources:
        return Plan(_in_order(days), [])
    # Oldest first, so that a download that is stopped lets the first days settle.
    pages = sorted({_page_of(market, gap) for gap in gaps if not gap.is_index})
    wished = _valuing_pages(market, last)
    if with_history:
        wished += _history_pages(market, last)
    pages += sorted(_not_priced_in_full(market, wished), reverse=True)
    return Plan(_in_order(days), _to_ask_for(market, pages))


def pages_between(first: date, last: date) -> list[Page]:
    """Returns the pages that these days lack, for the book's products, or for all where there is no book."""
    market = current_market()
    codes = _priced_as(market, _traded_contracts()) or set(market.products)
    days = [day for day in each_day(first, last) if market.calendar.is_open(day)]
    pages = _pages_of(days, codes)
    return _to_ask_for(market, sorted(_not_priced_in_full(market, pages)))


def still_lacking(last: date) -> Iterator[str]:
    """Yields sentences that say what the book lacks after a download, and what would supply it."""
    gaps = book_gaps(last)
    if not gaps:
        yield _("The book has every price that it needs through {day}.").format(day=last)
        return
    prices = [gap for gap in gaps if not gap.is_index]
    counts = _("Missing from {first} to {last}. Index values: {values}. Settlement prices: {prices}.")
    yield counts.format(first=gaps[0].day, last=gaps[-1].day, values=len(gaps) - len(prices), prices=len(prices))
    if prices and OMIP_PAGES not in sources_on():
        yield _(
            "OMIP's results pages have past settlement prices, but they are turned off. "
            "Turn them on under Start, or name omip-pages in PORTAL_SOURCES."
        )
    market = current_market()
    held = held_pages()
    not_given = [f"{gap.subject} ({gap.day})" for gap in prices if _page_of(market, gap) in held]
    if not_given:
        remark = _(
            "OMIP's page was read for these prices, but did not give them, or they were withdrawn since. "
            "Enter or upload them: {prices}."
        )
        yield remark.format(prices=some_of(not_given))


def _in_order(days: Mapping[str, set[date]]) -> dict[str, list[date]]:
    return {source: sorted(wanted) for source, wanted in days.items() if wanted}


def _iberian_source(sources: Collection[str]) -> str | None:
    for source in (needs.OMIE, needs.ENTSOE):
        if source in sources:
            return source
    return None


def _days_by_source(market: Market, gaps: Sequence[Gap], sources: Collection[str]) -> dict[str, set[date]]:
    days: dict[str, set[date]] = defaultdict(set)
    for gap in gaps:
        source = _file_source(market, gap, sources)
        if source and source in sources:
            days[source].add(gap.day)
    return days


def _file_source(market: Market, gap: Gap, sources: Collection[str]) -> str | None:
    """The publisher whose files may fill a gap."""
    source = needs.source_of(gap)
    if source == needs.OMIE:
        return _iberian_source(sources)
    if source == needs.MIBGAS_AND_TTF:
        # TTF has no source, so there is nothing to fetch once MIBGAS's part is held.
        return needs.MIBGAS if lacking(needs.MIBGAS, gap.day, gap.day) else None
    if source == needs.OMIP:
        may_be_in_the_workbook = gap.day >= market.calendar.before(clock.today())
        return source if may_be_in_the_workbook and OMIP_PAGES not in sources else None
    return source


def _page_of(market: Market, gap: Gap) -> Page:
    return Page(gap.day, market.named(gap.subject).product.code)


def _pages_of(days: Iterable[date], codes: Collection[str]) -> list[Page]:
    pages = []
    for day in days:
        pages += [Page(day, code) for code in codes]
    return pages


def _traded_contracts(through: date = date.max) -> QuerySet[ListedContract]:
    """The contracts that have a live trade up to a day."""
    return ListedContract.objects.filter(traded__first_day__lte=through)


def _priced_as(market: Market, contracts: QuerySet[ListedContract]) -> set[str]:
    """The futures whose settlement prices the contracts take."""
    # One contract is enough for a product, which may have hundreds.
    has_a_contract = Exists(contracts.filter(product=OuterRef("pk")))
    codes = Product.objects.filter(has_a_contract).values_list("code", flat=True)
    return {market.products[code].priced_as for code in codes}


def _valuing_pages(market: Market, last: date) -> list[Page]:
    """Swaps settle without settlement prices. Their twin's latest page only gives their value."""
    swaps = _traded_contracts(through=last).filter(last_delivery_day__gt=last, product__kind=products.Kind.SWAP)
    session = market.calendar.on_or_before(last)
    return [Page(session, code) for code in _priced_as(market, swaps)]


def _history_pages(market: Market, last: date) -> list[Page]:
    """The window of value at risk for the book and its profiles, and the last day's quotes for the forward curve."""
    session = market.calendar.on_or_before(last)
    window = [session]
    # Each move needs the day before it too.
    for _move in range(WINDOW):
        window.append(market.calendar.before(window[-1]))
    at_risk = _priced_as(market, _traded_contracts().filter(last_delivery_day__gte=window[-1]))
    zones = set(Profile.objects.values_list("zone", flat=True))
    at_risk |= _futures_of(market, zones, [products.Profile.BASE, products.Profile.SOLAR])
    quoted = _futures_of(market, IBERIA, [products.Profile.BASE, products.Profile.SOLAR, products.Profile.PEAK])
    return _pages_of(window, at_risk) + _pages_of([session], quoted)


def _futures_of(market: Market, zones: Iterable[str], shapes: Sequence[products.Profile]) -> set[str]:
    codes = set()
    for zone in zones:
        for shape in shapes:
            if terms := future_for(market, zone, shape):
                codes.add(terms.priced_as)
    return codes


def _not_priced_in_full(market: Market, pages: Iterable[Page]) -> Iterator[Page]:
    """Leaves out the pages whose months, quarters and years all have their prices."""
    by_product = defaultdict(set)
    for day, product in pages:
        by_product[product].add(day)
    stamp = db.stamp("prices")
    for product, days in by_product.items():
        for day in days & _days_short_of_prices(market, stamp, product, min(days), max(days)):
            yield Page(day, product)


@lru_cache(maxsize=64)
def _days_short_of_prices(market: Market, stamp: str, product: str, first: date, last: date) -> frozenset[date]:
    """The days on which a listed month, quarter or year lacks its price.

    The stamp changes with every price that is stored or withdrawn.
    """
    listed = market.listed(first, last, [product])
    long_contracts = [contract for contract in listed if contract.period.tenor in MONTHS_IN]
    priced = _priced_days(long_contracts, first, last)
    open_days = {day for day in each_day(first, last) if market.calendar.is_open(day)}
    short: set[date] = set()
    for contract in long_contracts:
        unpriced = open_days - priced[contract.name]
        short.update(filter(contract.is_listed_on, unpriced))
    return frozenset(short)


def _priced_days(contracts: Iterable[Contract], first: date, last: date) -> defaultdict[str, set[date]]:
    """By the name of each contract, the days on which it has a price."""
    names = [contract.name for contract in contracts]
    prices = current_prices().filter(contract__name__in=names, day__range=(first, last))
    days = defaultdict(set)
    for name, day in db.plain_rows(prices.values_list("contract__name", "day")):
        days[name].add(day)
    return days


def _to_ask_for(market: Market, pages: Sequence[Page]) -> list[Page]:
    """Each page once, unless it is held or the site has no place for its product."""
    held = held_pages()
    on_the_site = {code for code, terms in market.products.items() if place_of(terms)}
    return [page for page in dict.fromkeys(pages) if page.product in on_the_site and page not in held]
