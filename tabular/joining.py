"""Decides whether a workbook's sheets are one table that was split by time, such as a sheet for each month."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from foundation.messages import message as _
from tabular import margins
from tabular.dates import date_parser, is_month_name, without_time
from tabular.documents import Document
from tabular.joined_sheets import Part
from tabular.layouts import Layout
from tabular.sheets import Cell
from tabular.text import BadCell, clean, words_of

_DATE_PARTS = ("year", "month", "day")
_BEFORE_A_TIME = re.compile(r"(\d+[-/.]\d+[-/.]\d+)[ T]")


class _Heading(NamedTuple):
    """What a sheet's header says, without the blanks at its end."""

    titles: tuple[str, ...]
    groups: tuple[str, ...]
    units: tuple[str, ...]

    def begins(self, other: "_Heading") -> bool:
        """Returns whether the other says the same of these columns. October may have a 25th hour."""
        width = len(self.titles)
        shortened = [_without_last_blanks(texts[:width]) for texts in other]
        return shortened == list(self)


class _Candidate(NamedTuple):
    layout: Layout
    part: Part
    heading: _Heading
    # In order, and without repeats.
    days: list[date]


def as_one_table(document: Document, layouts: Sequence[Layout]) -> Layout | None:
    """Returns one layout for these sheets, or None unless they have one header and follow each other in time."""
    candidates = _candidates(document, layouts)
    fullest = max(candidates, key=lambda candidate: len(candidate.days))
    alike = [candidate for candidate in candidates if _are_alike(candidate, fullest)]
    others = [candidate for candidate in candidates if candidate not in alike]
    if len(alike) < 2 or not all(_is_summary(other, alike) for other in others):
        return None
    widest = max(alike, key=lambda candidate: len(candidate.heading.titles))
    if not all(candidate.days and candidate.heading.begins(widest.heading) for candidate in alike):
        return None
    alike.sort(key=lambda candidate: candidate.days[0])
    if not all(_follows(earlier.days, later.days) for earlier, later in pairwise(alike)):
        return None
    parts = tuple(candidate.part for candidate in alike)
    note = _("These sheets were read as one table: {names}.").format(names=", ".join(part.sheet for part in parts))
    notes = (*widest.layout.notes, note)
    return replace(widest.layout, sheet=parts[0].sheet, header_line=parts[0].header_line, parts=parts, notes=notes)


def _candidates(document: Document, layouts: Sequence[Layout]) -> list[_Candidate]:
    written = [_written_days(document, layout) for layout in layouts]
    # The sheets settle the order of their dates together, since January's alone may prove none.
    parse_date, _notes = date_parser(set().union(*written), layouts[0].choices.dates)
    candidates = []
    for layout, cells in zip(layouts, written, strict=True):
        days = set()
        for cell in cells:
            with suppress(BadCell):  # The reader reports it.
                days.add(parse_date(cell))
        units_line, units = _units(document, layout)
        heading = _Heading(*map(_without_last_blanks, (layout.titles, layout.groups, units)))
        part = Part(layout.sheet, layout.header_line, units_line, len(heading.titles))
        candidates.append(_Candidate(layout, part, heading, sorted(days)))
    return candidates


def _written_days(document: Document, layout: Layout) -> set[Cell]:
    places = (layout.places("timestamp") or layout.places("date"))[:1]
    if not places and all(map(layout.has, _DATE_PARTS)):
        places = [layout.places(role)[0] for role in _DATE_PARTS]
    if not places:
        return set()
    written: set[Cell] = set()
    for line, cells in layout.sheet_in(document).rows():
        if line > layout.header_line and len(cells) > max(places):
            text = "-".join(clean(cells[place]) for place in places)
            match = _BEFORE_A_TIME.match(text)
            written.add(match[1] if match else without_time(text))
    return written


def _units(document: Document, layout: Layout) -> tuple[int, list[Cell]]:
    """The line and the cells of the row of units, or else the header's line and nothing."""
    for line, cells in layout.sheet_in(document).head:
        if line > layout.header_line and any(map(clean, cells)):
            return (line, cells) if margins.is_units(cells) else (layout.header_line, [])
    return layout.header_line, []


def _without_last_blanks(cells: Sequence[Cell]) -> tuple[str, ...]:
    texts = [clean(cell).casefold() for cell in cells]
    while texts and not texts[-1]:
        texts.pop()
    return tuple(texts)


def _subject(candidate: _Candidate) -> Counter[str]:
    """The words of a sheet's name that tell no time. Sheets called FTB and FPB are not one table."""
    words = words_of(candidate.layout.sheet)
    return Counter(word for word in words if word.isalpha() and not is_month_name(word))


def _are_alike(one: _Candidate, other: _Candidate) -> bool:
    shares_a_header = one.heading.begins(other.heading) or other.heading.begins(one.heading)
    return shares_a_header and _subject(one) == _subject(other)


def _is_summary(candidate: _Candidate, alike: Sequence[_Candidate]) -> bool:
    is_named_otherwise = _subject(candidate) != _subject(alike[0])
    has_own_header = not candidate.heading.begins(alike[0].heading)
    has_only_months = len({(day.year, day.month) for day in candidate.days}) == len(candidate.days)
    return is_named_otherwise and has_own_header and has_only_months


def _follows(earlier: Sequence[date], later: Sequence[date]) -> bool:
    """A sheet whose times are ends closes on the day with which the next one opens."""
    return earlier[0] < later[0] and earlier[-1] <= later[0] and earlier[-1] < later[-1]
