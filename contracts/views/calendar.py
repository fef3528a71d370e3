"""The trading calendar, as a page and as an iCalendar feed."""

import calendar
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypedDict, Unpack
from urllib.parse import urlencode

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.dates import MONTHS, WEEKDAYS_ABBR
from django.utils.html import format_html_join
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _
from django.utils.translation import override

from contracts import labels, tables
from contracts.forms import CalendarFilter
from contracts.queries.market import current_market
from contracts.queries.notices import Event, calendar_events
from contracts.rules.market import Market
from contracts.views.calendar_file import as_icalendar
from foundation import clock
from foundation.days import day_start
from pagekit.blocks import Custom, Text
from pagekit.caching import read_only_page
from pagekit.pages import page
from pagekit.tables import Column, Row, Table


@dataclass
class _EventTable(Table):
    """Folded on screen; the download has a row for each event."""

    events: Sequence[Event] = ()

    def all_rows(self) -> Iterator[Row]:
        return (_row([event]) for event in self.events)


class _Layout(TypedDict, total=False):
    page_size: int
    half: bool
    note: Text
    downloads: bool
    sortable: bool


def _row(alike: Sequence[Event]) -> Row:
    first = alike[0]
    subject = first.subject
    url = tables.contract_url(subject) if first.contract else None
    if len(alike) > 1:
        period = labels.period_in(first.subject)
        subject = _("{period}, in {count} products").format(period=period, count=len(alike))
        url = f"{reverse('contracts')}?{urlencode({'q': period, 'on': first.day})}"
    return {"date": first.day, "event": first.kind, "subject": subject, "url": url}


def event_table(events: Iterable[Event], title: Text, *, since: date = date.min, **layout: Unpack[_Layout]) -> Table:
    """Returns a table of events. What befalls one delivery period in several products on a day is one line."""
    columns = [
        tables.DATE,
        Column("event", _("Event"), words=labels.EVENTS),
        Column("subject", _("Subject"), link=lambda row: row["url"]),
    ]
    events = list(events)
    groups: dict[object, list[Event]] = {}
    for event in events:
        if event.day >= since:
            period = event.contract.period if event.contract else None
            groups.setdefault((event.day, event.kind, period), []).append(event)
    rows = [_row(alike) for alike in groups.values()]
    return _EventTable(
        "events", columns, rows, _("Nothing falls in this period."), events=events, title=title, **layout
    )


@read_only_page
def calendar_page(request: HttpRequest) -> HttpResponseBase:
    """Shows a year's trading days, and its holidays, last trading days and cascades."""
    market = current_market()
    form = CalendarFilter(request, year=clock.today().year)
    year = form.values()["year"]
    product = form.values()["product"]
    events = calendar_events(market, date(year, 1, 1), date(year, 12, 31), product)
    endings = {event.day for event in events if event.contract}
    months = [(MONTHS[month], _weeks(market, year, month, endings)) for month in range(1, 13)]
    weekdays = format_html_join("", '<th scope="col">{}</th>', ((name[:3],) for name in WEEKDAYS_ABBR.values()))
    legend = _("Struck-out days are closed. On highlighted days a month or a longer contract trades for the last time.")
    hides_past = year == clock.today().year and "past" not in request.GET
    since = clock.today() if hides_past else date.min
    actions = [(f"{reverse('calendar-feed')}?product={product}", _("iCalendar feed"))]
    if hides_past:
        actions.insert(0, (f"?year={year}&product={product}&past=1#events", _("Show past events")))
    return page(
        request,
        _("Trading calendar"),
        Custom("blocks/calendar.html", {"months": months, "weekdays": weekdays}, title=str(year), note=legend),
        event_table(events, _("Holidays, last trading days and cascades"), since=since),
        filters=form,
        actions=actions,
    )


def _weeks(market: Market, year: int, month: int, endings: set[date]) -> SafeString:
    """Written here, as table cells are: a template takes longer over a year's days than the rest of the page."""

    def cell(day: date) -> str:
        if day.month != month:
            return '<td class=""></td>'
        if day in endings:
            return f'<td class="ending">{day.day}</td>'
        if market.calendar.is_open(day):
            return f'<td class="">{day.day}</td>'
        return f'<td class="closed"><s>{day.day}</s></td>'

    weeks = calendar.Calendar().monthdatescalendar(year, month)
    lines = [f"<tr>{''.join(map(cell, week))}</tr>" for week in weeks]
    return mark_safe("".join(lines))  # noqa: S308 - it holds only numbers


@read_only_page
def calendar_feed(request: HttpRequest) -> HttpResponseBase:
    """Returns the events as iCalendar: of one year if asked for, and otherwise of last year, this and the next."""
    values = CalendarFilter(request).values()
    this_year = clock.today().year
    first = date(values["year"] or this_year - 1, 1, 1)
    last = date(values["year"] or this_year + 1, 12, 31)
    name = "mibel-portal (simulated)" if settings.PORTAL_DEMO else "mibel-portal"
    with override("en"):
        events = calendar_events(current_market(), first, last, values["product"])
        feed = as_icalendar(name, events, day_start(clock.today()))
    return HttpResponse(feed, "text/calendar; charset=utf-8")
