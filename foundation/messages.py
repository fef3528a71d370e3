"""Refusals, notes and questions as data: an id, its values, and the choices that it asks for.

A message is worded when it is shown, in the reader's language and terms. `{choice.zone}` in its text becomes the flag
`--zone` in a terminal, the field “Zone” on a page, and the parameter “zone” on a route.

A message is also a `str`, which holds its wording for a terminal. An f-string or `str.join` keeps only that wording, so
put messages together with `+`, `joined` or `labelled`.
"""

import re
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, Self, cast

from django.utils.functional import Promise, lazy
from django.utils.translation import gettext

if TYPE_CHECKING:
    from django.utils.functional import _StrPromise as _Lazy
else:
    _Lazy = Promise

# Words for a reader, translated now or when they are shown.
Text = str | _Lazy
# A message as JSON holds it.
_Stored = str | dict[str, object]

_SLOT = re.compile(r"\{(choice\.)?(\w+)\}")
_TAG = "$message"


@dataclass(frozen=True)
class Audience:
    """Where a message is shown. `name_of` gives the words for a choice, such as `create_accounts`."""

    name_of: Callable[[str], str]
    # The choices that can be made there; None for all.
    offered: Container[str] | None = None
    # Gives the decimal mark of figures. Without it, they keep their point.
    decimal_mark: Callable[[], str] | None = None

    def offers(self, choices: Iterable[str]) -> bool:
        """Returns whether all of these choices can be made there."""
        return self.offered is None or all(choice in self.offered for choice in choices)


def flag_of(choice: str) -> str:
    """Returns the option by which a command takes a choice."""
    return "--" + choice.replace("_", "-")


TERMINAL = Audience(flag_of)


class Message(str):
    """`id` is the English text with its slots, which is also its key in the catalogues."""

    id: str
    values: Mapping[str, str]

    def __new__(cls, id: str, values: Mapping[str, str] | None = None) -> Self:
        values = values or {}
        self = super().__new__(cls, cls._word(id, values, TERMINAL))
        self.id, self.values = id, values
        return self

    def __getnewargs__(self) -> tuple[str, Mapping[str, str]]:  # type: ignore[override]
        return self.id, self.values

    def __str__(self) -> str:
        # So that it stays a message where an exception or a lazy text is turned into a string.
        return self

    def __add__(self, other: str) -> "Message":
        return joined("", [self, other]) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> "Message":
        return joined("", [other, self]) if isinstance(other, str) else NotImplemented

    def format(self, **values: object) -> "Message":  # type: ignore[override]
        """Returns the message with these values in its slots."""
        as_text = {name: _as_text(value) for name, value in values.items()}
        return type(self)(self.id, {**self.values, **as_text})

    @property
    def asks(self) -> frozenset[str]:
        """Returns the choices that it asks for, those of the messages in its slots included."""
        return _choices_in(self.id).union(*map(asked_by, self.values.values()))

    def worded(self, audience: Audience) -> str:
        """Returns its words in the active language."""
        values = {name: worded(value, audience) for name, value in self.values.items()}
        return self._word(self.id, values, audience)

    @staticmethod
    def _word(id: str, values: Mapping[str, str], audience: Audience) -> str:
        def fill(slot: re.Match[str]) -> str:
            is_choice, name = slot.groups()
            return audience.name_of(name) if is_choice else values.get(name, slot[0])

        text = gettext(id) if id else ""
        return _SLOT.sub(fill, text) if "{" in text else text


class _Joined(Message):
    """Its values are its parts, and its id is what stands between them."""

    def format(self, **values: object) -> Message:  # type: ignore[override]
        parts = [part.format(**values) if isinstance(part, Message) else part for part in self.values.values()]
        return joined(self.id, parts)

    @staticmethod
    def _word(id: str, values: Mapping[str, str], audience: Audience) -> str:
        return id.join(values.values())


class _Either(Message):
    """Its value `remedy` is said where its choices can be made, and `otherwise` elsewhere."""

    def worded(self, audience: Audience) -> str:
        is_offered = audience.offers(asked_by(self.values["remedy"]))
        return worded(self.values["remedy" if is_offered else "otherwise"], audience)

    @staticmethod
    def _word(id: str, values: Mapping[str, str], audience: Audience) -> str:
        return values["remedy"]


class _Clause(Message):
    """Its one value is a sentence, which it says without the full stop."""

    @staticmethod
    def _word(id: str, values: Mapping[str, str], audience: Audience) -> str:
        return values["sentence"].rstrip(".")


class _Figure(Message):
    """Its one value is a decimal number, which it says with the audience's decimal mark."""

    def worded(self, audience: Audience) -> str:
        digits = self.values["digits"]
        return digits.replace(".", audience.decimal_mark()) if audience.decimal_mark else digits

    @staticmethod
    def _word(id: str, values: Mapping[str, str], audience: Audience) -> str:
        return values["digits"]


def _as_text(value: object) -> str:
    return _Figure("", {"digits": str(value)}) if isinstance(value, Decimal) else str(value)


_KINDS: dict[str, type[Message]] = {
    "text": Message,
    "joined": _Joined,
    "either": _Either,
    "clause": _Clause,
    "figure": _Figure,
}
_KIND_NAMES = {kind: name for name, kind in _KINDS.items()}


def message(id: str) -> Message:
    """Returns the message with this English text. Import it as `_`, so that the text is found for translation."""
    return Message(id)


# For words that are set when a module is loaded, and that may fill a message's slot.
lazy_message = cast(Callable[[str], str], lazy(message, str))


def choice(name: str) -> Message:
    """Returns the name of a choice alone, to stand before what is wrong with it."""
    return Message(f"{{choice.{name}}}")


def joined(between: str, parts: Iterable[object]) -> Message:
    """Returns the parts as one message, as `between.join` would."""
    return _Joined(between, {str(place): _as_text(part) for place, part in enumerate(parts)})


def labelled(label: object, text: object) -> Message:
    """Returns `label: text` as one message."""
    return joined(": ", [label, text])


def either(remedy: str, otherwise: str) -> Message:
    """Returns a message that says `remedy` where its choices can be made, and `otherwise` where they cannot."""
    return _Either("", {"remedy": remedy, "otherwise": otherwise})


def without_full_stop(sentence: str) -> Message:
    """Returns a sentence as a part of a longer one."""
    return _Clause("", {"sentence": sentence})


def worded(text: Text, audience: Audience) -> str:
    """Returns any text's words for an audience. One that is no message has only the words that it has."""
    said = str(text)
    return said.worded(audience) if isinstance(said, Message) else said


def asked_by(text: str) -> frozenset[str]:
    """Returns the choices that any text asks for."""
    return text.asks if isinstance(text, Message) else frozenset()


@lru_cache(maxsize=2048)
def _choices_in(id: str) -> frozenset[str]:
    return frozenset(name for is_choice, name in _SLOT.findall(id) if is_choice)


def to_json(text: str) -> _Stored:
    """Returns a message in a form that JSON can hold. Its values are a list, since PostgreSQL reorders keys."""
    if not isinstance(text, Message):
        return text
    values = [[name, to_json(value)] for name, value in text.values.items()]
    return {_TAG: _KIND_NAMES[type(text)], "id": text.id, "values": values}


def from_json(stored: dict[str, object]) -> object:
    """Returns the message that `to_json` stored, or any other object as it is. It serves as an `object_hook`."""
    kind = _KINDS.get(str(stored.get(_TAG)))
    if kind is None or not isinstance(stored.get("values"), list):
        return stored
    return kind(str(stored["id"]), dict(cast(list[tuple[str, str]], stored["values"])))
