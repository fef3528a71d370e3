"""Finds the columns of a book that tell its dates and its contracts, by what their cells hold."""

import re
from collections.abc import Collection
from itertools import permutations

from contracts.queries.market import current_market
from contracts.rules.periods import MONTHS_IN
from contracts.rules.products import Terms
from contracts.rules.written_periods import is_strip, period_of, tenor_of, text_of, words_of
from contracts.rules.written_products import is_product_word, products_called, traits_named
from settlement.readers.book_periods import enclosed, name_parts, period_named
from settlement.readers.book_sample import Sample, day_in, is_date, is_number
from settlement.readers.cell_words import Glossary
from settlement.readers.header_words import Topic
from tabular.layouts import Layout
from tabular.sheets import Cell
from tabular.text import clean

_OF_DELIVERY = frozenset((Topic.DELIVERY, Topic.START, Topic.END, Topic.MONTH))
_OF_AN_END = (Topic.DATE, Topic.DELIVERY, Topic.MONTH, Topic.PRODUCT)
# The role of a column whose cells name only this trait of a product.
_TRAIT_ROLES = {"country": "country", "shape": "shape", "kind": "product_type"}


def _is_year(cell: Cell) -> bool:
    return bool(re.fullmatch(r"20\d\d", text_of(cell)))


def _is_name(cell: Cell) -> bool:
    """Whether the cell is a period or a contract's name. A date or a figure may be something else."""
    if is_date(cell) or is_number(cell):
        return False
    return is_strip(clean(cell)) or name_parts(cell) is not None


def _has_digits(place: int, sample: Sample) -> bool:
    return any(re.search(r"\d", text) for text in sample.texts(place))


def _dates(places: Collection[int], sample: Sample) -> list[int]:
    """Those of the columns that hold dates. A figure such as 43800 is one only under a header that says so."""
    dates = [place for place in places if sample.mostly(place, is_date)]
    said = {Topic.DATE, Topic.START, Topic.END}
    return [place for place in dates if sample.topics(place) & said or not sample.mostly(place, is_number)]


def with_delivery_days(layout: Layout, sample: Sample, date_role: str) -> Layout:
    """Returns the layout with the first and the last day of delivery, where two columns give them."""
    places = [*sample.free(layout), *layout.places("contract", "first_day", "last_day")]
    dates = _dates(places, sample)
    own_dates = layout.places(date_role)
    if len(dates) > 1:
        # A plain “Date” may be the first day, if another column is left for the day of the trade.
        dates += [place for place in own_dates if sample.topics(place) == {Topic.DATE}]
    pairs = [pair for pair in permutations(dates, 2) if _encloses_periods(*pair, sample)]
    pairs.sort(key=lambda pair: not sample.topics(pair[0]) & _OF_DELIVERY)
    if pairs:
        firsts, lasts = [pairs[0][0]], [pairs[0][1]]
    else:
        months = [place for place in places if sample.mostly(place, period_named)]
        firsts = [place for place in {*dates, *months} if _is_headed_as(Topic.START, place, sample)]
        lasts = [place for place in {*dates, *months} if _is_headed_as(Topic.END, place, sample)]
        if lasts and not firsts and not layout.has("first_day"):
            firsts = [place for place in layout.places("contract") if place in dates or _holds_months(place, sample)]
    if not (lasts or layout.has("last_day")) and _has_names(layout, sample):
        return layout
    if not (firsts or layout.has("first_day")):
        return layout
    layout = layout.with_role([] if layout.has("first_day") else firsts, "first_day")
    return layout.with_role([] if layout.has("last_day") else lasts, "last_day")


def _is_headed_as(end: Topic, place: int, sample: Sample) -> bool:
    return end in sample.topics(place) <= {end, *_OF_AN_END}


def _holds_months(place: int, sample: Sample) -> bool:
    periods = [period_named(cell) for cell in sample.cells(place)]
    return all(period and MONTHS_IN.get(period.tenor) == 1 for period in periods)


def _has_names(layout: Layout, sample: Sample) -> bool:
    places = [*layout.places("contract", "product"), *sample.free(layout)]
    has_years = any(sample.mostly(place, _is_year) for place in layout.places("contract"))
    return has_years or any(sample.mostly(place, _is_name) for place in places)


def _encloses_periods(first: int, last: int, sample: Sample) -> bool:
    """Only months and longer periods count: a trade and its payment may well be a week apart."""
    if Topic.TRADE in sample.topics(first) or Topic.MARKET in sample.topics(last):
        return False
    for month_first in (False, True):
        count = 0
        for row in sample.rows:
            first_day = day_in(row[first], month_first=month_first)
            last_day = day_in(row[last], month_first=month_first)
            period = enclosed(first_day, last_day) if first_day and last_day else None
            count += bool(period and period.tenor in MONTHS_IN)
        if count and 2 * count >= len(sample.cells(first)):
            return True
    return False


def with_date(layout: Layout, sample: Sample, date_role: str) -> Layout:
    """Returns the layout with the day of the trade, or of the position: the date that is not one of delivery."""
    if layout.has(date_role):
        return layout
    foreign = _OF_DELIVERY | {Topic.CANCELLED}
    if date_role == "trade_date":
        foreign |= {Topic.MARKET}
    dates = [place for place in _dates(sample.free(layout), sample) if not sample.topics(place) & foreign]
    of_trades = [place for place in dates if sample.topics(place) & {Topic.TRADE, Topic.FILLED, Topic.CLOSE}]
    if date_role == "date":
        # A position is held at the close of a day, whenever its trades were made.
        return layout.with_role([place for place in dates if Topic.TRADE not in sample.topics(place)], date_role)
    # “Execution time” is the time of day beside a date, or else holds both.
    timestamps = _dates(layout.places("time"), sample)
    return layout.with_role(of_trades or dates or timestamps, date_role)


def with_contract(layout: Layout, sample: Sample) -> Layout:
    """Returns the layout with the contract or its period, in one column or with its year or its length in another."""
    if not sample.rows or "contract" in layout.choices.roles.values():
        return _with_year(layout, sample)
    held = layout.places("contract")
    found = _periods(layout, sample)
    with_periods = [place for place in held if _could_be_periods(place, sample)]
    if with_periods:
        layout = layout.with_role(set(held) - set(with_periods), "")
    elif found or layout.has("first_day"):
        products = [place for place in held if not _has_digits(place, sample) and not layout.has("product")]
        layout = layout.with_role(held, "").with_role(products, "product").with_role(found, "contract")
    layout = _with_year(layout, sample)
    places = [*layout.places("product"), *sample.free(layout)]
    has_only_starts = layout.has("first_day") or any(_starts(place, sample) for place in layout.places("contract"))
    if not layout.has("period_type") and not layout.has("last_day"):
        tenors = [place for place in places if _holds_tenors(place, sample)]
        own = [place for place in tenors if layout.roles[place]]
        layout = layout.with_role(tenors[:1] if has_only_starts else own, "period_type")
    return layout


def _holds_tenors(place: int, sample: Sample) -> bool:
    return sample.mostly(place, lambda cell: tenor_of(clean(cell)))


def _starts(place: int, sample: Sample) -> bool:
    return sample.mostly(place, is_date) or _holds_months(place, sample)


def _could_be_periods(place: int, sample: Sample) -> bool:
    return any(_is_name(cell) or _is_year(cell) or is_date(cell) for cell in sample.cells(place))


def _periods(layout: Layout, sample: Sample) -> list[int]:
    """The columns that could be the contract, of the best kind that there is: whole names, periods, or dates."""
    places = [*layout.places("product"), *sample.free(layout)]
    names = []
    for place in places:
        is_headed_so = bool(sample.topics(place) & {Topic.DELIVERY, Topic.PRODUCT, Topic.YEAR})
        has_names = any(map(_is_name, sample.cells(place)))
        if (has_names or is_headed_so) and sample.mostly(place, lambda cell: _is_name(cell) or _is_year(cell)):
            names.append(place)
    whole = [place for place in names if sample.mostly(place, _names_a_product)]
    if whole:
        return whole
    if layout.has("first_day"):
        return []
    if names:
        return [place for place in names if not sample.mostly(place, _is_year)] or names
    years = [place for place in sample.free(layout) if all(map(_is_year, sample.cells(place))) and sample.cells(place)]
    years = [place for place in years if sample.topics(place) == {Topic.UNKNOWN}]
    months = [place for place in _dates(sample.free(layout), sample) if _is_headed_as(Topic.DELIVERY, place, sample)]
    return months or years


def _names_a_product(cell: Cell) -> bool:
    parts = name_parts(cell)
    return bool(parts and parts.product_words) or is_strip(clean(cell))


def _with_year(layout: Layout, sample: Sample) -> Layout:
    """“Q1” or “Marzo” in one column has its year in another."""
    if layout.has("delivery_year", "first_day"):
        return layout
    places = [*layout.places("contract", "product"), *sample.free(layout)]
    years = [place for place in places if sample.cells(place) and all(map(_is_year, sample.cells(place)))]
    parts = [place for place in places if is_part_of_a_year(place, sample)]
    named_elsewhere = any(
        place not in (*years, *parts) and _has_digits(place, sample) for place in layout.places("contract")
    )
    if len(years) != 1 or len(parts) != 1 or named_elsewhere:
        return layout
    return layout.with_role(years, "delivery_year").with_role(parts, "contract")


def is_part_of_a_year(place: int, sample: Sample) -> bool:
    """Returns whether the column holds months or quarters without their year."""
    if sample.topics(place) - {Topic.DELIVERY} in ({Topic.MONTH}, {Topic.QUARTER}):
        return sample.mostly(place, lambda cell: re.fullmatch(r"\d\d?", text_of(cell)) or _lacks_its_year(cell))
    return sample.mostly(place, _lacks_its_year)


def _lacks_its_year(cell: Cell) -> bool:
    words = words_of(clean(cell))
    return not is_number(cell) and bool(words) and not period_of(words) and bool(period_of((*words, "2030")))


def describes_products(text: str, products: Collection[Terms]) -> bool:
    """Returns whether the text is a product, or only words such as a country and a shape."""
    words = words_of(text)
    if products_called(products, words):
        return True
    return bool(traits_named(words)) and all(is_product_word(products, word) for word in words)


def _without_length(text: str) -> str:
    """“SPEL Base Futures Month” is a product and the length of its period."""
    return " ".join(word for word in text.split() if not tenor_of(word))


def lacks_codes(layout: Layout, sample: Sample) -> bool:
    """Returns whether some row's contract is not settled by a product's code."""
    codes = current_market().products.keys()
    places = layout.places("contract", "product")
    for row in sample.rows:
        words = words_of(" ".join(clean(row[place]) for place in places))
        if codes.isdisjoint(words):
            return True
    return False


def with_product(layout: Layout, sample: Sample) -> Layout:
    """Returns the layout with the columns that name the product, or its country, its shape or its type."""
    for role, topic in (("country", Topic.COUNTRY), ("shape", Topic.SHAPE)):
        if not layout.has(role):
            places = sample.headed(layout, topic, Topic.TYPE, Topic.PRODUCT, Topic.DELIVERY, Topic.MARKET)
            words = [place for place in places if not sample.mostly(place, is_number)]
            layout = layout.with_role(words[:1], role)
    if not lacks_codes(layout, sample):
        return layout
    products = current_market().products.values()
    glossary = Glossary(layout.choices.words)

    def meant(cell: Cell) -> str:
        return glossary.meaning(clean(cell)) or clean(cell)

    for place in sample.free(layout):
        texts = [meant(text) for text in sample.texts(place)]
        known = [text for text in texts if describes_products(_without_length(text), products)]
        if not known or 2 * len(known) < len(texts) or 2 * len(sample.cells(place)) < len(sample.rows):
            continue
        traits = traits_named(words_of(" ".join(known)))
        has_lengths = not all(describes_products(text, products) for text in known)
        role = _TRAIT_ROLES[traits.pop()] if len(traits) == 1 and not has_lengths else "product"
        if not layout.has(role):
            layout = layout.with_role([place], role)
    if not layout.has("product", "shape") and not layout.choices.product:
        places = sample.headed(layout, Topic.PRODUCT, Topic.TYPE, Topic.NUMBER)
        layout = layout.with_role([place for place in places if not _has_digits(place, sample)][:1], "product")
    return layout
