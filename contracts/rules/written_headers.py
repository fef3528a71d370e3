"""The headers of a wide table, which each name a contract, often behind a firm's own prefix."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress

from contracts.rules.market import Market
from contracts.rules.products import Terms
from contracts.rules.written_periods import PERIOD_WORDS, DateForMonth, Words, is_strip, split_name, words_of
from contracts.rules.written_products import FILLERS, is_product_word

# Futures, swaps, options and forwards. Other three letters before a header, such as EUR, are no product.
_OMIP_CODE = re.compile("[FSOW][A-Z]{2}")


def without_shared_prefix(market: Market, headers: Sequence[str]) -> tuple[dict[str, str], str]:
    """Returns each header without the words that all start with, and those words. Any that tell of the product stay."""
    product_words = {}
    for header in headers:
        with suppress(DateForMonth):
            parts = split_name(header)
            if parts and not is_strip(header):
                product_words[header] = parts.product_words
    shared = _shared_start(product_words.values())
    dropped = [word for word in shared if not _tells_of_contract(market.products.values(), word)]
    if not dropped:
        return {}, ""
    names = {}
    for header in product_words:
        words = list(words_of(header))
        for word in dropped:
            words.remove(word)
        names[header] = " ".join(words)
    return names, " ".join(dropped)


def _shared_start(headers: Collection[Words]) -> list[str]:
    shared = []
    for word, *others in zip(*headers, strict=False):
        if any(other != word for other in others):
            break
        shared.append(word)
    return shared


def _tells_of_contract(products: Collection[Terms], word: str) -> bool:
    if word in PERIOD_WORDS or _OMIP_CODE.fullmatch(word) or not word.isalpha():
        return True
    if any(word in words_of(terms.name) for terms in products):
        return True
    return word not in FILLERS and is_product_word(products, word)
