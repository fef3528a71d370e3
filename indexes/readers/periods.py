"""Which market day and period each row of a table means, whatever its values are."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import repeat
from typing import Any

from foundation.messages import message as _
from indexes.readers.period_numbers import check_counting, counted, market_days
from indexes.readers.period_roles import ACROSS, PARTS, used_roles
from indexes.readers.period_rows import Periods, require_midnight
from indexes.readers.period_times import timed
from indexes.readers.plain_columns import plain_columns
from indexes.readers.time_cells import numbered, split_timestamps
from tabular import limits
from tabular.documents import Document
from tabular.layouts import Layout
from tabular.reading import Column, Table
from tabular.sheets import Cell, Row, Sheet

# Seventeen years of quarter-hours.
MOST_PERIODS = 600_000


@dataclass
class _Listed(Sheet):
    listed: list[Row]

    def rows(self) -> Iterator[Row]:
        return ((line, list(cells)) for line, cells in self.listed)


def read_periods(
    document: Document,
    layout: Layout,
    values: Sequence[Column],
    series: str = "",
    keep: Callable[[list[Cell]], bool] | None = None,
) -> Periods:
    """Reads `values`, each found by its role; with periods across the columns, those hold the one value.

    `series` is the role of a column that tells apart rows of the same period. A slot's number may exceed its day's.
    """
    roles = used_roles(layout)
    when = [Column(role) for role in roles if role != ACROSS]
    columns = [*when, Column(series, optional=True, may_be_blank=True)] if series else when
    across = layout.places(ACROSS)
    table = layout.table(document, columns if across else [*columns, *values])
    if across:
        limits.check_rows(table.sheet.length, MOST_PERIODS // len(across))
        wide = {replace(values[0], name=layout.names[place], optional=True): place for place in across}
        table = layout.table_at(document, [*columns, *wide], table.places | {c.name: n for c, n in wide.items()})
    lines, cells = _by_column(table, keep, [layout.titles[place] for place in across], len(columns))
    if not lines:
        table.problems.refuse_if_any()
        return Periods(table, [], [], [], [[] for _column in values])
    labels = cells.pop() if across else cells[len(when) - 1] if roles[-1] in ("period", "time") else None
    rows = Periods(table, lines, [], cells[len(when)] if series else [""] * len(lines), cells[len(columns) :])
    if roles[:3] == PARTS:
        stamps = [f"{year}-{month}-{day}" for year, month, day in zip(*cells[:3], strict=True)]
    else:
        stamps = cells[0]
    dates, times = split_timestamps(stamps)
    days = _days(rows, dates)
    title = "" if across else layout.titles[layout.places(roles[-1])[0]]
    if labels and any(map(numbered, set(labels))):
        check_counting(layout, title)
        return counted(rows, market_days(rows, days, times, labels), labels)
    if labels:
        require_midnight(rows, times)
    if labels and "date" in roles:
        title = f"{title} {layout.titles[layout.places('date')[0]]}"
    return rows._replace(slots=timed(rows, days, labels or times, title, layout.choices.clock))


def _by_column(
    table: Table, keep: Callable[[list[Cell]], bool] | None, across: list[str], fixed: int
) -> tuple[list[int], list[list[Any]]]:
    """Periods across the columns become rows, with their headers as a last column."""
    if not across and (plain := plain_columns(table, keep)):
        return plain
    lines: list[int] = []
    flat: list[Any] = []
    for line, cells in table.records(keep):
        if across:
            lines += repeat(line, len(across))
            for pair in zip(cells[fixed:], across, strict=True):
                flat += (*cells[:fixed], *pair)
        else:
            lines.append(line)
            flat += cells
    width = fixed + 2 if across else len(table.columns)
    return lines, [flat[place::width] for place in range(width)]


def _days(rows: Periods, texts: Sequence[str]) -> list[int]:
    """Ordinals. The distinct dates are read as a table of their own, so that they settle their order together."""
    distinct = dict(zip(reversed(texts), reversed(rows.lines), strict=True))
    sheet = _Listed([(line, [text or "?"]) for text, line in reversed(distinct.items())])
    own = rows.table
    table = Table(sheet, 0, ["date"], [Column("date", date)], {"date": 0}, own.problems, date_order=own.date_order)
    found = {line: day.toordinal() for line, (day,) in table.records()}
    own.notes += table.notes
    for text, line in distinct.items():
        if line not in found and not own.problems.count:
            own.problems.add(line, _("“{value}” is not a date and time").format(value=text[:40]))
    if len(found) < len(distinct):
        own.problems.refuse_if_any()
    ordinals = {text: found[line] for text, line in distinct.items()}
    return list(map(ordinals.__getitem__, texts))
