"""Opens a book for reading, or asks everything that it leaves open at once."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from contracts.queries.market import current_market, find_contract
from contracts.rules.written_products import fitting
from foundation.errors import Refusal
from foundation.exact import ONE_MWH
from foundation.messages import message as _
from foundation.wording import some_of
from settlement.readers import side_columns
from settlement.readers.book_cells import lacks_product
from settlement.readers.book_questions import check_book, open_questions, sizes_to_ask_about
from settlement.readers.book_rows import Asides, book_rows
from settlement.readers.book_sample import Sample
from settlement.readers.book_tables import book_table, sample_of, titles_of
from settlement.readers.book_titles import Titles
from settlement.readers.cell_words import Glossary, asking
from settlement.readers.delivery_roles import lacks_codes
from settlement.readers.header_words import Topic
from settlement.readers.unsaid_sides import is_plain, side_in_doubt
from settlement.rules.sizes import Unit, size_of_one
from settlement.rules.trade_rows import GivenTrade
from tabular.documents import Document
from tabular.layouts import Doubt, Layout, Unclear
from tabular.reading import Column, Table
from tabular.sheets import Row

# A larger figure may be MWh that were meant for no whole number of contracts.
_MOST_BARE_LOTS = 100


class Book(NamedTuple):
    table: Table
    rows: Iterator[Row]
    asides: Asides
    assumed: list[Doubt]


def open_book(document: Document, layout: Layout, columns: Sequence[Column], date_role: str) -> Book:
    """Returns the book's rows, which are read as they are used. Raises `Unclear` with all that the file leaves open.

    Where only a word in a later row is open, it is the rows that raise it, once they have all been read.
    """
    sample = sample_of(document, layout)
    check_book(document, layout, sample)
    layout = _with_product_of_titles(document, layout, sample)
    layout = _with_sizes_as_lots(document, layout, sample, columns, date_role)
    doubts = list(open_questions(document, layout, sample))
    with_stand_ins = _with_stand_ins(layout, sample, doubts)
    assumed = side_in_doubt(document, with_stand_ins, doubts)
    if doubts or assumed or _names_no_product(layout, sample):
        doubts += _doubts_of_rows(document, with_stand_ins, columns, date_role)
    if doubts or (assumed and not is_plain(layout)):
        raise asking([*doubts, *assumed])
    table = book_table(document, layout, columns)
    asides = Asides()
    return Book(table, book_rows(table, layout, date_role, asides), asides, assumed)


def _with_product_of_titles(document: Document, layout: Layout, sample: Sample) -> Layout:
    """A sheet that is called “España base” needs no other word for its product."""
    choices = layout.choices
    if choices.product or layout.has("country") or not lacks_codes(layout, sample):
        return layout
    named = Titles(titles_of(layout, layout.sheet_in(document)), Glossary(choices.words)).product()
    if not named:
        return layout
    terms, title = named
    if choices.zone and not fitting([terms], (choices.zone[:2],)):
        return layout
    note = _("Rows that name no product were read as {product}, because of the title or sheet name “{title}”.")
    notes = (*layout.notes, note.format(product=terms.code, title=title[:80]))
    return replace(layout, choices=replace(choices, product=terms.code), notes=notes)


def _with_sizes_as_lots(
    document: Document, layout: Layout, sample: Sample, columns: Sequence[Column], date_role: str
) -> Layout:
    """Bare “Bought” and “Sold” need no unit where lots and MW are the same in every row, and MWh cannot be meant."""
    places = layout.places(*side_columns.SIZE_ROLES)
    if not places or layout.has(*Unit):
        return layout
    for place in places:
        is_bare = sample.topics(place) <= {Topic.BUY, Topic.SELL} and layout.titles[place].isalpha()
        if not is_bare or side_columns.unit_at(place, layout, sample):
            return layout
    names = [layout.names[place] for place in places]
    words = {**layout.choices.words, **dict.fromkeys(names, "lots")}
    note = _("These columns name no unit, and were read as contracts of 1 MW: {names}.").format(names=some_of(names))
    as_lots = replace(layout, choices=replace(layout.choices, words=words), notes=(*layout.notes, note))
    trial = _with_stand_ins(as_lots, sample, ())
    with suppress(Refusal):
        table = book_table(document, trial, columns)
        trades = (GivenTrade._make(values) for _line, values in book_rows(table, trial, date_role))
        if all(map(_is_a_few_megawatts, trades)):
            table.problems.refuse_if_any()
            return as_lots
    return layout


def _is_a_few_megawatts(trade: GivenTrade) -> bool:
    contract = find_contract(current_market(), trade.contract)
    is_too_small_for_mwh = trade.quantity <= _MOST_BARE_LOTS and trade.quantity * ONE_MWH < contract.nominal
    return is_too_small_for_mwh and size_of_one(contract, Unit.MW) == 1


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
