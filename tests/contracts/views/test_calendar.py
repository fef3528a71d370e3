import icalendar
import pytest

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
