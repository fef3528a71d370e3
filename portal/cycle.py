"""The day's unattended work: list, fetch, publish, settle, and tell the operators what blocks it."""

import logging
import time
from datetime import date, datetime
from datetime import time as time_of_day

from django.core.management import call_command
from django.utils import timezone

from contracts.operations.listings import list_contracts
from contracts.queries.market import current_market
from foundation import clock
from foundation.days import DAY, MADRID
from indexes.operations.publishing import publish_pending
from indexes.queries.publications import open_challenges
from portal import mail
from portal.downloads.fetching import fetch_for_cycle
from portal.downloads.runs import DownloadReport
from portal.importing.importer import Report
from portal.importing.keeping import drop_expired
from portal.models import Cycle
from settlement.operations.settling import Settled, settle
from settlement.queries.gaps import needs

logger = logging.getLogger(__name__)
EVENING = time_of_day(20)


def business_day(now: datetime) -> date:
    """Returns the last day that can be settled: today from the evening on, once trading has closed."""
    local = now.astimezone(MADRID)
    today = local.date()
    settles_from = EVENING
    if hours := current_market().parameters.hours(today):
        _opens, closes = hours
        settles_from = max(EVENING, closes)
    return today if local.time() >= settles_from else today - DAY


def run_cycle(day: date) -> tuple[DownloadReport, Settled]:
    """Lists, fetches, publishes and settles up to a day, however many were missed. It is harmless to repeat."""
    clock.require_come(day)
    started = time.monotonic()
    list_contracts(current_market().calendar.after(day))
    report = fetch_for_cycle(day, "daily cycle")
    for file in report.refused:
        logger.warning("%s", file.headline())
    publish_pending()
    settled = settle(day)
    _alert(day, report, settled)
    drop_expired()
    call_command("clearsessions")
    logger.info("ran the cycle for %s in %.3f s: %s", day, time.monotonic() - started, settled.summary())
    return report, settled


def _alert(day: date, report: Report, settled: Settled) -> None:
    lines = [f"Settlement is blocked. Missing for {need}" for need in needs(settled.gaps)]
    for challenge in open_challenges():
        lines.append(f"The prices now give {challenge.value} for {challenge.publication}; choose which stands.")
    text = "\n".join(lines)
    cycle, _is_new = Cycle.objects.update_or_create(day=day, defaults={"finished_at": timezone.now()})
    if not text:
        return
    # The conditional update lets only one of two simultaneous cycles send the mail.
    is_news = Cycle.objects.filter(day=day).exclude(alerted=text).update(alerted=text)
    if not is_news:
        return
    logger.warning("%s", text)
    subject = f"Settlement is blocked on {settled.gaps[0].day}" if settled.gaps else "An index awaits your choice"
    lines += [file.headline() for file in report.refused]
    was_mailed = mail.tell_operators(subject, "\n".join(lines))
    if not was_mailed:
        # So that the next cycle tries again.
        Cycle.objects.filter(day=day).update(alerted=cycle.alerted)
