"""The rows that may be a sheet's header, and a stand-in for a table that has none."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from tabular import margins, two_rows
from tabular.dates import is_date
from tabular.layouts import IGNORE, Choices, Layout
from tabular.numbers import readings
from tabular.sheets import HEAD_ROWS, Cell, Row, Sheet
from tabular.text import clean, fold

# Trying a row as the header of each kind is slow, and a header never stands below many wide rows.
_MOST_CELLS_OF_A_SHEET = 3000
_MOST_CELLS_OF_A_FILE = 8000
_MOST_CHARACTERS_OF_A_FILE = 4_000_000
_FEWEST_ROWS_OF_A_SHEET = 3
# Trying a row takes about as long as this many cells, beside its own.
_ROW_OVERHEAD = 5
_MOST_TITLE_CELLS = 20


class Header(NamedTuple):
    """A row that may be the header, with only the roles that a person gave."""

    layout: Layout
    folded: list[str]
    rows: list[list[Cell]]
    # Whether the first record comes right after it.
    leads: bool


def headers_among(sheets: Sequence[Sheet], choices: Choices) -> list[Header]:
    """Returns the rows that may be a header in these sheets. The wider they are together, the fewer rows are tried."""
    most_rows = _rows_to_try(sheets)
    headers: list[Header] = []
    for sheet in sheets:
        headers.extend(headers_of(sheet, choices, most_rows))
    return headers


def _rows_to_try(sheets: Sequence[Sheet]) -> int:
    """For each sheet. Every try goes through the cells below the row, so both their number and their length count."""
    cells_a_row = sum(sheet.width + _ROW_OVERHEAD for sheet in sheets)
    characters = 0
    for sheet in sheets:
        for _line, cells in sheet.head:
            characters += sum(len(cell) for cell in cells if isinstance(cell, str))
    by_width = max(_MOST_CELLS_OF_A_FILE // max(cells_a_row, 1), _FEWEST_ROWS_OF_A_SHEET)
    by_length = max(_MOST_CHARACTERS_OF_A_FILE // max(characters, 1), 1)
    return min(by_width, by_length)


def headers_of(sheet: Sheet, choices: Choices, most_rows: int = HEAD_ROWS) -> Iterator[Header]:
    """Yields each of the sheet's first rows that may be its header, and a blank header where it seems to have none."""
    filled = [(line, cells) for line, cells in sheet.head if any(map(clean, cells))]
    rows = [cells for _line, cells in filled]
    numbered = _places_given_by_number(rows, choices)
    records = [rank for rank, cells in enumerate(rows) if _is_record(cells, numbered)]
    first_record = records[0] if records else None
    worth_trying = _likeliest_first(rows, records)[:most_rows]
    cells_tried = 0
    tried_early = None
    for rank, (line, cells) in enumerate(filled):
        if cells_tried > _MOST_CELLS_OF_A_SHEET:
            return
        just_above = rows[max(0, rank - 2) : rank]
        if rank == first_record and not any(_could_head(above, cells) for above in just_above):
            yield _header(sheet, line - 1, [""] * len(cells), rows[rank:], choices, leads=True)
        elif rank in worth_trying:
            cells_tried += len(cells)
            is_upper = _is_pair(filled, rank, records)
            if is_upper and two_rows.is_grouping(cells, rows[rank + 1]):
                # The pair is tried first, since this row alone would win a tie.
                yield from _headers_at(sheet, filled, rank + 1, records, choices)
                tried_early = rank + 1
            if rank != tried_early:
                yield from _headers_at(sheet, filled, rank, records, choices)


def _likeliest_first(rows: list[list[Cell]], records: list[int]) -> list[int]:
    """The ranks of the rows that may be a header: the one above the records first, and mostly blank ones last."""
    counts = [len(_filled(cells)) for cells in rows]
    fullest = max(counts, default=0)

    def likelihood(rank: int) -> tuple[bool, bool]:
        leads = records[:1] == [rank + 1]
        is_full = 2 * counts[rank] >= fullest
        return leads, is_full

    ranks = [rank for rank, cells in enumerate(rows) if rank not in records and len(cells) > 1]
    return sorted(ranks, key=likelihood, reverse=True)


def _is_pair(filled: list[Row], upper_rank: int, records: list[int]) -> bool:
    """Whether this row and the next may be one header."""
    if upper_rank < 0 or upper_rank in records or upper_rank + 1 in records or upper_rank + 2 >= len(filled):
        return False
    (upper_line, upper), (lower_line, lower) = filled[upper_rank : upper_rank + 2]
    below = [cells for _line, cells in filled[upper_rank + 2 : upper_rank + 4]]
    return lower_line == upper_line + 1 and two_rows.may_be_one_header(upper, lower, below)


def _headers_at(sheet: Sheet, filled: list[Row], rank: int, records: list[int], choices: Choices) -> Iterator[Header]:
    """Each way to read the header that ends with this row."""
    line, cells = filled[rank]
    spellings = [[clean(cell) for cell in cells]]
    groups: tuple[str, ...] = ()
    if _is_pair(filled, rank - 1, records):
        _upper_line, upper = filled[rank - 1]
        spellings, groups = two_rows.read_together(upper, cells)
    below = [row for _line, row in filled[rank + 1 :]]
    has_units = bool(below) and margins.is_units(below[0]) and len(_filled(cells)) > 1
    next_rank = rank + 2 if has_units else rank + 1
    above = tuple(" ".join(map(clean, _filled(row[:_MOST_TITLE_CELLS]))) for _line, row in filled[:rank])
    for titles in spellings:
        if has_units:
            titles[: len(below[0])] = map(margins.with_unit, titles, below[0])
        leads = records[:1] == [next_rank] and _could_head(titles, filled[next_rank][1])
        header = _header(sheet, line, titles, below, choices, leads=leads)
        yield header._replace(layout=replace(header.layout, groups=groups, above=above))


def _places_given_by_number(rows: list[list[Cell]], choices: Choices) -> list[int]:
    width = max(map(len, rows), default=0)
    return [place for place in range(width) if choices.roles.get(f"#{place + 1}", IGNORE) != IGNORE]


def _header(
    sheet: Sheet, line: int, titles: list[str], rows: list[list[Cell]], choices: Choices, *, leads: bool
) -> Header:
    layout = Layout("", sheet.name, sheet.delimiter, line, tuple(titles), ("",) * len(titles), choices)
    for name, role in choices.roles.items():
        layout = layout.with_role(places_called(layout, name), role)
    return Header(layout, [fold(title) for title in titles], rows, leads)


def mapped_places(layout: Layout) -> set[int]:
    """Returns the places of the columns whose roles a person gave."""
    places: set[int] = set()
    for name in layout.choices.roles:
        places.update(places_called(layout, name))
    return places


def places_called(layout: Layout, name: str) -> list[int]:
    """Returns the columns that a person means by a header, or by a number such as `#3`."""
    exact = [place for place, title in enumerate(layout.titles) if name.strip() in (title, f"#{place + 1}")]
    is_number = name.startswith("#") and name[1:].isdigit()
    if exact or is_number or not fold(name):
        return exact
    return [place for place, title in enumerate(layout.titles) if fold(title) == fold(name)]


def _could_head(cells: Sequence[Cell], record: Sequence[Cell]) -> bool:
    return len(cells) > 1 and 2 * len(_filled(cells)) >= len(_filled(record))


def _is_record(cells: Sequence[Cell], numbered: Sequence[int]) -> bool:
    """Taken for the header, such a row would be lost. Headers can be dates or whole numbers, but not both."""
    filled = _filled(cells)
    shows_a_record = readings if numbered else _has_fraction
    if is_date(filled[0]) and any(map(shows_a_record, filled)):
        return True
    named = [cells[place] for place in numbered if place < len(cells)]
    if any(map(is_date, named)):
        return any(map(readings, named)) or len(named) > 2
    return len(named) > 1 and all(map(readings, named)) and not margins.words_in(filled[:1])


def _has_fraction(cell: Cell) -> bool:
    return any(number != number.to_integral_value() for number in readings(cell).values())


def _filled(cells: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in cells if clean(cell)]
