"""Opens a book for reading, or asks everything that it leaves open at once."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from foundation.errors import Refusal
from settlement.readers.book_cells import lacks_product
from settlement.readers.book_questions import check_book, open_questions, sizes_to_ask_about
from settlement.readers.book_rows import Asides, book_rows
from settlement.readers.book_sample import Sample
from settlement.readers.book_tables import book_table, sample_of
from settlement.readers.cell_words import asking
from settlement.rules.sizes import Unit
from tabular.documents import Document
from tabular.layouts import Doubt, Layout, Unclear
from tabular.reading import Column, Table
from tabular.sheets import Row


class Book(NamedTuple):
    table: Table
    rows: Iterator[Row]
    asides: Asides


def open_book(document: Document, layout: Layout, columns: Sequence[Column], date_role: str) -> Book:
    """Returns the book's rows, which are read as they are used. Raises `Unclear` with all that the file leaves open.

    Where only a word in a later row is open, it is the rows that raise it, once they have all been read.
    """
    sample = sample_of(document, layout)
    check_book(document, layout, sample)
    doubts = list(open_questions(document, layout, sample))
    if doubts or _names_no_product(layout, sample):
        doubts += _doubts_of_rows(document, _with_stand_ins(layout, sample, doubts), columns, date_role)
    if doubts:
        raise asking(doubts)
    table = book_table(document, layout, columns)
    asides = Asides()
    return Book(table, book_rows(table, layout, date_role, asides), asides)


def _names_no_product(layout: Layout, sample: Sample) -> bool:
    if layout.choices.product or layout.has("product", "country", "shape") or not layout.has("contract"):
        return False
    return any(map(lacks_product, sample.cells(layout.places("contract")[0])[:1]))


def _with_stand_ins(layout: Layout, sample: Sample, doubts: Sequence[Doubt]) -> Layout:
    """A layout through which the rows can be read before any answer is given, only to find their unknown words."""
    layout = layout.with_role(sizes_to_ask_about(layout, sample), Unit.MW.value)
    sides = [layout.names.index(doubt.subject) for doubt in doubts if doubt.asks == "roles" and "side" in doubt.answers]
    layout = layout.with_role(sides, "side")
    for role in set(layout.roles):
        layout = layout.with_role(layout.places(role)[1:], "")
    return replace(layout, choices=replace(layout.choices, account=layout.choices.account or "?"))


def _doubts_of_rows(document: Document, layout: Layout, columns: Sequence[Column], date_role: str) -> list[Doubt]:
    # Any other fault is reported once the questions are answered.
    with suppress(Refusal):
        try:
            for _row in book_rows(book_table(document, layout, columns), layout, date_role):
                pass
        except Unclear as question:
            return question.doubts
    return []
