"""What a book's titles and its sheet's name say of the product."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from contracts.queries.market import current_market
from contracts.rules.products import Kind, Profile, Terms
from contracts.rules.written_periods import PERIOD_WORDS, Words, words_of
from contracts.rules.written_products import FILLERS, fitting, is_product_word, products_called, traits_named
from foundation.messages import message as _
from settlement.readers.cell_words import Glossary
from settlement.readers.header_words import Topic, topics_of
from tabular.layouts import Doubt, Unclear

_PARTS = re.compile(r" [-\u2013\u2014] |[:|]")
# The country or the shape in a firm's name is not that of its trades.
_FIRM = re.compile(r"\b(S\.?L\.?U?|S\.?A\.?U?|(?i:lda|ltd|plc|gmbh|inc|banco|bank))\b")
_NOT_A_SHAPE = re.compile(r"\b(base de da[dt]os|data base|em base|en base|com base)\b", re.IGNORECASE)
_OF_A_BOOK = frozenset((Topic.TRADE, Topic.BUY, Topic.SELL, Topic.ACCOUNT, Topic.PRODUCT, Topic.MARKET))
_BOOK_WORDS = frozenset(("COBERTURAS", "HEDGES", "DEALS", "CIERRES", "MAPA", "POSITIONS", "POSICIONES", "POSICOES"))


class _Title(NamedTuple):
    text: str
    # Its codes, countries, shapes and types.
    words: Words
    # Whether it has no other word that could change their meaning.
    is_plain: bool


class Titles:
    """Serves one file. A title speaks only for what a row leaves out."""

    def __init__(self, texts: Sequence[str], glossary: Glossary) -> None:
        self._products = current_market().products.values()
        self._glossary = glossary
        titles = [self._read(text[:200]) for text in texts]
        self._titles = [title for title in titles if title.words]

    def _read(self, text: str) -> _Title:
        meant = self._glossary.meaning(text) or text
        kept = " ".join(part for part in _PARTS.split(meant) if not _FIRM.search(part))
        words = words_of(_NOT_A_SHAPE.sub(" ", kept))
        telling = [word for word in words if self._tells(word, kept)]
        is_plain = all(word in telling or _is_harmless(word) for word in words)
        # Many a title names gas only as part of the firm's business.
        return _Title(text, tuple(word for word in telling if is_plain or word != "GAS"), is_plain)

    def _tells(self, word: str, text: str) -> bool:
        if word in FILLERS or not is_product_word(self._products, word):
            return False
        # “De” and “es” are ordinary words too.
        if word == "DE":
            return False
        return len(word) > 2 or re.search(rf"(?<![A-Za-z]){word}(?![A-Za-z])", text) is not None

    def product(self) -> tuple[Terms, str] | None:
        """Returns the one product that plain titles name in full, with their text; else None."""
        plain = [title for title in self._titles if title.is_plain]
        called = products_called(self._products, _all_words(plain))
        return (called[0], " / ".join(title.text for title in plain)) if len(called) == 1 else None

    def likely(self, candidates: Collection[Terms]) -> Terms | None:
        """Returns the candidate that the titles point to, or None. The baseload future comes first."""
        words = _all_words(self._titles)
        if not words or traits_named(words) == {"kind"}:
            return None
        fit = fitting(candidates, words)
        return min(fit, key=_unusualness, default=None)

    def check(self, terms: Terms, row_traits: set[str]) -> None:
        """Raises `Unclear` if a title contradicts the product in something that the row does not say itself."""
        for title in self._titles:
            for trait in ("code", "country", "shape", "kind"):
                is_settled = row_traits >= {"country", "shape"} if trait == "code" else trait in row_traits
                if is_settled or (trait == "country" and terms.area is None):
                    continue
                words = [word for word in title.words if trait in (traits_named((word,)) or {"code"})]
                if words and not any(fitting([terms], (word,)) for word in words):
                    raise self._contradiction(title, terms)

    def _contradiction(self, title: _Title, terms: Terms) -> Unclear:
        reason = _(
            "The title or sheet name “{title}” does not fit the product {product}. Give the right product with "
            "{choice.product}, or say with {choice.word} which product that title means."
        ).format(title=title.text, product=terms.code)
        likely = self.likely(self._products)
        likely_code = likely.code if likely else ""
        if self._glossary.meaning(title.text):
            return Unclear(reason, "product", doubts=[Doubt("product", reason, likely=likely_code)])
        codes = tuple(each.code for each in self._products)
        return Unclear(reason, "words", doubts=[Doubt("words", reason, title.text, codes, likely_code)])


def _all_words(titles: Sequence[_Title]) -> Words:
    words: list[str] = []
    for title in titles:
        words += title.words
    return tuple(dict.fromkeys(words))


def _is_harmless(word: str) -> bool:
    is_known = word in FILLERS or word in PERIOD_WORDS or word in _BOOK_WORDS
    return is_known or topics_of(word) <= _OF_A_BOOK


def _unusualness(terms: Terms) -> tuple[bool, bool, bool]:
    return terms.profile != Profile.BASE, terms.kind != Kind.FUTURE, terms.area != "SPEL"
