"""Writes the calendar's events in the iCalendar format (RFC 5545).

The `icalendar` library takes many times as long, so only the tests use it, to check this file. Every text
here is our own, is short, and has no comma or semicolon. So no line needs to be escaped or folded.
"""

from collections.abc import Iterable
from datetime import date, datetime
from functools import lru_cache

from contracts import labels
from contracts.queries.notices import Event
from foundation.days import DAY


@lru_cache(maxsize=1024)
def _day_text(day: date) -> str:
    return f"{day:%Y%m%d}"


def as_icalendar(name: str, events: Iterable[Event], made_at: datetime) -> str:
    """Returns a calendar in which each event takes a whole day. `made_at` must be in UTC."""
    kinds = {kind: str(label) for kind, label in labels.EVENTS.items()}
    stamp = f"{made_at:%Y%m%dT%H%M%SZ}"
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//mibel-portal//trading calendar//EN", f"X-WR-CALNAME:{name}"]
    for event in events:
        # A contract's entry keeps its id when a notice moves it, so calendars move it too.
        identity = event.subject.replace(" ", "_") if event.contract else event.day
        lines += [
            "BEGIN:VEVENT",
            f"SUMMARY:{kinds[event.kind]}: {event.subject}",
            f"DTSTART;VALUE=DATE:{_day_text(event.day)}",
            f"DTEND;VALUE=DATE:{_day_text(event.day + DAY)}",
            f"DTSTAMP:{stamp}",
            f"UID:{identity}@mibel-portal",
            "END:VEVENT",
        ]
    lines.append("END:VCALENDAR")
    return "\r\n".join(lines) + "\r\n"
