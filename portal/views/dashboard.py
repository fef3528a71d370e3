"""The front page."""

from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.labels import product_name
from contracts.queries.market import current_market
from contracts.queries.notices import calendar_events, latest_versions, notice_rows
from contracts.queries.prices import forward_curve, prices_on
from contracts.queries.quotes import quoted_day
from contracts.rules.market import Market
from contracts.rules.products import Profile
from contracts.tables import CHANGE, DATE, NOTICES, PRICE_UNIT
from contracts.views.calendar import event_table
from contracts.views.curves import contract_axis, curve_trace
from contracts.views.quotes import quote_board
from foundation import clock
from foundation.days import DAY
from indexes import tables
from indexes.queries.prices import latest_curves
from indexes.queries.publications import index_row, latest, shown
from indexes.rules.catalogue import INDEXES
from indexes.rules.curves import IBERIA
from indexes.views.publication import curve_chart
from pagekit import charts
from pagekit.caching import read_only_page
from pagekit.formatting import show
from pagekit.pages import page
from pagekit.tables import Column, Table


@read_only_page
def dashboard(request: HttpRequest) -> HttpResponseBase:
    market, today, spot = current_market(), clock.today(), latest_curves(IBERIA)
    trend = Column("trend", _("30 values"), draw=lambda row: charts.sparkline(row["trend"]))
    columns = [
        tables.INDEX,
        tables.VALUE,
        CHANGE,
        DATE,
        trend,
        Column("method", "", on_screen=False),
    ]
    no_index = _("No index is published yet. An operator can import OMIE's files under Operations.")
    return page(
        request,
        _("Dashboard"),
        quote_board(market, today),
        Table("indexes", columns, _latest_indexes(), no_index, title=_("Indexes"), half=True),
        curve_chart(spot, title=f"{_('Day-ahead prices')} {show(spot[0].day) if spot else ''}", half=True),
        *_forward_curves(market),
        event_table(calendar_events(market, today, today + 45 * DAY), _("Coming up"), page_size=10, half=True),
        Table("notices", NOTICES, list(latest_versions()[:8]), "", notice_rows, title=_("New notices"), half=True),
    )


def _latest_indexes() -> list[dict[str, Any]]:
    rows = []
    for code in INDEXES:
        if points := latest(code, 30):
            change = shown(code, points[-1].value - points[-2].value) if len(points) > 1 else None
            rows.append(index_row(points[-1]) | {"change": change, "trend": [point.value for point in points]})
    return rows


def _forward_curves(market: Market) -> list[charts.Chart]:
    day = quoted_day(market, clock.today())
    prices, own = prices_on(day) if day else {}, [t for t in market.products.values() if t.priced_as == t.code]
    curves = {t: forward_curve(market, t.code, day, prices) for t in own if day}

    def chart(name: str, title: str, *, is_gas: bool) -> charts.Chart:
        drawn = {terms: curve for terms, curve in curves.items() if (terms.profile == Profile.GAS) == is_gas}
        return charts.Chart(
            name,
            [curve_trace(product_name(terms), curve) for terms, curve in drawn.items()],
            PRICE_UNIT,
            _("No settlement prices yet. An operator can import them under Operations."),
            3 if is_gas else 2,
            contract_axis(contract for curve in drawn.values() for contract in curve),
            title=f"{title} {show(day) if day else ''}",
            half=True,
        )

    return [
        chart("power", _("Power forward curves"), is_gas=False),
        chart("gas", _("Gas spread forward curve"), is_gas=True),
    ]
