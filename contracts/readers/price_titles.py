"""What the titles above a table of settlement prices say: the day of its session, and its product."""

import re
from collections.abc import Iterable
from datetime import date

from contracts.readers import price_words as words
from contracts.rules.written_periods import words_of
from contracts.rules.written_products import traits_named
from foundation.errors import Refusal
from foundation.messages import message as _
from tabular.dates import date_parser, is_date
from tabular.layouts import Layout
from tabular.text import BadCell

_DATE = re.compile(
    r"(?<![\d/.-])(\d{1,4}[-/.]\d\d?[-/.]\d{2,4}"
    r"|\d\d?[-/ ](de )?[^\W\d]{3,10}\.?[-/ ](de )?\d{4}"
    r"|\d\d?-[^\W\d]{3}-\d\d"
    r"|[^\W\d]{3,10}\.? \d\d?, \d{4})(?!\d)"
)
# The day on which a table was printed or sent need not be its session's, and the end of a range is none.
_OF_ANOTHER_DAY = re.compile(
    r"\b(print|impres|genera|gerad|export|download|descarg|extra|creat|cread|criad|updat|actualiz|atualiz|consult"
    r"|emitid|emisi|emiss|enviad|sent\b|deliver|entrega|expir|venc|week|semana|since|desde|from|until|hasta|até"
    r"|previous|anterior)",
    re.I,
)
_OF_A_SESSION = words.SETTLEMENT | words.REFERENCE | words.CLOSE | {"session", "sesion", "sessao"}
_NO_SHAPE = re.compile(r"\b(base de (datos|dados)|data base)\b", re.I)


def dates_in(text: str) -> list[str]:
    """Returns the dates that stand among a text's words, as they are written."""
    return [match[0] for match in _DATE.finditer(text[:400]) if is_date(match[0])]


def session_in_titles(layout: Layout) -> str:
    """Returns the one date in the titles, if they or the price's header speak of a session; else nothing."""
    dates = set()
    for title in layout.above:
        if not _OF_ANOTHER_DAY.search(title):
            dates.update(dates_in(title))
    if len(dates) != 1:
        return ""
    # A firm's own deals of one day have a plain price, under a title with their date.
    texts = [*layout.above, *(layout.titles[place] for place in layout.places("price"))]
    is_a_session = any(words.title_words(text) & _OF_A_SESSION for text in texts)
    is_known = is_a_session or any(map(words.is_of_a_market, layout.titles)) or layout.choices.kind
    return dates.pop() if is_known else ""


def session_day(layout: Layout, other_texts: Iterable[str]) -> tuple[date, list[str]]:
    """Returns the day that the titles give, with notes. Raises `Refusal` if a text below them names another."""
    written = session_in_titles(layout)
    parse_date, notes = date_parser([written], layout.choices.dates)
    try:
        day = parse_date(written)
        for text in other_texts:
            if not _OF_ANOTHER_DAY.search(text) and set(map(parse_date, dates_in(text))) - {day}:
                reason = _("“{text}” names another day than the title does. Give each row its date in a column.")
                raise Refusal(reason.format(text=text[:80]))
    except BadCell as error:
        raise Refusal(_("The date in the title cannot be used: {reason}.").format(reason=error.args[0])) from None
    return day, [*notes, _("The prices are for {day}, as the title says.").format(day=day)]


def product_in(title: str) -> str:
    """Returns a title's words for a country, a shape or a product's code, as they are written."""
    written = re.findall(r"[^\W\d_]+", _NO_SHAPE.sub(" ", title[:200]))
    is_only_a_product = words.describes_a_product(" ".join(written))
    telling = []
    for word in written:
        # "Es" and "DE" are ordinary words too.
        is_ordinary = len(word) == 2 and not is_only_a_product and (word == "DE" or not word.isupper())
        if words.is_code(word) or (traits_named(words_of(word)) - {"kind"} and not is_ordinary):
            telling.append(word)
    return " ".join(dict.fromkeys(telling))
