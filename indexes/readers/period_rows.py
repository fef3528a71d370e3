"""A table's rows by column, as the readers of periods and of times share them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple, TypeVar, cast, overload

from foundation.messages import message as _
from indexes.readers.time_cells import TimeOfDay, not_a_time, time_of_day
from tabular.reading import Table

_Parsed = TypeVar("_Parsed")

# The market day, the period's length in minutes, and its number from 1.
# A plain tuple, since ten years of quarter-hours have 350,000 of them.
Slot = tuple[date, int, int]


class DayRows(NamedTuple):
    """The rows that hold all the periods of one day, in order."""

    day: date
    minutes: int
    rows: slice


@dataclass
class WholeDays(Sequence[Slot]):
    """The slots of rows that are nothing but whole days in order. They are spelt out only for a reader that asks."""

    days: list[DayRows]

    @cached_property
    def _slots(self) -> list[Slot]:
        slots: list[Slot] = []
        for day, minutes, rows in self.days:
            count = rows.stop - rows.start
            slots += [(day, minutes, period) for period in range(1, count + 1)]
        return slots

    def __len__(self) -> int:
        _day, _minutes, last_rows = self.days[-1]
        return int(last_rows.stop)

    @overload
    def __getitem__(self, place: int) -> Slot: ...

    @overload
    def __getitem__(self, place: slice) -> list[Slot]: ...

    def __getitem__(self, place: int | slice) -> Slot | list[Slot]:
        return self._slots[place]

    def __iter__(self) -> Iterator[Slot]:
        return iter(self._slots)


class Periods(NamedTuple):
    """One entry a row in `lines`, `slots`, `series` and each of `values`."""

    table: Table
    lines: Sequence[int]
    # None for a row that is dropped, as one in a period that its day does not have.
    slots: Sequence[Slot | None]
    series: Sequence[str]
    # In the whole units of each column's `Number`; None for a blank cell.
    values: Sequence[Sequence[int | None]]
    # Whether bare numbers gave the periods, so that only their count shows their length.
    are_counted: bool = False
    # The clock on which the rows were read; empty where each has its offset.
    clock: str = ""


def days_of(slots: Iterable[Slot | None]) -> set[date]:
    """Returns the days that these slots are in."""
    return {day for day, _minutes, _period in filter(None, slots)}


def parsed(rows: Periods, texts: Sequence[str], parse: Callable[[str], _Parsed | None]) -> list[_Parsed]:
    """Returns what `parse` makes of each row's text. Refuses the file if it gives None for any."""
    by_text = {text: parse(text) for text in set(texts)}
    if None in by_text.values():
        for line, text in dict.fromkeys(zip(rows.lines, texts, strict=True)):
            if by_text[text] is None:
                rows.table.problems.add(line, not_a_time(text))
        rows.table.problems.refuse_if_any()
    return cast(list[_Parsed], list(map(by_text.__getitem__, texts)))


def time_or_midnight(text: str) -> TimeOfDay | None:
    """Returns the time in a text, or midnight if it is empty."""
    return time_of_day(text or "0:00")


def is_filled(rows: Periods, n: int) -> bool:
    """Returns whether row `n` has any value."""
    return any(column[n] is not None for column in rows.values)


def is_zero(rows: Periods, n: int) -> bool:
    """Returns whether row `n` has nothing but zeros and blanks."""
    return not any(column[n] for column in rows.values)


def require_midnight(rows: Periods, times: Sequence[str]) -> None:
    """Refuses dates that have a time of day, since they may be another day on Madrid's clock."""
    if any(moment.minute for moment in parsed(rows, times, time_or_midnight)):
        rows.table.problems.add(rows.lines[0], _("the date has a time of day, so its market day is in doubt"))
        rows.table.problems.refuse_if_any()
