"""Indexes over time: alone, compared, by the hour, and solar against base."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any

from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.tables import DATE, PRICE, PRICE_UNIT, REVISION
from foundation import clock
from foundation.days import clock_hours, each_day
from foundation.exact import price_decimal
from indexes import data_tables, labels, tables
from indexes.forms import PERIODS, ComparisonFilter, HeatMapFilter, HistoryFilter
from indexes.queries.prices import curves_between
from indexes.queries.publications import (
    average_of,
    by_period,
    capture_rates,
    histories,
    index_row,
    latest_day,
)
from indexes.rules.catalogue import INDEXES, Method
from pagekit import charts
from pagekit.blocks import Block
from pagekit.caching import read_only_page
from pagekit.formatting import with_local_dates
from pagekit.forms import RangeFilter
from pagekit.pages import page
from pagekit.table_files import file_view
from pagekit.tables import Column, Table, number


def _nothing_published() -> str:
    return _("Nothing is published for these days. Choose other days, or ask an operator to import prices.")


def _weighting() -> str:
    return _("Each day is weighted by what one contract delivers on it.")


def _last_day(code: str = "SPEL-BASE") -> date:
    return latest_day(code) or clock.today()


@read_only_page
def comparison(request: HttpRequest) -> HttpResponseBase:
    form = ComparisonFilter(
        request, last=_last_day(), days=365, index=["SPEL-BASE", "PTEL-BASE", "SPEL-SOLAR"], by="month"
    )
    form.order_fields(["from", "to", "by"])
    return page(request, _("Indexes"), *_history(form, sorted(set(form.values()["index"]))), filters=form)


@read_only_page
def index_page(request: HttpRequest, code: str) -> HttpResponseBase:
    if code not in INDEXES:
        raise Http404
    index, form = INDEXES[code], HistoryFilter(request, last=_last_day(code), days=365, by="month")
    return page(request, index.name, *_history(form, [code]), filters=form, intro=labels.FORMULAS[index.formula])


def _history(form: HistoryFilter, codes: Sequence[str]) -> list[Block]:
    points, backup = histories(codes, *form.days()), Method.BACKUP.value
    own = {code: [point for point in points if point.code == code] if codes[1:] else points for code in codes}
    traces = [charts.series(code, [p.day for p in own[code]], [p.value / 1000 for p in own[code]]) for code in codes]
    traces.append(charts.markers(_("Backup value"), [(p.day, p.value / 1000) for p in points if p.method == backup]))
    figures = [PRICE.named(*pair) for pair in (("mean", _("Mean")), ("lowest", _("Lowest")), ("highest", _("Highest")))]
    period = Column("period", _("Period"), text=with_local_dates, badge=tables.incomplete_badge)
    empty, decimals = _nothing_published(), max(INDEXES[code].decimals for code in codes)
    period_of = PERIODS[form.values()["by"]]
    return [
        charts.Chart("history", traces, PRICE_UNIT, empty, decimals, {"type": "date"}, title=_("History")),
        Table(
            "averages",
            [period, tables.INDEX, *figures, *tables.DAY_COUNTS, tables.MISSING_DAYS],
            by_period(points, period_of),
            empty,
            partial(map, partial(average_of, period_of=period_of)),
            page_size=20,
            title=_("Averages"),
            note=_weighting(),
        ),
        Table(
            "values",
            [DATE, tables.INDEX, tables.VALUE, REVISION, tables.METHOD],
            points[::-1],
            empty,
            partial(map, index_row),
            page_size=31,
            title=_("Daily values"),
        ),
    ]


# Kept for the promise to programs written against version 1.0.0.
index_file = file_view(data_tables.INDEX_VALUES)


@read_only_page
def heat_map(request: HttpRequest) -> HttpResponseBase:
    form = HeatMapFilter(request, last=_last_day(), days=120, zone="ES")
    rows: list[dict[str, Any]] = []
    for stored in curves_between(form.values()["zone"], *form.days()).filter(complete=True):
        # Autumn's repeated hour shows its second price here; the day's publication has both.
        hours = dict(zip(clock_hours(stored.day), map(price_decimal, stored.curve().hour_prices()), strict=True))
        rows.append({"date": stored.day, "backup": stored.backup_method} | {f"{h:02}": hours.get(h) for h in range(24)})
    by_day = {row["date"]: row for row in rows}
    days = list(each_day(*form.days())) if rows else []
    grid = [[by_day.get(day, {}).get(f"{hour:02}") for day in days] for hour in range(24)]
    trace = charts.heat_map(
        days, [[None if price is None else float(price) for price in row] for row in grid], PRICE_UNIT
    )
    backups = charts.markers(_("Backup value"), ((row["date"], 0) for row in rows if row["backup"]))
    day_column = Column("date", _("Date"), badge=lambda row: row["backup"] and _("Backup value"))
    columns = [
        day_column,
        *(number(f"{hour:02}", f"{hour:02}") for hour in range(24)),
        Column("backup", "", on_screen=False),
    ]
    title = _("Hourly prices")
    return page(
        request,
        _("Heat map"),
        charts.Chart("heat", [trace, backups], _("Hour (Madrid time)"), _nothing_published(), 0, title=title),
        Table("hours", columns, rows[::-1], _nothing_published(), page_size=14, title=f"{title} ({PRICE_UNIT})"),
        filters=form,
    )


@read_only_page
def capture(request: HttpRequest) -> HttpResponseBase:
    form = RangeFilter(request, last=_last_day(), days=731)
    rows = capture_rates(*form.days())
    title, empty = _("Capture rate"), _nothing_published()
    prices = [PRICE.named("solar", "SPEL Solar"), PRICE.named("base", "SPEL Base")]
    months = {"type": "category"}
    lines = [charts.line(column.label, ((row["month"], row[column.key]) for row in rows)) for column in prices]
    partial_months = ((row["month"], row["solar"]) for row in rows if row["missing_days"])
    lines.append(charts.markers(_("Incomplete"), partial_months))
    rates = charts.bars(title, ((row["month"], row["capture_percent"]) for row in rows))
    columns = [
        Column("month", _("Month"), text=with_local_dates, badge=tables.incomplete_badge),
        *prices,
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
