"""What the words in a book's cells mean: sides, units and currencies, and whatever a person has explained."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import product

from foundation.errors import Refusal
from foundation.messages import Message
from foundation.messages import message as _
from settlement.readers.header_words import Topic, plain, topics_of
from settlement.rules.sizes import Unit
from tabular.doubts import unclear
from tabular.layouts import Doubt, Unclear
from tabular.text import fold, not_one_of

SKIP = "skip"
EURO = "EUR"
# A side as the sign that it gives a size.
_BUYS = "buy b bought bot buyer purchase long c compra compras comprar comprado comprada comprador compradora"
_SELLS = "sell s sold sld seller sale short v venta ventas venda vendas vender vendido vendida vendedor vendedora"
SIDES = dict.fromkeys(_BUYS.split(), 1) | dict.fromkeys(_SELLS.split(), -1)
SIDES |= {"larga": 1, "largo": 1, "longa": 1, "longo": 1, "corta": -1, "corto": -1, "curta": -1, "curto": -1}

LOTS = ("lots", "lot", "lotes", "lote", "contracts", "contratos")
UNITS = dict.fromkeys(LOTS, Unit.CONTRACTS) | {"mw": Unit.MW, "mwh": Unit.MWH}
_PER_DAY = product(("", "per", "por", "a", "al"), ("d", "day", "dia"))
UNITS |= {f"mwh{per}{day}": Unit.MWH_A_DAY for per, day in _PER_DAY}
UNIT_ANSWERS = ("MW", "MWh", "MWh/d", "lots")
NOT_CONVERTED = re.compile(r"\b([kgt]wh?|therms?|mmbtu)\b")

_CURRENCIES = {
    "GBP": r"£|\b(gbp|gbx|pounds?|sterling|libras?|pence|p ?/ ?th(erm)?)\b",
    "BRL": r"r\$|\bbrl\b",
    "USD": r"\$|\b(usd|dollars?|dolar(es)?)\b",
    **{code: rf"\b{code.lower()}\b" for code in ("CHF", "NOK", "SEK", "DKK", "PLN", "CZK", "HUF", "JPY", "MXN", "CAD")},
    EURO: r"€|\b(eur|euros?)\b",
}
_CURRENCY_PATTERNS = {code: re.compile(pattern) for code, pattern in _CURRENCIES.items()}
_OTHER_SCALE = re.compile(r"\b(c|ct|cts|cents?|centimos?) ?(€|eur|/|de euro)|\bcents?\b|/ ?([kg]wh|th(erm)?|mmbtu)\b")


@lru_cache(maxsize=1024)
def currency_in(text: str) -> str:
    """Returns the code of the currency that the text names, another before the euro; else nothing."""
    words = re.sub(r"\d", " ", plain(text))
    return next((code for code, pattern in _CURRENCY_PATTERNS.items() if pattern.search(words)), "")


def check_euros(text: str) -> None:
    """Raises `Refusal` if the text puts prices in another currency, or in another unit than €/MWh."""
    currency = currency_in(text)
    if currency not in ("", EURO):
        reason = _("“{value}” gives the prices in {currency}. The portal takes only euros, and does not convert.")
        raise Refusal(reason.format(value=text[:60], currency=currency))
    if _OTHER_SCALE.search(plain(text)):
        reason = _("“{value}” gives the prices in another unit than €/MWh, and they are not converted.")
        raise Refusal(reason.format(value=text[:60]))


def likely_side(text: str) -> str:
    """Returns `buy` or `sell` for a phrase with a word for only one of them, such as “Venta a plazo”; else nothing."""
    topics = topics_of(re.sub("long|short", "", text, flags=re.IGNORECASE))
    buys = bool(topics & {Topic.BUY, Topic.BUYER}) or text == "+"
    sells = bool(topics & {Topic.SELL, Topic.SELLER})
    if buys == sells:
        return ""
    return "buy" if buys else "sell"


def unknown_word(word: str, message: str, answers: tuple[str, ...], likely: str = "") -> Unclear:
    """Returns the question of what a word means. The message has a slot `{words}`, for all words of its kind."""
    doubt = Doubt("words", message, word[:200], answers, likely)
    return Unclear(message.format(words=f"“{word[:40]}”"), "words", doubts=[doubt])


def unknown_unit(word: str) -> Unclear:
    """Returns the question of which unit a word, or the header of a column of sizes, stands for."""
    reason = _("The portal does not know the unit of the sizes marked {words}. Say it with {choice.word}.")
    return unknown_word(word, reason, UNIT_ANSWERS)


def asking(doubts: Iterable[Doubt]) -> Unclear:
    """Returns one refusal with all the doubts, in which one sentence names all the unknown words of a kind."""
    by_subject: dict[tuple[str, str], Doubt] = {}
    for doubt in doubts:
        by_subject.setdefault((doubt.asks, key_of(doubt.subject) if doubt.asks == "words" else doubt.subject), doubt)
    words: dict[str, list[str]] = defaultdict(list)
    for doubt in by_subject.values():
        if doubt.asks == "words":
            words[_kind_of(doubt)].append(f"“{doubt.subject[:40]}”")
    worded = []
    for doubt in by_subject.values():
        if doubt.asks == "words" and "{words}" in _kind_of(doubt):
            doubt = doubt._replace(message=doubt.message.format(words=", ".join(words[_kind_of(doubt)])))
        worded.append(doubt)
    return unclear(worded)


def _kind_of(doubt: Doubt) -> str:
    return doubt.message.id if isinstance(doubt.message, Message) else doubt.message


def key_of(word: str) -> str:
    """Returns what is left of a word when its spelling is set aside."""
    # A mark such as “?” or “✓” folds to nothing, and must not pass for a blank. Nor may -1 pass for 1.
    text = word.strip()
    return ("-" if text[:1] == "-" else "") + (fold(text) or text)


class Glossary:
    """Serves one file. What a person has said of a word counts only in the columns where that meaning fits."""

    def __init__(self, given: Mapping[str, str]) -> None:
        self._given = {key_of(word): meaning.strip() for word, meaning in given.items()}

    def meaning(self, word: str) -> str:
        """Returns what a person has said that the word means, or nothing."""
        return self._given.get(key_of(word), "")

    def skips(self, word: str) -> bool:
        """Returns whether rows with this word are to be left out."""
        return self.meaning(word).lower() == SKIP

    def known_sign(self, word: str) -> int | None:
        """Returns 1 for a word that means a purchase, -1 for a sale, and else None."""
        return SIDES.get(fold(self.meaning(word))) or SIDES.get(fold(word))

    def sign(self, word: str) -> int:
        """Returns the sign of a side. Raises `Unclear` for a word that is not known."""
        if sign := self.known_sign(word):
            return sign
        reason = _("The portal does not know whether these words mean buy or sell: {words}. Say so with {choice.word}.")
        raise unknown_word(word, reason, ("buy", "sell"), likely_side(word))

    def known_unit(self, word: str) -> Unit | None:
        """Returns the unit that a word names, or None."""
        if unit := UNITS.get(fold(self.meaning(word))):
            return unit
        return None if "mw/h" in word.lower() else UNITS.get(fold(word))

    def unit(self, word: str) -> Unit:
        """Returns the unit of a size. Raises `Unclear` for a word that is not known."""
        if unit := self.known_unit(word):
            return unit
        # No answer would be right for these, and a wrong one is a factor of a thousand.
        if NOT_CONVERTED.search(plain(word)):
            raise Refusal(not_one_of(word, UNIT_ANSWERS))
        raise unknown_unit(word)

    def check_currency(self, word: str) -> None:
        """Raises `Refusal` for another currency than the euro, and `Unclear` for a word that is not known."""
        check_euros(word)
        if not currency_in(word) and currency_in(self.meaning(word)) != EURO:
            reason = _("The portal takes only euros. If these words mean euros, say so with {choice.word}: {words}.")
            raise unknown_word(word, reason, (EURO,))
