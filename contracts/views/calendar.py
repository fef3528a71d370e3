"""The trading calendar, as a page and as an iCalendar feed."""

import calendar
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.dates import MONTHS, WEEKDAYS_ABBR
from django.utils.translation import gettext as _
from django.utils.translation import override

from contracts import labels, tables
from contracts.forms import CalendarFilter
from contracts.queries.market import current_market
from contracts.queries.notices import Event, calendar_events
from contracts.rules.market import Market
from foundation import clock
from foundation.days import DAY, day_start
from pagekit.blocks import Custom, Text
from pagekit.caching import read_only_page
from pagekit.pages import page
from pagekit.tables import Column, Table


def event_table(events: Iterable[Event], title: Text, **layout: Any) -> Table:
    columns = [
        tables.DATE,
        Column("event", _("Event"), words=labels.EVENTS),
        Column("subject", _("Subject"), link=lambda row: row["url"]),
    ]
    rows = [
        {"date": e.day, "event": e.kind, "subject": e.subject, "url": e.contract and tables.contract_url(e.subject)}
        for e in events
    ]
    return Table("events", columns, rows, _("Nothing falls in this period."), title=title, **layout)


@read_only_page
def calendar_page(request: HttpRequest) -> HttpResponseBase:
    market, form = current_market(), CalendarFilter(request, year=clock.today().year)
    year, product = form.values()["year"], form.values()["product"]
    events = calendar_events(market, date(year, 1, 1), date(year, 12, 31), product)
    endings = {event.day for event in events if event.contract}
    months = [(MONTHS[month], _weeks(market, year, month, endings)) for month in range(1, 13)]
    legend = _("Struck-out days are closed. On highlighted days a month or a longer contract trades for the last time.")
    return page(
        request,
        _("Trading calendar"),
        Custom(
            "blocks/calendar.html", {"months": months, "weekdays": WEEKDAYS_ABBR.values()}, title=str(year), note=legend
        ),
        event_table(events, _("Holidays, last trading days and cascades")),
        filters=form,
        actions=[(f"{reverse('calendar-feed')}?product={product}", _("iCalendar feed"))],
    )


def _weeks(market: Market, year: int, month: int, endings: set[date]) -> list[list[tuple[object, str]]]:
    def cell(day: date) -> tuple[object, str]:
        if day.month != month:
            return "", ""
        return day.day, "ending" if day in endings else "" if market.calendar.is_open(day) else "closed"

    return [[cell(day) for day in week] for week in calendar.Calendar().monthdatescalendar(year, month)]


@read_only_page
def calendar_feed(request: HttpRequest) -> HttpResponseBase:
    """One year if asked for; otherwise last year, this one and the next."""
    import icalendar

    values, this_year = CalendarFilter(request).values(), clock.today().year
    first, last = date(values["year"] or this_year - 1, 1, 1), date(values["year"] or this_year + 1, 12, 31)
    feed = icalendar.Calendar()
    feed.add("prodid", "-//mibel-portal//trading calendar//EN")
    feed.add("version", "2.0")
    feed.add("x-wr-calname", "mibel-portal (simulated)" if settings.PORTAL_DEMO else "mibel-portal")
    with override("en"):
        for event in calendar_events(current_market(), first, last, values["product"]):
            entry = icalendar.Event()
            # A contract's entry keeps its id when a notice moves it, so calendars move it too.
            entry.add("uid", f"{event.subject.replace(' ', '_') if event.contract else event.day}@mibel-portal")
            entry.add("summary", f"{labels.EVENTS[event.kind]}: {event.subject}")
            entry.add("dtstamp", day_start(clock.today()))
            entry.add("dtstart", event.day)
            entry.add("dtend", event.day + DAY)
            feed.add_component(entry)
    return HttpResponse(feed.to_ical(), "text/calendar; charset=utf-8")
