"""The hourly curve's public page."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING

from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from contracts.queries.market import current_market
from contracts.tables import PRICE, PRICE_UNIT, SETTLEMENT_PRICE, contract_url
from forward_curve.forms import ZONE_NAMES, HourlyCurveFilter
from forward_curve.queries.curves import NoCurve
from forward_curve.queries.extracts import days_of_curve, latest_curve_day, year_of_curve
from forward_curve.rules.rows import CurveMonth, MonthsHour, QuoteOutcome, SeasonsHour
from foundation.days import month_end, month_start
from indexes.labels import zone_colour
from indexes.rules.catalogue import Formula
from pagekit import charts
from pagekit.blocks import Block, Message
from pagekit.caching import read_only_page
from pagekit.formatting import Style, show, with_local_dates
from pagekit.pages import page, refused
from pagekit.tables import Column, Table, number

if TYPE_CHECKING:
    from forward_curve.queries.extract import Extract

_HOURS_A_DAY = 24
_ROWS_A_PAGE = 12
_MONTH_AXIS = {"type": "category", "nticks": 8}


@read_only_page
def hourly_curve(request: HttpRequest) -> HttpResponseBase:
    """Shows a zone's hourly curve on a trading day, for all its years or for one."""
    form = HourlyCurveFilter(request, zone="ES", on=latest_curve_day())
    values = form.values()
    zone, year = values["zone"], values["year"]
    day = current_market().calendar.on_or_before(values["on"])
    title = _("Hourly curve")
    try:
        extract = year_of_curve(zone, day, year) if year else days_of_curve(zone, day)
    except NoCurve as refusal:
        # A day without a curve is no mistake of the reader's, but a download must not look like a file.
        status = 400 if "download" in request.GET else 200
        return page(request, title, refused(refusal), status=status, filters=form)

    intro = _(
        "{zone}: a price for each hour from {first} to {last}, made from past day-ahead prices and the settlement "
        "prices of {day}. It is the portal's own estimate, and not a price at which you can trade."
    )
    months = _months_of(extract)
    means = extract.months()
    seasons = extract.seasons()
    month_hours = extract.heat_map()
    return page(
        request,
        title,
        *(Message(remark, warning=True) for remark in extract.remarks),
        _months_chart(months, means, zone),
        _seasons_chart(seasons),
        _heat_map(months, month_hours),
        _months_table(means),
        _quotes_table(extract),
        _seasons_table(seasons),
        _heat_map_table(month_hours),
        _hours_table(extract),
        intro=intro.format(zone=ZONE_NAMES[zone], first=show(extract.first), last=show(extract.last), day=show(day)),
        filters=form,
    )


def _shapes() -> dict[str, str]:
    return {"base": _("Base"), "solar": _("Solar"), "peak": _("Peak")}


def _seasons() -> dict[str, str]:
    return {"winter": _("Winter"), "spring": _("Spring"), "summer": _("Summer"), "autumn": _("Autumn")}


def _months_of(extract: "Extract") -> list[str]:
    """Those without a price too, so that a chart leaves a gap for them."""
    months = []
    month = month_start(extract.first)
    while month <= extract.last:
        months.append(f"{month:%Y-%m}")
        month = month_start(month, 1)
    return months


def _months_chart(months: Sequence[str], rows: Sequence[CurveMonth], zone: str) -> Block:
    traces = []
    for key, name in _shapes().items():
        means = {row.month: getattr(row, key) for row in rows}
        # The chart writes the months as the reader's language does.
        points = [(month, means.get(month)) for month in months]
        trace = charts.line(name, points, mode="lines+markers", marker={"size": 4})
        traces.append(charts.coloured(trace, zone_colour(zone, Formula(key))))
    return charts.Chart(
        "months_chart",
        charts.told_apart(traces),
        PRICE_UNIT,
        "",
        x_axis=_MONTH_AXIS,
        title=_("Mean price of each month"),
    )


def _seasons_chart(hours: Sequence[SeasonsHour]) -> Block:
    traces = []
    for key, name in _seasons().items():
        points = [(_on_the_clock(row.hour), getattr(row, key)) for row in hours]
        if any(price is not None for _hour, price in points):
            traces.append(charts.line(name, points))
    return charts.Chart(
        "seasons_chart",
        traces,
        PRICE_UNIT,
        "",
        x_axis={"type": "category", "dtick": 4},
        title=_("A mean day in each season"),
        note=_("Winter is December to February. Hours are on Madrid's clock."),
        half=True,
    )


def _heat_map(months: Sequence[str], month_hours: Sequence[MonthsHour]) -> Block:
    """A column for each month keeps ten years under 3,000 cells."""
    prices = {(row.month, row.hour): float(row.price) for row in month_hours}
    grid = []
    for hour in range(_HOURS_A_DAY):
        grid.append([prices.get((month, hour)) for month in months])
    trace = charts.heat_map([], grid, PRICE_UNIT)
    trace["x"] = months
    return charts.Chart(
        "heat_map_chart",
        [trace],
        _("Hour (Madrid time)"),
        "",
        0,
        _MONTH_AXIS,
        title=_("Heat map"),
        note=_("Each column is the mean day of one month."),
        half=True,
    )


def _on_the_clock(hour: int, style: Style | None = None) -> str:
    return f"{hour:02}:00"


def _part_of_month(row: CurveMonth) -> str:
    is_whole = row.first.day == 1 and row.last == month_end(row.first)
    return "" if is_whole else _("Part")


def _months_table(months: Sequence[CurveMonth]) -> Block:
    columns = [
        Column("month", _("Month"), text=with_local_dates, badge=_part_of_month),
        Column("first", _("From"), minor=True),
        Column("last", _("To"), minor=True),
        *(number(key, name, PRICE_UNIT) for key, name in _shapes().items()),
    ]
    note = _("Solar weights the hours as Spain's solar future does. Peak is 08:00 to 20:00, Monday to Friday.")
    return Table("curve_months", columns, months, "", page_size=_ROWS_A_PAGE, title=_("Months"), note=note)


def _quotes_table(extract: "Extract") -> Block:
    # Those that were left out come first, so that nobody has to page to find them.
    quotes = sorted(extract.quotes(), key=lambda quote: quote.met)
    met = sum(quote.met for quote in quotes)
    note = _("Quotes that the curve meets to a cent: {met} of {count}.").format(met=met, count=len(quotes))
    if extract.curve.borrowed:
        note += " " + _("Spain's solar and peak quotes shape the hours too. They are listed with Spain's curve.")
    columns = [
        Column("contract", _("Contract"), link=_quotes_link),
        SETTLEMENT_PRICE,
        number("curve_price", _("Curve"), PRICE_UNIT),
        Column("met", _("Outcome"), words={True: _("Met"), False: _("Left out")}, minor=True),
        Column("reason", _("Reason"), text=with_local_dates, wraps=True),
    ]
    empty = _("No quoted contract delivers on these days.")
    return Table("curve_quotes", columns, quotes, empty, page_size=_ROWS_A_PAGE, title=_("Quotes"), note=note)


def _quotes_link(quote: QuoteOutcome) -> str:
    return contract_url(quote.contract)


def _seasons_table(hours: Sequence[SeasonsHour]) -> Block:
    columns = [
        Column("hour", _("Hour"), text=_on_the_clock),
        *(number(key, name, PRICE_UNIT) for key, name in _seasons().items()),
    ]
    return Table("curve_seasons", columns, hours, "", page_size=_ROWS_A_PAGE, title=_("Prices by season and hour"))


def _heat_map_table(month_hours: Sequence[MonthsHour]) -> Block:
    columns = [Column("month", _("Month"), text=with_local_dates), Column("hour", _("Hour"), text=_on_the_clock), PRICE]
    title = _("Prices by month and hour")
    return Table("curve_heat_map", columns, month_hours, "", page_size=_ROWS_A_PAGE, title=title, half=True)


def _hours_table(extract: "Extract") -> Block:
    columns = [
        Column("start", _("Hour (Madrid time)"), text=_as_moment),
        number("price", _("Price"), PRICE_UNIT, text=_in_cents),
    ]
    return Table(
        "curve",
        columns,
        extract.places(),
        "",
        convert=extract.hours,
        page_size=_ROWS_A_PAGE,
        sortable=False,
        title=_("Hourly prices"),
        half=True,
    )


def _as_moment(start: str, style: Style) -> str:
    return show(datetime.fromisoformat(start), style)


def _in_cents(price: Decimal, style: Style) -> str:
    return show(Decimal(f"{price:z.2f}"), style)
