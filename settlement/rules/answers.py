"""What a person can decide about a row that may be a trade already held."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

_LINES = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?", re.ASCII)


class Answer(StrEnum):
    # The row is the held trade, which is amended, cancelled or given the row's id.
    UPDATE = "update"
    # The row is another trade, and is booked as well.
    ADD = "add"
    # The row is left out, and the held trade stays as it is.
    SKIP = "skip"


def lines_in(text: str) -> range | None:
    """Returns the lines that `7` or `7-20` names, or None for any other text."""
    match = _LINES.fullmatch(text.strip())
    if not match:
        return None
    first, last = match.groups()
    lines = range(int(first), int(last or first) + 1)
    # A range that runs backwards names no line.
    return lines or None


@dataclass(frozen=True)
class Answers:
    """An answer for all rows that are asked about, and answers for some lines, which outrank it."""

    for_all: Answer | None = None
    by_lines: Mapping[range, Answer] = field(default_factory=dict)

    @classmethod
    def from_words(cls, for_all: str, by_lines: Mapping[str, str]) -> "Answers":
        """Returns the answers that options or a form give. Raises `ValueError` for words that are none."""
        ranges = {}
        for text, word in by_lines.items():
            lines = lines_in(text)
            if lines is None:
                raise ValueError(text)
            ranges[lines] = Answer(word)
        return cls(Answer(for_all) if for_all else None, ranges)

    def for_only(self, line: int) -> Answer | None:
        """Returns the answer that names this line. Where several do, the one for the fewest lines holds."""
        naming = [lines for lines in self.by_lines if line in lines]
        return self.by_lines[min(naming, key=len)] if naming else None

    def for_line(self, line: int) -> Answer | None:
        """Returns the answer that holds for this line, if any does."""
        return self.for_only(line) or self.for_all
