"""Finds the product or the contract that a person means, or says why there is none."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from difflib import get_close_matches

from contracts.rules.market import Contract, Market, NeverListed, UnknownProduct
from contracts.rules.names import BadName, make_name, squeeze
from contracts.rules.periods import MONTHS_IN, Period, periods_starting
from contracts.rules.products import Terms
from contracts.rules.strips import split_strip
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
    FILLERS,
    fitting,
    is_country_and_shape,
    is_product_word,
    products_called,
    respelt,
)
from foundation.errors import Refusal
from foundation.messages import message as _

# Futures, swaps, options and forwards. Other three letters before a header, such as EUR, are no product.
_OMIP_CODE = re.compile("[FSOW][A-Z]{2}")

# We lack their terms.
_ONLY_AT_OMIP = ("FGF", "FGE", "FWB")
_OPTION_WORDS = frozenset(("OTB", "CALL", "PUT", "OPTION", "OPTIONS", "OPCAO", "OPCOES", "OPCION", "OPCIONES"))


class NoSuchContract(Refusal):
    pass


class ProductNotListed(NoSuchContract):
    pass


class ContractNeverListed(NoSuchContract):
    pass


class ProductMissing(NoSuchContract):
    """Only a period was given."""


def find_product(market: Market, text: str) -> Terms:
    """By its code, its name, or a country and a shape."""
    words, products = words_of(text), market.products.values()
    if terms := _product(market, words):
        return terms
    _check_unlisted(market, text)
    reason = _("the portal lists no product {code}").format(code=text.strip()[:40])
    if is_country_and_shape(words):
        raise ProductNotListed(reason)
    names = {"".join(words_of(name)): terms for terms in products for name in (terms.code, terms.name)}
    near = products_called(products, tuple(respelt(products, words))) or fitting(products, words)
    near = near or [names[name] for name in get_close_matches("".join(words), names, 1)]
    error = ProductNotListed if _is_code(market, words) else NoSuchContract
    raise error(_suggesting(reason, near[0].code if len(near) == 1 else ""))


def find_contract(market: Market, name: Written, product: str = "") -> Contract:
    """`name` is a whole name, or only a period if `product` is given: text, a year, or a date cell for a month."""
    text, product = name if isinstance(name, str) else text_of(name), product.strip()
    if product and not text.strip():
        text, product = product, ""
    try:
        contract = market.named(text)
    except NeverListed as error:
        raise _never_listed(error.args[0]) from None
    except (BadName, UnknownProduct) as error:
        if is_strip(text):
            return _strip(market, text, product)
        _check_unlisted(market, text if not product else f"{product} {text}")
        return _written(market, text_of(text), product, error.args[0] if isinstance(error, UnknownProduct) else "")
    if product and product != contract.product.code:
        _check_agreement(market, contract.product, text, product)
    return contract


def _strip(market: Market, text: str, product: str) -> Contract:
    if not (parts := split_strip(text)):
        raise NoSuchContract(_("“{name}” is no PPA strip; names look like FTB PPA 27/31").format(name=text[:40]))
    words, first, last = parts
    if not (words or product):
        reason = _("“{name}” is a period without a product; add the product to it, or give it with {choice.product}")
        raise ProductMissing(reason.format(name=text[:40]))
    terms = find_product(market, words or product)
    _check_agreement(market, terms, text, product)
    if strip := market.strip(terms.code, first, last):
        return strip
    raise _never_listed(f"{terms.code} PPA {first % 100:02}/{last % 100:02}")


def _check_unlisted(market: Market, text: str) -> None:
    words = words_of(text)
    if _OPTION_WORDS.intersection(words):
        reason = _("OMIP lists options, but the portal does not, and an operator can add only futures and swaps")
        raise ProductNotListed(f"{reason}: {_how_to_add()}")
    if words and words[0] in _ONLY_AT_OMIP and words[0] not in market.products:
        reason = _("OMIP lists {code}, but the portal does not; an operator can add it")
        raise ProductNotListed(f"{reason.format(code=words[0])}: {_how_to_add()}")


def _how_to_add() -> str:
    return _("Admin → Products, then a notice with its listing rule")


def _written(market: Market, text: str, product: str, unlisted_code: str) -> Contract:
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
            reason = _(
                "“{name}” is a period without a product; add the product to it, or give it with {choice.product}"
            )
            raise ProductMissing(reason.format(name=text[:40]))
        return _contract(market, find_product(market, product), period)
    # The two are read together first, since "Swap" beside "Spain Base" means another product.
    if period and (terms := _product(market, words + words_of(product)) or _product(market, words)):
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
    raise NoSuchContract(_suggesting(reason.format(name=text[:40]), _nearest(market, text, product)))


def _product(market: Market, words: Words) -> Terms | None:
    found = products_called(market.products.values(), words)
    if len(found) > 1:
        reason = _("“{name}” could be any of {codes}; give the code")
        raise NoSuchContract(reason.format(name=" ".join(words)[:40], codes=", ".join(terms.code for terms in found)))
    return found[0] if found else None


def _is_code(market: Market, words: Words) -> bool:
    """Whether it looks like one of OMIP's codes that the portal does not list."""
    text = " ".join(words)
    is_known = text in PERIOD_WORDS or is_product_word(market.products.values(), text)
    return bool(re.fullmatch("[A-Z]{3}", text)) and not is_known


def _check_agreement(market: Market, terms: Terms, name: str, product: str) -> None:
    """Words that say nothing of the product, such as a firm's own heading for it, do not disagree."""
    words, products = words_of(product), market.products.values()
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


def _nearest(market: Market, text: str, product: str) -> str:
    """The name with its words respelt, or else the likest among the months and longer of its year."""
    products = market.products.values()
    words = tuple(respelt(products, words_of(text)))
    given = products_called(products, words_of(product))
    if parts := split_name(" ".join(words)):
        for terms in products_called(products, parts[0]) or fitting(given or products, parts[0]):
            if contract := market.contract(terms.code, parts[1]):
                return contract.name
    if not (year := re.search(r"\d\d\Z", text, re.ASCII)):
        return ""
    first = date(2000 + int(year[0]), 1, 1)
    periods = [period for tenor in MONTHS_IN for period in periods_starting(tenor, first, first.replace(month=12))]
    named = given or fitting(products, tuple(word for word in words if is_product_word(products, word)))
    names = {squeeze(c.name): c.name for t in named for p in periods if (c := market.contract(t.code, p))}
    near = get_close_matches(squeeze(text[:40]), names, 1, 0.5)
    return names[near[0]] if near else ""


def without_shared_prefix(market: Market, headers: Sequence[str]) -> tuple[dict[str, str], str]:
    """Each header without the words that all start with, and those words. Any that tell of the product stay."""
    parts = {}
    for header in headers:
        with suppress(DateForMonth):
            if (found := split_name(header)) and not is_strip(header):
                parts[header] = found[0]
    products = market.products.values()
    in_names = {word for terms in products for word in words_of(terms.name)}
    dropped = []
    for word, *others in zip(*parts.values(), strict=False):
        if any(other != word for other in others):
            break
        tells = word in in_names or word in PERIOD_WORDS or _OMIP_CODE.fullmatch(word) or not word.isalpha()
        if not tells and (word in FILLERS or not is_product_word(products, word)):
            dropped.append(word)
    if not dropped:
        return {}, ""
    names = {}
    for header in parts:
        words = list(words_of(header))
        for word in dropped:
            words.remove(word)
        names[header] = " ".join(words)
    return names, " ".join(dropped)


def search_written(market: Market, contracts: list[Contract], text: str) -> list[Contract]:
    """The contract that the text names, or those among `contracts` that it describes."""
    with suppress(NoSuchContract):
        if not re.search(r"\A\D*20\d\d\Z", text) or PERIOD_WORDS.intersection(words_of(text)):
            return [find_contract(market, text)]
    products, words = market.products.values(), words_of(text)
    described = tuple(word for word in words if is_product_word(products, word))
    rest = [word for word in words if word not in described]
    meant = products_called(products, described) or fitting(products, described)
    if named := [terms for terms in products if words == words_of(terms.name)]:
        meant, rest = named, []
    found = [contract for contract in contracts if contract.product in meant]
    # A bare year is all that delivers in it.
    if len(rest) > 1 and (parts := split_name(" ".join(rest))) and not parts[0]:
        return [contract for contract in found if contract.period == parts[1]]
    part = "".join(re.sub(r"\A20(\d\d)\Z", r"-\1", word) for word in rest)
    return [contract for contract in found if words and part in squeeze(contract.name)]
