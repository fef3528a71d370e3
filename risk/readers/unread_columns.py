"""Asks about columns that have no role, but could change what a profile's rows mean."""

import re
from collections.abc import Sequence

from foundation.messages import message as _
from indexes.readers.period_roles import sample
from risk.readers.series_rows import Series, SeriesRows
from tabular.layouts import Doubt, Layout
from tabular.numbers import readings
from tabular.sheets import Cell
from tabular.text import clean

_MULTIPLIER = re.compile(r"multipl|^(factor|fator|constante?|scale|escala)$", re.I)
_PAIRS_COMPARED = 20
# Autumn repeats up to four times a year.
_AUTUMNS_REPEATS = 4
_ROWS_FOR_EACH_REPEAT = 2000


def multipliers(layout: Layout, head: Sequence[Sequence[Cell]]) -> list[Doubt]:
    """Returns a doubt for each column that is headed as a factor, and holds another than 1."""
    doubts = []
    for place in layout.places(""):
        texts = sample(head, place) if _MULTIPLIER.search(layout.titles[place]) else []
        if any(1 not in readings(text).values() for text in texts):
            reason = _("The column “{title}” could multiply the figures. If it does not, ignore it with {choice.map}.")
            doubts.append(Doubt("roles", reason.format(title=layout.titles[place][:200]), layout.names[place]))
    return doubts


def unnamed_meters(layout: Layout, rows: SeriesRows) -> list[Doubt]:
    """Returns a doubt if times repeat, and an unread column tells their rows apart as a meter's name would."""
    pairs = next(filter(None, map(_repeated_lines, rows.series)), []) if layout.has("") else []
    if not pairs:
        return []
    wanted = {line for pair in pairs for line in pair}
    texts: dict[int, dict[int, str]] = {}
    for line, cells in rows.table.sheet.rows():
        if line in wanted:
            texts[line] = dict(enumerate(map(clean, cells)))
        if len(texts) == len(wanted):
            break
    telling = []
    for place in layout.places(""):
        differences = sum(texts[first].get(place) != texts[again].get(place) for first, again in pairs)
        if 2 * differences > len(pairs):
            telling.append(place)
    if not telling:
        return []
    # A name has fewer different cells than a price or a row's number has.
    place = min(telling, key=lambda place: len({cells.get(place) for cells in texts.values()}))
    reason = _(
        "Times repeat, in rows that differ in the column “{title}”. "
        "With {choice.map}, give it the role meter if it names the meters, or else ignore it."
    )
    name = layout.names[place]
    return [Doubt("roles", reason.format(title=name[:200]), name, likely="meter")]


def _repeated_lines(series: Series) -> list[tuple[int, int]]:
    """The first few pairs of lines that have one time, if there are more than autumn explains."""
    row_count = len(series.times)
    repeat_count = row_count - len(set(series.times))
    if repeat_count <= min(row_count // 4, _AUTUMNS_REPEATS + row_count // _ROWS_FOR_EACH_REPEAT):
        return []
    first_lines: dict[int, int] = {}
    pairs = []
    for line, time in zip(series.lines, series.times, strict=True):
        if first_lines.setdefault(time, line) != line:
            pairs.append((first_lines[time], line))
        if len(pairs) == _PAIRS_COMPARED:
            break
    return pairs
