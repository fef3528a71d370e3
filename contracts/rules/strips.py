"""PPA strips: runs of whole years, such as `FTB PPA 27/31`. They are priced and booked as their years."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from contracts.rules.market import Contract, Market, Strip
from contracts.rules.periods import Tenor
from foundation.days import DAY
from foundation.exact import Price, divide

# The runs that OMIP shows, among the ten open years.
_SHOWN = ((0, 4), (1, 5), (0, 9))
_WRITTEN = re.compile(r"(.*?)[\s_]*PPA[\s_]*(.*?)[\s_]*(?:20)?(\d\d)\s*[-/_\u2013]\s*(?:20)?(\d\d)", re.I | re.A | re.S)


class WrittenStrip(NamedTuple):
    product_words: str
    first_year: int
    last_year: int


class Showing(NamedTuple):
    """A run of days on which OMIP shows the same strips."""

    first: date
    last: date
    strips: list[Strip]


def split_strip(text: str) -> WrittenStrip | None:
    """Returns the words for a strip's product and its first and last year, or None if the text names no strip."""
    match = _WRITTEN.fullmatch(text.strip()[:80])
    if not match:
        return None
    words_before, words_after, first, last = match.groups()
    return WrittenStrip(f"{words_before} {words_after}".strip(), 2000 + int(first), 2000 + int(last))


def strip_price(strip: Strip, prices: Mapping[Contract, Price]) -> Price | None:
    """Returns the volume-weighted mean of its years' prices, to the tick; None unless all have one."""
    if any(year not in prices for year in strip.years):
        return None
    worth = sum(year.nominal * prices[year] for year in strip.years)
    return Price(divide(worth, strip.nominal, strip.product.bilateral.tick))


def shown_strips(market: Market, product: str, day: date) -> list[Strip]:
    """Returns the product's strips that OMIP shows on a day."""
    years = [contract.period.first.year for contract in market.listed_years(product, day)]
    strips = (market.strip(product, years[first], years[last]) for first, last in _SHOWN if last < len(years))
    return [strip for strip in strips if strip]


def showings(market: Market, product: str, first: date, last: date) -> Iterator[Showing]:
    """Yields the product's shown strips from `first` to `last`. They change only when a year opens or closes."""
    changes = set()
    for year in market.listed(first, last, [product], tenors=(Tenor.YEAR,)):
        changes |= {year.first_trading_day, year.last_trading_day + DAY}
    later_starts = sorted(day for day in changes if first < day <= last)
    for start, next_start in pairwise([first, *later_starts, last + DAY]):
        yield Showing(start, next_start - DAY, shown_strips(market, product, start))
