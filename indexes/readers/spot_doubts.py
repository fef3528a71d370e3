"""Finds the signs that a table's figures are not day-ahead prices in euros a MWh."""

import re
from collections.abc import Sequence

from foundation.errors import Refusal
from foundation.messages import either
from foundation.messages import message as _
from indexes.readers.period_roles import ACROSS
from indexes.readers.zones import NAMES, names_a_price
from tabular.columns import not_converted
from tabular.documents import Document
from tabular.doubts import unclear
from tabular.layouts import Doubt, Layout, Unclear
from tabular.sheets import Cell, Sheet
from tabular.text import clean

_CURRENCIES = "usd|gbp|chf|dkk|nok|sek|pln|czk|huf|ron|bgn|brl|mxn|pounds?|libras?|d[oó]ll?ar(e?s)?"
_CENTS = "cents?|c[eéê]ntimos?|c€|ceur"
_PER_KWH = r"(/|per[ _]?|por[ _]?|(eur|euros?|€)[ _]?)kwh"
_OTHER_MONEY = re.compile(rf"[$£]|(?<![a-z])({_CURRENCIES}|{_CENTS})(?![a-z])|{_PER_KWH}")
_EUROS = re.compile(r"€|(?<![a-z])eur", re.I)
_ENERGY = re.compile(r"kwh?(?![a-z])|(?<![a-z/])([mg]wh?|wh)(?![a-z])")
_KWH = re.compile("kwh")
_METERING = re.compile(r"consum|producci|produç|generaci|geraç|(?<![a-z])(cups|cpe|load|output)(?![a-z])")
_METER_HEADER = re.compile(r"cups|cpe|contador|meter")
_OTHER_MARKET = re.compile(r"intra-?da|intradi[aá]ri|^(ida|mi) ?[1-7]$|pvpc|imbalance|desv[ií]o|forecast|previsi[oó]n")
_SIDE = re.compile(r"buy|sell|bought|sold|compra|venta|venda")
_FLOW = re.compile(r"consumo|consumption|producci[oó]n|produção|generaci[oó]n|geração|generation")
# Harmless in themselves, but a later row of such a column may say something else.
_PLAIN = re.compile(r"(€|eur|euros?)( ?/ ?mwh)?|day.?ahead|(mercado )?di[aá]rio|spot|da|md")
_LONGEST_WORDS = 60


def check_figures(document: Document, layout: Layout) -> None:
    """Refuses a table whose headers or titles give its figures another unit than euros a MWh."""
    for place in layout.places("price", *NAMES):
        title = layout.titles[place]
        group = layout.groups[place] if place < len(layout.groups) else ""
        _check_header(f"{group} {title}".strip(), layout)
    headers_name_euros = any(_EUROS.search(layout.titles[place]) for place in layout.places("price", *NAMES))
    if headers_name_euros or any(layout.groups):
        return
    captions = layout.captions(document)
    if any(_names_euros(caption) for caption in captions):
        return
    is_called_a_price = any(map(names_a_price, [*captions, *layout.titles]))
    for caption in captions:
        words = caption.casefold()
        if _OTHER_MONEY.search(words):
            reason = _("The title “{title}” names another unit than €/MWh. Give the prices in €/MWh, and change it.")
            raise Refusal(reason.format(title=caption[:200]))
        if not is_called_a_price and _KWH.search(words):
            raise _energy(caption, layout)
    if not is_called_a_price and not layout.choices.kind:
        _check_for_metering(captions, layout)


def names_another_market(text: str) -> bool:
    """Returns whether a text names prices that are not the day-ahead auction's."""
    return bool(_OTHER_MARKET.search(text.casefold()))


def _names_euros(text: str) -> bool:
    return bool(re.search(r"(?<!c)(€|eur|euros?) ?(/|_|per) ?mwh", text.casefold()))


def _check_header(title: str, layout: Layout) -> None:
    words = title.casefold()
    if _names_euros(title):
        return
    if _OTHER_MONEY.search(words) or (_KWH.search(words) and names_a_price(title)):
        raise not_converted(title, "€/MWh")
    if _ENERGY.search(words) and not names_a_price(title):
        raise _energy(title, layout)


def _check_for_metering(captions: Sequence[str], layout: Layout) -> None:
    """Figures that nothing calls prices, under a title about energy or beside a meter's code."""
    if not layout.has("price", ACROSS):
        return
    for caption in captions:
        if _METERING.search(caption.casefold()) or _ENERGY.search(caption.casefold()):
            raise _energy(caption, layout)
    for place in layout.places(""):
        if _METER_HEADER.fullmatch(layout.titles[place].casefold()):
            raise _energy(layout.titles[place], layout)


def _energy(words: str, layout: Layout) -> Unclear:
    with_a_choice = _("“{words}” points to energy, not to prices. If this is a profile, say so with {choice.kind}.")
    without = _("“{words}” points to energy, not to prices.")
    question = either(with_a_choice.format(words=words[:200]), without.format(words=words[:200]))
    return unclear([Doubt("kind", question, likely="profile")], layout)


def unread_doubts(sheet: Sheet, layout: Layout, head: Sequence[Sequence[Cell]]) -> list[Doubt]:
    """Returns a doubt for each unread column that gives a row another currency, unit or market, or a side."""
    watched = [place for place in layout.places("") if any(map(_bears_on_prices, _words_at(place, head)))]
    if not watched:
        return []
    words_by_place: dict[int, set[str]] = {place: set() for place in watched}
    for line, cells in sheet.rows():
        if line > layout.header_line:
            for place, words in words_by_place.items():
                words.update(_words_at(place, [cells]))
    reason = _(
        "The column “{title}” says “{word}”, so its rows may not be day-ahead prices in €/MWh. "
        "Remove those rows, or ignore the column with {choice.map}."
    )
    is_called_a_price = any(map(names_a_price, layout.titles))
    doubts = []
    for place, words in words_by_place.items():
        harmful = sorted(filter(_is_harmful, words - {layout.titles[place]}))
        if is_called_a_price:
            # Beside a price, MWh is what it is for, or the unit of another column.
            harmful = [word for word in harmful if word.casefold() not in ("mwh", "mw")]
        if harmful:
            name = layout.names[place]
            doubts.append(Doubt("roles", reason.format(title=name[:200], word=harmful[0]), name))
    return doubts


def _words_at(place: int, rows: Sequence[Sequence[Cell]]) -> list[str]:
    """The short texts of a column, in the rows that have a figure: a row of units describes other columns."""
    words = []
    for cells in rows:
        text = clean(cells[place]) if place < len(cells) else ""
        is_word = 0 < len(text) <= _LONGEST_WORDS and not any(map(str.isdigit, text[:-1]))
        if is_word and any(str(cell)[:1].isdigit() for cell in cells):
            words.append(text)
    return words


def _bears_on_prices(text: str) -> bool:
    return _is_harmful(text) or bool(_PLAIN.fullmatch(text.casefold()))


def _is_harmful(text: str) -> bool:
    words = text.casefold()
    is_other_unit = _OTHER_MONEY.search(words) or _ENERGY.fullmatch(words)
    return bool(is_other_unit or _OTHER_MARKET.search(words) or _SIDE.fullmatch(words) or _FLOW.fullmatch(words))
