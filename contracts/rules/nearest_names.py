"""The product or the contract that a mistyped name comes nearest to. It is only suggested, never used."""

import re
from collections.abc import Collection
from datetime import date
from difflib import get_close_matches

from contracts.rules.market import Market
from contracts.rules.names import squeeze
from contracts.rules.periods import MONTHS_IN, periods_starting
from contracts.rules.products import Terms
from contracts.rules.written_periods import Words, split_name, words_of
from contracts.rules.written_products import fitting, is_product_word, products_called, respelt


def nearest_product(products: Collection[Terms], words: Words) -> str:
    """Returns the code of the one product that the words come near to, or nothing."""
    corrected = tuple(respelt(products, words))
    candidates = products_called(products, corrected) or fitting(products, words)
    if candidates:
        return candidates[0].code if len(candidates) == 1 else ""
    codes = {}
    for terms in products:
        for name in (terms.code, terms.name):
            codes["".join(words_of(name))] = terms.code
    matches = get_close_matches("".join(words), codes, n=1)
    return codes[matches[0]] if matches else ""


def nearest_contract(market: Market, text: str, product: str) -> str:
    """Returns the name with its words respelt, or else the likest among the months and longer of its year."""
    products = market.products.values()
    words = tuple(respelt(products, words_of(text)))
    given = products_called(products, words_of(product))
    if parts := split_name(" ".join(words)):
        meant = products_called(products, parts.product_words) or fitting(given or products, parts.product_words)
        for terms in meant:
            if contract := market.contract(terms.code, parts.period):
                return contract.name
    year = re.search(r"\d\d\Z", text, re.ASCII)
    if not year:
        return ""
    product_words = tuple(word for word in words if is_product_word(products, word))
    names = _long_contracts(market, given or fitting(products, product_words), 2000 + int(year[0]))
    matches = get_close_matches(squeeze(text[:40]), names, n=1, cutoff=0.5)
    return names[matches[0]] if matches else ""


def _long_contracts(market: Market, products: Collection[Terms], year: int) -> dict[str, str]:
    """Returns the names of the months and longer contracts that start in a year, by their squeezed form."""
    periods = []
    for tenor in MONTHS_IN:
        periods += list(periods_starting(tenor, date(year, 1, 1), date(year, 12, 1)))
    names = {}
    for terms in products:
        for period in periods:
            if contract := market.contract(terms.code, period):
                names[squeeze(contract.name)] = contract.name
    return names
