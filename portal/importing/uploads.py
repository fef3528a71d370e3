"""Previews or imports a job's files, each with its own choices, and remembers roles and words."""

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import asdict
from functools import partial

from django.db import transaction

from foundation.errors import Refusal
from foundation.fields import storable
from foundation.messages import message as _
from foundation.progress import Progress
from portal.importing.blanks import kind_of_sheet
from portal.importing.cards import Seen, make_cards
from portal.importing.files import Entry, is_bundle, unpack
from portal.importing.importer import FileResult, Options, Report, import_files
from portal.importing.keeping import bytes_in, make_room, why_too_much
from portal.importing.recognition import Reading
from portal.importing.remembering import has_answers, keep_roles, kept_roles
from portal.importing.stored_choices import StoredChoices
from portal.models import Job, MemberImport, Upload
from risk.readers.profile_table import ProfileReading
from settlement.models import Account
from settlement.queries.state import Accounts
from settlement.readers.trade_table import TradeReading
from tabular import limits
from tabular.documents import Document
from tabular.doubts import unclear
from tabular.layouts import Choices, Layout, Unclear


def accounts_of_member(member_id: int | None) -> Accounts | None:
    """Returns the member's accounts, or None for an operator, who has no member."""
    return None if member_id is None else dict(Account.objects.filter(member=member_id).values_list("pk", "code"))


def import_uploads(job: Job, progress: Progress) -> Report:
    """Previews or imports the job's files, stores the job's cards, and returns the report."""
    is_preview = job.kind == Job.Kind.PREVIEW
    with nullcontext() if job.member_id is None else limits.for_members():
        _unpack_zips(job)
    if is_preview:
        make_room(job)
    uploads = list(job.uploads.defer("content").order_by("name", "pk"))
    report = _attempt(job, uploads, progress)
    recalled = _recall(job, uploads, report) if is_preview else set()
    if recalled:
        report = _attempt(job, uploads, progress)
    seen = []
    for file, result in zip(uploads, report.files, strict=True):
        is_recalled = file.pk in recalled and has_answers(file.choices)
        seen.append(Seen(file.pk, file.choices, result, _sheets(file, result), is_recalled))
    with transaction.atomic():
        Job.objects.filter(pk=job.pk).update(cards=[asdict(card) for card in make_cards(seen)])
        if not is_preview:
            for imported in seen:
                _note_whose_import(job, imported)
                if imported.result.layout and not imported.result.refusal:
                    keep_roles(job.member_id, imported.result.layout, imported.choices)
    return report


def _attempt(job: Job, uploads: Sequence[Upload], progress: Progress) -> Report:
    given = dict(job.options)
    # Version 1.0 kept the zone with the job.
    zone = given.pop("zone", "")
    is_preview = job.kind == Job.Kind.PREVIEW
    own_accounts = accounts_of_member(job.member_id)
    options = Options(job.actor, **given, dry_run=is_preview, own_accounts=own_accounts, check=_ask_what_was_assumed)
    entries = []
    for file in uploads:
        choices = Choices(**{"zone": zone, **file.choices})
        entries.append(Entry(file.name, partial(_load, file.pk), choices))
    return import_files(entries, options, progress)


def _ask_what_was_assumed(kind: str, reading: Reading) -> None:
    """Scripts rely on bare hours being MWh, and on bare sizes being bought. On the page a person can be asked."""
    if isinstance(reading, ProfileReading | TradeReading) and reading.assumed:
        raise unclear(reading.assumed)


def _document(pk: int) -> Document:
    upload = Upload.objects.get(pk=pk)
    return Document(upload.name, bytes(upload.content))


def _load(pk: int) -> Document:
    document = _document(pk)
    if "/" in document.name and is_bundle(document):
        raise Refusal(_("A zip inside a zip is not opened. Unpack it first."))
    return document


def _unpack_zips(job: Job) -> None:
    """Each file in a zip gets choices of its own. A zip that cannot be opened stays, for the importer to say why."""
    size = bytes_in(job.uploads.all())
    for pk, choices in list(job.uploads.exclude(name__contains="/").values_list("pk", "choices")):
        with suppress(Refusal), limits.for_kind(choices.get("kind", "")):
            size += _unpack_if_zip(job, pk, choices)
        if reason := why_too_much(size, is_member=job.member_id is not None):
            job.uploads.only("pk").delete()
            raise Refusal(reason)


def _unpack_if_zip(job: Job, pk: int, choices: StoredChoices) -> int:
    """Puts a zip's files in its place. Returns by how many bytes the job has grown."""
    document = _document(pk)
    if not is_bundle(document):
        return 0
    files = [entry.load() for entry in unpack(document)]
    uploads = [Upload(job=job, name=storable(file.name), content=file.content, choices=choices) for file in files]
    with transaction.atomic():
        # Another run of the same job may have unpacked it meanwhile.
        deleted, _by_model = Upload.objects.filter(pk=pk).only("pk").delete()
        if deleted:
            Upload.objects.bulk_create(uploads, batch_size=100)
    return sum(len(file.content) for file in files) - len(document.content)


def _sheets(file: Upload, result: FileResult) -> list[str]:
    """Only a workbook that is read as a table has a sheet to choose."""
    if (result.layout and result.layout.sheet) or (isinstance(result.refusal, Unclear) and not result.layout):
        with suppress(Refusal), limits.for_kind(result.kind):
            return [sheet.name for sheet in _document(file.pk).sheets if sheet.name and sheet.head]
    return []


def _recall(job: Job, uploads: Sequence[Upload], report: Report) -> set[int]:
    """Gives the files whose headers are known their choices, and returns their ids."""
    recalled = set()
    for file, result in zip(uploads, report.files, strict=True):
        remembered = _remembered_choices(job, file.choices, result.layout) if result.layout else {}
        if remembered:
            file.choices |= remembered
            Upload.objects.filter(pk=file.pk).update(choices=file.choices)
            recalled.add(file.pk)
    return recalled


def _remembered_choices(job: Job, choices: StoredChoices, layout: Layout) -> StoredChoices:
    if has_answers(choices):
        return {}
    kind = choices.get("kind") or kind_of_sheet(layout.sheet)
    earlier = kept_roles(job.member_id, layout.titles).last()
    if earlier and kind in ("", earlier.kind):
        remembered = StoredChoices(kind=earlier.kind, roles=earlier.roles)
        if earlier.words:
            remembered["words"] = earlier.words
        return remembered
    if kind and not choices.get("kind"):
        return {"kind": kind}
    return {}


def _note_whose_import(job: Job, file: Seen) -> None:
    if file.result.source_id and job.member_id:
        MemberImport.objects.get_or_create(source_id=file.result.source_id, member_id=job.member_id)
