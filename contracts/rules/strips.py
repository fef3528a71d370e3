"""PPA strips: runs of whole years, such as `FTB PPA 27/31`. They are priced and booked as their years."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from contracts.rules.market import Contract, Market, Strip
from foundation.exact import Price, divide

# The runs that OMIP shows, among the ten open years.
_SHOWN = ((0, 4), (1, 5), (0, 9))
_WRITTEN = re.compile(r"(.*?)[\s_]*PPA[\s_]*(.*?)[\s_]*(?:20)?(\d\d)\s*[-/_\u2013]\s*(?:20)?(\d\d)", re.I | re.A | re.S)


class WrittenStrip(NamedTuple):
    product_words: str
    first_year: int
    last_year: int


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
    return strips_among(market, product, market.listed_years(product, day))


def strips_among(market: Market, product: str, open_years: Sequence[Contract]) -> list[Strip]:
    """Returns the product's strips that OMIP shows while these year contracts are open."""
    years = [contract.period.first.year for contract in open_years]
    strips = (market.strip(product, years[first], years[last]) for first, last in _SHOWN if last < len(years))
    return [strip for strip in strips if strip]
