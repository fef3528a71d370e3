from datetime import UTC, datetime, timedelta

import pytest
from django.core.management import CommandError

from contracts.models import ListedContract
from foundation import broker
from portal.celery import app
from portal.cycle import business_day
from settlement.queries.state import settled_through
from tests.support.market import TRADES, VALUES, D, command, load, load_worked_example, table

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("sunday", ["2026-03-29", "2026-10-25"])
def test_beat_keeps_its_pace_through_both_clock_changes(sunday, time_machine):
    schedule, start = (
        app.conf.beat_schedule["daily-cycle"]["schedule"],
        datetime.fromisoformat(f"{sunday}T00:00Z") - timedelta(hours=4),
    )
    last, runs = start, []
    for step in range(6 * 28):
        time_machine.move_to(now := start + timedelta(minutes=10 * step, seconds=1), tick=False)
        if schedule.is_due(last).is_due:
            last = now
            runs.append((now.astimezone(UTC).hour, (business_day(now) - D(sunday)).days))
    assert runs == [(21, -1), (5, -1), (13, -1), (16, -1), (19, 0), (21, 0)]


def test_a_tick_catches_up_after_downtime_and_lists_the_next_days_contracts(time_machine):
    load_worked_example()
    time_machine.move_to("2026-02-02 05:20Z")
    broker.run_here("portal.tick")
    assert settled_through() == D("2026-02-01")
    assert ListedContract.objects.filter(name="FTS M Aug-26").exists()


def test_operators_are_mailed_once_about_a_blocked_day(operator, mailoutbox):
    load(table(TRADES, "T1,2026-01-05,SPB D Tu06Jan-26,A,B,1,40,"))
    for _run in range(2):
        with pytest.raises(CommandError, match="the index PTEL-BASE"):
            command("daily", "--to", "2026-01-06")
    (mail,) = mailoutbox
    assert (mail.to, mail.subject) == (
        ["operator@example.invalid"],
        "[mibel-portal] Settlement is blocked on 2026-01-06",
    )
    load(table(VALUES, "2026-01-06,PTEL-BASE,1"))
    assert "Settled through 2026-01-06" in command("daily", "--to", "2026-01-06")
