"""Reconciles an uploaded file: at once if it is small, else as a job that keeps only the result."""

from datetime import date
from decimal import Decimal
from typing import Any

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
    if not archives.is_zip(document.content):
        return len(document.content) <= _SMALL_BYTES
    with archives.opened(document.content) as archive:
        return sum(entry.file_size for entry in archive.infolist()) <= 5 * _SMALL_BYTES


def compare(document: Document, member_id: int | None, tolerance: Decimal) -> Reconciliation:
    return reconcile_file(document, accounts_of_member(member_id), tolerance)


def compare_upload(job: Job) -> None:
    """The uploaded file gives way to the workbook of the result, and the job's one card holds what its page shows."""
    if not (upload := job.uploads.order_by("pk").first()):
        raise Refusal(_("The file is not kept. Upload it again."))
    result = compare(Document(upload.name, bytes(upload.content)), job.member_id, Decimal(job.options["tolerance"]))
    rows = [{key: writing.plain(value) for key, value in row.items()} for row in result.rows[:ROWS_SHOWN]]
    workbook = b"".join(writing.write("xlsx", COLUMNS, result.rows))
    kept = Upload.objects.create(job=job, name=f"{file_name(is_waiting=result.is_waiting)}.xlsx", content=workbook)
    card = {"rows": rows, "counts": result.counts, "notes": result.notes, "is_waiting": result.is_waiting}
    Job.objects.filter(pk=job.pk).update(cards=[card | {"workbook": kept.pk}])


def typed_row(row: dict[str, Any]) -> dict[str, Any]:
    amounts = {key: value and Decimal(value) for key, value in row.items() if key.endswith("_eur")}
    return row | amounts | {"date": date.fromisoformat(row["date"])}
