from dataclasses import replace
from datetime import UTC, datetime

import icalendar
import pytest

from contracts import labels
from contracts.queries.market import current_market
from contracts.queries.notices import Event
from contracts.views.calendar_file import as_icalendar
from tests.support.market import D

pytestmark = pytest.mark.django_db


def test_the_calendar_feed(client):
    feed = icalendar.Calendar.from_ical(client.get("/calendar.ics?year=2026&product=FTS").content)
    events = {str(event["summary"]): event["dtstart"].dt for event in feed.walk("VEVENT")}
    wanted = {
        "Closed: Good Friday": D("2026-04-03"),
        "Cascade: FTS Q2-26": D("2026-03-27"),
        "Last trading day: FTS M Apr-26": D("2026-03-31"),
    }
    assert wanted.items() <= events.items()


def test_the_library_writes_every_kind_of_event_as_we_do():
    # The longest code that a product can have, and every text that a day can have.
    longest = replace(current_market().named("FTB M Jan-27"), name="ABCDEFGH M Jan-27")
    day = D("2026-12-31")
    events = [Event(day, kind, longest.name, longest) for kind in labels.EVENTS]
    for subject in (*labels.HOLIDAYS.values(), "Opened by notice", "Closed by notice"):
        events.append(Event(day, "closed", str(subject)))
    made_at = datetime(2026, 3, 1, 23, tzinfo=UTC)

    feed = icalendar.Calendar()
    feed.add("prodid", "-//mibel-portal//trading calendar//EN")
    feed.add("version", "2.0")
    feed.add("x-wr-calname", "mibel-portal (simulated)")
    for event in events:
        entry = icalendar.Event()
        entry.add("uid", "ABCDEFGH_M_Jan-27@mibel-portal" if event.contract else "2026-12-31@mibel-portal")
        entry.add("summary", f"{labels.EVENTS[event.kind]}: {event.subject}")
        entry.add("dtstamp", made_at)
        entry.add("dtstart", day)
        entry.add("dtend", D("2027-01-01"))
        feed.add_component(entry)
    assert as_icalendar("mibel-portal (simulated)", events, made_at) == feed.to_ical().decode()
