"""Makes sure that a table holds OMIP's settlement prices in euros, and that its unread columns are harmless."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise

from contracts.readers import price_words as words
from contracts.readers.price_roles import ACROSS, WIDE, Rows, group_at, mostly, texts_at
from contracts.rules.written_periods import split_name
from contracts.rules.written_products import other_exchange
from foundation.errors import Refusal
from foundation.messages import message as _
from tabular.dates import begins_as_a_date, is_date
from tabular.layouts import IGNORE, Doubt, Layout
from tabular.numbers import readings
from tabular.reading import Column
from tabular.text import clean, fold

# Trades or amounts that lack a column of their own must not pass for prices.
_OF_A_BOOK = Column(
    "trade_id", aliases=("buy/sell", "b/s", "compra/venda", "compra/venta", "c/v", "deal id", "trade no", "trade ref")
)
# Such a header is a question even beside a settlement price, since a firm's trades may show that price too.
_BARE_SIZE = Column(
    "quantity",
    aliases=(
        *("lots", "lot", "qty", "size", "volume", "contracts", "MW", "MWh", "position", "posição", "posición"),
        *("lotes", "lote", "qtd", "volumen", "contratos", "potência", "quantidade", "cantidad"),
    ),
)
_SIDE_CELLS = words.SIDES | {"b", "s", "c", "v", "bid", "ask", "offer", "call", "put", "p"}
_SIZE_WITH_UNIT = re.compile(r"[-+]?[\d.,]+ ?([kmg]wh?|lot\w*|contra\w*)", re.I)
_LONGEST_LABEL = 30
_FEWEST_COUNTED = 3
_WIDEST_SPREAD = Decimal("1.2")


def foreign_places(layout: Layout, rows: Rows) -> list[int]:
    """Returns the unread columns that could hold a side, a size or anything else that only trades have."""
    if not layout.has("contract", WIDE):
        return []
    quotes = _places_of_quotes(layout, rows)
    is_of_a_market = bool(quotes) or any(map(words.is_of_a_market, layout.titles))
    places = []
    for place in layout.places(""):
        if place in quotes or words.is_of_a_market(layout.titles[place]):
            continue
        title = f"{group_at(place, layout)} {layout.titles[place]}".strip()
        texts = texts_at(place, rows)
        if _is_of_a_deal(title, texts) or (not is_of_a_market and _could_be_a_size(place, layout, texts)):
            places.append(place)
    return places


def _places_of_quotes(layout: Layout, rows: Rows) -> list[int]:
    """The bid and the ask of a board that heads them only "Compra" and "Venta", beside the last deal's price."""
    sides = [place for place in layout.places("") if fold(layout.titles[place]) in words.SIDES | {"bid", "ask"}]
    has_last_deal = any(words.title_words(title) & {"last", "ultimo"} for title in layout.titles)
    if len(sides) != 2 or not has_last_deal or not _has_only_a_settlement_price(layout):
        return []
    are_spreads = []
    for bid, ask in _pairs(rows, *sides):
        if readings(bid) and readings(ask):
            low, high = min(readings(bid).values()), min(readings(ask).values())
            are_spreads.append(low < high < low * _WIDEST_SPREAD)
    return sides if are_spreads and all(are_spreads) else []


def _is_of_a_deal(title: str, texts: list[str]) -> bool:
    title_words = words.title_words(title)
    if _OF_A_BOOK.places_in([fold(title)]) or mostly(_is_a_side, texts):
        return True
    if title_words & words.SIDES:
        # A quote to buy or to sell has the decimals of a price.
        return bool(title_words & words.SIZES) or not mostly(_has_cents, texts)
    # OMIP's own table tells of the last deal.
    return bool(title_words & words.DEALINGS) and not words.is_another_figure(title)


def _is_a_side(text: str) -> bool:
    return fold(text) in _SIDE_CELLS or text == "+"


def _could_be_a_size(place: int, layout: Layout, texts: list[str]) -> bool:
    title = layout.titles[place]
    title_words = words.title_words(f"{group_at(place, layout)} {title}")
    if _BARE_SIZE.places_in([fold(title)]) or mostly(_SIZE_WITH_UNIT.fullmatch, texts):
        return True
    if layout.has(WIDE, ACROSS) or _has_only_a_settlement_price(layout):
        return False
    if title_words & words.SIZES:
        return True
    is_explained = title_words & (words.PRICES | words.COUNTS) or words.has_a_price_unit(title)
    if is_explained or words.is_another_figure(title) or not mostly(readings, texts):
        return False
    return not mostly(_has_cents, texts) and not _counts_the_rows(texts) and not mostly(is_date, texts)


def _has_only_a_settlement_price(layout: Layout) -> bool:
    """A sheet of trades would have the price of each trade as well."""
    is_named = any(words.title_words(layout.titles[place]) & words.SETTLEMENT for place in layout.places("price"))
    unread = [layout.titles[place] for place in layout.places("") if not words.is_another_figure(layout.titles[place])]
    return is_named and not any(words.title_words(title) & words.PRICES for title in unread)


def _has_cents(text: str) -> bool:
    return re.search(r"[.,]\d\d+$", text) is not None and not text.endswith(("00", "50"))


def _counts_the_rows(texts: list[str]) -> bool:
    is_too_short = len(texts) < _FEWEST_COUNTED and texts[0] != "0"
    if is_too_short or not all(text.isdecimal() and len(text) < 10 for text in texts):
        return False
    return all(later == earlier + 1 for earlier, later in pairwise(map(int, texts)))


def check_source(layout: Layout, rows: Rows, captions: Iterable[str]) -> None:
    """Refuses another exchange's contracts, and a currency or a unit that the headers or the captions name."""
    names = layout.places("contract", "product")
    for place in layout.places("", IGNORE, "contract", "product"):
        for text in dict.fromkeys(texts_at(place, rows)):
            if words.is_meff_code(text):
                raise _of_another_exchange(text, "MEFF")
            if place in names and (exchange := other_exchange(text)):
                raise _of_another_exchange(text, exchange)
    titles = [f"{group_at(place, layout)} {layout.titles[place]}" for place in layout.places("price", WIDE, ACROSS)]
    for text in map(str.strip, (*titles, *captions)):
        if (exchange := other_exchange(text)) and "omip" not in text.casefold():
            raise _of_another_exchange(text, exchange)
        if (money := words.other_money_in(text)) and not words.has_a_price_unit(text):
            reason = _("“{text}” says that the prices are in {unit}. They are not converted, so give them in €/MWh.")
            raise Refusal(reason.format(text=text[:80], unit=money))


def _of_another_exchange(text: str, exchange: str) -> Refusal:
    reason = _(
        "“{text}” is from {exchange}, which is another exchange. The portal takes only OMIP's settlement prices."
    )
    return Refusal(reason.format(text=text[:80], exchange=exchange))


def unread_doubts(layout: Layout, rows: Rows) -> Iterator[Doubt]:
    """Yields a question for each unread column that could change what some row means."""
    foreign = foreign_places(layout, rows)
    for place in layout.places(""):
        texts = texts_at(place, rows)
        telling = next(filter(_changes_a_price, dict.fromkeys(texts)), "") or _against_the_period(place, layout, rows)
        if _may_date_the_rows(place, layout, texts) or (place in foreign and texts):
            telling = texts[0]
        if telling:
            reason = _(
                "The column “{title}” says “{value}”, which could change what a price is for. "
                "Give it a role or ignore it with {choice.map}."
            )
            name = layout.names[place]
            yield Doubt("roles", reason.format(title=name[:200], value=telling[:40]), subject=name)


def _may_date_the_rows(place: int, layout: Layout, texts: list[str]) -> bool:
    """A column of dates could contradict the day that a title gives."""
    if layout.has("date", ACROSS) or words.title_words(layout.titles[place]) & (words.DELIVERY | {"expiry"}):
        return False
    return mostly(begins_as_a_date, texts)


def _changes_a_price(text: str) -> bool:
    """A remark may mention anything, so only a short label counts."""
    if len(text) > _LONGEST_LABEL or len(text.split()) > 2 or readings(text):
        return False
    is_foreign = words.other_money_in(text) or other_exchange(text)
    return bool(is_foreign) or fold(text) in words.SIDES or words.describes_a_product(text)


def _against_the_period(place: int, layout: Layout, rows: Rows) -> str:
    """The first cell that may give its row another period: a tenor that differs, or a date beside a first day."""
    for contract_place in layout.places("contract"):
        for name, text in _pairs(rows, contract_place, place):
            parts = split_name(name) if words.has_period(name) else None
            if parts is None:
                continue
            if words.TENORS.get(fold(text), parts.period.tenor) != parts.period.tenor:
                return text
            if begins_as_a_date(name) and is_date(text) and not _is_last_day(text, parts.period.last):
                return text
    return ""


def _pairs(rows: Rows, one: int, other: int) -> Iterable[tuple[str, str]]:
    return dict.fromkeys((clean(row[one]), clean(row[other])) for row in rows if max(one, other) < len(row))


def _is_last_day(text: str, last: date) -> bool:
    numbers = [int(number) for number in re.findall(r"\d+", text)[:3]]
    return sorted(numbers) == sorted((last.year, last.month, last.day))
