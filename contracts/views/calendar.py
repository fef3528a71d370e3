"""The trading calendar, as a page and as an iCalendar feed."""

import calendar
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any
from urllib.parse import urlencode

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
from pagekit.tables import Column, Row, Table


@dataclass
class _EventTable(Table):
    """Folded on screen; the download has a row for each event."""

    events: Sequence[Event] = ()

    def all_rows(self) -> Iterator[Row]:
        return (_row([event]) for event in self.events)


def _row(alike: Sequence[Event]) -> Row:
    first = alike[0]
    subject, url = first.subject, first.contract and tables.contract_url(first.subject)
    if len(alike) > 1:
        period = first.subject.partition(" ")[2]
        subject = _("{period}, in {count} products").format(period=period, count=len(alike))
        url = f"{reverse('contracts')}?{urlencode({'q': period, 'on': first.day})}"
    return {"date": first.day, "event": first.kind, "subject": subject, "url": url}


def event_table(events: Iterable[Event], title: Text, *, since: date = date.min, **layout: Any) -> Table:
    """What befalls one delivery period in several products on a day is one line."""
    columns = [
        tables.DATE,
        Column("event", _("Event"), words=labels.EVENTS),
        Column("subject", _("Subject"), link=lambda row: row["url"]),
    ]
    events = list(events)
    groups: dict[object, list[Event]] = {}
    for event in events:
        if event.day >= since:
            groups.setdefault((event.day, event.kind, event.contract and event.contract.period), []).append(event)
    rows = [_row(alike) for alike in groups.values()]
    return _EventTable(
        "events", columns, rows, _("Nothing falls in this period."), events=events, title=title, **layout
    )


@read_only_page
def calendar_page(request: HttpRequest) -> HttpResponseBase:
    market, form = current_market(), CalendarFilter(request, year=clock.today().year)
    year, product = form.values()["year"], form.values()["product"]
    events = calendar_events(market, date(year, 1, 1), date(year, 12, 31), product)
    endings = {event.day for event in events if event.contract}
    months = [(MONTHS[month], _weeks(market, year, month, endings)) for month in range(1, 13)]
    legend = _("Struck-out days are closed. On highlighted days a month or a longer contract trades for the last time.")
    since = clock.today() if year == clock.today().year and "past" not in request.GET else date.min
    actions = [(f"{reverse('calendar-feed')}?product={product}", _("iCalendar feed"))]
    if since != date.min:
        actions.insert(0, (f"?year={year}&product={product}&past=1#events", _("Show past events")))
    return page(
        request,
        _("Trading calendar"),
        Custom(
            "blocks/calendar.html", {"months": months, "weekdays": WEEKDAYS_ABBR.values()}, title=str(year), note=legend
        ),
        event_table(events, _("Holidays, last trading days and cascades"), since=since),
        filters=form,
        actions=actions,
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
