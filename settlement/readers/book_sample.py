"""The first rows of a book, column by column, for telling what each column holds."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache
from itertools import chain

from settlement.readers.header_words import Topic, topics_of
from tabular.dates import parse_date, without_time
from tabular.layouts import Layout
from tabular.margins import is_total_label
from tabular.numbers import readings
from tabular.reading import NO_VALUE
from tabular.sheets import Cell
from tabular.text import BadCell, clean

Rows = Sequence[Sequence[Cell]]
# A header with one of these is not about the trade's own terms.
NOT_OWN = frozenset((Topic.ASIDE, Topic.COUNTERPARTY))


@lru_cache(maxsize=4096)
def day_in(cell: Cell, *, month_first: bool = False) -> date | None:
    """Returns the date in a cell, or None."""
    with suppress(BadCell):
        return parse_date(without_time(cell), month_first)
    return None


def is_date(cell: Cell) -> bool:
    """Returns whether the cell is a date in either order."""
    return bool(day_in(cell) or day_in(cell, month_first=True))


def is_number(cell: Cell) -> bool:
    """Returns whether the cell is a number under either decimal mark."""
    return bool(readings(cell))


def is_filled(cell: Cell) -> bool:
    """Returns whether the cell holds something other than a blank, a dash or a zero."""
    return clean(cell).lower() not in NO_VALUE and 0 not in readings(cell).values()


class Sample:
    """Leaves out the rows that are no records, such as totals and notes."""

    def __init__(self, titles: Sequence[str], rows: Rows) -> None:
        self._titles = titles
        self.rows: list[list[Cell]] = []
        for cells in rows:
            texts = [text for text in map(clean, cells) if text]
            has_figure = any(map(str.isdigit, set("".join(texts))))
            if len(texts) > 2 and has_figure and not is_total_label(texts[0]):
                self.rows.append([*cells, *[""] * (len(titles) - len(cells))])
        self.cells = lru_cache(maxsize=None)(self._cells)

    def _cells(self, place: int) -> list[Cell]:
        """The column's cells that are not blank."""
        return [row[place] for row in self.rows if clean(row[place]).lower() not in NO_VALUE]

    def texts(self, place: int) -> list[str]:
        """Returns the different texts in a column."""
        return list(dict.fromkeys(map(clean, self.cells(place))))

    def topics(self, place: int) -> frozenset[Topic]:
        """Returns what the column's header is about."""
        return topics_of(self._titles[place])

    def mostly(self, place: int, test: Callable[[Cell], object]) -> bool:
        """Returns whether the column has cells, and at least half of them pass the test."""
        cells = self.cells(place)
        return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)

    def has_negatives(self, places: Collection[int]) -> bool:
        """Returns whether one of the columns has a negative number."""
        cells = chain.from_iterable(map(self.cells, places))
        return any(min(readings(cell).values(), default=0) < 0 for cell in cells)

    def free(self, layout: Layout) -> list[int]:
        """Returns the columns that have no role yet, and whose headers let them be about the trade itself."""
        return [place for place in layout.places("") if not self.topics(place) & NOT_OWN]

    def headed(self, layout: Layout, topic: Topic, *others: Topic) -> list[int]:
        """Returns the columns with no role whose headers are about the topic, and about nothing but the others."""
        allowed = {topic, *others}
        return [place for place in layout.places("") if topic in self.topics(place) <= allowed]
