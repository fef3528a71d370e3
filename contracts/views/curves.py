"""Forward curves, on an axis that gives each contract the same width."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts import labels, tables
from contracts.forms import CurveFilter
from contracts.queries.market import contract_row, current_market
from contracts.queries.prices import forward_curve, priced_strips, prices_on
from contracts.queries.quotes import price_among, quoted_day
from contracts.rules.market import Contract, Market, Strip
from contracts.rules.periods import MONTHS_IN
from foundation import clock
from foundation.days import WEEK
from pagekit import charts
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.tables import Table


def earlier_days(market: Market, day: date) -> tuple[date, date, date]:
    """The trading days a day, a week and a month before."""
    calendar = market.calendar
    return calendar.before(day), calendar.on_or_before(day - WEEK), calendar.on_or_before(day - relativedelta(months=1))


def _drawn(contracts: Iterable[Contract]) -> list[Contract]:
    long = (c for c in contracts if c.period.tenor in MONTHS_IN and not isinstance(c, Strip))
    return sorted(long, key=lambda contract: contract.sort_key()[1:])


def contract_axis(contracts: Iterable[Contract]) -> dict[str, Any]:
    names = dict.fromkeys(labels.period_label(contract.name) for contract in _drawn(contracts))
    return {"type": "category", "categoryorder": "array", "categoryarray": list(names)}


def curve_trace(label: str, curve: dict[Contract, int]) -> charts.Trace:
    """Months, then quarters, then years. They overlap in time, so the line breaks between them."""
    points: list[tuple[str, object]] = []
    names, contracts = [], _drawn(curve)
    for place, contract in enumerate(contracts):
        if place and contract.period.tenor != contracts[place - 1].period.tenor:
            points.append((points[-1][0], None))
            names.append("")
        points.append((labels.period_label(contract.name), contract.price(curve[contract])))
        names.append(contract.name)
    hover = "%{y} · %{text} · %{fullData.name}<extra></extra>"
    return charts.line(label, points, mode="lines+markers", marker={"size": 5}, text=names, hovertemplate=hover)


@read_only_page
def curves(request: HttpRequest) -> HttpResponseBase:
    market = current_market()
    form = CurveFilter(request, product="FTB", on=quoted_day(market, clock.today()) or clock.today())
    product, chosen = form.values()["product"], form.values()["compare"]
    terms, day = market.products[product], market.calendar.on_or_before(form.values()["on"])
    now = forward_curve(market, product, day)
    now |= priced_strips(market, product, day, now)
    days = dict(zip(labels.CHANGES, earlier_days(market, day), strict=True))
    days["change"] = market.calendar.on_or_before(chosen) if chosen else days["week_change"]
    prices = {other: prices_on(other) for other in set(days.values())}
    then = {
        key: {c: price for c in now if (price := price_among(market, c, prices[other])) is not None}
        for key, other in days.items()
    }
    rows = [
        contract_row(c)
        | {"price": c.price(price), "compared_price": c.price(then["change"][c]) if c in then["change"] else None}
        | {key: c.price(price - curve[c]) if c in curve else None for key, curve in then.items()}
        for c, price in now.items()
    ]
    names = {"day_change": _("A day ago"), "week_change": _("A week ago"), "month_change": _("A month ago")}
    lines = [(show(day), now), *((f"{name} ({show(days[key])})", then[key]) for key, name in names.items())]
    if chosen:
        lines.append((show(days["change"]), forward_curve(market, product, days["change"])))
    traces = [
        curve_trace(name, curve)
        | {"legendrank": place + 1, "meta": {"series": place + 1}}
        | {"line": {"width": 1.2, "dash": "dot"} if place else {"width": 2.6}, "marker": {"size": 4 if place else 7}}
        for place, (name, curve) in enumerate(lines)
    ]
    columns = [
        tables.CONTRACT,
        tables.TENOR.as_minor(),
        tables.FIRST_DELIVERY_DAY.as_minor(),
        tables.PRICE.named("price", show(day)),
        tables.shown_if(chosen, tables.PRICE.named("compared_price", show(days["change"]))),
        tables.shown_if(chosen, tables.CHANGE),
        *(tables.CHANGE.named(key, label) for key, label in labels.CHANGES.items()),
    ]
    empty = _("There are no settlement prices for this day. Choose another.")
    axis, title = contract_axis(c for _name, curve in lines for c in curve), labels.product_title(terms)
    return page(
        request,
        _("Forward curves"),
        # The day's own line is drawn last, so that it lies on top.
        charts.Chart("curve", traces[::-1], tables.PRICE_UNIT, empty, terms.decimals, axis, title=title),
        Table("curve_prices", columns, rows, empty, title=_("Settlement prices")),
        filters=form,
    )
