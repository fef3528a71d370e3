"""What a document is made of, whether it becomes a page, a PDF or a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pagekit.formatting import current_style, show
from pagekit.idle_columns import idle_in_rows, without_idle
from pagekit.tables import Column, Row


@dataclass(frozen=True)
class Part:
    """One titled table of a statement."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    # The last row, by key.
    total: Row = field(default_factory=dict)
    note: str = ""
    # For a sheet's tab, if the title is too long for one.
    tab: str = ""
    # Whether each row's last figure is the sum of its other figures.
    adds_across: bool = False
    # The key of a term that is taken away: a column's key in a sum across, and a row's `term` in a sum down.
    subtracted: str = ""

    def shown_columns(self) -> list[Column]:
        """Returns the columns to read on a page or on paper, without those that are zero or empty in every row."""
        columns = [column for column in self.columns if column.on_screen]
        # The first column names the rows.
        candidates = [column for column in columns[1:] if not column.keep and not self.total.get(column.key)]
        return without_idle(columns, idle_in_rows(candidates, self.rows))


class Fact(NamedTuple):
    """One line of a statement's head, such as its number."""

    label: str
    text: str


class Document(NamedTuple):
    """A whole statement. The annex lists every line, and is left out unless it is asked for."""

    title: str
    subtitle: str
    warnings: list[str]
    summary: list[Part]
    body: list[Part]
    annex: list[Part]
    facts: Sequence[Fact] = ()
    number: str = ""
    # What tells a loose page from that of another statement. Without it, the title does.
    footer: str = ""


def head_text(column: Column) -> str:
    """Returns a column's label with its unit."""
    return f"{column.label} ({column.unit})" if column.unit else str(column.label)


def cell_text(column: Column, row: Row) -> str:
    """Returns a cell as the active language writes it."""
    value = row[column.key]
    if column.words is not None:
        return str(column.words.get(value, value))
    return show(value) if column.numeric else column.text(value, current_style())
