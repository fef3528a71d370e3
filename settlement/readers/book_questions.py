"""What a book's headers, titles and first rows leave unsaid, and what they rule out."""

from collections.abc import Iterator

from contracts.queries.market import current_market, find_product
from contracts.rules.written_periods import tenor_of
from contracts.rules.written_products import other_exchange
from foundation.errors import Refusal
from foundation.messages import choice, labelled
from foundation.messages import message as _
from settlement.readers import side_columns
from settlement.readers.book_columns import filled_unit, has_usual_header, sizes_without_unit
from settlement.readers.book_periods import name_parts
from settlement.readers.book_sample import Sample
from settlement.readers.cell_words import (
    EURO,
    NOT_CONVERTED,
    SIDES,
    SKIP,
    UNIT_ANSWERS,
    UNITS,
    check_euros,
    currency_in,
    unknown_unit,
)
from settlement.readers.delivery_roles import describes_products
from settlement.readers.header_words import Topic, plain, topics_of
from settlement.readers.states import Meaning
from settlement.readers.term_roles import may_be_no_price, sizes_in_doubt
from settlement.readers.unread_columns import harmful_columns
from settlement.rules.sizes import Unit
from tabular.columns import not_converted
from tabular.documents import Document
from tabular.layouts import IGNORE, Doubt, Layout, Unclear
from tabular.text import clean, fold, not_one_of

_PRICE_ROLES = ("price", "fill_price", *side_columns.PRICE_ROLES)


def check_book(document: Document, layout: Layout, sample: Sample) -> None:
    """Raises `Refusal` for what no answer could mend: prices in another currency, or a choice that means nothing."""
    market = current_market()
    if layout.choices.product:
        try:
            find_product(market, layout.choices.product)
        except Refusal as refusal:
            raise Unclear(labelled(choice("product"), refusal.message), "product") from None
    for meaning in layout.choices.words.values():
        is_plain = meaning.lower() in (Meaning.TRADED, SKIP) or fold(meaning) in SIDES | UNITS
        is_of_contracts = describes_products(meaning, market.products.values()) or name_parts(meaning)
        if not (is_plain or is_of_contracts or tenor_of(meaning) or currency_in(meaning) == EURO):
            offered = (Meaning.TRADED, SKIP, "buy", "sell", *UNIT_ANSWERS, EURO, *market.products)
            raise Unclear(labelled(choice("word"), not_one_of(meaning, offered)), "words")
    _check_size_units(layout, sample)
    _check_currency(document, layout, sample)
    _check_exchange(document, layout)


def _check_size_units(layout: Layout, sample: Sample) -> None:
    """No role would be right for sizes in kW, so they are not asked about."""
    sizes = layout.places(*Unit, *side_columns.SIZE_ROLES)
    unitless = sizes_to_ask_about(layout, sample)
    for place in sizes or (unitless if len(unitless) == 1 else []):
        if NOT_CONVERTED.search(plain(layout.titles[place])):
            raise not_converted(layout.titles[place], "MW, MWh")


def _check_currency(document: Document, layout: Layout, sample: Sample) -> None:
    said = []
    for place in layout.places(*_PRICE_ROLES):
        said += [layout.titles[place], *layout.groups[place : place + 1], *sample.texts(place)]
    for text in said:
        check_euros(text)
    # A title counts only where the prices themselves say nothing, since it may speak of fees.
    if not layout.has("currency") and EURO not in map(currency_in, said):
        for caption in layout.captions(document):
            if currency_in(caption):
                check_euros(caption)


def open_questions(document: Document, layout: Layout, sample: Sample) -> Iterator[Doubt]:
    """Yields what the headers and the first rows leave unsaid. The rows' own words are asked about as they are read."""
    unitless = sizes_to_ask_about(layout, sample)
    yield from _rivals(layout)
    yield from _about_units(layout, sample, unitless)
    yield from _about_the_price(layout)
    yield from harmful_columns(document, layout.with_role(unitless, IGNORE), sample)
    if not layout.has("buyer", "account") and not layout.choices.account.strip():
        reason = _(
            "The column “{title}” shows a firm's book, but none names the account. Give it with {choice.account}."
        )
        telling = layout.places("side") or layout.places(*Unit, *side_columns.SIZE_ROLES) or unitless
        yield Doubt("account", reason.format(title=layout.names[telling[0]]))
    if _speaks_of_sales(document, layout, sample):
        reason = _("The file speaks of sales, but no column gives the side of its rows. Give that with {choice.side}.")
        yield Doubt("side", reason, likely="sell")


def sizes_to_ask_about(layout: Layout, sample: Sample) -> list[int]:
    """Returns the columns that could be the size, where the book has none whose unit is known."""
    if layout.has(*Unit, *side_columns.SIZE_ROLES):
        return []
    return sizes_without_unit(layout) or sizes_in_doubt(layout, sample)


def _rivals(layout: Layout) -> Iterator[Doubt]:
    for role in dict.fromkeys(layout.roles):
        names = [layout.names[place] for place in layout.places(role)]
        if len(names) > 1 and role not in ("", IGNORE, "counterparty"):
            reason = _("More than one column could be “{name}”: {titles}. Say which is with {choice.map}.")
            reason = reason.format(name=role, titles=", ".join(names[:10]))
            yield from (Doubt("roles", reason, name) for name in names[:10])


def _about_the_price(layout: Layout) -> Iterator[Doubt]:
    for place in layout.places("price"):
        if layout.kind == "trades" and may_be_no_price(layout.titles[place]) and not has_usual_header(layout, place):
            name = layout.names[place]
            reason = _("Only the column “{title}” could be the price. If it is, give it that role with {choice.map}.")
            yield Doubt("roles", reason.format(title=name), name, ("price", IGNORE), "price")


def _about_units(layout: Layout, sample: Sample, unitless: list[int]) -> Iterator[Doubt]:
    for place in unitless:
        name = layout.names[place]
        reason = _(
            "The column “{title}” could be in contracts, MW or MWh. "
            "Give it the role quantity, mw, mwh or mwh_day with {choice.map}."
        )
        likely = Unit.MW.value if Topic.POWER in sample.topics(place) else ""
        yield Doubt("roles", reason.format(title=name), name, (*(unit.value for unit in Unit), IGNORE), likely)
    if layout.has("filled") and not filled_unit(layout):
        name = layout.names[layout.places("filled")[0]]
        reason = _(
            "The column “{title}” holds the filled size, but does not name its unit. Put the unit in its header, "
            "or give it the role filled with {choice.map} if it has the unit of the order's only size."
        )
        yield Doubt("roles", reason.format(title=name), name)
    if side_columns.are_marks(layout, sample):
        return
    for place in layout.places(*side_columns.SIZE_ROLES):
        if not side_columns.unit_at(place, layout, sample):
            yield from unknown_unit(layout.names[place]).doubts


def _speaks_of_sales(document: Document, layout: Layout, sample: Sample) -> bool:
    """Rows with no side and no sign are purchases, unless a title or a header suggests otherwise."""
    if layout.has("buyer") or side_columns.gives_sides(layout) or sample.has_negatives(layout.places(*Unit)):
        return False
    headers = [layout.titles[place] for place in layout.places("price", "trade_date", *Unit)]
    texts = [layout.sheet, *layout.captions(document), *layout.groups, *headers]
    return any(Topic.SELL in topics_of(clean(text)) for text in texts)


def _check_exchange(document: Document, layout: Layout) -> None:
    for caption in layout.captions(document):
        exchange = other_exchange(caption)
        if exchange and "omi" not in caption.lower() and not layout.has("exchange"):
            reason = _("The title “{title}” names {exchange}, and the portal lists only the contracts of OMIP.")
            raise Refusal(reason.format(title=caption[:80], exchange=exchange))
