"""Asks about each unread column that could change what a row means."""

import re
from collections.abc import Iterator
from functools import lru_cache

from contracts.queries.market import current_market, find_product
from contracts.queries.names import OPTION_WORDS
from contracts.rules.written_periods import words_of
from contracts.rules.written_products import fitting
from foundation.messages import message as _
from settlement.readers.book_periods import period_named
from settlement.readers.book_sample import NOT_OWN, Sample, is_date, is_filled, is_number
from settlement.readers.cell_words import EURO, Glossary, currency_in
from settlement.readers.delivery_roles import describes_products, is_part_of_a_year, lacks_codes
from settlement.readers.header_words import Topic, names_money, unit_named
from settlement.readers.states import Meaning, is_ticked, usual_meaning
from settlement.readers.term_roles import holds_currencies
from settlement.rules.sizes import Unit
from tabular.documents import Document
from tabular.layouts import IGNORE, Doubt, Layout
from tabular.numbers import readings
from tabular.text import clean, fold

# The most that a column of lengths can say of one month.
_IN_A_MONTH = {Topic.MONTH: 1, Topic.DAYS: 31, Topic.HOURS: 745}
_COMMENTS = re.compile("^(comment|comentario|observ|obs$|notas?$|notes?$|remark)")
# A comment such as “Cancels the hedge of May” says nothing of its own row.
_CANCELLED = re.compile(r"(cancell?ed|(anul|cancel)ad[oa]|void)\b", re.IGNORECASE)
_PHRASE_END = re.compile(r"[,;:.()]| - ")
_SIDE_ROLES = ("buyer", "side", "bought", "sold", "buy_price", "sell_price")


def harmful_columns(document: Document, layout: Layout, sample: Sample) -> Iterator[Doubt]:
    """Yields a doubt for each column with no role that is not harmless."""
    of_states = _with_untraded_states(document, layout, sample)
    of_products = _with_other_products(document, layout, sample)
    for place in layout.places("", "trade_id"):
        name = layout.names[place]
        if _could_be_the_side(layout, place, sample):
            reason = _("The column “{title}” could be the side. Give it the role side or ignore with {choice.map}.")
            yield Doubt("roles", reason.format(title=name), name, ("side", IGNORE))
        elif place in of_states:
            reason = _(
                "The column “{title}” says “{word}”, so it could be the state of each trade. "
                "Give it the role status or ignore with {choice.map}."
            )
            yield Doubt("roles", reason.format(title=name, word=of_states[place][:40]), name, ("status", IGNORE))
        elif not layout.roles[place]:
            role = "product" if place in of_products else _role_that_matters(layout, place, sample)
            if not role:
                continue
            reason = _(
                "The column “{title}” is not read, but it could change what the rows mean. "
                "Give it a role, such as {role}, or ignore it with {choice.map}."
            )
            likely = "" if layout.has(role) else role
            yield Doubt("roles", reason.format(title=name, role=role), name, likely=likely)


def _could_be_the_side(layout: Layout, place: int, sample: Sample) -> bool:
    texts = sample.texts(place)
    if layout.has(*_SIDE_ROLES) or len(texts) > 4:
        return False
    signs = set(map(Glossary(layout.choices.words).known_sign, texts)) - {None}
    if layout.choices.side:
        return bool(signs - {1 if layout.choices.side == "buy" else -1})
    if signs:
        return True
    if len(texts) != 2 or sample.has_negatives(layout.places(*Unit)):
        return False
    products = current_market().products.values()
    is_headed_so = sample.topics(place) - {Topic.TRADE} in ({Topic.TYPE}, {Topic.AMOUNT})
    are_words = not sample.mostly(place, is_number) and not any(describes_products(text, products) for text in texts)
    return (is_headed_so and are_words) or set(texts) == {"1", "-1"}


def _with_untraded_states(document: Document, layout: Layout, sample: Sample) -> dict[int, str]:
    """By column, the first such word. “Pending” under an unknown header may be said of the trade or of its invoice."""
    of_states = {place for place in layout.places("") if _may_hold_states(place, sample)}
    of_comments = {place for place in layout.places("") if _COMMENTS.search(fold(layout.titles[place]))}
    watched = of_states | of_comments
    found: dict[int, str] = {}
    if not watched:
        return found
    for line, cells in layout.sheet_in(document).rows():
        if line <= layout.header_line:
            continue
        for place in watched:
            word = clean(cells[place]) if place < len(cells) else ""
            if word and _says_untraded(word, is_a_state=place in of_states):
                found.setdefault(place, word)
    return found


def _says_untraded(word: str, *, is_a_state: bool) -> bool:
    if is_a_state:
        return usual_meaning(word) in (Meaning.NOT_TRADED, Meaning.PARTLY_TRADED)
    return bool(_CANCELLED.match(word))


def _may_hold_states(place: int, sample: Sample) -> bool:
    if Topic.STATE in sample.topics(place):
        return True
    texts = sample.texts(place)
    states = [text for text in texts if usual_meaning(text)]
    return bool(states) and 2 * len(states) >= len(texts)


def _role_that_matters(layout: Layout, place: int, sample: Sample) -> str:
    """The role that the column may deserve, if the rows would then mean something else."""
    texts, topics = sample.texts(place), sample.topics(place)
    if not texts:
        return ""
    if any(OPTION_WORDS.issuperset(words_of(text)) for text in texts if text.isalpha()):
        return "product"
    if topics & NOT_OWN:
        return ""
    if holds_currencies(place, sample) and set(map(currency_in, texts)) - {"", EURO}:
        return "currency"
    if Topic.CANCELLED in topics and any(map(is_ticked, texts)):
        return "cancelled"
    if usual_meaning(layout.titles[place]) == Meaning.TRADED and fold(layout.titles[place]):
        return "status" if any(text.isalpha() and not is_ticked(text) for text in texts) else ""
    may_name_other_accounts = len(texts) > 1 or not layout.choices.account
    if Topic.ACCOUNT in topics and may_name_other_accounts and not layout.has("account", "buyer"):
        return "account"
    return _role_of_a_size(layout, place, sample) or _role_of_a_period(layout, place, sample)


def _with_other_products(document: Document, layout: Layout, sample: Sample) -> set[int]:
    """The columns in which a cell contradicts what was given for rows that name no product. Comments may do so late."""
    choices = layout.choices
    if not (choices.product or choices.zone) or not lacks_codes(layout, sample):
        return set()
    market = current_market()
    products = market.products.values()
    given = [find_product(market, choices.product)] if choices.product else fitting(products, (choices.zone[:2],))

    @lru_cache(maxsize=4096)
    def contradicts(text: str) -> bool:
        return describes_products(text, products) and not fitting(given, words_of(text))

    places = [place for place in layout.places("") if Topic.COUNTERPARTY not in sample.topics(place)]
    found = {place for place in places if any(map(contradicts, sample.texts(place)))}
    of_comments = [place for place in places if _COMMENTS.search(fold(layout.titles[place]))]
    for line, cells in layout.sheet_in(document).rows() if of_comments else ():
        for place in of_comments:
            comment = clean(cells[place]) if line > layout.header_line and place < len(cells) else ""
            if any(map(contradicts, _PHRASE_END.split(comment))):
                found.add(place)
    return found


def _role_of_a_size(layout: Layout, place: int, sample: Sample) -> str:
    title, topics = layout.titles[place], sample.topics(place)
    if names_money(title) or topics & {Topic.PRICE, Topic.DATE} or not any(map(is_filled, sample.cells(place))):
        return ""
    has_sides = layout.has("side", "buyer") or sample.has_negatives(layout.places(*Unit))
    if not has_sides and topics & {Topic.BUY, Topic.SELL}:
        return "sold" if Topic.SELL in topics else "bought"
    if layout.kind != "trades" or layout.has("filled") or not sample.mostly(place, is_number):
        return ""
    # The MWh that are left of a hedge are only not delivered yet.
    is_rest_of_an_order = Topic.REST in topics and unit_named(title) != Unit.MWH
    is_rest_of_an_order = is_rest_of_an_order and not topics & {Topic.DELIVERY, Topic.DAYS, Topic.HOURS, Topic.MONTH}
    return "filled" if is_rest_of_an_order or (Topic.FILLED in topics and not sample.mostly(place, is_date)) else ""


def _role_of_a_period(layout: Layout, place: int, sample: Sample) -> str:
    """A month may be only the start of a longer period, and a year only the year of a shorter one."""
    if layout.has("last_day", "period_type") or not layout.has("contract"):
        return ""
    contract = layout.places("contract")[0]
    if is_part_of_a_year(place, sample) and (layout.has("delivery_year") or sample.mostly(contract, is_number)):
        return "contract"
    if not sample.mostly(contract, lambda cell: is_date(cell) and period_named(cell)):
        return ""
    topics = sample.topics(place)
    for topic in topics & _IN_A_MONTH.keys():
        lengths = [min(readings(cell).values(), default=0) for cell in sample.cells(place)]
        if max(lengths) > _IN_A_MONTH[topic] and not unit_named(layout.titles[place]):
            return "period_type"
    is_an_end = bool(topics & {Topic.END, Topic.DELIVERY}) and sample.mostly(place, is_date)
    return "last_day" if is_an_end else ""
