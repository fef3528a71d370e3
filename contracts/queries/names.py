"""Finds the product or the contract that a person means, or says why there is none."""

import re
from contextlib import suppress
from difflib import get_close_matches

from contracts.rules.market import Contract, Market, NeverListed, UnknownProduct
from contracts.rules.names import BadName, make_name, make_strip_name, squeeze
from contracts.rules.nearest_names import nearest_contract, nearest_product
from contracts.rules.periods import Period
from contracts.rules.products import Terms
from contracts.rules.strips import split_strip
from contracts.rules.written_headers import without_shared_prefix as without_shared_prefix
from contracts.rules.written_periods import (
    PERIOD_WORDS,
    DateForMonth,
    Words,
    Written,
    is_strip,
    split_name,
    text_of,
    words_of,
)
from contracts.rules.written_products import (
    fitting,
    is_country_and_shape,
    is_product_word,
    other_exchange,
    products_called,
)
from foundation.errors import Refusal
from foundation.messages import either, labelled
from foundation.messages import message as _

# We lack their terms. They only get a kinder refusal, and only until an operator adds them.
_ONLY_AT_OMIP = ("FGF", "FGE", "FWB")
OPTION_WORDS = frozenset(("OTB", "CALL", "PUT", "OPTION", "OPTIONS", "OPCAO", "OPCOES", "OPCION", "OPCIONES"))


class NoSuchContract(Refusal):
    pass


class ProductNotListed(NoSuchContract):
    pass


class ContractNeverListed(NoSuchContract):
    pass


class ProductMissing(NoSuchContract):
    """Only a period was given."""


def period_without_product(name: str) -> str:
    """Returns the refusal of a bare period, with a remedy that can be followed wherever it is shown."""
    with_choice = _("“{name}” is a period without a product; add the product to it, or give it with {choice.product}")
    otherwise = _("“{name}” is a period without a product; write the product before it, as in FTB Cal-27")
    return either(with_choice.format(name=name[:40]), otherwise.format(name=name[:40]))


def find_product(market: Market, text: str) -> Terms:
    """Returns the product that a code, a name, or a country and a shape mean. Raises `NoSuchContract`."""
    words = words_of(text)
    if terms := _product(market, words):
        return terms
    check_listed(market, text)
    reason = _("the portal lists no product {code}").format(code=text.strip()[:40])
    if is_country_and_shape(words):
        raise ProductNotListed(reason)
    with_nearest = _suggesting(reason, nearest_product(market.products.values(), words))
    if _is_code(market, words):
        raise ProductNotListed(with_nearest)
    raise NoSuchContract(with_nearest)


def find_contract(market: Market, name: Written, product: str = "") -> Contract:
    """Returns the contract that a person means. Raises `NoSuchContract`.

    `name` is a whole name, or only a period if `product` is given: text, a year, or a date cell for a month.
    """
    text = name if isinstance(name, str) else text_of(name)
    product = product.strip()
    if product and not text.strip():
        text, product = product, ""
    try:
        contract = market.named(text)
    except NeverListed as error:
        raise _never_listed(error.args[0]) from None
    except (BadName, UnknownProduct) as error:
        if is_strip(text):
            return _strip(market, text, product)
        check_listed(market, f"{product} {text}" if product else text)
        unlisted_code = error.args[0] if isinstance(error, UnknownProduct) else ""
        return _written_contract(market, text_of(text), product, unlisted_code)
    if product and product != contract.product.code:
        _check_agreement(market, contract.product, text, product)
    return contract


def _strip(market: Market, text: str, product: str) -> Contract:
    parts = split_strip(text)
    if not parts:
        raise NoSuchContract(_("“{name}” is not a PPA strip; names look like FTB PPA 27/31").format(name=text[:40]))
    words, first, last = parts
    if not (words or product):
        raise ProductMissing(period_without_product(text))
    terms = find_product(market, words or product)
    _check_agreement(market, terms, text, product)
    if strip := market.strip(terms.code, first, last):
        return strip
    raise _never_listed(make_strip_name(terms.code, first, last))


def of_other_exchange(name: str, exchange: str) -> ProductNotListed:
    """Returns the refusal of another exchange's contract, whose prices and terms are not OMIP's."""
    reason = _("“{name}” belongs to {exchange}, and the portal lists only the contracts of OMIP")
    return ProductNotListed(reason.format(name=name[:40], exchange=exchange))


def check_listed(market: Market, text: str) -> None:
    """Raises `ProductNotListed` if the text names an option, or a product that the portal is known to lack."""
    words = words_of(text)
    if exchange := other_exchange(text):
        raise of_other_exchange(text, exchange)
    if OPTION_WORDS.intersection(words):
        reason = _("OMIP lists options, but the portal does not, and an operator can add only futures and swaps")
        raise ProductNotListed(labelled(reason, _how_to_add()))
    if words and words[0] in _ONLY_AT_OMIP and words[0] not in market.products:
        reason = _("OMIP lists {code}, but the portal does not; an operator can add it")
        raise ProductNotListed(labelled(reason.format(code=words[0]), _how_to_add()))


def _how_to_add() -> str:
    return _("Admin → Products, then a notice with its listing rule")


def _written_contract(market: Market, text: str, product: str, unlisted_code: str) -> Contract:
    try:
        words, period = split_name(text) or ((), None)
    except DateForMonth as error:
        reason = _(
            "the date {day} names no contract: a spreadsheet may have made it of a month such as Jan-27; "
            "write the month like M Jan-27, or a day like D Tu27Oct-26"
        )
        raise NoSuchContract(reason.format(day=error.args[0])) from None
    if period and not words:
        if not product:
            raise ProductMissing(period_without_product(text))
        return _contract(market, find_product(market, product), period)
    if period:
        # The two are read together first, since "Swap" beside "Spain Base" means another product.
        terms = _product(market, words + words_of(product)) or _product(market, words)
        if terms:
            _check_agreement(market, terms, text, product)
            return _contract(market, terms, period)
    if is_country_and_shape(words) or _is_code(market, words):
        unlisted_code = " ".join(words)
    elif any(is_product_word(market.products.values(), word) or word in PERIOD_WORDS for word in words):
        unlisted_code = ""
    if unlisted_code:
        if _product(market, words_of(product)):
            raise _disagreement(text, product)
        reason = _("the portal lists no product {code}").format(code=unlisted_code)
        near = get_close_matches(unlisted_code, market.products, 1)
        raise ProductNotListed(_suggesting(reason, near[0] if near else ""))
    reason = _("“{name}” is no contract name, or its day does not exist; names look like FTS M Nov-26")
    raise NoSuchContract(_suggesting(reason.format(name=text[:40]), nearest_contract(market, text, product)))


def _product(market: Market, words: Words) -> Terms | None:
    candidates = products_called(market.products.values(), words)
    if len(candidates) > 1:
        reason = _("“{name}” could be any of {codes}; give the code")
        codes = ", ".join(terms.code for terms in candidates)
        raise NoSuchContract(reason.format(name=" ".join(words)[:40], codes=codes))
    return candidates[0] if candidates else None


def _is_code(market: Market, words: Words) -> bool:
    """Whether it looks like one of OMIP's codes that the portal does not list."""
    text = " ".join(words)
    is_known = text in PERIOD_WORDS or is_product_word(market.products.values(), text)
    return bool(re.fullmatch("[A-Z]{3}", text)) and not is_known


def _check_agreement(market: Market, terms: Terms, name: str, product: str) -> None:
    """Words that say nothing of the product, such as a firm's own heading for it, do not disagree."""
    words = words_of(product)
    products = market.products.values()
    if called := products_called(products, words):
        agrees = terms in called
    elif set(words) <= set(words_of(terms.name)):
        agrees = True
    else:
        known = tuple(word for word in words if is_product_word(products, word))
        agrees = terms in fitting(products, known) and not _is_code(market, words)
    if not agrees:
        raise _disagreement(name, product)


def _disagreement(name: str, product: str) -> NoSuchContract:
    reason = _("“{name}” is not a contract of the product “{product}”")
    return NoSuchContract(reason.format(name=name[:40], product=product[:40]))


def _contract(market: Market, terms: Terms, period: Period) -> Contract:
    if contract := market.contract(terms.code, period):
        return contract
    raise _never_listed(make_name(terms.code, period))


def _never_listed(name: str) -> NoSuchContract:
    return ContractNeverListed(_("{contract} is never listed").format(contract=name))


def _suggesting(reason: str, nearest: str) -> str:
    return _("{reason}; the nearest is {name}").format(reason=reason, name=nearest) if nearest else reason


def search_written(market: Market, contracts: list[Contract], text: str) -> list[Contract]:
    """Returns the contract that the text names, or those among `contracts` that it describes."""
    words = words_of(text)
    # A bare year is all that delivers in it, and not only the year's own contract.
    has_bare_year = re.search(r"\A\D*20\d\d\Z", text) and PERIOD_WORDS.isdisjoint(words)
    if not has_bare_year:
        with suppress(NoSuchContract):
            return [find_contract(market, text)]
    if not words:
        return []

    meant, other_words = _products_described(market, words)
    candidates = [contract for contract in contracts if contract.product in meant]
    parts = split_name(" ".join(other_words)) if len(other_words) > 1 else None
    if parts and not parts.product_words:
        return [contract for contract in candidates if contract.period == parts.period]
    part_of_name = "".join(re.sub(r"\A20(\d\d)\Z", r"-\1", word) for word in other_words)
    return [contract for contract in candidates if part_of_name in squeeze(contract.name)]


def _products_described(market: Market, words: Words) -> tuple[list[Terms], list[str]]:
    """Returns the products that the words fit, and the words that say nothing of a product."""
    products = market.products.values()
    if named := [terms for terms in products if words == words_of(terms.name)]:
        return named, []
    product_words = tuple(word for word in words if is_product_word(products, word))
    other_words = [word for word in words if word not in product_words]
    return products_called(products, product_words) or fitting(products, product_words), other_words
