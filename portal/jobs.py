"""Long work that operators start from a page: in the background where there are workers."""

import logging
import time
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import get_language, override
from django.utils.translation import gettext as _

from foundation import broker
from foundation.errors import Refusal
from foundation.operations import audit
from foundation.progress import Progress
from indexes.operations.publishing import publish_pending
from portal.downloads.fetching import fetch
from portal.importing.files import Entry
from portal.importing.importer import Options, Report, import_files
from portal.models import Job, Upload
from settlement.operations.settling import settle
from tabular.documents import Document

logger = logging.getLogger(__name__)
OVERDUE = timedelta(minutes=10)
MOST_ENTRIES = 200


def start(kind: str, options: dict[str, Any], actor: str, files: Iterable[tuple[str, bytes]] = ()) -> Job:
    """The job is stored first, so if Redis is down it can be run later, with its files."""
    with transaction.atomic():
        job = Job.objects.create(kind=kind, options=options, actor=actor, language=get_language() or "en")
        for name, content in files:
            Upload.objects.create(job=job, name=name, content=content)
        audit(actor, f"start-{kind}", f"job {job.pk} {options}")
    return job


def dispatch(job: Job) -> None:
    """Raises `BrokerDown`."""
    if broker.has_workers():
        broker.send("portal.job", job.pk)
    else:
        broker.run_here("portal.job", job.pk)


def confirm(preview: Job, actor: str) -> Job:
    """The import of the files that a preview showed."""
    with transaction.atomic():
        job = start(Job.Kind.IMPORT, preview.options, actor)
        if not preview.uploads.update(job=job):
            raise Refusal(_("These files were already imported, or are too old. Upload them again."))
    return job


def overdue() -> QuerySet[Job]:
    active = Job.objects.filter(state__in=(Job.State.QUEUED, Job.State.RUNNING))
    return active.filter(touched_at__lt=timezone.now() - OVERDUE)


def run(job_id: int) -> None:
    """A job that was cut off runs again from its start, since all of its steps can be repeated."""
    active = Job.objects.filter(pk=job_id, state__in=(Job.State.QUEUED, Job.State.RUNNING))
    if not active.update(state=Job.State.RUNNING, touched_at=timezone.now()):
        return
    job, started = Job.objects.get(pk=job_id), time.monotonic()
    with override(job.language):
        try:
            report = list(_work(job, _progress(job)))
        except Refusal as refusal:
            report = [_entry(refusal.message, refusal.details, ok=False)]
        except Exception:
            logger.exception("%s failed", job)
            report = [_entry(_("The job failed. The server's log says why; it is safe to run again."), [], ok=False)]
    state = Job.State.DONE if all(entry["ok"] for entry in report) else Job.State.FAILED
    active.update(state=state, report=report, touched_at=timezone.now())
    if job.kind == Job.Kind.IMPORT:
        job.uploads.all().delete()
    logger.info("ran %s in %.3f s: %s", job, time.monotonic() - started, state)


def _progress(job: Job) -> Progress:
    told_at = 0.0

    def tell(label: str, done: int, total: int) -> None:
        nonlocal told_at
        if time.monotonic() - told_at > 0.5:
            told_at = time.monotonic()
            Job.objects.filter(pk=job.pk).update(step=label, done=done, total=total, touched_at=timezone.now())

    return tell


def _entry(title: str, lines: Iterable[str], *, ok: bool = True) -> dict[str, Any]:
    return {"title": title, "lines": list(lines)[:MOST_ENTRIES], "ok": ok}


def _work(job: Job, progress: Progress) -> Iterator[dict[str, Any]]:
    if job.kind == Job.Kind.SETTLE:
        publish_pending()
        settled = settle(date.fromisoformat(job.options["day"]), progress)
        yield _entry(settled.summary(), settled.cautions)
        if settled.gaps:
            yield _entry(_("Settlement stopped, because these are missing:"), settled.missing, ok=False)
    elif job.kind == Job.Kind.FETCH:
        if not settings.PORTAL_SOURCES:
            raise Refusal(_("Downloads are turned off here. Upload the files instead."))
        day = date.fromisoformat(job.options["day"])
        yield from _import_entries(fetch(day, day, job.actor, progress))
    else:
        entries = [
            Entry(name, partial(_load, pk)) for pk, name in job.uploads.order_by("name").values_list("pk", "name")
        ]
        options = Options(job.actor, **job.options, dry_run=job.kind == Job.Kind.PREVIEW)
        yield from _import_entries(import_files(entries, options, progress))


def _load(pk: int) -> Document:
    upload = Upload.objects.get(pk=pk)
    return Document(upload.name, bytes(upload.content))


def _import_entries(report: Report) -> Iterator[dict[str, Any]]:
    yield _entry(report.summary(), report.indexes.warnings)
    for file in sorted(report.files, key=lambda file: (not file.refusal, not file.outcome.warnings))[:MOST_ENTRIES]:
        yield _entry(
            file.headline(), file.refusal.details if file.refusal else file.outcome.warnings, ok=not file.refusal
        )
