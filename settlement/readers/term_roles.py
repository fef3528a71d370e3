"""Finds a book's side, size, price, account, currency and state by their cells and by the words of their headers."""

import re

from contracts.rules.written_products import other_exchange
from settlement.queries.codes import account_codes
from settlement.readers.book_sample import NOT_OWN, Sample, is_date, is_filled, is_number
from settlement.readers.cell_words import EURO, UNITS, Glossary, currency_in, likely_side
from settlement.readers.header_words import Topic, names_money, plain, topics_of, unit_named
from settlement.readers.states import means_cancelled, usual_meaning
from settlement.rules.sizes import Unit
from tabular import limits
from tabular.layouts import Layout
from tabular.numbers import readings
from tabular.sheets import Cell
from tabular.text import clean, fold

_SIZES = frozenset((Topic.COUNT, Topic.LOTS, Topic.POWER, Topic.AMOUNT))
# What a size's header may also say, and still be the size of the trade.
_OF_A_SIZE = (*_SIZES, Topic.TRADE, Topic.PRODUCT, Topic.NUMBER, Topic.CLOSE, Topic.DELIVERY)
_OF_A_PRICE = (Topic.TRADE, Topic.PRODUCT, Topic.CLOSE, Topic.UNIT, Topic.FILLED, Topic.AMOUNT)
_SIZE_WITH_UNIT = re.compile(r"(?P<size>[-+(]?[\d.,]+\)?) ?(?P<unit>[a-z][a-z/í]{1,9})", re.IGNORECASE)
_PRICE_UNIT = re.compile(r"(c?€|[$£]|[a-z]{1,7})( ?/ ?[a-z]{2,5})?")
_ROLES_OF_SIDES = ((Topic.BUY, "bought", "buy_price"), (Topic.SELL, "sold", "sell_price"))
_CLEARED_AT = ("omip", "omiclear")
# Beside a price these are the market's figure, but alone they are the trade's own.
_QUOTES = re.compile(r"(cotacao|cotizacion|quote|rate|level|nivel)(eur)?(mwh)?")
_HIGHEST_LIKELY_PRICE = 1000


def split_size(cell: Cell) -> tuple[Cell, Unit | None]:
    """Returns the figure and the unit of a cell such as “5 MW”. Any other cell comes back as it is."""
    match = _SIZE_WITH_UNIT.fullmatch(clean(cell))
    unit = Glossary({}).known_unit(match["unit"]) if match else None
    return (match["size"], unit) if match and unit else (cell, None)


def with_side(layout: Layout, sample: Sample) -> Layout:
    """Returns the layout with whatever tells purchases from sales: a side, two parties, or a column for each side."""
    layout = _with_parties(_with_sides_above(layout), sample)
    if layout.has("buyer", "seller"):
        return layout
    if not layout.has("side"):
        glossary = Glossary(layout.choices.words)
        places = [place for place in layout.places("", "trade_id") if not sample.topics(place) & NOT_OWN]
        sides = [place for place in places if _holds_sides(place, sample, glossary)]
        if not sides and not sample.has_negatives(layout.places(*Unit)):
            sides = [place for place in places if _is_headed_as_side(place, sample)]
        layout = layout.with_role(sides, "side")
    if layout.has("side") and layout.has(*Unit) and layout.has("price"):
        return layout
    return _with_a_column_for_each_side(layout, sample)


def _with_sides_above(layout: Layout) -> Layout:
    """In a header of two rows, “Buy” and “Sell” may each stand above a size and a price."""
    above = [topics_of(group) for group in layout.groups]
    if {Topic.BUY} not in above or {Topic.SELL} not in above:
        return layout
    for topic, size_role, price_role in _ROLES_OF_SIDES:
        places = {place for place, topics in enumerate(above) if topics == {topic}}
        sizes, prices = places.intersection(layout.places(*Unit)), places.intersection(layout.places("price"))
        layout = layout.with_role(sizes, size_role).with_role(prices, price_role)
    return layout


def _with_parties(layout: Layout, sample: Sample) -> Layout:
    if layout.kind != "trades" or layout.has("side", "account") or layout.choices.account:
        return layout
    found = layout
    for role, topic in (("buyer", Topic.BUYER), ("seller", Topic.SELLER)):
        if not layout.has(role):
            found = found.with_role(sample.headed(layout, topic, Topic.ACCOUNT, Topic.NUMBER, Topic.UNKNOWN), role)
    return found if found.has("buyer") and found.has("seller") else layout


def _holds_sides(place: int, sample: Sample, glossary: Glossary) -> bool:
    texts = sample.texts(place)
    known = [text for text in texts if glossary.known_sign(text)]
    if known and len(known) == len(texts):
        has_both_sides = len(set(map(glossary.known_sign, known))) > 1
        # One letter alone proves nothing: “S” is also “yes”.
        return has_both_sides or any(len(text) > 1 or glossary.meaning(text) for text in known)
    phrases = [text for text in texts if likely_side(text)]
    is_always_filled = len(sample.cells(place)) == len(sample.rows)
    return is_always_filled and len(texts) <= 6 and 2 * len(phrases) > len(texts)


def _is_headed_as_side(place: int, sample: Sample) -> bool:
    topics = sample.topics(place) - {Topic.TRADE, Topic.TYPE}
    return topics in ({Topic.SIDE}, {Topic.BUY, Topic.SELL}) and bool(sample.cells(place))


def _with_a_column_for_each_side(layout: Layout, sample: Sample) -> Layout:
    sizes = layout.places(*Unit)
    if sample.has_negatives(sizes):
        return layout
    found = layout
    for topic, size_role, price_role in _ROLES_OF_SIDES:
        for place in sample.headed(layout, topic, Topic.PRICE, *_OF_A_SIZE):
            is_price = Topic.PRICE in sample.topics(place) or names_money(layout.titles[place])
            role = price_role if is_price else size_role
            is_needed = not layout.has("price") if is_price else not (sizes and layout.has("side"))
            if is_needed and not layout.has(role):
                found = found.with_role([place], role)
    sizes = found.places("bought", "sold")
    if layout.choices.kind or any(unit_named(layout.titles[place]) for place in sizes):
        return found
    # A row with a figure for both sides shows the market's bids and offers.
    for pair in (sizes, found.places("buy_price", "sell_price")):
        if len(pair) > 1 and any(is_filled(row[pair[0]]) and is_filled(row[pair[1]]) for row in sample.rows):
            return layout
    return found


def shows_a_book(layout: Layout, sample: Sample) -> bool:
    """Returns whether something shows that the table is a firm's own book, and not one of the market's figures."""
    if layout.has("side", "buyer", "seller", "account", "bought", "sold", "buy_price", "sell_price"):
        return True
    if layout.choices.kind or layout.choices.side or _accounts_by_header(layout, sample):
        return True
    sizes = [*layout.places(*Unit), *_sizes_by_header(layout, sample)]
    if sample.has_negatives(sizes):
        return True
    has_closing_price = bool(sample.headed(layout, Topic.CLOSE, Topic.PRICE, Topic.MARKET))
    return bool(layout.choices.account) and not has_closing_price


def _sizes_by_header(layout: Layout, sample: Sample) -> list[int]:
    """The columns of figures with no role whose headers speak of a size and of nothing else."""
    sizes = []
    for place in layout.places(""):
        title, topics = layout.titles[place], sample.topics(place)
        is_size = (topics & _SIZES or unit_named(title)) and topics.issubset(_OF_A_SIZE) and not names_money(title)
        if is_size and sample.mostly(place, lambda cell: is_number(split_size(cell)[0])):
            sizes.append(place)
    return sizes


def sizes_in_doubt(layout: Layout, sample: Sample) -> list[int]:
    """Returns the columns with no role that could be the size, in a unit that the file does not prove."""
    if sizes := _sizes_by_header(layout, sample):
        return sizes
    return [place for place in layout.places("") if speaks_of_a_size(layout.titles[place])]


def speaks_of_a_size(title: str) -> bool:
    """Returns whether a header could be that of a trade's size, whatever else it says."""
    topics = topics_of(title)
    is_of_money = names_money(title) or topics & {Topic.PRICE, Topic.DATE, Topic.MARKET, *NOT_OWN}
    return bool(topics & _SIZES or re.search(r"\b[kmg]wh?\b", plain(title))) and not is_of_money


def with_size(layout: Layout, sample: Sample) -> Layout:
    """Returns the layout with the sizes whose unit stands in their header, in their cells or in a column of units."""
    for place in [*layout.places(Unit.CONTRACTS), *sample.free(layout)]:
        units = {split_size(cell)[1] for cell in sample.cells(place)}
        unit = units.pop() if len(units) == 1 else None
        is_size = not unit_named(layout.titles[place]) and sample.topics(place).issubset(_OF_A_SIZE)
        if unit and is_size and not layout.has(unit):
            layout = layout.with_role([place], unit.value)
    before = layout
    for place in _sizes_by_header(layout, sample):
        unit = unit_named(layout.titles[place])
        if unit and not before.has(unit) and not layout.has("unit"):
            layout = layout.with_role([place], unit.value)
    if not layout.has("unit", Unit.MW, Unit.MWH, Unit.MWH_A_DAY):
        units_at = [place for place in sample.free(layout) if _holds_units(place, sample)]
        layout = layout.with_role(units_at if len(units_at) == 1 else [], "unit")
    if layout.has(*Unit, "bought", "sold"):
        return layout
    unitless = [place for place in _sizes_by_header(layout, sample) if not unit_named(layout.titles[place])]
    if not layout.has("unit"):
        unitless = [place for place in unitless if _is_a_count(layout.titles[place], sample.topics(place))]
    return layout.with_role(unitless, Unit.CONTRACTS.value)


def _is_a_count(title: str, topics: frozenset[Topic]) -> bool:
    has_other_unit = re.search(r"[(\[/]|[kmg]w", plain(title))
    return topics & _SIZES == {Topic.COUNT} and not has_other_unit


def _holds_units(place: int, sample: Sample) -> bool:
    is_of_the_price = Topic.PRICE in sample.topics(place)
    return not is_of_the_price and sample.mostly(place, lambda cell: fold(clean(cell)) in UNITS)


def with_price(layout: Layout, sample: Sample) -> Layout:
    """Returns the layout with the price. Where two columns could be it, both get the role, and a person is asked."""
    if layout.has("price", "buy_price", "sell_price"):
        return layout
    allowed = list(_OF_A_PRICE)
    if layout.kind == "positions":
        allowed += [Topic.MARKET, Topic.NUMBER]
    if layout.has("side"):
        allowed += [Topic.BUY, Topic.SELL]
    with_other_words = sample.headed(layout, Topic.PRICE, *allowed, Topic.UNKNOWN)
    by_unit = [place for place in layout.places("") if _is_headed_per_mwh(layout.titles[place], sample.topics(place))]
    prices = sample.headed(layout, Topic.PRICE, *allowed) or with_other_words or by_unit
    in_euros = [place for place in prices if currency_in(layout.titles[place]) == EURO]
    in_others = [place for place in prices if currency_in(layout.titles[place]) not in ("", EURO)]
    if in_euros:
        prices = [place for place in prices if place not in in_others]
    return layout.with_role(prices, "price")


def with_only_possible_price(layout: Layout, sample: Sample) -> Layout:
    """Returns the layout with the one column that can be the price of trades that have a side, and no price yet."""
    if layout.kind != "trades" or layout.has("price", "buy_price", "sell_price"):
        return layout
    if not layout.has("side", "buyer", "bought", "sold"):
        return layout
    places = [place for place in sample.headed(layout, Topic.UNKNOWN) if sample.mostly(place, _could_be_a_price)]
    quotes = [place for place in places if _QUOTES.fullmatch(fold(layout.titles[place]))]
    prices = quotes or places
    return layout.with_role(prices if len(prices) == 1 else [], "price")


def _could_be_a_price(cell: Cell) -> bool:
    return any(0 < figure < _HIGHEST_LIKELY_PRICE for figure in readings(cell).values())


def may_be_no_price(title: str) -> bool:
    """Returns whether the header has no word or unit that speaks for a price."""
    topics = topics_of(title)
    return topics == {Topic.UNKNOWN} and not (_QUOTES.fullmatch(fold(title)) or _is_headed_per_mwh(title, topics))


def _is_headed_per_mwh(title: str, topics: frozenset[Topic]) -> bool:
    return names_money(title) and "mwh" in plain(title) and topics.issubset((*_OF_A_PRICE, Topic.UNKNOWN))


def _accounts_by_header(layout: Layout, sample: Sample) -> list[int]:
    return sample.headed(layout, Topic.ACCOUNT, Topic.NUMBER, Topic.TRADE, Topic.UNKNOWN)


def with_account(layout: Layout, sample: Sample) -> Layout:
    """Returns the layout with the account, unless a person has given one."""
    if layout.has("account", "buyer", "seller") or layout.choices.account:
        return layout
    places = sample.headed(layout, Topic.ACCOUNT, Topic.NUMBER, Topic.TRADE)
    # A member must not learn which codes other firms have.
    if not places and not limits.is_for_members():
        codes = account_codes()
        words = [place for place in sample.free(layout) if sample.cells(place) and not sample.mostly(place, is_number)]
        places = [place for place in words if all(map(codes.find, sample.texts(place)))]
        places = [place for place in places if sample.texts(place) != ["CCP"]]
    return layout.with_role(places, "account")


def with_id(layout: Layout, sample: Sample) -> Layout:
    """Returns the layout with the id: a column that is headed as the trade's number, and differs in every row."""
    if layout.has("trade_id"):
        return layout
    places = sample.headed(layout, Topic.NUMBER, Topic.TRADE)
    # A bare “Nº” counts the rows, and changes when they are sorted.
    places = [place for place in places if Topic.TRADE in sample.topics(place)]
    places = [place for place in places if len(sample.texts(place)) == len(sample.rows)]
    return layout.with_role(places if len(places) == 1 else [], "trade_id")


def with_conditions(layout: Layout, sample: Sample) -> Layout:
    """Returns the layout with the columns that say whether a row can be booked: its currency, exchange and state."""
    if not layout.has("currency"):
        currencies = [place for place in sample.free(layout) if holds_currencies(place, sample)]
        layout = layout.with_role(currencies[:1] or sample.headed(layout, Topic.CURRENCY, Topic.PRICE), "currency")
    if not layout.has("exchange"):
        places = [*sample.free(layout), *layout.places("counterparty")]
        foreign = [place for place in places if _holds_other_exchanges(place, sample)]
        own = [place for place in sample.free(layout) if set(map(fold, sample.texts(place))) & set(_CLEARED_AT)]
        layout = layout.with_role((foreign or own)[:1], "exchange")
    if not layout.has("status"):
        states = [place for place in sample.free(layout) if _holds_states(place, sample)]
        layout = layout.with_role(sample.headed(layout, Topic.STATE, Topic.TRADE) or states, "status")
    if layout.has(*Unit) and not layout.has("filled"):
        fills = sample.headed(layout, Topic.FILLED, *_OF_A_SIZE)
        layout = layout.with_role([place for place in fills if sample.mostly(place, _is_plain_figure)], "filled")
    return layout


def _is_plain_figure(cell: Cell) -> bool:
    return is_number(cell) and not is_date(cell)


def holds_currencies(place: int, sample: Sample) -> bool:
    """Returns whether the column's cells are currencies, or units of price such as GBP/MWh."""
    return sample.mostly(place, lambda cell: _PRICE_UNIT.fullmatch(plain(clean(cell))) and currency_in(clean(cell)))


def _holds_other_exchanges(place: int, sample: Sample) -> bool:
    return any(other_exchange(text) for text in sample.texts(place) if len(text.split()) <= 2)


def _holds_states(place: int, sample: Sample) -> bool:
    """“Pending” may be said of an invoice, but “Filled” and “Cancelled” are said of the trade."""
    texts = sample.texts(place)
    if sample.topics(place) <= {Topic.FILLED, Topic.TRADE} and Topic.FILLED in sample.topics(place):
        return sample.mostly(place, lambda cell: clean(cell).isalpha())
    is_telling = any(means_cancelled(text) or re.search("fill|ejecut|execut", fold(text)) for text in texts)
    return is_telling and all(map(usual_meaning, texts)) and len(sample.cells(place)) == len(sample.rows)
