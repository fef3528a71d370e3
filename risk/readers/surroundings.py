"""What a file says of its figures outside their header: in titles, comments, notes and the names of its sheets."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

from risk.readers.meter_codes import supply_points_in
from risk.readers.profile_roles import as_words, unit_named, units_in
from tabular import margins
from tabular.documents import Document
from tabular.layouts import Layout
from tabular.numbers import readings
from tabular.sheets import Cell
from tabular.text import clean

# A figure beside a unit makes it a size, such as the plant's, and not the unit of the table.
_FIGURE_BEFORE = re.compile(r"(?<![\d/.,:-])(?!(19|20)\d\d )\d[\d.,]* ?$")
_FIGURE_AFTER = re.compile(r"[)\]]? ?[:=]? ?-?(?!(19|20)\d\d\b)\d[\d.,]* *$")
_ANOTHER_MEASURE = re.compile(r" ?/ ?(?!h\b)|\s?p\b")
_OF_A_SIZE = re.compile(r"in?stal+(ed|ad)|contra[c]?t|nominal|capacity|capacidad|rated|peak|pico")
# Stricter than for headers: a title may well say “downloaded”, “generated on” or “curva de carga” of any file.
_FLOWS = {
    "load": re.compile(r"(?<![a-z])(consum(os?|ption|ida)|load|demanda?)(?![a-z])"),
    "output": re.compile(r"(?<![a-z])(produ[cç]|genera(ci|tion)|gera[cç]|output|in[yj]e[cç]|excedent|vertid)"),
}


def _line_of(cells: Iterable[Cell]) -> str:
    return " ".join(filter(None, map(clean, cells)))


def _stated_units(text: str) -> list[str]:
    words = as_words(text)
    stated = []
    for unit in units_in(words):
        before, after = words[: unit.start()], words[unit.end() :]
        is_a_size = _FIGURE_BEFORE.search(before) or _FIGURE_AFTER.match(after) or _OF_A_SIZE.search(before[-25:])
        # A lone W is more often a longitude or a week.
        is_a_letter = unit[0] == "w" and not re.search(r"(\b(in|en|em) |[(\[]|[:=] ?|^)$", before)
        if not (is_a_size or is_a_letter or _ANOTHER_MEASURE.match(after)):
            stated.append(unit_named(unit[0]))
    return stated


def _units_of(texts: Iterable[str]) -> dict[str, str]:
    units: dict[str, str] = {}
    for text in texts:
        for unit in _stated_units(text):
            units.setdefault(unit, text)
    return units


class Surroundings:
    """The texts around one table."""

    def __init__(self, document: Document, layout: Layout) -> None:
        self._document = document
        self._layout = layout
        self.titles = [*layout.captions(document), layout.sheet]

    @cached_property
    def units(self) -> dict[str, str]:
        """Returns each unit that the titles state, with the text that does."""
        return _units_of(self.titles)

    def remote_units(self, footnotes: Sequence[str]) -> dict[str, str]:
        """Returns likewise those of the table's other headers, of the notes below it, and of sheets of notes."""
        layout = self._layout
        headers = [title for title, role in zip(layout.titles, layout.roles, strict=True) if role]
        rows = []
        for sheet in self._document.sheets:
            if sheet.name != layout.sheet and not sheet.is_hidden:
                rows += [cells for _line, cells in sheet.head if len(margins.words_in(cells)) <= 2]
        notes = [_line_of(cells) for cells in rows if not _has_figures(cells)]
        return _units_of(headers) or _units_of(footnotes) or _units_of(notes)

    @property
    def hinted_unit(self) -> str:
        """Returns a unit below the megawatt that the file's name or its titles mention at all, or nothing."""
        for text in (self._document.base_name, *self.titles):
            unit = unit_named(text)
            if unit in ("kwh", "kw", "wh") or "kwp" in text.casefold():
                return "wh" if unit == "wh" else "kwh"
        return ""

    @cached_property
    def flow(self) -> str:
        """Returns `load` or `output` if the titles name that one alone, and else nothing."""
        words = " ".join(map(as_words, self.titles))
        named = [flow for flow, pattern in _FLOWS.items() if pattern.search(words)]
        return named[0] if len(named) == 1 else ""

    @cached_property
    def meter(self) -> str:
        """Returns the CUPS or CPE in the titles if there is just one, and else nothing."""
        codes = set(supply_points_in("\n".join(self.titles)))
        return codes.pop() if len(codes) == 1 else ""


def _has_figures(cells: Sequence[Cell]) -> bool:
    return any(map(readings, cells))
