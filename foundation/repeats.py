"""Keeps a report short when the same thing happens to many days."""

from collections import defaultdict
from typing import NamedTuple

from foundation.messages import without_full_stop
from foundation.wording import said_once

_FEW = 3


class _Case(NamedTuple):
    sentence: str
    in_short: str


class Repeats:
    """Sentences under their headlines. A few are said in full; more become the headline, a count and examples."""

    def __init__(self) -> None:
        self._cases: dict[str, list[_Case]] = defaultdict(list)

    def add(self, headline: str, sentence: str, in_short: str = "") -> None:
        """Keeps one case. `in_short` stands for it among the examples; without it, the sentence does."""
        self._cases[headline].append(_Case(sentence, in_short or without_full_stop(sentence)))

    def said(self) -> list[str]:
        """Returns the lines of the report."""
        lines: list[str] = []
        for headline, cases in self._cases.items():
            if len(cases) <= _FEW:
                lines += [case.sentence for case in cases]
            else:
                lines += said_once(headline, [case.in_short for case in cases])
        return lines
