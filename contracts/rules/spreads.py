"""How products relate, read from their terms: which one leads, in which order they stand, and their spreads."""

from datetime import date
from typing import NamedTuple

from contracts.rules.market import Market
from contracts.rules.products import Kind, Profile, Terms

# As `Terms.area` names them.
SPAIN = "SPEL"
PORTUGAL = "PTEL"
_IBERIA = (SPAIN, PORTUGAL)
_SHAPES = (Profile.BASE, Profile.SOLAR, Profile.PEAK, Profile.GAS)


class Spread(NamedTuple):
    """One product's price less another's, for the same delivery."""

    product: Terms
    less: Terms


def leading_product(market: Market, area: str, shape: Profile) -> Terms | None:
    """Returns the product whose prices stand for an area and a shape, if one has prices of its own.

    Among several, it is the future that was listed first, so that adding a product changes no spread.
    """

    def seniority(terms: Terms) -> tuple[bool, date, str]:
        first_listed = min((start for start, _listing in market.versions[terms.code]), default=date.max)
        return terms.kind != Kind.FUTURE, first_listed, terms.code

    candidates = [terms for terms in _with_own_prices(market) if terms.area == area and terms.profile == shape]
    return min(candidates, key=seniority, default=None)


def in_board_order(market: Market) -> list[Terms]:
    """Returns the products with prices of their own: Iberia's by shape, Spain first, and then the others by code."""
    iberian, others = [], []
    for terms in sorted(_with_own_prices(market), key=lambda terms: terms.code):
        # Every gas index is that of the Spanish hub.
        if terms.area in _IBERIA or terms.profile == Profile.GAS:
            iberian.append(terms)
        else:
            others.append(terms)
    iberian.sort(key=lambda terms: (_SHAPES.index(terms.profile), terms.area == PORTUGAL))
    return iberian + others


def spreads(market: Market) -> list[Spread]:
    """Returns Portugal less Spain in the same shape, and solar or peak less the base of the same area."""
    pairs = []
    for terms in in_board_order(market):
        second_legs = []
        if terms.area == PORTUGAL:
            second_legs.append(leading_product(market, SPAIN, terms.profile))
        if terms.area and terms.profile in (Profile.SOLAR, Profile.PEAK):
            second_legs.append(leading_product(market, terms.area, Profile.BASE))
        pairs += [Spread(terms, less) for less in second_legs if less]
    return pairs


def _with_own_prices(market: Market) -> list[Terms]:
    return [terms for terms in market.products.values() if terms.priced_as == terms.code]
