"""A table's rows by column, as the readers of periods and of times share them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from foundation.messages import message as _
from indexes.readers.time_cells import TimeOfDay, not_a_time, time_of_day
from tabular.reading import Table

# The market day, the period's length in minutes, and its number from 1.
Slot = tuple[date, int, int]


@dataclass
class WholeDays(Sequence[Slot]):
    """The slots of rows that are nothing but whole days in order. They are spelt out only for a reader that asks."""

    # Each day with its minutes and its rows.
    days: list[tuple[date, int, slice]]

    @cached_property
    def _slots(self) -> list[Slot]:
        return [(day, minutes, n + 1) for day, minutes, rows in self.days for n in range(rows.stop - rows.start)]

    def __len__(self) -> int:
        return int(self.days[-1][2].stop)

    def __getitem__(self, place: Any) -> Any:
        return self._slots[place]

    def __iter__(self) -> Iterator[Slot]:
        return iter(self._slots)


class Periods(NamedTuple):
    """One entry a row in `lines`, `slots`, `series` and each of `values`."""

    table: Table
    lines: Sequence[int]
    # None for a blank row in a period that its day does not have.
    slots: Sequence[Slot | None]
    series: Sequence[str]
    values: Sequence[Sequence[Any]]
    # Whether bare numbers gave the periods, so that only their count shows their length.
    are_counted: bool = False


def parsed(rows: Periods, texts: Sequence[str], parse: Callable[[str], Any]) -> list[Any]:
    known = {text: parse(text) for text in set(texts)}
    if None in known.values():
        for line, text in dict.fromkeys(zip(rows.lines, texts, strict=True)):
            if known[text] is None:
                rows.table.problems.add(line, not_a_time(text))
        rows.table.problems.refuse_if_any()
    return list(map(known.__getitem__, texts))


def time_or_midnight(text: str) -> TimeOfDay | None:
    return time_of_day(text or "0:00")


def is_filled(rows: Periods, n: int) -> bool:
    return any(column[n] is not None for column in rows.values)


def require_midnight(rows: Periods, times: Sequence[str]) -> None:
    """A date with a time of day may be another day on Madrid's clock."""
    if any(moment.minute for moment in parsed(rows, times, time_or_midnight)):
        rows.table.problems.add(rows.lines[0], _("the date has a time of day, so its market day is in doubt"))
        rows.table.problems.refuse_if_any()
