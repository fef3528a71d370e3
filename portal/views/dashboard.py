"""The front page."""

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.labels import index_colour, product_name
from contracts.queries.market import current_market
from contracts.queries.notices import calendar_events, latest_versions, notice_rows
from contracts.queries.prices import forward_curve, shared_prices_on
from contracts.queries.quotes import quoted_day
from contracts.rules.market import Contract, Market
from contracts.rules.products import Profile, Terms
from contracts.tables import CHANGE, DATE, NOTICES, PRICE_UNIT
from contracts.views.calendar import event_table
from contracts.views.curves import contract_axis, curve_trace
from contracts.views.quotes import quote_board
from foundation import clock
from foundation.days import DAY
from foundation.exact import Price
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
    """Shows the latest quotes, indexes and curves, what is coming up, and the new notices."""
    market = current_market()
    today = clock.today()
    spot = latest_curves(IBERIA)
    spot_day = show(spot[0].day) if spot else ""
    trend = Column("trend", _("30 values"), draw=lambda row: charts.sparkline(row["trend"], row["colour"]))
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
        curve_chart(spot, title=f"{_('Day-ahead prices')} {spot_day}", half=True),
        *_forward_curves(market),
        event_table(calendar_events(market, today, today + 45 * DAY), _("Coming up"), page_size=10, half=True),
        Table("notices", NOTICES, list(latest_versions()[:8]), "", notice_rows, title=_("New notices"), half=True),
    )


def _latest_indexes() -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for code in INDEXES:
        points = latest(code, 30)
        if not points:
            continue
        values = [point.value for point in points]
        change = shown(code, Price(values[-1] - values[-2])) if len(values) > 1 else None
        rows.append({**index_row(points[-1]), "change": change, "trend": values, "colour": index_colour(code)})
    return rows


def _forward_curves(market: Market) -> list[charts.Chart]:
    day = quoted_day(market, clock.today())
    prices = shared_prices_on(day) if day else {}
    with_own_prices = [terms for terms in market.products.values() if terms.priced_as == terms.code]
    power = [terms for terms in with_own_prices if terms.profile != Profile.GAS]
    gas = [terms for terms in with_own_prices if terms.profile == Profile.GAS]

    def chart(name: str, title: str, products: list[Terms], decimals: int) -> charts.Chart:
        traces = []
        contracts: list[Contract] = []
        if day:
            for terms in products:
                curve = forward_curve(market, terms.code, day, prices)
                traces.append(charts.coloured(curve_trace(product_name(terms), curve), index_colour(terms.index)))
                contracts.extend(curve)
        return charts.Chart(
            name,
            charts.told_apart(traces),
            PRICE_UNIT,
            _("No settlement prices yet. An operator can import them under Operations."),
            decimals,
            contract_axis(contracts),
            title=f"{title} {show(day) if day else ''}",
            half=True,
        )

    return [
        chart("power", _("Power forward curves"), power, decimals=2),
        chart("gas", _("Gas spread forward curve"), gas, decimals=3),
    ]
