"""Downloads and imports: missed days and late revisions, or all that the book lacks."""

import logging
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import date

from django.conf import settings

from foundation import clock
from foundation.days import DAY, each_day
from foundation.errors import Refusal
from foundation.messages import labelled
from foundation.messages import message as _
from foundation.progress import Progress, silent
from foundation.wording import some_of
from portal.downloads import plans
from portal.downloads.client import Client
from portal.downloads.holes import held_days, lacking
from portal.downloads.omip_pages import read_pages
from portal.downloads.publishers import PUBLISHERS, REVISION_DAYS, Fetched
from portal.downloads.runs import DownloadReport, Stopped, Tracker
from portal.downloads.sources import OMIP_PAGES, sources_on
from portal.importing.files import entry_of
from portal.importing.importer import FileResult, Options, Report, import_files
from portal.models import Download
from tabular.documents import Document
from tabular.text import not_one_of

logger = logging.getLogger(__name__)
HOLE_DAYS = 60


def fetch(first: date | None, last: date | None, actor: str, progress: Progress = silent) -> DownloadReport:
    """Fetches these days from every source that is on, or without `first` catches up.

    No failure of a publisher stops the others, or the caller: each is a refusal in the report.
    """
    end = min(last or date.max, clock.today() + DAY)
    if first and first > end:
        raise Refusal(_("The end lies before the start."))
    report = DownloadReport()
    _fetch_files(first, end, actor, report, progress)
    if OMIP_PAGES in sources_on() and not report.was_stopped:
        with _reported(OMIP_PAGES, report):
            if first:
                pages = plans.pages_between(first, min(end, clock.today()))
            else:
                book_end = _book_end(last)
                pages = list(plans.plan_for(plans.book_gaps(book_end), book_end).pages)
            _carry_out([plans.Plan({}, pages)], actor, report, progress)
    report.say_where_to_choose()
    return report


def fetch_needed(
    last: date | None, actor: str, progress: Progress = silent, *, with_history: bool = False
) -> DownloadReport:
    """Fetches all that the book lacks up to `last`, or yesterday, and says what it still lacks afterwards."""
    if not settings.PORTAL_SOURCES:
        raise Refusal(_("Downloads are turned off here. Upload the files instead."))
    last = _book_end(last)
    report = DownloadReport()
    for source in sources_on():
        with _reported(source, report):
            _require_known(source)
    gaps = plans.book_gaps(last)
    needed = plans.plan_for(gaps, last)
    stages = [needed]
    if with_history:
        # The files that only the forward curve needs come last, so that a download that is stopped still settles.
        whole = plans.plan_for(gaps, last, with_history=True)
        for_the_curve = whole.without(needed.days)
        stages = [plans.Plan(needed.days, whole.pages), plans.Plan(for_the_curve.days, [])]
    _carry_out(stages, actor, report, progress)
    report.remarks += plans.still_lacking(last)
    report.say_where_to_choose()
    return report


def fetch_for_cycle(day: date, actor: str) -> DownloadReport:
    """Catches up with the publishers, and then fetches whatever else the book lacks up to the day."""
    report = DownloadReport()
    asked = _fetch_files(None, clock.today() + DAY, actor, report, silent)
    if sources_on():
        with _reported("fetch --needed", report):
            plan = plans.plan_for(plans.book_gaps(day), day)
            _carry_out([plan.without(asked)], actor, report, silent)
    report.say_where_to_choose()
    return report


def _book_end(last: date | None) -> date:
    return min(last, clock.today()) if last else clock.today() - DAY


@contextmanager
def _reported(source: str, report: DownloadReport) -> Iterator[None]:
    """Whatever ends a source's turn goes into the report, and no further."""
    try:
        yield
    except Stopped:
        report.was_stopped = True
    except Refusal as refusal:
        report.files.append(FileResult(source, refusal=refusal))
    except Exception as error:
        # Settlement must go on. The error's own words are left out, since they may hold a token.
        trouble = type(error).__name__
        frames = "".join(traceback.format_tb(error.__traceback__))
        logger.warning("fetching %s failed with %s\n%s", source, trouble, frames)
        reason = _("The download failed ({trouble}). The next fetch tries again.").format(trouble=trouble)
        report.files.append(FileResult(source, refusal=Refusal(reason)))


def _require_known(source: str) -> None:
    known = [*PUBLISHERS, OMIP_PAGES]
    if source not in known:
        raise Refusal(labelled("PORTAL_SOURCES", not_one_of(source, known)))


def _carry_out(stages: Sequence[plans.Plan], actor: str, report: DownloadReport, progress: Progress) -> None:
    tracker = Tracker(progress, sum(plan.files + len(plan.pages) for plan in stages))
    for plan in stages:
        if not report.was_stopped:
            _fetch_planned(plan, actor, report, tracker)


def _fetch_planned(plan: plans.Plan, actor: str, report: DownloadReport, tracker: Tracker) -> None:
    for source, days in plan.days.items():
        done_afterwards = tracker.done + plans.files_for(source, days)
        with _reported(source, report), closing(Client(sleep=tracker.wait)) as client:
            tracker.tell(source)
            for reply in PUBLISHERS[source](client, days):
                _import_reply(reply, actor, report)
                tracker.done = min(tracker.done + 1, done_afterwards)
                tracker.tell(reply.name)
        if report.was_stopped:
            return
        tracker.done = done_afterwards
    if plan.pages:
        with _reported(OMIP_PAGES, report):
            read_pages(plan.pages, actor, report, tracker)


def _fetch_files(
    first: date | None, last: date, actor: str, report: DownloadReport, progress: Progress
) -> dict[str, list[date]]:
    """Gives each publisher of files its turn, and returns the days that each was asked for."""
    asked = {}
    for source in sources_on():
        if source == OMIP_PAGES or report.was_stopped:
            continue
        with _reported(source, report):
            _require_known(source)
            asked[source] = list(each_day(first, last)) if first else _days_due(source, last)
            # OMIP's workbook has one day only, so there is nothing to catch up on.
            catches_up = first is None and source != "omip"
            _fetch_source(source, asked[source], actor, report, progress, catches_up=catches_up)
    return asked


def _fetch_source(
    source: str, days: Sequence[date], actor: str, report: Report, progress: Progress, *, catches_up: bool
) -> None:
    started = time.monotonic()
    refused_before = len(report.refused)
    last = days[-1]
    if catches_up:
        # Noted beforehand, so that the days of a first fetch that fails are still owed later.
        Download.objects.get_or_create(source=source, defaults={"through": last - (REVISION_DAYS + 1) * DAY})
    with closing(Client()) as client:
        for reply in PUBLISHERS[source](client, days):
            days_done = sum(day < reply.first for day in days)
            progress(reply.name, days_done, len(days))
            _import_reply(reply, actor, report)
    logger.info("fetched %s from %s to %s in %.3f s", source, days[0], last, time.monotonic() - started)
    if catches_up and len(report.refused) == refused_before:
        _advance_watermark(source, min(last, clock.today()))


def _advance_watermark(source: str, due: date) -> None:
    """Moves the watermark up to the first day that is still lacking."""
    mark = Download.objects.filter(source=source)
    missed = lacking(source, mark.get().through + DAY, due)
    through = missed[0] - DAY if missed else due
    mark.filter(through__lt=through).update(through=through)
    if missed:
        reason = _("The publisher gave no complete prices for {days}. The next fetch tries again.")
        raise Refusal(reason.format(days=some_of([str(day) for day in missed])))


def _days_due(source: str, last: date) -> list[date]:
    """The days after the watermark, the week before it for revisions, and any recent hole."""
    watermark = Download.objects.filter(source=source).first()
    start = min(watermark.through, last) if watermark else last
    days = set(each_day(start - REVISION_DAYS * DAY, last))
    if watermark:
        # Days from before the market's first prices are neither revisions nor holes.
        held_anywhere = set[date]().union(*held_days(source, start - HOLE_DAYS * DAY, start))
        earliest = min(held_anywhere, default=start + DAY)
        days = {day for day in days if day >= min(earliest, last)}
    for held in held_days(source, last - HOLE_DAYS * DAY, last, first_hand=source == "omie"):
        if held:
            days |= set(each_day(min(held), last)) - held
    return sorted(days)


def _import_reply(reply: Fetched, actor: str, report: Report) -> None:
    taken = import_files([entry_of(reply.name, reply.content)], Options(actor, check=reply.check))
    report.files += taken.files
    report.indexes.absorb(taken.indexes)
    is_workbook = reply.content.startswith(b"PK")
    kinds_read = [file.kind for file in taken.files]
    if reply.kind == "omip" and is_workbook and kinds_read == ["omip"]:
        _archive_workbook(reply.content)


def _archive_workbook(workbook: bytes) -> None:
    """Each day's workbook replaces the one before on OMIP's site, so it is also kept as a file."""
    folder = settings.PORTAL_DATA_DIR / "downloads"
    folder.mkdir(exist_ok=True)
    digest = Document("", workbook).sha256[:12]
    if not any(folder.glob(f"omipdaily-*-{digest}.xlsx")):
        (folder / f"omipdaily-{clock.today()}-{digest}.xlsx").write_bytes(workbook)
