"""The quote board, and the price that leads a contract's page."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from html import escape
from itertools import groupby
from typing import NamedTuple

from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from contracts import labels, tables
from contracts.queries.quotes import Quote, quotes
from contracts.rules.market import Market
from contracts.views.curves import earlier_days
from pagekit.blocks import Custom
from pagekit.formatting import Style, current_style, show

# Iberia first; any other product follows in the order of its code.
_PLACES = {code: place for place, code in enumerate(("FTB", "FPB", "FTS", "FTK", "FST"))}


class _Move(NamedTuple):
    text: str
    direction: str


class _Card(NamedTuple):
    title: str
    codes: str
    url: str
    body: SafeString


def _move(change: Decimal | None, style: Style | None = None) -> _Move:
    return _Move(tables.signed(change, style), "" if not change else "up" if change > 0 else "down")


def _lines(rows: Sequence[Quote]) -> SafeString:
    """Written here, as table cells are: a template takes longer over the board than the rest of the dashboard."""
    style, lines = current_style(), []
    for place, row in enumerate(rows):
        label, move = escape(labels.period_label(row.contract)), _move(row.change, style)
        name = f"{row.contract} \u2212 {row.less}" if row.less else row.contract
        link = label if row.less else f'<a href="{escape(tables.contract_url(row.contract))}">{label}</a>'
        starts = ' class="tenor"' if place and row.tenor != rows[place - 1].tenor else ""
        lines.append(
            f'<tr{starts}><td title="{escape(name)}">{link}</td><td class="number last">{show(row.price, style)}</td>'
            f'<td class="number {move.direction}">{move.text}</td></tr>'
        )
    return mark_safe("".join(lines))  # noqa: S308 - escaped above


def quote_board(market: Market, today: date) -> Custom:
    rows, products, spreads = quotes(market, today), {}, []
    curves = reverse("curves")
    names = {"FPB": _("Portugal less Spain"), "FTS": _("Solar over base"), "FTK": _("Peak over base")}
    for (code, less), group in groupby(rows, lambda row: (row.product, (row.less or "").partition(" ")[0])):
        terms, lines = market.products[code], _lines(list(group))
        if less:
            spreads.append(_Card(names[code], f"{code} \u2212 {less}", "", lines))
        elif terms.priced_as == code:
            takers = sorted(t.code for t in market.products.values() if t.priced_as == code and t is not terms)
            url = f"{curves}?product={code}"
            products[code] = _Card(labels.product_name(terms), ", ".join([code, *takers]), url, lines)
    order = sorted(products, key=lambda code: (_PLACES.get(code, len(_PLACES)), code))
    note = ""
    if rows:
        note = _("Settlement prices of {day} in €/MWh, and the change since {before}.").format(
            day=show(rows[0].date), before=show(market.calendar.before(rows[0].date))
        )
    cards = [*(products[code] for code in order), *spreads]
    return Custom("blocks/quotes.html", {"cards": cards}, title=_("Quotes"), note=note)


def price_lead(market: Market, history: dict[date, Decimal]) -> Custom | None:
    if not history:
        return None
    day = max(history)
    moves = [
        (label, then, history.get(then), _move(history[day] - history[then] if then in history else None))
        for label, then in zip(labels.CHANGES.values(), earlier_days(market, day), strict=True)
    ]
    return Custom("blocks/price.html", {"day": day, "price": history[day], "moves": moves})
