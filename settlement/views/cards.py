"""The cards at the head of the overview. Each answers one question."""

from collections.abc import Sequence
from typing import NamedTuple

from foundation.messages import Text
from pagekit.blocks import Fact


class Card(NamedTuple):
    name: str
    title: Text
    # The first is the answer, and is drawn large.
    facts: Sequence[Fact] = ()
    # What the answer means, or why there is none.
    text: Text = ""
    # Further sentences, which the reader unfolds.
    details: Sequence[str] = ()
    url: str = ""
    link: Text = ""
    # Figures that belong beside the answer, but are no part of it.
    apart: Sequence[Fact] = ()
