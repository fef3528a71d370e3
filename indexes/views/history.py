"""Indexes over time: alone, compared, by the hour, and solar against base."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.labels import index_colour
from contracts.tables import DATE, PRICE, PRICE_UNIT, REVISION
from foundation import clock
from foundation.days import clock_hours, each_day
from foundation.exact import Price, price_decimal
from indexes import data_tables, labels, tables
from indexes.forms import ComparisonFilter, HeatMapFilter, HistoryFilter
from indexes.queries.prices import ShownCurve, complete_curves
from indexes.queries.publications import (
    Point,
    average_of,
    by_period,
    capture_rates,
    index_row,
    latest_day,
    shared_histories,
)
from indexes.rules.averages import PERIODS
from indexes.rules.catalogue import INDEXES, Method
from indexes.rules.curves import EURO, Curve
from pagekit import charts
from pagekit.blocks import Block
from pagekit.caching import read_only_page
from pagekit.formatting import with_local_dates
from pagekit.forms import RangeFilter
from pagekit.pages import page
from pagekit.table_files import file_view
from pagekit.tables import Column, Table, number

# The keys and titles of the heat map's columns.
_HOURS = [f"{hour:02}" for hour in range(24)]


def _nothing_published() -> str:
    return _("Nothing is published for these days. Choose other days, or ask an operator to import prices.")


def _weighting() -> str:
    return _("Each day is weighted by what one contract delivers on it.")


def _last_day(code: str = "SPEL-BASE") -> date:
    return latest_day(code) or clock.today()


@read_only_page
def comparison(request: HttpRequest) -> HttpResponseBase:
    """Shows the chosen indexes' history together."""
    form = ComparisonFilter(
        request, last=_last_day(), days=365, index=["SPEL-BASE", "PTEL-BASE", "SPEL-SOLAR"], by="month"
    )
    form.order_fields(["from", "to", "by"])
    codes = sorted(set(form.values()["index"]))
    return page(request, _("Indexes"), *_history(form, codes), filters=form)


@read_only_page
def index_page(request: HttpRequest, code: str) -> HttpResponseBase:
    """Shows one index's history."""
    if code not in INDEXES:
        raise Http404
    index = INDEXES[code]
    form = HistoryFilter(request, last=_last_day(code), days=365, by="month")
    return page(request, index.name, *_history(form, [code]), filters=form, intro=labels.FORMULAS[index.formula])


def _history(form: HistoryFilter, codes: Sequence[str]) -> list[Block]:
    points = shared_histories(codes, *form.days())
    empty = _nothing_published()
    period_of = PERIODS[form.values()["by"]]
    average_columns = [
        Column("period", _("Period"), text=with_local_dates, badge=tables.incomplete_badge),
        tables.INDEX,
        PRICE.named("mean", _("Mean")),
        PRICE.named("lowest", _("Lowest")),
        PRICE.named("highest", _("Highest")),
        *tables.DAY_COUNTS,
        tables.MISSING_DAYS,
    ]
    # Both tables work out only the rows of the page that is shown.
    averages = Table(
        "averages",
        average_columns,
        by_period(points, period_of),
        empty,
        convert=lambda groups: (average_of(group, period_of) for group in groups),
        page_size=20,
        title=_("Averages"),
        note=_weighting(),
    )
    values = Table(
        "values",
        [DATE, tables.INDEX, tables.VALUE, REVISION, tables.METHOD],
        points[::-1],
        empty,
        convert=partial(map, index_row),
        page_size=31,
        title=_("Daily values"),
    )
    return [_history_chart(points, codes, empty), averages, values]


def _history_chart(points: list[Point], codes: Sequence[str], empty: str) -> charts.Chart:
    traces = []
    for code in codes:
        of_index = points if len(codes) == 1 else [point for point in points if point.code == code]
        days = [point.day for point in of_index]
        euros = [point.value / EURO for point in of_index]
        traces.append(charts.coloured(charts.series(code, days, euros), index_colour(code)))
    # Looked up once, since there are thousands of points.
    backup = Method.BACKUP.value
    backups = [(point.day, point.value / EURO) for point in points if point.method == backup]
    traces.append(charts.markers(_("Backup value"), backups))
    decimals = max(INDEXES[code].decimals for code in codes)
    return charts.Chart("history", traces, PRICE_UNIT, empty, decimals, {"type": "date"}, title=_("History"))


# Kept for the promise to programs written against version 1.0.
index_file = file_view(data_tables.INDEX_VALUES)


@read_only_page
def heat_map(request: HttpRequest) -> HttpResponseBase:
    """Shows a zone's prices by day and hour."""
    form = HeatMapFilter(request, last=_last_day(), days=120, zone="ES")
    curves = complete_curves(form.values()["zone"], *form.days())
    prices = {shown.curve.day: _prices_by_hour(shown.curve) for shown in curves}
    days = list(each_day(*form.days())) if curves else []
    backups = [(shown.curve.day, 0) for shown in curves if shown.backup_method]
    traces = [charts.heat_map(days, _grid(days, prices), PRICE_UNIT), charts.markers(_("Backup value"), backups)]
    columns = [
        Column("date", _("Date"), badge=lambda row: _("Backup value") if row["backup"] else ""),
        *(number(hour, hour, keep=True) for hour in _HOURS),
        Column("backup", "", on_screen=False),
    ]

    def row_of(shown: ShownCurve) -> dict[str, object]:
        day = shown.curve.day
        in_euros = [None if price is None else price_decimal(price) for price in prices[day]]
        return {"date": day, "backup": shown.backup_method, **dict(zip(_HOURS, in_euros, strict=True))}

    title = _("Hourly prices")
    table_title = f"{title} ({PRICE_UNIT})"
    empty = _nothing_published()
    return page(
        request,
        _("Heat map"),
        charts.Chart("heat", traces, _("Hour (Madrid time)"), empty, 0, title=title),
        Table("hours", columns, curves[::-1], empty, partial(map, row_of), page_size=14, title=table_title),
        filters=form,
    )


def _prices_by_hour(curve: Curve) -> list[Price | None]:
    prices: list[Price | None] = [None] * len(_HOURS)
    # Autumn's repeated hour shows its second price here; the day's publication has both.
    for hour, price in zip(clock_hours(curve.day), curve.hour_prices(), strict=True):
        prices[hour] = price
    return prices


def _grid(days: list[date], prices: dict[date, list[Price | None]]) -> list[list[float | None]]:
    """A row for each hour, with a cell for each day."""
    no_prices = [None] * len(_HOURS)
    by_day = [prices.get(day, no_prices) for day in days]
    grid = []
    for at_hour in zip(*by_day, strict=True):
        grid.append([None if price is None else price / EURO for price in at_hour])
    return grid


def _index_line(code: str, points: Sequence[charts.Point]) -> charts.Trace:
    return charts.coloured(charts.line(INDEXES[code].name, points), index_colour(code))


@read_only_page
def capture(request: HttpRequest) -> HttpResponseBase:
    """Shows SPEL Solar against SPEL Base, by month."""
    form = RangeFilter(request, last=_last_day(), days=731)
    rows = capture_rates(*form.days())
    title = _("Capture rate")
    empty = _nothing_published()
    months = {"type": "category"}
    lines = [
        _index_line("SPEL-SOLAR", [(row["month"], row["solar"]) for row in rows]),
        _index_line("SPEL-BASE", [(row["month"], row["base"]) for row in rows]),
        charts.markers(_("Incomplete"), [(row["month"], row["solar"]) for row in rows if row["missing_days"]]),
    ]
    rates = charts.bars(title, ((row["month"], row["capture_percent"]) for row in rows))
    rates = charts.coloured(rates, index_colour("SPEL-SOLAR"))
    columns = [
        Column("month", _("Month"), text=with_local_dates, badge=tables.incomplete_badge),
        PRICE.named("solar", "SPEL Solar"),
        PRICE.named("base", "SPEL Base"),
        number("capture_percent", title, "%"),
        *tables.DAY_COUNTS,
        tables.MISSING_DAYS,
    ]
    return page(
        request,
        _("Solar against base"),
        charts.Chart("means", lines, PRICE_UNIT, empty, 2, months, title=_("Averages"), half=True),
        charts.Chart("rates", [rates], "%", empty, 1, months, title=title, half=True),
        Table("capture", columns, rows[::-1], empty, title=_("By month"), note=_weighting()),
        filters=form,
        intro=_("The capture rate is the mean of SPEL Solar as a share of the mean of SPEL Base."),
    )
