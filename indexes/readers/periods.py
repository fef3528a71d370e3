"""Which market day and period each row of a table means, whatever its values are."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import repeat
from typing import NamedTuple, cast

from foundation.days import hours_in
from foundation.errors import Problems
from foundation.messages import message as _
from indexes.readers.bad_days import are_few, left_out, without_days
from indexes.readers.clock_names import clock_named_in
from indexes.readers.dates_once import with_dates_filled_down
from indexes.readers.period_numbers import counted, market_days
from indexes.readers.period_roles import ACROSS, PARTS, used_roles
from indexes.readers.period_rows import Periods, days_of, require_midnight
from indexes.readers.period_times import placed_by_times
from indexes.readers.plain_columns import ByColumn, plain_columns
from indexes.readers.time_cells import numbered, spelt_as_times, split_timestamps, time_of_day
from indexes.readers.time_signs import signs_of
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


class _Cells(NamedTuple):
    """A table's cells by column, with one entry for each row and period."""

    lines: list[int]
    # By role, the columns that say when a row is and to which series it belongs.
    texts: dict[str, list[str]]
    values: list[list[int | None]]


def read_periods(
    document: Document,
    layout: Layout,
    values: Sequence[Column],
    series: str = "",
    keep: Callable[[list[Cell]], bool] | None = None,
) -> Periods:
    """Reads `values`, each found by its role; with periods across the columns, those hold the one value.

    `series` is the role of a column that tells apart rows of the same period. A slot's number may exceed its day's.
    In a long history, the few days that have a figure which cannot be read are left out, with a note.
    """
    roles = used_roles(layout)
    text_columns = [Column(role) for role in roles if role != ACROSS]
    if series:
        text_columns.append(Column(series, optional=True, may_be_blank=True))
    if layout.has(ACROSS):
        table = _wide_table(document, layout, text_columns, values[0])
        cells = _cells_across(table, keep, text_columns, _titles_across(layout))
    else:
        table = with_dates_filled_down(layout.table(document, [*text_columns, *values]))
        cells = _cells_down(table, keep, text_columns)
    if not cells.lines:
        table.problems.refuse_if_any()
        return Periods(table, [], [], [], [[] for _column in values])
    if table.problems.count:
        return _placed_around_bad_figures(table, layout, cells, series, keep)
    return placed(_unplaced(table, cells, series), layout, cells.texts)


def _placed_around_bad_figures(
    table: Table, layout: Layout, good: _Cells, series: str, keep: Callable[[list[Cell]], bool] | None
) -> Periods:
    """Refuses the table, unless its bad rows all have their times and lie in a few days."""
    faults = table.problems
    text_columns = [column for column in table.columns if column.name in good.texts]
    times_only = replace(table, columns=text_columns, problems=Problems(), notes=[])
    if layout.has(ACROSS):
        cells = _cells_across(times_only, keep, text_columns, _titles_across(layout))
    else:
        cells = _cells_down(times_only, keep, text_columns)
    if times_only.problems.count:
        faults.refuse_if_any()

    good_lines = set(good.lines)
    values = []
    for column in good.values:
        figures = iter(column)
        # A bad row needs some figure, or its time would count as skipped. Its day is not kept.
        values.append([next(figures) if line in good_lines else 0 for line in cells.lines])
    table.problems = Problems()
    rows = placed(_unplaced(table, cells._replace(values=values), series), layout, cells.texts)
    bad_days = days_of(slot for line, slot in zip(rows.lines, rows.slots, strict=True) if line not in good_lines)
    if not bad_days or not are_few(len(bad_days), len(days_of(rows.slots))):
        faults.refuse_if_any()
    table.notes += left_out(bad_days, faults)
    return rows._replace(slots=without_days(rows.slots, bad_days))


def _unplaced(table: Table, cells: _Cells, series: str) -> Periods:
    series_names = cells.texts[series] if series else [""] * len(cells.lines)
    return Periods(table, cells.lines, [], series_names, cells.values)


def placed(rows: Periods, layout: Layout, texts: dict[str, list[str]]) -> Periods:
    """Returns the rows with their slots. `texts` has each row's cell for each of the layout's `used_roles`."""
    signs = signs_of(layout, rows.table.sheet)
    roles = used_roles(layout)
    if roles[: len(PARTS)] == PARTS:
        parts = zip(texts["year"], texts["month"], texts["day"], strict=True)
        stamps = [f"{year}-{month}-{day}" for year, month, day in parts]
    else:
        stamps = texts[roles[0]]
    dates, times = split_timestamps(stamps)
    days = _ordinals(rows, dates)

    finest_role = roles[-1]
    title = "" if finest_role == ACROSS else _title_of(finest_role, layout)
    if finest_role in (ACROSS, "period", "time"):
        labels = _without_counted_times(spelt_as_times(texts[finest_role]), days)
        if any(map(numbered, set(labels))):
            if "date" in roles and clock_named_in(_title_of("date", layout)) in ("utc", "lisbon", "canary"):
                title = f"{title} {_title_of('date', layout)}"
            return counted(rows, market_days(rows, days, times, labels), labels, title, signs)
        require_midnight(rows, times)
        times = labels
        if "date" in roles:
            # Either header may name the clock.
            title = f"{title} {_title_of('date', layout)}"
    return placed_by_times(rows, days, times, title, signs)


def _without_counted_times(labels: list[str], days: list[int]) -> list[str]:
    """Some distributors write the numbers of the hours as times: up to 25:00 in autumn, and up to 23:00 in spring."""
    hours = {label: _whole_hour(label) for label in set(labels)}
    if not all(hours.values()) or max(hours.values()) < 24:
        return labels
    springs: dict[int, set[int]] = {day: set() for day in set(days) if hours_in(date.fromordinal(day)) < 24}
    for day, label in zip(days, labels, strict=True):
        if day in springs:
            springs[day].add(hours[label])
    if 25 in hours.values() or set(range(1, 24)) in springs.values():
        return [str(hours[label]) for label in labels]
    return labels


def _whole_hour(label: str) -> int:
    """The hour from 1 to 25 that a time such as 07:00 names, or else 0."""
    if label in ("25:00", "25:00:00", "1 day, 1:00:00"):
        return 25
    time = time_of_day(label)
    if time is None or time.minute % 60 or time.offset is not None or time.is_start:
        return 0
    return time.minute // 60


def _titles_across(layout: Layout) -> list[str]:
    return [layout.titles[place] for place in layout.places(ACROSS)]


def _title_of(role: str, layout: Layout) -> str:
    return layout.titles[layout.places(role)[0]]


def _wide_table(document: Document, layout: Layout, text_columns: list[Column], value: Column) -> Table:
    """The table with one column like `value` for each period."""
    across = layout.places(ACROSS)
    narrow = layout.table(document, text_columns)
    limits.check_rows(narrow.sheet.length, MOST_PERIODS // len(across))
    names = layout.names
    period_places = {names[place]: place for place in across}
    period_columns = [replace(value, name=name, optional=True) for name in period_places]
    return layout.table_at(document, [*text_columns, *period_columns], narrow.places | period_places)


def _cells_across(
    table: Table, keep: Callable[[list[Cell]], bool] | None, text_columns: list[Column], titles: list[str]
) -> _Cells:
    """Periods across the columns become rows, with their headers as one more column."""
    cells = _Cells([], {column.name: [] for column in text_columns}, [[]])
    for line, row in table.records(keep):
        cells.lines.extend(repeat(line, len(titles)))
        for texts, text in zip(cells.texts.values(), row, strict=False):
            texts.extend(repeat(text, len(titles)))
        cells.values[0].extend(row[len(text_columns) :])
    row_count = len(cells.lines) // len(titles)
    cells.texts[ACROSS] = titles * row_count
    return cells


def _cells_down(table: Table, keep: Callable[[list[Cell]], bool] | None, text_columns: list[Column]) -> _Cells:
    lines, columns = plain_columns(table, keep) or _by_column(table, keep)
    # Each column's kind has settled the type of its cells.
    texts = cast(list[list[str]], columns[: len(text_columns)])
    values = cast(list[list[int | None]], columns[len(text_columns) :])
    roles = [column.name for column in text_columns]
    return _Cells(lines, dict(zip(roles, texts, strict=True)), values)


def _by_column(table: Table, keep: Callable[[list[Cell]], bool] | None) -> ByColumn:
    lines: list[int] = []
    all_cells: list[object] = []
    for line, cells in table.records(keep):
        lines.append(line)
        all_cells += cells
    width = len(table.columns)
    return ByColumn(lines, [all_cells[place::width] for place in range(width)])


def _ordinals(rows: Periods, texts: Sequence[str]) -> list[int]:
    """Each row's date. The distinct ones are read as a table of their own, so that they settle their order together."""
    problems = rows.table.problems
    # Read backwards, each text is left with its first line.
    first_lines = dict(zip(reversed(texts), reversed(rows.lines), strict=True))
    sheet = _Listed([(line, [text or "?"]) for text, line in reversed(first_lines.items())])
    dates = Table(sheet, 0, ["date"], [Column("date", date)], {"date": 0}, problems, date_order=rows.table.date_order)
    by_line = {line: day.toordinal() for line, (day,) in dates.records()}
    rows.table.notes.extend(dates.notes)
    for text, line in first_lines.items():
        if line not in by_line and not problems.count:
            problems.add(line, _("“{value}” is not a date and time").format(value=text[:40]))
    if len(by_line) < len(first_lines):
        problems.refuse_if_any()
    by_text = {text: by_line[line] for text, line in first_lines.items()}
    return list(map(by_text.__getitem__, texts))
