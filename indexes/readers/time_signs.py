"""What a person, and the words around a table, say of its times."""

import re
from typing import NamedTuple

from tabular.layouts import Layout
from tabular.sheets import Sheet
from tabular.text import clean

# A supply point's code or its header, and the words of E-REDES's own files.
_SPANISH_METER = re.compile(r"(?<![a-z])cups(?![a-z])|\bes\d{16}[a-z]{2}")
_PORTUGUESE_METER = re.compile(
    r"(?<![a-z])(cpe|e-?redes)(?![a-z])|\bpt\d{16}[a-z]{2}|(consumo|inje[cç]+[aã]o) (registad[oa]|medid[oa] na ic)"
)


class Signs(NamedTuple):
    # The clock and the end that a person gave.
    clock: str = ""
    times: str = ""
    # For a distributor's meter export, the clock of its mainland.
    distributors_clock: str = ""
    zone: str = ""
    # An index needs each price in its own hour, so a doubtful day of prices is left out.
    are_prices: bool = False

    @property
    def likely_clock(self) -> str:
        """Returns the clock to offer where the file proves none."""
        if self.distributors_clock:
            return self.distributors_clock
        is_in_portugal = self.zone.upper() == "PT" and not self.are_prices
        return "lisbon" if is_in_portugal else "madrid"


def signs_of(layout: Layout, sheet: Sheet) -> Signs:
    """Returns what the choices, the titles, the headers and the first row say of a table's times."""
    texts = list(layout.titles)
    for line, cells in sheet.head:
        if line <= layout.header_line + 1:
            texts += map(clean, cells)
    words = " ".join(text[:200] for text in texts).casefold()
    distributors_clock = ""
    if _PORTUGUESE_METER.search(words):
        distributors_clock = "lisbon"
    elif _SPANISH_METER.search(words):
        distributors_clock = "madrid"
    choices = layout.choices
    return Signs(choices.clock, choices.times, distributors_clock, choices.zone, layout.kind == "spot")
