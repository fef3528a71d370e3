"""Keeps a report short when the same thing happens to many days."""

from collections import defaultdict

from foundation.wording import said_once

_FEW = 3


class Repeats:
    """Sentences under their headlines. A few are said in full; more become the headline, a count and examples."""

    def __init__(self) -> None:
        self._sentences: dict[str, list[tuple[str, str]]] = defaultdict(list)

    def add(self, headline: str, sentence: str, in_short: str = "") -> None:
        self._sentences[headline].append((sentence, in_short or sentence.rstrip(".")))

    def said(self) -> list[str]:
        lines: list[str] = []
        for headline, cases in self._sentences.items():
            sentences, in_short = zip(*cases, strict=True)
            lines += sentences if len(cases) <= _FEW else said_once(headline, in_short)
        return lines
