"""Finds the columns of a table of settlement prices, by the words of their headers and by what they hold."""

import re
from collections.abc import Callable, Sequence

from contracts.readers import price_words as words
from contracts.readers.records import with_everyday_roles
from contracts.rules.written_periods import DateForMonth, is_strip, split_name
from tabular.columns import holds_nothing
from tabular.dates import begins_as_a_date, is_date
from tabular.headers import mapped_places
from tabular.layouts import IGNORE, Layout
from tabular.numbers import readings
from tabular.sheets import Cell
from tabular.text import clean, fold, most_pass

Rows = Sequence[Sequence[Cell]]

# The prices of the contract that the column's header names, and those of the day that it names.
WIDE, ACROSS = "contract_price", "day_price"
_EVERYDAY = {
    "date": (
        *("trade date", "trading day", "trading date", "market date", "settlement date", "price date", "session"),
        *("data de negociação", "data da sessão", "sessão", "fecha de negociación", "fecha de sesión", "sesión"),
    ),
    "product": ("instrument", "instrumento"),
    "period": ("maturity", "tenor", "maturidade", "vencimento", "vencimiento"),
}
_UNIT = re.compile(r"[(\[](?![^)\]]*kwh)[^)\]]*([/€$£]|eur|usd|gbp)[^)\]]*[)\]]|(€|eur)\s*/\s*mwh", re.I)
_NO_PRICE, _ANY_PRICE, _CLOSING_PRICE, _SETTLEMENT_PRICE = range(4)
_SAYS_NOTHING_OF_A_CONTRACT = words.PRICES | words.SETTLEMENT | words.REFERENCE | words.CLOSE | {"de", "omip"}


def refine(layout: Layout, rows: Rows) -> Layout:
    """Returns the layout with the roles that a table of settlement prices would have."""
    layout = with_everyday_roles(layout, _EVERYDAY)
    layout = _with_contract(_with_price(layout, rows), rows)
    if not layout.has("contract") and not layout.has("price"):
        layout = _with_contracts_across(layout, rows)
    elif layout.has("contract") and not layout.has("date"):
        layout = _with_date(layout, rows) if layout.has("price") else _with_days_across(layout)
    if not layout.has("contract", WIDE):
        return layout
    if any(mostly(words.is_meff_code, texts_at(place, rows)) for place in range(len(layout.titles))):
        # It will be refused by name, so nothing else is worth a question.
        return layout.with_role(layout.places(""), IGNORE)
    return _with_products(layout, rows)


def texts_at(place: int, rows: Rows) -> list[str]:
    """Returns what these rows have in one column, without blanks and dashes."""
    texts = [clean(row[place]) for row in rows if place < len(row)]
    return [text for text in texts if not holds_nothing(text)]


def mostly(test: Callable[[str], object], texts: Sequence[str]) -> bool:
    """Returns whether more than half of the texts pass."""
    return most_pass(test, texts)


def contract_named_at(place: int, layout: Layout) -> str:
    """Returns the contract that a wide table's header names, with the product that may stand above it."""
    name = _name_in(layout.titles[place])
    group = _UNIT.sub("", group_at(place, layout)[:200]).strip()
    telling_words = words.title_words(group) - _SAYS_NOTHING_OF_A_CONTRACT - set(words.TENORS)
    name = name.removeprefix(group).strip()
    if not telling_words:
        return name
    try:
        parts = split_name(name) if begins_as_a_date(name) else None
    except DateForMonth:
        return name
    # A date cell is a month only when it stands alone.
    period = f"{parts.period.first:%Y-%m}" if parts else name
    return f"{group} {period}".strip()


def group_at(place: int, layout: Layout) -> str:
    """Returns what stands above a column's header, if the header has two rows."""
    return layout.groups[place] if place < len(layout.groups) else ""


def with_periods_as_contract(layout: Layout, periods: list[int]) -> Layout:
    """Returns the layout with these columns as the contract. One that is headed so then holds the product."""
    former_contracts_role = "" if layout.has("product") else "product"
    layout = layout.with_role(layout.places("contract"), former_contracts_role)
    return layout.with_role(periods, "contract")


def _with_price(layout: Layout, rows: Rows) -> Layout:
    """A settlement price outranks any other. A closing price beside a plain one is left as a question."""
    mapped = mapped_places(layout)
    if mapped.intersection(layout.places("price")):
        return layout
    ranks = {}
    for place in layout.places("", "price"):
        rank = _price_rank(layout.titles[place], layout)
        if rank and (layout.roles[place] or _may_hold_prices(texts_at(place, rows))):
            ranks[place] = rank
    named_in_full = [place for place in layout.places("price") if place in ranks]
    if _SETTLEMENT_PRICE in ranks.values():
        chosen = [place for place, rank in ranks.items() if rank == _SETTLEMENT_PRICE]
    elif _CLOSING_PRICE in ranks.values():
        chosen = [place for place, rank in ranks.items() if rank == _CLOSING_PRICE or place in named_in_full]
    elif any(fold(title) == "bestbid" for title in layout.titles):
        chosen = []  # In OMIP's table, "Price" is the last deal's.
    else:
        chosen = named_in_full or list(ranks)
    return layout.with_role(layout.places("price"), "").with_role(chosen, "price")


def _may_hold_prices(texts: list[str]) -> bool:
    return not texts or mostly(readings, texts)


def _price_rank(title: str, layout: Layout) -> int:
    title_words = words.title_words(title)
    names_a_price = bool(title_words & words.PRICES) or words.has_a_price_unit(title)
    is_something_else = title_words & (words.SIDES | words.SIZES | words.DEALINGS) or words.is_another_figure(title)
    if is_something_else or words.has_period(_UNIT.sub("", title)):
        return _NO_PRICE
    if title_words - words.PRICES == {"d"}:
        is_omips = names_a_price or any(fold(other) == "d1" for other in layout.titles)
        return _SETTLEMENT_PRICE if is_omips else _NO_PRICE
    if names_a_price and title_words & (words.SETTLEMENT | words.REFERENCE):
        return _SETTLEMENT_PRICE
    if title_words & (words.SETTLEMENT | words.CLOSE):
        return _CLOSING_PRICE
    is_plain = names_a_price and title_words <= _SAYS_NOTHING_OF_A_CONTRACT | {"eur", "futuro", "future", "futures"}
    return _ANY_PRICE if is_plain or (names_a_price and words.other_money_in(title)) else _NO_PRICE


def _with_contract(layout: Layout, rows: Rows) -> Layout:
    """Whichever column holds the periods is the contract; a spot table's `period` holds none."""

    def with_periods(role: str) -> list[int]:
        return [place for place in layout.places(role) if any(map(words.has_period, texts_at(place, rows)))]

    periods = with_periods("period")
    layout = layout.with_role(layout.places("period"), "")
    if periods and not with_periods("contract"):
        return with_periods_as_contract(layout, periods)
    if with_periods("contract"):
        return layout
    has_days_across = not layout.has("date") and any(map(is_date, layout.titles))
    if not layout.has("price") and not has_days_across:
        return layout
    if not layout.has("contract") and with_periods("product"):
        return layout.with_role(with_periods("product"), "contract")
    others = [place for place in layout.places("") if _holds_contracts(place, layout, rows, has_days_across)]
    return with_periods_as_contract(layout, others[:1]) if others else layout


def _holds_contracts(place: int, layout: Layout, rows: Rows, has_days_across: bool) -> bool:
    texts = texts_at(place, rows)
    if mostly(words.is_whole_name, texts) or mostly(words.is_meff_code, texts):
        return True
    is_headed_so = words.title_words(layout.titles[place]) & (words.DELIVERY | words.CONTRACTS)
    # A table of spot prices may have a column of years or of months.
    worded = [text for text in texts if not text[:4].isdigit()]
    return bool(is_headed_so or has_days_across) and mostly(words.has_period, worded)


def _with_date(layout: Layout, rows: Rows) -> Layout:
    places = []
    for place in layout.places(""):
        is_another_date = words.title_words(layout.titles[place]) & (words.NOT_THE_SESSION | words.DEALINGS)
        texts = texts_at(place, rows)
        if not is_another_date and mostly(is_date, texts) and not _are_months(texts):
            places.append(place)
    return layout.with_role(places, "date")


def _are_months(dates: Sequence[str]) -> bool:
    """Dates that are all the first of a month are more likely deliveries than sessions."""
    return all(re.match(r"\d{4}-\d\d-01|0?1[-/.]\d\d?[-/.]\d", text) for text in dates)


def _has_a_figure(layout: Layout) -> bool:
    """A record has a date and a contract too, and must not pass for a header of them."""
    return any(readings(title) and not is_date(title) and not words.has_period(title) for title in layout.titles)


def _with_days_across(layout: Layout) -> Layout:
    if _has_a_figure(layout) or any(words.has_period(layout.titles[place]) for place in layout.places("contract")):
        return layout
    days = [place for place in layout.places("") if is_date(layout.titles[place])]
    return layout if _are_months([layout.titles[place] for place in days]) else layout.with_role(days, ACROSS)


def _with_contracts_across(layout: Layout, rows: Rows) -> Layout:
    free = [place for place in layout.places("") if layout.titles[place]]
    of_periods = [place for place in free if _names_a_period(_name_in(layout.titles[place]))]
    # Among a day's quarter-hours, a stray "2030" is no year.
    if not of_periods or 4 * len(of_periods) < len(free):
        return layout
    if not layout.has("date"):
        # Hours down and days or years across are no contracts, so only headers with words let the cells give the date.
        if _has_a_figure(layout) or not any(map(str.isalpha, "".join(layout.titles[place] for place in of_periods))):
            return layout
        layout = _with_date(layout, rows)
    elif _is_a_labelled_date(layout, rows):
        return layout
    wide = [place for place in of_periods if _heads_prices(f"{group_at(place, layout)} {layout.titles[place]}")]
    return layout.with_role(wide, WIDE) if layout.has("date") else layout


def _is_a_labelled_date(layout: Layout, rows: Rows) -> bool:
    """A title such as "Date:" beside the session's day has no dates below it."""
    others = [layout.titles[place] for place in layout.places("") if layout.titles[place]]
    below = texts_at(layout.places("date")[0], rows)
    return len(others) == 1 and is_date(others[0]) and not mostly(is_date, below)


def _name_in(title: str) -> str:
    """The header without its unit, and without a last word such as "Price"."""
    name = _UNIT.sub("", title[:200]).strip()
    before, _space, last_word = name.rpartition(" ")
    return before if fold(last_word) in _SAYS_NOTHING_OF_A_CONTRACT else name


def _names_a_period(name: str) -> bool:
    try:
        return is_strip(name) or bool(split_name(name))
    except DateForMonth:
        return True  # To be refused with its reason, not passed over.


def _heads_prices(title: str) -> bool:
    name = _UNIT.sub("", title[:400])
    of_trades = words.title_words(name) & (words.SIDES | words.SIZES | words.DEALINGS | {"oi"})
    return not of_trades and not words.is_another_figure(title)


def _with_products(layout: Layout, rows: Rows) -> Layout:
    """A country or a shape is part of the product, whatever its header."""
    places = []
    for place in layout.places(""):
        texts = texts_at(place, rows)
        is_headed_so = words.title_words(layout.titles[place]) & words.OF_A_PRODUCT
        if mostly(words.describes_a_product, texts) or (is_headed_so and mostly(str.isalpha, texts)):
            places.append(place)
    return layout.with_role(places, "product")
