"""The file's own lines behind each difference, as a reconciliation's job stores them."""

from collections.abc import Sequence
from typing import TypedDict

from foundation.exact import amount_decimal
from settlement.queries.reconciliation import ComparedRow, lines_behind
from settlement.queries.state import Accounts
from settlement.readers.amount_table import ReportedAmounts
from tabular.documents import Document
from tabular.layouts import Layout
from tabular.text import clean

# A job's page loads all that the job stored, so the differences share this many lines.
_MOST_LINES = 10_000
_MOST_COLUMNS = 20
_LONGEST_CELL = 120


class FileLine(TypedDict):
    line: int
    # As it was understood, with its sign.
    amount_eur: str
    cells: list[str]


class Difference(TypedDict):
    # How many lines of the file it is the sum of, and the first of them.
    count: int
    lines: list[FileLine]


class Differences(TypedDict):
    """One for each of the first rows of a result, which are those that do not match."""

    are_payments: bool
    titles: list[str]
    each: list[Difference]


def differences_of(
    rows: Sequence[ComparedRow], reported: ReportedAmounts, accounts: Accounts, document: Document, layout: Layout
) -> Differences:
    """Returns the lines behind each of these rows that does not match."""
    unmatched = [row for row in rows if row["status"] != "matches"]
    share = _MOST_LINES // max(len(unmatched), 1)
    each = []
    by_number: dict[int, FileLine] = {}
    for lines in lines_behind(unmatched, reported, accounts):
        kept = [
            FileLine(line=one.line, amount_eur=f"{amount_decimal(one.amount):f}", cells=[]) for one in lines[:share]
        ]
        by_number.update((line["line"], line) for line in kept)
        each.append(Difference(count=len(lines), lines=kept))
    titles = layout.names[:_MOST_COLUMNS]
    for number, cells in layout.sheet_in(document).rows() if by_number else ():
        if number in by_number:
            texts = [clean(cell)[:_LONGEST_CELL] for cell in cells[: len(titles)]]
            by_number[number]["cells"] = texts + [""] * (len(titles) - len(texts))
    return Differences(are_payments=reported.are_payments, titles=titles, each=each)
