"""Shows the jobs that versions 1.0 and 1.1 stored. Later jobs store their messages as data, and need none of this.

Those jobs hold finished sentences in their starter's language. To say one in another, it is looked for in the
catalogues. What is not found stays as it was written.
"""

import re
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from django.utils.translation import get_language, gettext, override, trans_real

from foundation.messages import flag_of
from pagekit.audiences import FIELD_LABELS
from pagekit.formatting import current_style, show
from portal.importing.cards import Card
from portal.importing.cells import Cell
from portal.importing.wording import with_field_names

_SLOT = re.compile(r"\{(\w+)\}")
_CHOICE = re.compile(r"\{choice\.(\w+)\}")
_JOINT = re.compile(r"(: |; |, | \(|\)|(?<=\.) )")
# Slots that hold the portal's own words. The others hold the user's, which must stay as they are.
_WORDY = ("reason", "what", "summary", "cases", "kind")
_LONGEST = 1000
_MOST_WORDS = 150
# A sentence with fewer letters of its own would fit almost any text.
_FEWEST_LETTERS = 6
# What gettext puts between an entry's context and its text.
_CONTEXT_MARK = "\x04"


class _Sentence(NamedTuple):
    """A catalogue's sentence with slots. It has one more fixed piece than it has slots."""

    english: str
    pieces: list[str]
    slots: list[str]

    @property
    def letters(self) -> int:
        return sum(map(len, self.pieces))

    def values_in(self, text: str) -> dict[str, str] | None:
        """Returns what fills its slots, if the text is this sentence."""
        start, *middle, end = self.pieces
        if not (text.startswith(start) and text.endswith(end)):
            return None
        rest = text[len(start) : len(text) - len(end)]
        values = {}
        for slot, piece in zip(self.slots, middle, strict=False):
            if not piece or piece not in rest:
                return None
            values[slot], _piece, rest = rest.partition(piece)
        values[self.slots[-1]] = rest
        swallows_a_clause = not start and ": " in values[self.slots[0]]
        return None if swallows_a_clause else values


class _Catalogue(NamedTuple):
    english_of_phrase: dict[str, str]
    # The longest first.
    sentences: list[_Sentence]


def _with_flags(text: str) -> str:
    return _CHOICE.sub(lambda choice: flag_of(choice[1]), text)


@cache
def _catalogue(language: str) -> _Catalogue:
    # English has no catalogue of its own, but is the key of every other.
    entries = trans_real.translation("pt" if language == "en" else language)._catalog  # type: ignore[attr-defined]
    phrases: dict[str, str] = {}
    sentences = []
    for english, translated in entries.items():
        if not isinstance(english, str) or not english or _CONTEXT_MARK in english:
            continue
        text = _with_flags(english if language == "en" else translated)
        parts = _SLOT.split(text)
        sentence = _Sentence(english, pieces=parts[::2], slots=parts[1::2])
        if not sentence.slots:
            phrases.setdefault(text, english)
        elif sentence.letters >= _FEWEST_LETTERS:
            sentences.append(sentence)
    return _Catalogue(phrases, sorted(sentences, key=lambda sentence: -sentence.letters))


def retold(text: str, language: str) -> str:
    """Returns a finished text of that language in the active one, as far as the catalogues allow."""
    if language == get_language() or not text or len(text) > _LONGEST:
        return text
    phrases, sentences = _catalogue(language)
    if text in phrases:
        return _with_flags(gettext(phrases[text]))
    for sentence in sentences:
        if values := sentence.values_in(text):
            return _filled(sentence.english, values, language)
    for joint in _JOINT.finditer(text):
        head, tail = text[: joint.start()], text[joint.end() :]
        if head in phrases:
            return retold(head, language) + joint[0] + retold(tail, language)
    first_joint = _JOINT.search(text)
    if first_joint is None or text.count(" ") >= _MOST_WORDS:
        return text
    head, tail = text[: first_joint.start()], text[first_joint.end() :]
    return retold(head, language) + first_joint[0] + retold(tail, language)


def _filled(english: str, values: dict[str, str], language: str) -> str:
    def fill(slot: re.Match[str]) -> str:
        name = slot[1]
        value = values.get(name, name)
        return retold(value, language) if name in _WORDY else value

    return _SLOT.sub(fill, _with_flags(gettext(english)))


def retold_card(card: Card, language: str) -> Card:
    """Returns a card of finished texts in the active language, with fields in place of the flags that it names."""
    said = " ".join([card.headline, *card.lines])
    rows: list[list[tuple[str, str]]] = []
    for row in card.rows:
        rows.append([_retold_cell(Cell(*cell), language) for cell in row])
    return replace(
        card,
        headline=with_field_names(retold(card.headline, language)),
        lines=[with_field_names(retold(line, language)) for line in card.lines],
        headings=[(retold(text, language), style) for text, style in card.headings],
        rows=rows,
        asked_for=[choice for choice in FIELD_LABELS if flag_of(choice) in said],
    )


def _retold_cell(cell: Cell, language: str) -> Cell:
    if "number" in cell.style:
        return cell._replace(text=_retold_number(cell.text, language))
    if "minor" in cell.style:
        return cell
    return cell._replace(text=retold(cell.text, language))


def _retold_number(text: str, language: str) -> str:
    with override(language):
        mark = current_style().decimal
    digits = re.sub(rf"[^\d{mark}-]", "", text.replace("\u2212", "-"))
    plain = digits.replace(mark, ".")
    if not re.fullmatch(r"-?\d+(\.\d+)?", plain):
        return text
    sign = "+" if text.startswith("+") else ""
    return sign + show(Decimal(plain))
