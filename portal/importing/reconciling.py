"""Reconciles an uploaded file: at once if it is small, else as a job that keeps only the result."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from foundation.errors import Refusal
from foundation.messages import message as _
from portal.importing.uploads import accounts_of_member
from portal.models import Job, Upload
from settlement.queries.reconciliation import COLUMNS, ROWS_SHOWN, Reconciliation, file_name, reconcile_file
from tabular import archives, writing
from tabular.documents import Document

# About ten thousand rows, which take a second.
_SMALL_BYTES = 400_000


def is_small(document: Document) -> bool:
    """Returns whether the file can be compared within a request."""
    if not archives.is_zip(document.content):
        return len(document.content) <= _SMALL_BYTES
    with archives.opened(document.content) as archive:
        return sum(entry.file_size for entry in archive.infolist()) <= 5 * _SMALL_BYTES


def compare(document: Document, member_id: int | None, tolerance: Decimal) -> Reconciliation:
    """Returns the file's amounts beside those of the member, or of all accounts for an operator."""
    return reconcile_file(document, accounts_of_member(member_id), tolerance)


def compare_upload(job: Job) -> None:
    """Compares the job's file, and keeps only the result: a workbook, and one card for its page."""
    upload = job.uploads.order_by("pk").first()
    if upload is None:
        raise Refusal(_("The file is not kept. Upload it again."))
    result = compare(Document(upload.name, bytes(upload.content)), job.member_id, Decimal(job.options["tolerance"]))
    rows = [_plain_row(row) for row in result.rows[:ROWS_SHOWN]]
    workbook = b"".join(writing.write("xlsx", COLUMNS, result.rows))
    stored = Upload.objects.create(job=job, name=f"{file_name(is_waiting=result.is_waiting)}.xlsx", content=workbook)
    card = {"rows": rows, "counts": result.counts, "notes": result.notes, "is_waiting": result.is_waiting}
    Job.objects.filter(pk=job.pk).update(cards=[card | {"workbook": stored.pk}])


def _plain_row(row: Mapping[str, object]) -> dict[str, object]:
    return {key: writing.plain(value) for key, value in row.items()}


def typed_row(row: Mapping[str, str | None]) -> dict[str, object]:
    """Returns a row that a job stored, with its date and its amounts as such again."""
    typed: dict[str, object] = dict(row)
    for key, text in row.items():
        if text and key.endswith("_eur"):
            typed[key] = Decimal(text)
        elif text and key == "date":
            typed[key] = date.fromisoformat(text)
    return typed
