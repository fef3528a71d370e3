"""Long work that is started from a page: by a worker if there are any, else in a thread of the web server."""

import logging
import time
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from threading import Thread

from django.conf import settings
from django.db import connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import get_language, override

from foundation import broker, db, leases
from foundation.errors import Refusal
from foundation.fields import storable
from foundation.messages import message as _
from foundation.operations import audit
from foundation.progress import Progress
from indexes.operations.publishing import publish_pending
from portal.downloads.fetching import fetch, fetch_needed
from portal.downloads.runs import DownloadReport, Stopped
from portal.importing.cards import cards_of
from portal.importing.entries import MOST_ENTRIES as MOST_ENTRIES
from portal.importing.entries import ReportEntry, entry, file_entries, import_entries
from portal.importing.reconciling import compare_upload, kept_uploads
from portal.importing.stored_choices import StoredChoices
from portal.importing.uploads import import_uploads
from portal.models import Job, Upload
from settlement.operations.settling import settle

logger = logging.getLogger(__name__)
OVERDUE = timedelta(minutes=10)
_MOST_ATTEMPTS = 3
_GRACE = timedelta(seconds=30)


def start(
    kind: str,
    options: Mapping[str, object],
    actor: str,
    files: Iterable[tuple[str, bytes]] = (),
    *,
    member_id: int | None = None,
    choices: StoredChoices | None = None,
) -> Job:
    """Stores a job with its files, and returns it. If Redis is down, it can then be run later."""
    with transaction.atomic():
        language = get_language() or "en"
        job = Job.objects.create(kind=kind, options=dict(options), actor=actor, language=language, member_id=member_id)
        for name, content in files:
            Upload.objects.create(job=job, name=storable(name), content=content, choices=choices or {})
        audit(actor, f"start-{kind}", f"job {job.pk} {options}")
    return job


def dispatch(job: Job, *, wait: float = 10) -> None:
    """Hands the job to a worker, or else to a thread, which is waited for so many seconds. Raises `BrokerDown`."""
    if job.was_cut_off:
        Job.objects.filter(pk=job.pk).update(
            state=Job.State.QUEUED, attempts=0, report=[], must_stop=False, touched_at=timezone.now()
        )
    if broker.has_workers():
        broker.send("portal.job", job.pk)
    elif connection.in_atomic_block:
        # Another connection would not see the job yet.
        run(job.pk)
    else:
        thread = Thread(target=_run_apart, args=[job.pk], daemon=True)
        thread.start()
        thread.join(wait)


def _run_apart(job_id: int) -> None:
    try:
        run(job_id)
    finally:
        connection.close()


def start_book_download(last: date, actor: str, *, with_history: bool) -> Job:
    """Stores a job that fetches all that the book lacks up to a day."""
    return start(Job.Kind.FETCH, {"day": last.isoformat(), "needed": True, "history": with_history}, actor)


def is_book_download(job: Job) -> bool:
    """Returns whether the job fetches what the book lacks, as against a range of days."""
    return job.kind == Job.Kind.FETCH and bool(job.options.get("needed"))


def running_book_download() -> Job | None:
    """Returns the download for the book that is waiting or running, if there is one."""
    for job in _active().filter(kind=Job.Kind.FETCH):
        if is_book_download(job) and checked(job).is_active:
            return job
    return None


def stop(job: Job, actor: str) -> None:
    """Stops a download before its next request. What it has fetched is kept."""
    downloads = _active().filter(pk=job.pk, kind=Job.Kind.FETCH)
    with transaction.atomic():
        if downloads.update(must_stop=True):
            audit(actor, "stop-fetch", f"job {job.pk}")
        downloads.filter(state=Job.State.QUEUED).update(state=Job.State.STOPPED, touched_at=timezone.now())


def confirm(preview: Job, actor: str) -> Job:
    """Returns a job that imports the files which a preview accepted. Others stay out, even if they would pass now."""
    with transaction.atomic():
        job = _take_over(preview, Job.Kind.IMPORT, preview.options, actor)
        if not can_import(preview):
            raise Refusal(_("Nothing in these files can be imported."))
        for card in cards_of(preview):
            if card.is_refused:
                for chunk in db.chunks(card.uploads):
                    job.uploads.filter(pk__in=chunk).delete()
    return job


def preview_again(
    preview: Job,
    actor: str,
    options: Mapping[str, object],
    uploads: Iterable[int] = (),
    choices: StoredChoices | None = None,
) -> Job:
    """Returns a new preview that takes the files, so that a page which shows the old one cannot import them."""
    with transaction.atomic():
        job = _take_over(preview, Job.Kind.PREVIEW, options, actor)
        for chunk in db.chunks(uploads):
            job.uploads.filter(pk__in=chunk).update(choices=choices or {})
    return job


def reconcile_again(earlier: Job, actor: str, uploads: Iterable[int], choices: StoredChoices) -> Job:
    """Returns a new reconciliation that takes the earlier one's file, to read it with these choices."""
    with transaction.atomic():
        job = start(Job.Kind.RECONCILE, earlier.options, actor, member_id=earlier.member_id)
        if not earlier.uploads.filter(pk__in=list(uploads)).update(job=job, choices=choices):
            raise Refusal(_("The file is not kept. Upload it again."))
    return job


def can_import(preview: Job) -> bool:
    """Returns whether importing the previewed files would change anything."""
    if not preview.cards:
        # Version 1.0 stored none.
        return preview.state == Job.State.DONE
    return any(card.changes for card in cards_of(preview))


def _take_over(preview: Job, kind: str, options: Mapping[str, object], actor: str) -> Job:
    job = start(kind, options, actor, member_id=preview.member_id)
    if not preview.uploads.update(job=job):
        raise Refusal(_("These files were already imported, previewed again, or are too old. Upload them again."))
    return job


def _active() -> QuerySet[Job]:
    return Job.objects.filter(state__in=(Job.State.QUEUED, Job.State.RUNNING))


def overdue() -> QuerySet[Job]:
    """Returns the active jobs that have not moved for a long time."""
    for job in _active().defer("cards", "report"):
        checked(job)
    return _active().filter(touched_at__lt=timezone.now() - OVERDUE)


def checked(job: Job) -> Job:
    """Returns the job, marked as failed if its process has died."""
    if not _may_be_dead(job):
        return job
    with leases.lease(job.pk) as is_free:
        if is_free:
            _cut_off(job, _("The process that ran this job has stopped. It is safe to run again."))
            job.refresh_from_db()
    return job


def _may_be_dead(job: Job) -> bool:
    """A worker's job is given time to be delivered again."""
    is_stale = job.touched_at < timezone.now() - _GRACE
    is_running = job.state == Job.State.RUNNING
    if broker.has_workers():
        return is_running and is_stale
    return is_running or (job.is_active and is_stale)


def _cut_off(job: Job, reason: str) -> None:
    ending = {"state": Job.State.FAILED, "report": [entry(reason, ok=False)], "touched_at": timezone.now()}
    _active().filter(pk=job.pk).update(**ending, attempts=F("attempts") + 1)
    _drop_the_file(job)


def run(job_id: int) -> None:
    """Runs a job. One that was cut off runs again from its start, since all of its steps can be repeated."""
    with leases.lease(job_id, wait=3) as is_ours:
        job = _active().filter(pk=job_id).first() if is_ours else None
        if job is None:
            return
        with override(job.language):
            if job.attempts >= _MOST_ATTEMPTS:
                reason = _("The job stopped its worker {count} times, perhaps for lack of memory. Try a smaller part.")
                _cut_off(job, reason.format(count=job.attempts))
            else:
                _attempt(job)
    leases.forget(job_id)


def _attempt(job: Job) -> None:
    started = time.monotonic()
    stored = Job.objects.filter(pk=job.pk)
    stored.update(state=Job.State.RUNNING, attempts=F("attempts") + 1, touched_at=timezone.now())
    try:
        report = list(_work(job, _progress(job)))
    except Refusal as refusal:
        report = [entry(refusal.message, refusal.details, ok=False)]
    except Exception:
        logger.exception("%s failed", job)
        report = [entry(_("The job failed. The server's log says why; it is safe to run again."), ok=False)]
    state = Job.State.DONE if all(each["ok"] for each in report) else Job.State.FAILED
    if stored.filter(must_stop=True).exists():
        state = Job.State.STOPPED
    stored.update(state=state, report=report, attempts=0, touched_at=timezone.now())
    if job.kind == Job.Kind.IMPORT:
        job.uploads.only("pk").delete()
    _drop_the_file(job)
    logger.info("ran %s in %.3f s: %s", job, time.monotonic() - started, state)


def _drop_the_file(job: Job) -> None:
    """A reconciled file is kept only for its roles to be corrected."""
    if job.kind == Job.Kind.RECONCILE:
        kept = kept_uploads(Job.objects.get(pk=job.pk))
        job.uploads.exclude(pk__in=kept).only("pk").delete()


def _progress(job: Job) -> Progress:
    told_at = 0.0

    def tell(label: str, done: int, total: int) -> None:
        nonlocal told_at
        if time.monotonic() - told_at > 0.5:
            told_at = time.monotonic()
            going_on = Job.objects.filter(pk=job.pk, must_stop=False)
            was_told = going_on.update(step=storable(label), done=done, total=total, touched_at=timezone.now())
            if job.kind == Job.Kind.FETCH and not was_told:
                raise Stopped

    return tell


def _work(job: Job, progress: Progress) -> Iterator[ReportEntry]:
    if job.kind == Job.Kind.SETTLE:
        yield from _settle(job, progress)
    elif job.kind == Job.Kind.FETCH:
        report = _download(job, progress)
        yield entry(report.summary(), [*report.remarks, *report.indexes.warnings])
        yield from file_entries(report.files_of_note())
    elif job.kind == Job.Kind.RECONCILE:
        compare_upload(job)
    else:
        yield from import_entries(import_uploads(job, progress))


def _settle(job: Job, progress: Progress) -> Iterator[ReportEntry]:
    publish_pending()
    settled = settle(
        date.fromisoformat(job.options["day"]),
        progress,
        without_prices=job.options.get("without_prices", False),
        mark_again=job.options.get("mark_again", False),
        actor=job.actor,
    )
    yield entry(settled.summary(), settled.cautions)
    if settled.gaps:
        yield entry(_("Settlement stopped, because these are missing:"), settled.missing, ok=False)


def _download(job: Job, progress: Progress) -> DownloadReport:
    if not settings.PORTAL_SOURCES:
        raise Refusal(_("Downloads are turned off here. Upload the files instead."))
    last = date.fromisoformat(job.options["day"])
    if is_book_download(job):
        return fetch_needed(last, job.actor, progress, with_history=job.options["history"])
    first = date.fromisoformat(job.options.get("first", job.options["day"]))
    return fetch(first, last, job.actor, progress)
