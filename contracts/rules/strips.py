"""PPA strips: runs of whole years, such as `FTB PPA 27/31`. They are priced and booked as their years."""

import re
from collections.abc import Mapping
from datetime import date

from contracts.rules.market import Contract, Market, Strip
from contracts.rules.periods import Tenor
from foundation.exact import divide

# The runs that OMIP shows, among the ten open years.
_SHOWN = ((0, 4), (1, 5), (0, 9))
_WRITTEN = re.compile(r"(.*?)[\s_]*PPA[\s_]*(.*?)[\s_]*(?:20)?(\d\d)\s*[-/_\u2013]\s*(?:20)?(\d\d)", re.I | re.A | re.S)


def split_strip(text: str) -> tuple[str, int, int] | None:
    """The words for its product, and its first and last year."""
    found = _WRITTEN.fullmatch(text.strip()[:80])
    return (f"{found[1]} {found[2]}".strip(), 2000 + int(found[3]), 2000 + int(found[4])) if found else None


def strip_price(strip: Strip, prices: Mapping[Contract, int]) -> int | None:
    """The volume-weighted mean of its years' prices, to the tick; None unless all have one."""
    if any(year not in prices for year in strip.years):
        return None
    return divide(sum(year.nominal * prices[year] for year in strip.years), strip.nominal, strip.product.bilateral.tick)


def shown_strips(market: Market, product: str, day: date) -> list[Strip]:
    years = [c.period.first.year for c in market.listed(day, day, [product]) if c.period.tenor == Tenor.YEAR]
    strips = (market.strip(product, years[first], years[last]) for first, last in _SHOWN if last < len(years))
    return [strip for strip in strips if strip]
