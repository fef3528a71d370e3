"""The quote board, and the price that leads a contract's page."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from html import escape
from typing import NamedTuple

from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from contracts import labels, tables
from contracts.queries.quotes import Quote, quotes
from contracts.rules.market import Market
from contracts.rules.products import Profile, Terms
from contracts.rules.spreads import Spread, in_board_order, spreads
from contracts.views.curves import earlier_days
from pagekit.blocks import Custom
from pagekit.formatting import Style, current_style, show


class _Move(NamedTuple):
    text: str
    direction: str


class _Card(NamedTuple):
    title: str
    codes: str
    url: str
    body: SafeString
    # What chooses it on a phone.
    tab: str


def _move(change: Decimal | None, style: Style | None = None) -> _Move:
    direction = ""
    if change:
        direction = "up" if change > 0 else "down"
    return _Move(tables.signed(change, style), direction)


def _lines(rows: Sequence[Quote]) -> SafeString:
    """Written here, as table cells are: a template takes longer over the board than the rest of the dashboard."""
    style = current_style()
    lines = []
    for place, row in enumerate(rows):
        label = escape(labels.period_label(row.contract))
        move = _move(row.change, style)
        name = f"{row.contract} \u2212 {row.less}" if row.less else row.contract
        link = label if row.less else f'<a href="{escape(tables.contract_url(row.contract))}">{label}</a>'
        starts = ' class="tenor"' if place and row.tenor != rows[place - 1].tenor else ""
        lines.append(
            f'<tr{starts}><td title="{escape(name)}">{link}</td><td class="number last">{show(row.price, style)}</td>'
            f'<td class="number {move.direction}">{move.text}</td></tr>'
        )
    return mark_safe("".join(lines))  # noqa: S308 - escaped above


def quote_board(market: Market, today: date) -> Custom:
    """Returns a card for each product that has prices of its own, and then one for each spread."""
    rows = quotes(market, today)
    # By product, and by the product that a spread subtracts.
    rows_of: dict[tuple[str, str], list[Quote]] = defaultdict(list)
    for row in rows:
        less = market.named(row.less).product.code if row.less else ""
        rows_of[row.product, less].append(row)

    cards = []
    curves_url = reverse("curves")
    for terms in in_board_order(market):
        if product_rows := rows_of[terms.code, ""]:
            url = f"{curves_url}?product={terms.code}"
            codes = _with_takers(market, terms)
            cards.append(_Card(labels.product_name(terms), codes, url, _lines(product_rows), tab=terms.code))
    for spread in spreads(market):
        if spread_rows := rows_of[spread.product.code, spread.less.code]:
            codes = f"{spread.product.code} \u2212 {spread.less.code}"
            cards.append(_Card(_spread_title(spread), codes, "", _lines(spread_rows), tab=codes))

    note = ""
    if rows:
        day = rows[0].date
        note = _("Settlement prices of {day} in €/MWh, and the change since {before}.").format(
            day=show(day), before=show(market.calendar.before(day))
        )
    return Custom("blocks/quotes.html", {"cards": cards}, title=_("Quotes"), note=note)


def _with_takers(market: Market, terms: Terms) -> str:
    """Returns the product's code, and the codes of those that take its prices."""
    takers = [other.code for other in market.products.values() if other.priced_as == terms.code and other is not terms]
    return ", ".join([terms.code, *sorted(takers)])


def _spread_title(spread: Spread) -> str:
    if spread.product.area != spread.less.area:
        return _("Portugal less Spain")
    if spread.product.profile == Profile.SOLAR:
        return _("Solar over base")
    return _("Peak over base")


def price_lead(market: Market, history: dict[date, Decimal]) -> Custom | None:
    """Returns a contract's last price with its moves on the day, the week and the month, if it has a price."""
    if not history:
        return None
    day = max(history)
    moves = []
    for label, earlier_day in zip(labels.CHANGES.values(), earlier_days(market, day), strict=True):
        earlier_price = history.get(earlier_day)
        change = None if earlier_price is None else history[day] - earlier_price
        moves.append((label, earlier_day, earlier_price, _move(change)))
    return Custom("blocks/price.html", {"day": day, "price": history[day], "moves": moves})
