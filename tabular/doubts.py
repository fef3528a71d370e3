"""Gathers what a file leaves open, so that a person is asked everything at once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from foundation.messages import message as _
from tabular.layouts import Doubt, Layout, Unclear


def unclear(doubts: Sequence[Doubt], layout: Layout | None = None) -> Unclear:
    """Returns one refusal that asks all of these. Doubts may share a message, as those about several words do."""
    first = doubts[0]
    question_count = len({doubt.message for doubt in doubts})
    if question_count == 1:
        return Unclear(first.message, first.asks, layout, doubts)
    headline = _("The file leaves {count} questions open.").format(count=question_count)
    return Unclear(headline, first.asks, layout, doubts)


class Doubts:
    """The open questions of one file."""

    def __init__(self) -> None:
        self._doubts: list[Doubt] = []
        self._layout: Layout | None = None

    def __bool__(self) -> bool:
        return bool(self._doubts)

    def add(self, *doubts: Doubt) -> None:
        """Keeps each doubt that is not kept yet."""
        for doubt in doubts:
            if doubt not in self._doubts:
                self._doubts.append(doubt)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keeps the doubts of an `Unclear` that ends the block, so that the work after the block can add its own."""
        try:
            yield
        except Unclear as question:
            self.add(*question.doubts)
            self._layout = self._layout or question.layout

    def ask_if_any(self) -> None:
        """Raises one `Unclear` with all the doubts, if there are any."""
        if self._doubts:
            raise unclear(self._doubts, self._layout)
