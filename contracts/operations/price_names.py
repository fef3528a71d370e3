"""Finds the contract of each row of prices, from its name, its product's columns and what a person has said."""

import re
from collections.abc import Mapping

from contracts.queries.market import NoSuchContract, ProductNotListed, find_contract
from contracts.queries.names import ContractNeverListed, without_shared_prefix
from contracts.readers.price_words import has_period, is_code
from contracts.readers.records import PriceReading
from contracts.rules.market import Contract, Market
from contracts.rules.products import Kind
from contracts.rules.written_periods import Words, is_strip, split_name, words_of
from contracts.rules.written_products import fitting, is_product_word, products_called, traits_named
from foundation.messages import message as _
from tabular.layouts import Doubt

# The meaning of a word whose rows are not wanted.
_SKIP = "skip"


class NotWanted(NoSuchContract):
    """A person has said that the rows with this word are to be skipped."""


class UnknownWords(NoSuchContract):
    """A row names a period, but its other words prove no product."""

    def __init__(self, doubt: Doubt) -> None:
        super().__init__(doubt.message)
        self.doubt = doubt


class ContractFinder:
    """Looks each different name of one reading up once."""

    def __init__(self, market: Market, reading: PriceReading) -> None:
        self._market, self._reading = market, reading
        self._meanings: Mapping[Words, str] = {words_of(word): meaning for word, meaning in reading.words.items()}
        explained = {header for header in reading.headers if self._has_a_meaning(_product_words(header))}
        self._names, self.prefix = ({}, "") if explained else without_shared_prefix(market, reading.headers)
        self._option = self._option_as_meant()
        self._found: dict[tuple[str, str], Contract | NoSuchContract] = {}

    def find(self, line: int, written: str) -> Contract | NoSuchContract:
        """Returns the contract that the row at this line names, or why there is none."""
        key = self._names.get(written, written), self._reading.products.get(line, "")
        if key not in self._found:
            try:
                self._found[key] = self._contract(*key)
            except NoSuchContract as error:
                self._found[key] = error
        return self._found[key]

    def _contract(self, name: str, product: str) -> Contract:
        option = self._option
        own_product = "" if product == self._reading.given_product else product
        in_name = _product_words(name)
        said = (*words_of(own_product), *in_name)
        if meaning := self._meaning_of(said, in_name, words_of(own_product)):
            return self._as_meant(name, own_product, meaning)
        if has_period(name) and not self._names_a_product(said):
            self._check_titles()
        try:
            return find_contract(self._market, name, self._completed(own_product, in_name) or option)
        except (ProductNotListed, ContractNeverListed):
            raise
        except NoSuchContract:
            if not option and self._has_an_unlisted_code(name):
                reason = _("the portal lists no product {code}")
                raise ProductNotListed(reason.format(code=name[:3])) from None
            if not said or not has_period(name) or is_strip(name) or self._names_a_product(in_name):
                raise
        if self._has_a_meaning(said):
            return self._with_each_meaning(name, said)
        raise UnknownWords(self._doubt(" ".join(filter(None, (own_product, " ".join(in_name)))), said))

    def _option_as_meant(self) -> str:
        """The product given for the file or, where a title contradicts it, what a person says that the title means."""
        option = self._reading.given_product
        for title in self._reading.titled_products:
            meaning = self._meanings.get(words_of(title), "")
            if self._names_a_product(words_of(meaning)) and self._contradicts(title, option):
                return meaning
        return option

    def _check_titles(self) -> None:
        """Raises `UnknownWords` if a title or a sheet's name speaks of another product than the option does."""
        for title in self._reading.titled_products:
            meaning = self._meanings.get(words_of(title), "")
            if meaning == self._option or not self._contradicts(title, self._option):
                continue
            if meaning.casefold() == _SKIP:
                raise NotWanted(title)
            raise UnknownWords(self._doubt(title, words_of(title)))

    def _contradicts(self, title: str, option: str) -> bool:
        """A title may name several countries, shapes or codes. One of each sort must fit."""
        products = self._market.products.values()
        called = products_called(products, words_of(option))
        # A swap has the price of its future.
        indexes = {(terms.area, terms.profile) for terms in called}
        alike = [terms for terms in products if (terms.area, terms.profile) in indexes]
        fits: dict[frozenset[str], bool] = {}
        for word in words_of(title):
            if is_product_word(products, word):
                sort = frozenset(traits_named((word,)))
                fits[sort] = fits.get(sort, False) or bool(fitting(alike, (word,)))
        return bool(called) and not all(fits.values())

    def _completed(self, own_product: str, in_name: Words) -> str:
        """A column that says only "Spain" is completed by the option, which never outranks it."""
        option = self._option
        words = words_of(own_product)
        if not own_product or not option or in_name or self._names_a_product(words):
            return own_product
        called = products_called(self._market.products.values(), words_of(option))
        return option if called and fitting(called, words) == called else own_product

    def _names_a_product(self, words: Words) -> bool:
        return bool(products_called(self._market.products.values(), words))

    def _has_an_unlisted_code(self, name: str) -> bool:
        """OMIP's lists also have options and transmission rights, whose names have forms of their own."""
        products = self._market.products
        code = re.split(r"\W", name)[0]
        is_known = is_product_word(products.values(), code) or any(word in products for word in words_of(name))
        return is_code(code) and not is_known

    def _meaning_of(self, said: Words, *parts: Words) -> str:
        """What a person has said of all the row's words for its product. One part is enough to skip it."""
        if any(self._meanings.get(part, "").casefold() == _SKIP for part in parts):
            return _SKIP
        return self._meanings.get(said, "") if said else ""

    def _has_a_meaning(self, said: Words) -> bool:
        return said in self._meanings or any((word,) in self._meanings for word in said)

    def _as_meant(self, name: str, own_product: str, meaning: str) -> Contract:
        if meaning.casefold() == _SKIP:
            raise NotWanted(f"{own_product} {name}".strip())
        return find_contract(self._market, _period_in(name), meaning)

    def _with_each_meaning(self, name: str, said: Words) -> Contract:
        """The other words must agree: `Base=FTB` does not make FTB of a row that says Portugal."""
        meanings = [self._meanings.get((word,), word) for word in said]
        if _SKIP in meanings:
            raise NotWanted(name)
        if not self._names_a_product(words_of(" ".join(meanings))):
            raise UnknownWords(self._doubt(" ".join(said), said))
        return find_contract(self._market, _period_in(name), " ".join(meanings))

    def _doubt(self, subject: str, said: Words) -> Doubt:
        products = self._market.products.values()
        known = tuple(word for word in said if is_product_word(products, word))
        candidates = fitting(products, known) or list(products)
        futures = [terms.code for terms in candidates if terms.kind == Kind.FUTURE]
        if option := self._option:
            reason = _("The file says “{word}”, which is not {product}. Say which product it is with {choice.word}.")
        else:
            reason = _("“{word}” does not name one product. Say which it is with {choice.word}.")
        answers = (*(terms.code for terms in candidates), _SKIP)
        likely = futures[0] if len(futures) == 1 else ""
        return Doubt("words", reason.format(word=subject[:60], product=option[:40]), subject, answers, likely)


def _product_words(name: str) -> Words:
    parts = split_name(name) if has_period(name) and not is_strip(name) else None
    return parts.product_words if parts else ()


def _period_in(name: str) -> str:
    """The name without its words for a product, which stand before the period or after it."""
    product_words = _product_words(name)
    if not product_words:
        return name
    words = words_of(name)
    count = len(product_words)
    return " ".join(words[count:] if words[:count] == product_words else words[:-count])
