"""Products as people write them: a code, the product's name, or a country and a shape."""

import re
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches

from contracts.rules.products import Kind, Terms
from contracts.rules.written_periods import PERIOD_WORDS, Words, words_of


def _meanings(**spellings: str) -> dict[str, str]:
    meanings = {}
    for meaning, words in spellings.items():
        meanings.update(dict.fromkeys(words.split(), meaning))
    return meanings


# By the first half of an index's code.
_COUNTRIES = _meanings(
    SPEL="SPEL ES SP ESP SPAIN SPANISH ESPANA ESPANHA ESPANOL ESPANOLA ESPANHOL ESPANHOLA",
    PTEL="PTEL PT PRT PORTUGAL PORTUGUESE PORTUGUES PORTUGUESA",
    FREL="FREL FR FRANCE FRENCH FRANCIA FRANCA FRANCES",
    DEEL="DEEL DE GERMANY GERMAN ALEMANIA ALEMANHA ALEMAN ALEMAO",
)
# By the value of a profile.
_SHAPES = _meanings(
    base="BASE BASELOAD BL",
    peak="PEAK PEAKLOAD PUNTA PONTA PICO",
    solar="SOLAR PV FOTOVOLTAICA FOTOVOLTAICO",
    gas="GAS",
)
_KINDS = _meanings(future="FUTURE FUTURES FUTURO FUTUROS", swap="SWAP SWAPS")
FILLERS = frozenset(
    ("LOAD", "CARGA", "POWER", "ELECTRICITY", "ELECTRICIDAD", "ELETRICIDADE", "ELECTRICIDADE", "OMIP", "MIBEL")
) | {"PERFIL", "PROFILE", "SHAPE"}
_PRODUCT_WORDS = frozenset((*_COUNTRIES, *_SHAPES, *_KINDS, *FILLERS))
# The exchanges that list Iberian power too, by their names and those of their clearing houses.
_OTHER_EXCHANGES = _meanings(MEFF="MEFF MEFFPOWER BME", EEX="EEX ECC")
# MEFF's codes, such as FTBCCAL27 and FTBCMJAN26, begin as OMIP's do.
_MEFF_CODE = re.compile(r"\b(FT|SW|FM|SM)[BPS]C(CAL|[DWMQY])[A-Z]{0,3}\d", re.ASCII | re.IGNORECASE)


def other_exchange(text: str) -> str:
    """Returns the exchange other than OMIP that the text names, or whose contract code it holds; else nothing."""
    if _MEFF_CODE.search(text[:200]):
        return "MEFF"
    return next((_OTHER_EXCHANGES[word] for word in words_of(text) if word in _OTHER_EXCHANGES), "")


def traits_named(words: Words) -> set[str]:
    """Returns which of `country`, `shape` and `kind` the words say something of."""
    vocabularies = {"country": _COUNTRIES, "shape": _SHAPES, "kind": _KINDS}
    return {trait for trait, known in vocabularies.items() if not known.keys().isdisjoint(_traits(words))}


def _traits(words: Words) -> Words:
    """Without the "de" of "carga de base"; first or last, it is Germany."""
    return tuple(word for n, word in enumerate(words) if word != "DE" or n in (0, len(words) - 1))


def unambiguous(words: Words) -> Words:
    """Returns the words in a form that keeps its meaning when other words are put before or after it."""
    return tuple("GERMANY" if word == "DE" else word for word in _traits(words))


def _fits(terms: Terms, word: str) -> bool:
    if word in _COUNTRIES:
        return terms.area == _COUNTRIES[word]
    return word in FILLERS or word == terms.code or terms.profile == _SHAPES.get(word) or terms.kind == _KINDS.get(word)


def is_product_word(products: Collection[Terms], word: str) -> bool:
    """Returns whether the word can say something of a product, such as its country, shape or code."""
    return word in _PRODUCT_WORDS or any(word == terms.code for terms in products)


def fitting(products: Collection[Terms], words: Words) -> list[Terms]:
    """Returns the products that every word holds for."""
    candidates = list(products)
    for word in _traits(words):
        candidates = [terms for terms in candidates if _fits(terms, word)]
    return candidates


def is_country_and_shape(words: Words) -> bool:
    """Returns whether the words name one country and one shape, and nothing that is foreign to a product."""
    countries = {_COUNTRIES[word] for word in _traits(words) if word in _COUNTRIES}
    shapes = {_SHAPES[word] for word in words if word in _SHAPES}
    return len(countries) == len(shapes) == 1 and _PRODUCT_WORDS.issuperset(words)


def _is_country_and_swap(words: Words) -> bool:
    has_country = any(word in _COUNTRIES for word in _traits(words))
    return has_country and any(_KINDS.get(word) == Kind.SWAP for word in words)


def products_called(products: Collection[Terms], words: Words) -> list[Terms]:
    """Returns the products that the words name in full. Without "swap", a country and a shape mean the future."""
    if coded := [terms for terms in products if words == (terms.code,)]:
        return coded
    if named := [terms for terms in products if words and words == words_of(terms.name)]:
        return named
    candidates = fitting(products, words)
    if any(terms.code in words for terms in candidates) or _is_country_and_swap(words):
        return candidates
    if not is_country_and_shape(words):
        return []
    if any(word in _KINDS for word in words):
        return candidates
    return [terms for terms in candidates if terms.kind == Kind.FUTURE]


def respelt(products: Collection[Terms], words: Sequence[str]) -> Iterator[str]:
    """Yields each word, or the known one that it is nearest to."""
    known = sorted({*_PRODUCT_WORDS, *PERIOD_WORDS, *(terms.code for terms in products)})
    for word in words:
        same_letters = [other for other in known if sorted(other) == sorted(word)]
        near = get_close_matches(word, same_letters, 1, 0) or get_close_matches(word, known, 1, 0.65)
        yield near[0] if near and len(word) > 2 else word
