"""Says a job's stored report in the reader's language, by finding its sentences in the catalogues.

What is not found stays as it was written.
"""

import re
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import Any

from django.utils.translation import get_language, gettext, override, trans_real

from foundation.messages import Message
from pagekit.formatting import current_style, show
from portal.importing.cards import Card

_SLOT = re.compile(r"\{(\w+)\}")
_JOINT = re.compile(r"(: |; |, | \(|\)|(?<=\.) )")
# Slots that hold the portal's own words. The others hold the user's, which must stay as they are.
_WORDY = ("reason", "what", "summary", "cases", "kind")
_LONGEST = 1000


@cache
def _phrases(language: str) -> tuple[dict[str, str], list[tuple[list[str], str]]]:
    """The English for each fixed phrase, and for each sentence with slots, split at them."""
    catalogue: Any = trans_real.translation("pt" if language == "en" else language)._catalog  # type: ignore[attr-defined]
    fixed: dict[str, str] = {}
    slotted = []
    for english, translated in catalogue.items():
        if isinstance(english, str) and english and "\x04" not in english:
            parts = _SLOT.split(english if language == "en" else translated)
            if len(parts) == 1:
                fixed.setdefault(parts[0], english)
            elif len("".join(parts[::2])) > 5:
                slotted.append((parts, english))
    return fixed, sorted(slotted, key=lambda pair: -len("".join(pair[0][::2])))


def _slots(parts: list[str], text: str) -> dict[str, str] | None:
    if not (text.startswith(parts[0]) and text.endswith(parts[-1])):
        return None
    rest, values = text[len(parts[0]) : len(text) - len(parts[-1])], {}
    for name, after in zip(parts[1:-2:2], parts[2:-1:2], strict=True):
        if not after or after not in rest:
            return None
        values[name], _after, rest = rest.partition(after)
    values[parts[-2]] = rest
    # Otherwise a leading slot would swallow an earlier clause.
    return None if not parts[0] and ": " in values[parts[1]] else values


def retold(text: str, language: str) -> str:
    if isinstance(text, Message):
        return text
    if language == get_language() or not text or len(text) > _LONGEST:
        return text
    fixed, slotted = _phrases(language)
    if text in fixed:
        return gettext(fixed[text])
    for parts, english in slotted:
        if values := _slots(parts, text):
            said = {name: retold(value, language) if name in _WORDY else value for name, value in values.items()}
            words = _SLOT.split(gettext(english))
            return "".join(said.get(word, word) if place % 2 else word for place, word in enumerate(words))
    for joint in _JOINT.finditer(text):
        if (head := text[: joint.start()]) in fixed:
            return gettext(fixed[head]) + joint[0] + retold(text[joint.end() :], language)
    head, *tail = _JOINT.split(text, maxsplit=1)
    return retold(head, language) + tail[0] + retold(tail[1], language) if tail and text.count(" ") < 150 else text


def retold_card(card: Card, language: str) -> Card:
    if language == get_language():
        return card
    with override(language):
        mark = current_style().decimal

    def cell(text: str, style: str) -> tuple[str, str]:
        if "number" in style:
            plain = re.sub(rf"[^\d{mark}-]", "", text.replace("\u2212", "-")).replace(mark, ".")
            if re.fullmatch(r"-?\d+(\.\d+)?", plain):
                text = "+" * text.startswith("+") + show(Decimal(plain))
        elif "minor" not in style:
            text = retold(text, language)
        return text, style

    return replace(
        card,
        headline=retold(card.headline, language),
        lines=[retold(line, language) for line in card.lines],
        headings=[(retold(text, language), style) for text, style in card.headings],
        rows=[[cell(*pair) for pair in row] for row in card.rows],
    )
