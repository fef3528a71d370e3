"""Downloads and imports, catching up on missed days and late revisions."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import date

from django.conf import settings
from django.utils.translation import gettext as _

from foundation import clock
from foundation.days import DAY, each_day
from foundation.errors import Refusal
from foundation.progress import Progress, silent
from indexes.queries.prices import curves_between
from portal.downloads.client import Client
from portal.downloads.publishers import PUBLISHERS, Fetched
from portal.importing.files import entry_of
from portal.importing.importer import FileResult, Options, Report, import_files
from portal.models import Download
from tabular.text import not_one_of

logger = logging.getLogger(__name__)
REVISION_DAYS = 7
HOLE_DAYS = 60


def fetch(first: date | None, last: date | None, actor: str, progress: Progress = silent) -> Report:
    """One publisher's failure does not stop the others. Tomorrow's prices are out by the afternoon."""
    if unknown := set(settings.PORTAL_SOURCES) - set(PUBLISHERS):
        raise Refusal(f"PORTAL_SOURCES: {not_one_of(min(unknown), PUBLISHERS)}")
    last = min(last or date.max, clock.today() + DAY)
    if first and first > last:
        raise Refusal(_("The end lies before the start."))
    report = Report()
    with closing(Client()) as client:
        for source in settings.PORTAL_SOURCES:
            if source == "entsoe" and not settings.ENTSOE_TOKEN:
                continue
            started, refused = time.monotonic(), len(report.refused)
            days = list(each_day(first, last)) if first else _days_due(source, last)
            _take(source, PUBLISHERS[source](client, days), days, actor, report, progress)
            if first is None and len(report.refused) == refused:
                Download.objects.update_or_create(source=source, defaults={"through": min(last, clock.today())})
            logger.info("fetched %s from %s to %s in %.3f s", source, days[0], days[-1], time.monotonic() - started)
    return report


def _days_due(source: str, last: date) -> list[date]:
    """The days since a week before the last clean fetch, and for OMIE any recent hole."""
    done = Download.objects.filter(source=source).first()
    days = set(each_day(min(done.through if done else last, last) - REVISION_DAYS * DAY, last))
    if source == "omie":
        recent = curves_between("ES", last - HOLE_DAYS * DAY, last).filter(complete=True, first_hand=True)
        if held := set(recent.values_list("day", flat=True)):
            days |= set(each_day(min(held), last)) - held
    return sorted(days)


def _take(
    source: str, replies: Iterator[Fetched], days: Sequence[date], actor: str, report: Report, progress: Progress
) -> None:
    try:
        for reply in replies:
            progress(reply.name, sum(day < reply.first for day in days), len(days))
            taken = import_files([entry_of(reply.name, reply.content)], Options(actor, check=reply.check))
            report.files += taken.files
            report.indexes.absorb(taken.indexes)
    except Refusal as refusal:
        report.files.append(FileResult(source, refusal=refusal))
