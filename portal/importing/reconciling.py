"""Reconciles an uploaded file: a job keeps what was understood of it, and the result."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import asdict
from datetime import date
from decimal import Decimal

from foundation.errors import Refusal
from foundation.messages import message as _
from portal.importing.amount_cards import card_of, understand_amounts
from portal.importing.differences import differences_of
from portal.importing.keeping import MOST_PREVIEWS, MOST_WAITING, bytes_in, drop_expired
from portal.importing.remembering import keep_roles
from portal.importing.uploads import accounts_of_member
from portal.models import Job, Upload
from settlement.queries.reconciliation import COLUMNS, ROWS_SHOWN, Reconciliation, file_name, reconcile, reconcile_file
from settlement.queries.state import Accounts, all_accounts
from settlement.readers.amount_table import ReportedAmounts
from tabular import archives, limits, writing
from tabular.documents import Document
from tabular.layouts import Layout, Unclear

# About ten thousand rows, which take a second.
_SMALL_BYTES = 400_000


def is_small(document: Document) -> bool:
    """Returns whether the file can be compared within a request."""
    if not archives.is_zip(document.content):
        return len(document.content) <= _SMALL_BYTES
    with archives.opened(document.content) as archive:
        return sum(entry.file_size for entry in archive.infolist()) <= 5 * _SMALL_BYTES


# Kept for the promise to programs written against version 1.1.
def compare(document: Document, member_id: int | None, tolerance: Decimal) -> Reconciliation:
    """Returns the file's amounts beside those of the member, or of all accounts for an operator."""
    return reconcile_file(document, accounts_of_member(member_id), tolerance)


def accounts_compared(member_id: int | None) -> Accounts:
    """Returns the member's accounts, or all accounts for an operator."""
    own_accounts = accounts_of_member(member_id)
    return all_accounts() if own_accounts is None else own_accounts


def compare_upload(job: Job) -> None:
    """Reads the job's file, and stores one card for its page: what was understood, and the result if there is one."""
    upload = job.uploads.order_by("pk").first()
    if upload is None:
        raise Refusal(_("The file is not kept. Upload it again."))
    _make_room(job)
    document = Document(upload.name, bytes(upload.content))
    with nullcontext() if job.member_id is None else limits.for_members():
        understood = understand_amounts(document, upload.choices, job.member_id)
    layout, reported, refusal = understood.layout, understood.reported, understood.refusal
    if refusal and not layout and not isinstance(refusal, Unclear):
        # No choice could mend it.
        raise refusal
    card: dict[str, object] = {"file": asdict(card_of(upload, document, understood)), "keeps": [upload.pk]}
    if layout and reported:
        card |= _compared(job, document, layout, reported)
        keep_roles(job.member_id, layout, understood.choices)
        if _needs_no_roles(layout) and not is_small(document):
            card["keeps"] = []
    Job.objects.filter(pk=job.pk).update(cards=[card])


def _compared(job: Job, document: Document, layout: Layout, reported: ReportedAmounts) -> dict[str, object]:
    """Stores the result's workbook, and returns what the page shows of the result."""
    accounts = accounts_compared(job.member_id)
    result = reconcile(reported, accounts, Decimal(job.options["tolerance"]))
    shown = result.rows[:ROWS_SHOWN]
    workbook = b"".join(writing.write("xlsx", COLUMNS, result.rows))
    stored = Upload.objects.create(job=job, name=f"{file_name(is_waiting=result.is_waiting)}.xlsx", content=workbook)
    return {
        "rows": [_plain_row(row) for row in shown],
        "counts": result.counts,
        "notes": result.notes,
        "is_waiting": result.is_waiting,
        "workbook": stored.pk,
        "differences": differences_of(shown, reported, accounts, document, layout),
    }


def _needs_no_roles(layout: Layout) -> bool:
    return layout.titles == layout.roles


def kept_uploads(job: Job) -> list[int]:
    """Returns the ids of a finished reconciliation's workbook, and of its file if that may still be corrected."""
    kept = []
    for card in job.cards:
        kept += card.get("keeps", [])
        if "workbook" in card:
            kept.append(card["workbook"])
    return kept


def _make_room(newest: Job) -> None:
    """Drops the same member's or operator's older files and results, within the bounds that previews have."""
    drop_expired()
    whose = {"member": newest.member_id} if newest.member_id else {"member": None, "actor": newest.actor}
    finished = (Job.State.DONE, Job.State.FAILED)
    older = Job.objects.filter(kind=Job.Kind.RECONCILE, state__in=finished, pk__lt=newest.pk, **whose)
    # Those of version 1.1 have no card of their file, and stay.
    latest_first = older.filter(cards__0__has_key="file").order_by("-pk")
    Job.objects.filter(pk__in=list(latest_first.values_list("pk", flat=True)[MOST_PREVIEWS - 1 :])).only("pk").delete()
    room = limits.FILE_BYTES - bytes_in(newest.uploads.all())
    for waiting, file_id in enumerate(list(latest_first.values_list("cards__0__keeps__0", flat=True)), 2):
        file = Upload.objects.filter(pk=file_id)
        room -= bytes_in(file)
        if room < 0 or waiting > MOST_WAITING:
            file.only("pk").delete()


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
