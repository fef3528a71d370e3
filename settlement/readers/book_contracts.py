"""A row's contract, from all the columns that say something of it."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from contracts.queries.market import current_market, find_contract, find_product
from contracts.queries.names import check_listed, of_other_exchange
from contracts.rules.market import Contract
from contracts.rules.names import make_name, make_strip_name
from contracts.rules.nearest_names import nearest_product
from contracts.rules.periods import Period, Tenor
from contracts.rules.products import Kind, Profile, Terms
from contracts.rules.strips import split_strip
from contracts.rules.written_periods import PERIOD_WORDS, Words, tenor_of, text_of, words_of
from contracts.rules.written_products import (
    fitting,
    is_product_word,
    other_exchange,
    products_called,
    traits_named,
    unambiguous,
)
from foundation.errors import Refusal
from foundation.messages import message as _
from settlement.readers.book_periods import days_of, enclosed, name_parts, period_of_days, period_of_length
from settlement.readers.book_titles import Titles
from settlement.readers.cell_words import SKIP, Glossary, unknown_word
from tabular.doubts import Doubts
from tabular.layouts import Choices, Doubt, Unclear
from tabular.reading import NO_VALUE
from tabular.sheets import Cell

_COUNTRIES = ("ES", "PT", "FR", "DE")
_SHAPES = (Profile.BASE.value, Profile.PEAK.value, Profile.SOLAR.value)
_TENORS = (Tenor.YEAR.value, Tenor.QUARTER.value, Tenor.MONTH.value, Tenor.WEEK.value, Tenor.DAY.value)


class Naming(NamedTuple):
    """What a row says of its contract. Each field is the role of a column."""

    contract: Cell
    product: str = ""
    country: str = ""
    shape: str = ""
    product_type: str = ""
    exchange: str = ""
    delivery_year: Cell = ""
    period_type: str = ""
    first_day: Cell | None = None
    last_day: Cell | None = None


class SkippedProduct(Refusal):
    """A person has said that rows with one of this row's words are to be left out."""


class _Named(NamedTuple):
    """The words for a product in a contract's name, and its period."""

    words: str
    period: Period | None


class ContractFinder:
    """Serves one file. `--product` and `--zone` supply only what a row leaves out.

    `number_means` is what a bare number beside a year counts: `Q` for quarters, or `M` for months.
    `titles` are the sheet's name and the lines above its header.
    """

    def __init__(
        self, choices: Choices, *, ends_are_days: bool = True, number_means: str = "M", titles: Sequence[str] = ()
    ) -> None:
        self._market = current_market()
        self._products = self._market.products.values()
        self.glossary = Glossary(choices.words)
        self._titles = Titles(titles, self.glossary)
        self._usual_product = choices.product
        self._zone = choices.zone[:2]
        self._holds_positions = choices.kind == "positions"
        self._ends_are_days = ends_are_days
        self._number_means = number_means
        self._found = lru_cache(maxsize=20_000)(self._contract_or_refusal)

    def find(self, naming: Naming) -> Contract:
        """Returns the contract. Raises `Unclear` for what is open, `SkippedProduct`, or another `Refusal`."""
        found = self._found(naming)
        if isinstance(found, Refusal):
            raise found.with_traceback(None)
        return found

    def _contract_or_refusal(self, naming: Naming) -> Contract | Refusal:
        try:
            return self._contract(naming)
        except Refusal as refusal:
            return refusal

    def _contract(self, naming: Naming) -> Contract:
        naming = Naming._make("" if str(cell).lower() in NO_VALUE else cell for cell in naming)
        naming = _with_length_apart(naming)
        name = self._name(naming)
        named = self._split(name)
        said = [named.words, naming.product, naming.country, naming.shape, naming.product_type]
        description = " ".join(filter(None, said))
        if any(map(self.glossary.skips, filter(None, [name, *said, description, naming.exchange]))):
            raise SkippedProduct(description)
        if exchange := other_exchange(naming.exchange):
            raise of_other_exchange(name or naming.exchange, exchange)
        if name and not named.period:
            # The name is no contract's, and this says why.
            return find_contract(self._market, name, naming.product or self._usual_product)
        doubts = Doubts()
        with doubts.gathering():
            terms = self._product(named, naming, name or str(naming.first_day))
        with doubts.gathering():
            period = self._period(named, naming, name)
        doubts.ask_if_any()
        if period.tenor == Tenor.YEAR and period.first.year < period.last.year:
            return find_contract(self._market, make_strip_name(terms.code, period.first.year, period.last.year))
        return find_contract(self._market, make_name(terms.code, period))

    def _name(self, naming: Naming) -> str:
        name = text_of(naming.contract)
        if name and self._split(meaning := self.glossary.meaning(name)).period:
            return meaning
        year = text_of(naming.delivery_year or "")
        if not name and naming.product and not naming.first_day:
            return naming.product
        if not year or self._split(name).period:
            return name
        if name.isdecimal():
            name = f"Q{name}" if self._number_means == "Q" else name.zfill(2)
        return f"{name} {year}"

    def _split(self, name: str) -> _Named:
        with suppress(LookupError, ValueError):
            contract = self._market.named(name)
            return _Named(contract.product.code, contract.period)
        if strip := split_strip(name):
            first, last = date(strip.first_year, 1, 1), date(strip.last_year, 12, 31)
            return _Named(strip.product_words, Period(Tenor.YEAR, first, last) if first.year < last.year else None)
        parts = name_parts(name)
        # In “Q5 2027” or “Jan-Mar 27”, what is left beside the period is no product.
        if not parts or any(word.isdecimal() or word in PERIOD_WORDS for word in parts.product_words):
            return _Named("", None)
        return _Named(" ".join(parts.product_words), parts.period)

    def _period(self, parts: _Named, naming: Naming, name: str) -> Period:
        named = parts.period
        first, last = days_of(naming.first_day or None, naming.last_day or None)
        if named and first and last:
            # A position in delivery may give only the days that are left.
            is_rest = self._holds_positions and named.first < first <= last == named.last
            if enclosed(first, last) != named and not is_rest:
                reason = _("“{name}” does not deliver from {first} to {last}")
                raise Refusal(reason.format(name=name[:40], first=first, last=last))
            return named
        if first and last:
            return period_of_days(first, last, ends_are_days=self._ends_are_days)
        start = named.first if named else first
        # A bare month may be only the start. A whole name is not, though it may have cascaded from a year.
        is_a_start = named is None or (named.tenor == Tenor.MONTH and not parts.words)
        if start and naming.period_type and is_a_start:
            return period_of_length(self._tenor(naming.period_type), start, naming.period_type)
        if named:
            return named
        raise Refusal(_("the row names no contract, and does not give both the first and the last day of delivery"))

    def _tenor(self, word: str) -> Tenor:
        if tenor := tenor_of(self.glossary.meaning(word)) or tenor_of(word):
            return tenor
        reason = _("The portal does not know how long these periods are: {words}. Say so with {choice.word}.")
        raise unknown_word(word, reason, _TENORS)

    def _product(self, named: _Named, naming: Naming, name: str) -> Terms:
        said = {
            "contract": named.words,
            "product": "" if naming.product == name else naming.product,
            "country": naming.country,
            "shape": naming.shape,
            "product_type": naming.product_type,
        }
        said = {role: text for role, text in said.items() if text}
        description = " ".join(said.values())
        words = {role: self._words(text) for role, text in said.items()}
        for its_words in words.values():
            check_listed(self._market, " ".join(its_words))
        if len(said) > 1 and (meant := self._meant(description)):
            words = {"product": meant}
        unknown = [role for role, its_words in words.items() if self._known(its_words) != its_words]
        naming_roles = [
            role for role in ("contract", "product") if products_called(self._products, words.get(role, ()))
        ]
        if naming_roles:
            # Beside a product's whole name, a firm's own word such as “Hedge” says nothing.
            words = {role: each for role, each in words.items() if role == "contract" or role not in unknown}
            unknown = [role for role in unknown if role == "contract"]
        known = self._known(tuple(chain.from_iterable(words.values())))
        if unknown:
            self._ask_about(unknown, said, known)
        terms = self._described(known, description, name, is_named=bool(naming_roles))
        if terms.code not in known:
            self._titles.check(terms, traits_named(known))
        return terms

    def _words(self, text: str) -> Words:
        """A cell's words, with what a person has said of the whole cell or of one of its words."""
        words = self._meant(text)
        if words is None:
            words = ()
            for word in words_of(text):
                words += self._meant(word) or (word,)
        if named := [terms for terms in self._products if words == words_of(terms.name)]:
            return (named[0].code,)
        return unambiguous(words)

    def _meant(self, text: str) -> Words | None:
        words = words_of(self.glossary.meaning(text))
        is_for_products = words and (self._known(words) == words or products_called(self._products, words))
        return words if is_for_products else None

    def _known(self, words: Words) -> Words:
        return tuple(word for word in words if is_product_word(self._products, word))

    def _ask_about(self, roles: list[str], said: dict[str, str], known: Words) -> None:
        doubts = Doubts()
        has_country = bool(self._zone) or "country" in traits_named(known) or "country" in roles
        codes = tuple(self._market.products)
        answers = {
            "country": _COUNTRIES,
            "shape": (*_SHAPES, *codes) if has_country else codes,
            "product_type": (Kind.FUTURE.value, Kind.SWAP.value),
        }
        reason = _("The portal does not know which product these words mean: {words}. Say so with {choice.word}.")
        for role in roles:
            offered = answers.get(role, codes)
            nearest = nearest_product(self._products, words_of(said[role]))
            likely = nearest if nearest in offered else ""
            doubts.add(Doubt("words", reason, said[role][:200], (*offered, SKIP), likely))
        doubts.ask_if_any()

    def _described(self, words: Words, description: str, name: str, *, is_named: bool) -> Terms:
        """The product that the row's known words mean. `is_named` says whether its own name or product is enough."""
        coded = [terms for terms in self._products if terms.code in words]
        if len(coded) == 1 and coded[0].area is None:
            # The terms of a gas product name no country, so none contradicts them.
            words = tuple(word for word in words if "country" not in traits_named((word,)))
        candidates = fitting(self._products, words)
        if not candidates:
            raise Refusal(
                _("no product of the portal fits all of these words: “{words}”").format(words=description[:80])
            )
        usual = find_product(self._market, self._usual_product) if self._usual_product else None
        if usual and usual in candidates and not is_named:
            return usual
        traits = traits_named(words)
        if self._zone and "country" not in traits and not coded:
            words = (self._zone, *words)
            candidates = fitting(self._products, words)
        called = products_called(self._products, words)
        if len(called) == 1:
            return called[0]
        raise self._question(traits, description, name, candidates)

    def _question(self, traits: set[str], description: str, name: str, candidates: list[Terms]) -> Refusal:
        if not candidates:
            reason = _("the portal lists no product “{words}” in the zone {zone}")
            return Refusal(reason.format(words=description[:80], zone=self._zone))
        likely = self._titles.likely(candidates)
        if not traits & {"shape", "country"} and not self._usual_product:
            reason = _("“{value}” is a period, and no column names its product. Give that with {choice.product}.")
            reason = reason.format(value=name[:40])
            return Unclear(reason, "product", doubts=[Doubt("product", reason, likely=likely.code if likely else "")])
        if "shape" in traits and "country" not in traits and not self._zone:
            reason = _("The file names the shape of its products, but not their country. Give that with {choice.zone}.")
            areas = {terms.area for terms in ([likely] if likely else candidates)}
            zone = "ES" if "SPEL" in areas else "PT" if areas == {"PTEL"} else ""
            return Unclear(reason, "zone", doubts=[Doubt("zone", reason, likely=zone)])
        reason = _("These words do not name one product: {words}. Say which each means with {choice.word}.")
        usual = [terms.code for terms in candidates if terms.profile == Profile.BASE]
        codes = (*(terms.code for terms in candidates), SKIP)
        return unknown_word(description, reason, codes, usual[0] if usual else "")


def _with_length_apart(naming: Naming) -> Naming:
    """“Base anual” is a product and the length of its period."""
    words = naming.product.split()
    lengths = [word for word in words if tenor_of(word)]
    if len(lengths) != 1 or naming.period_type or name_parts(naming.product):
        return naming
    words.remove(lengths[0])
    return naming._replace(product=" ".join(words), period_type=lengths[0])
