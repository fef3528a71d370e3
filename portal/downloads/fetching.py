"""Downloads and imports, catching up on missed days and late revisions."""

import logging
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import date

from django.conf import settings
from django.utils.translation import gettext as _

from foundation import clock
from foundation.days import DAY, each_day
from foundation.errors import Refusal
from foundation.progress import Progress, silent
from foundation.wording import some_of
from portal.downloads.client import Client
from portal.downloads.holes import held_days, lacking
from portal.downloads.publishers import PUBLISHERS, REVISION_DAYS, Fetched
from portal.importing.files import entry_of
from portal.importing.importer import FileResult, Options, Report, import_files
from portal.models import Download
from tabular.documents import Document
from tabular.text import not_one_of

logger = logging.getLogger(__name__)
HOLE_DAYS = 60


def fetch(first: date | None, last: date | None, actor: str, progress: Progress = silent) -> Report:
    """No failure of a publisher stops the others, or the caller: each is a refusal in the report."""
    last = min(last or date.max, clock.today() + DAY)
    if first and first > last:
        raise Refusal(_("The end lies before the start."))
    report = Report()
    for source in settings.PORTAL_SOURCES:
        if source == "entsoe" and not settings.ENTSOE_TOKEN:
            continue
        try:
            _fetch_source(source, first, last, actor, report, progress)
        except Refusal as refusal:
            report.files.append(FileResult(source, refusal=refusal))
        except Exception as error:
            # Settlement must go on. The error's own words are left out, since they may hold a token.
            trouble = type(error).__name__
            frames = "".join(traceback.format_tb(error.__traceback__))
            logger.warning("fetching %s failed with %s\n%s", source, trouble, frames)
            reason = _("The download failed ({trouble}). The next fetch tries again.").format(trouble=trouble)
            report.files.append(FileResult(source, refusal=Refusal(reason)))
    return report


def _fetch_source(source: str, first: date | None, last: date, actor: str, report: Report, progress: Progress) -> None:
    if source not in PUBLISHERS:
        raise Refusal(f"PORTAL_SOURCES: {not_one_of(source, PUBLISHERS)}")
    started, refused = time.monotonic(), len(report.refused)
    days = list(each_day(first, last)) if first else _days_due(source, last)
    # OMIP offers no earlier days to catch up on.
    catches_up = first is None and source != "omip"
    if catches_up:
        # Noted beforehand, so that the days of a first fetch that fails are still owed later.
        Download.objects.get_or_create(source=source, defaults={"through": last - (REVISION_DAYS + 1) * DAY})
    with closing(Client()) as client:
        _take(PUBLISHERS[source](client, days), days, actor, report, progress)
    logger.info("fetched %s from %s to %s in %.3f s", source, days[0], days[-1], time.monotonic() - started)
    if catches_up and len(report.refused) == refused:
        _advance(source, min(last, clock.today()))


def _advance(source: str, due: date) -> None:
    """Moves the watermark up to the first day that is still lacking."""
    mark = Download.objects.filter(source=source)
    missed = lacking(source, mark.get().through + DAY, due)
    through = missed[0] - DAY if missed else due
    mark.filter(through__lt=through).update(through=through)
    if missed:
        reason = _("The publisher gave no complete prices for {days}. The next fetch tries again.")
        raise Refusal(reason.format(days=some_of([str(day) for day in missed[:5]], len(missed))))


def _days_due(source: str, last: date) -> list[date]:
    """The days after the watermark, the week before it for revisions, and any recent hole."""
    done = Download.objects.filter(source=source).first()
    start = min(done.through, last) if done else last
    days = set(each_day(start - REVISION_DAYS * DAY, last))
    if done:
        # Days from before the market's first prices are neither revisions nor holes.
        earliest = min(set().union(*held_days(source, start - HOLE_DAYS * DAY, start)), default=start + DAY)
        days = {day for day in days if day >= min(earliest, last)}
    for held in held_days(source, last - HOLE_DAYS * DAY, last, first_hand=source == "omie"):
        if held:
            days |= set(each_day(min(held), last)) - held
    return sorted(days)


def _take(replies: Iterator[Fetched], days: Sequence[date], actor: str, report: Report, progress: Progress) -> None:
    for reply in replies:
        progress(reply.name, sum(day < reply.first for day in days), len(days))
        taken = import_files([entry_of(reply.name, reply.content)], Options(actor, check=reply.check))
        report.files += taken.files
        report.indexes.absorb(taken.indexes)
        if reply.kind == "omip" and reply.content.startswith(b"PK") and [f.kind for f in taken.files] == ["omip"]:
            _keep(reply.content)


def _keep(workbook: bytes) -> None:
    """OMIP offers only its latest trading day, so each workbook is also kept as a file."""
    folder = settings.PORTAL_DATA_DIR / "downloads"
    folder.mkdir(exist_ok=True)
    digest = Document("", workbook).sha256[:12]
    if not any(folder.glob(f"omipdaily-*-{digest}.xlsx")):
        (folder / f"omipdaily-{clock.today()}-{digest}.xlsx").write_bytes(workbook)
