"""Forward curves, on an axis that gives each contract the same width."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from dateutil.relativedelta import relativedelta
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts import labels, tables
from contracts.forms import CurveFilter
from contracts.queries.market import contract_row, current_market
from contracts.queries.prices import forward_curve, priced_strips, shared_prices_on
from contracts.queries.quotes import price_among, quoted_day
from contracts.rules.market import Contract, Market, Strip
from contracts.rules.periods import MONTHS_IN
from contracts.rules.products import Profile
from contracts.rules.spreads import SPAIN, leading_product
from foundation import clock
from foundation.days import WEEK
from foundation.exact import Price
from pagekit import charts
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.tables import Column, Table

_Curve = dict[Contract, Price]


class _Line(NamedTuple):
    name: str
    curve: _Curve


class _Look(NamedTuple):
    colour: str
    dash: str
    symbol: str


# A day, a week and a month ago, and the day compared. They are grey, since a colour would stand for another index.
_EARLIER_LOOKS = (
    _Look(charts.INK, "dot", "circle-open"),
    _Look(charts.FAINT, "dash", "square-open"),
    _Look(charts.FAINT, "dot", "x"),
    _Look(charts.INK, "solid", "diamond"),
)


def earlier_days(market: Market, day: date) -> tuple[date, date, date]:
    """Returns the trading days a day, a week and a month before."""
    calendar = market.calendar
    return calendar.before(day), calendar.on_or_before(day - WEEK), calendar.on_or_before(day - relativedelta(months=1))


def _drawn(contracts: Iterable[Contract]) -> list[Contract]:
    months_and_longer = [contract for contract in contracts if contract.period.tenor in MONTHS_IN]
    without_strips = [contract for contract in months_and_longer if not isinstance(contract, Strip)]
    return sorted(without_strips, key=Contract.period_key)


def contract_axis(contracts: Iterable[Contract]) -> dict[str, object]:
    """Returns a chart's axis with a place for each of the contracts' periods."""
    names = dict.fromkeys(labels.period_label(contract.name) for contract in _drawn(contracts))
    return {"type": "category", "categoryorder": "array", "categoryarray": list(names)}


def curve_trace(label: str, curve: dict[Contract, Price]) -> charts.Trace:
    """Returns a line of months, then quarters, then years. They overlap in time, so it breaks between them."""
    points: list[tuple[str, object]] = []
    names = []
    contracts = _drawn(curve)
    for place, contract in enumerate(contracts):
        if place and contract.period.tenor != contracts[place - 1].period.tenor:
            previous_label = labels.period_label(contracts[place - 1].name)
            points.append((previous_label, None))
            names.append("")
        points.append((labels.period_label(contract.name), contract.price(curve[contract])))
        names.append(contract.name)
    hover = "%{y} · %{text} · %{fullData.name}<extra></extra>"
    return charts.line(label, points, mode="lines+markers", marker={"size": 5}, text=names, hovertemplate=hover)


@read_only_page
def curves(request: HttpRequest) -> HttpResponseBase:
    """Shows a product's forward curve on a day, beside those of earlier days."""
    market = current_market()
    default = leading_product(market, SPAIN, Profile.BASE) or next(iter(market.products.values()))
    form = CurveFilter(request, product=default.code, on=quoted_day(market, clock.today()) or clock.today())
    values = form.values()
    terms = market.products[values["product"]]
    day = market.calendar.on_or_before(values["on"])
    curve = forward_curve(market, terms.code, day, shared_prices_on(day))
    curve |= priced_strips(market, terms.code, day, curve)

    # By the key of the column that shows the change since then.
    other_days = dict(zip(labels.CHANGES, earlier_days(market, day), strict=True))
    is_compared = bool(values["compare"])
    compared_day = market.calendar.on_or_before(values["compare"]) if is_compared else other_days["week_change"]
    other_days["change"] = compared_day
    curves_by_day = {other: _same_contracts_on(market, curve, other) for other in set(other_days.values())}
    other_curves = {key: curves_by_day[other] for key, other in other_days.items()}

    lines = [_Line(show(day), curve)]
    names = {"day_change": _("A day ago"), "week_change": _("A week ago"), "month_change": _("A month ago")}
    for key, name in names.items():
        lines.append(_Line(f"{name} ({show(other_days[key])})", other_curves[key]))
    if is_compared:
        lines.append(_Line(show(compared_day), forward_curve(market, terms.code, compared_day)))
    contracts: list[Contract] = []
    for line in lines:
        contracts += line.curve

    rows = [_row(contract, price, other_curves) for contract, price in curve.items()]
    columns = _columns(day, compared_day, is_compared=is_compared)
    empty = _("There are no settlement prices for this day. Choose another.")
    axis = contract_axis(contracts)
    title = labels.product_title(terms)
    return page(
        request,
        _("Forward curves"),
        charts.Chart("curve", _traces(lines, terms.index), tables.PRICE_UNIT, empty, terms.decimals, axis, title=title),
        Table("curve_prices", columns, rows, empty, title=_("Settlement prices")),
        filters=form,
    )


def _same_contracts_on(market: Market, contracts: Iterable[Contract], day: date) -> _Curve:
    prices = shared_prices_on(day)
    curve = {}
    for contract in contracts:
        price = price_among(market, contract, prices)
        if price is not None:
            curve[contract] = price
    return curve


def _row(contract: Contract, price: Price, other_curves: dict[str, _Curve]) -> dict[str, object]:
    row: dict[str, object] = {**contract_row(contract), "price": contract.price(price)}
    compared_price = other_curves["change"].get(contract)
    row["compared_price"] = None if compared_price is None else contract.price(compared_price)
    for key, curve in other_curves.items():
        row[key] = contract.price(Price(price - curve[contract])) if contract in curve else None
    return row


def _columns(day: date, compared_day: date, *, is_compared: bool) -> list[Column]:
    return [
        tables.CONTRACT,
        tables.TENOR.as_minor(),
        tables.FIRST_DELIVERY_DAY.as_minor(),
        tables.PRICE.named("price", show(day)),
        tables.shown_if(is_compared, tables.PRICE.named("compared_price", show(compared_day))),
        tables.shown_if(is_compared, tables.CHANGE),
        *(tables.CHANGE.named(key, label) for key, label in labels.CHANGES.items()),
    ]


def _traces(lines: list[_Line], index: str) -> list[charts.Trace]:
    """The first line is the day's own. It is bold, has the index's colour, and is drawn last, to lie on top."""
    traces = []
    for number, line in enumerate(lines, 1):
        trace = curve_trace(line.name, line.curve)
        trace |= {"legendrank": number}
        if number == 1:
            trace |= {"line": {"width": 2.6}, "marker": {"size": 7}}
            colour = labels.index_colour(index)
        else:
            look = _EARLIER_LOOKS[number - 2]
            trace |= {"line": {"width": 1.2, "dash": look.dash}, "marker": {"size": 5, "symbol": look.symbol}}
            colour = look.colour
        traces.append(charts.coloured(trace, colour))
    return traces[::-1]
