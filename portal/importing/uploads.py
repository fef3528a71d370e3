"""Previews or imports a job's files, each with its own choices, and remembers corrected roles."""

import hashlib
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import asdict
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from foundation.errors import Refusal
from foundation.fields import storable
from foundation.messages import message as _
from foundation.progress import Progress
from portal.importing.blanks import kind_of_sheet
from portal.importing.cards import Seen, make_cards
from portal.importing.files import Entry, is_bundle, unpack
from portal.importing.importer import FileResult, Options, Report, import_files
from portal.importing.keeping import bytes_in, make_room, why_too_much
from portal.models import Job, KeptRoles, MemberImport, Upload
from settlement.models import Account
from settlement.queries.state import Accounts
from tabular import limits
from tabular.documents import Document
from tabular.layouts import Choices, Layout, Unclear


def accounts_of_member(member_id: int | None) -> Accounts | None:
    return None if member_id is None else dict(Account.objects.filter(member=member_id).values_list("pk", "code"))


def kept_roles(member_id: int | None, titles: Sequence[str]) -> QuerySet[KeptRoles]:
    return KeptRoles.objects.filter(member=member_id, headers_digest=_digest(titles))


def import_uploads(job: Job, progress: Progress) -> Report:
    """Stores the job's cards too."""
    is_preview = job.kind == Job.Kind.PREVIEW
    with nullcontext() if job.member_id is None else limits.for_members():
        _unpack_zips(job)
    if is_preview:
        make_room(job)
    uploads = list(job.uploads.defer("content").order_by("name", "pk"))
    given = dict(job.options)
    # Version 1.0 kept the zone with the job.
    shared = {"zone": zone} if (zone := given.pop("zone", "")) else {}
    options = Options(job.actor, **given, dry_run=is_preview, own_accounts=accounts_of_member(job.member_id))

    def attempt() -> Report:
        entries = [Entry(file.name, partial(_load, file.pk), Choices(**shared | file.choices)) for file in uploads]
        return import_files(entries, options, progress)

    report = attempt()
    recalled = _recall(job, uploads, report) if is_preview else set()
    if recalled:
        report = attempt()
    seen = [
        Seen(file.pk, file.choices, result, _sheets(file, result), file.pk in recalled and "roles" in file.choices)
        for file, result in zip(uploads, report.files, strict=True)
    ]
    with transaction.atomic():
        Job.objects.filter(pk=job.pk).update(cards=[asdict(card) for card in make_cards(seen)])
        for file in () if is_preview else seen:
            _keep(job, file)
    return report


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
        with suppress(Refusal):
            if is_bundle(document := _document(pk)):
                files = [entry.load() for entry in unpack(document)]
                with transaction.atomic():
                    if Upload.objects.filter(pk=pk).only("pk").delete()[0]:
                        members = (
                            Upload(job=job, name=storable(f.name), content=f.content, choices=choices) for f in files
                        )
                        Upload.objects.bulk_create(members, batch_size=100)
                size += sum(len(file.content) for file in files) - len(document.content)
        if reason := why_too_much(size, is_member=job.member_id is not None):
            job.uploads.only("pk").delete()
            raise Refusal(reason)


def _sheets(file: Upload, result: FileResult) -> list[str]:
    """Only a workbook that is read as a table has a sheet to choose."""
    if (result.layout and result.layout.sheet) or (isinstance(result.refusal, Unclear) and not result.layout):
        with suppress(Refusal):
            return [sheet.name for sheet in _document(file.pk).sheets if sheet.name and sheet.head]
    return []


def _digest(titles: Sequence[str]) -> str:
    return hashlib.sha256(repr(list(titles)).encode()).hexdigest()


def _recall(job: Job, uploads: Sequence[Upload], report: Report) -> set[int]:
    """Gives the files whose headers are known their choices, and returns their ids."""
    recalled = set()
    for file, result in zip(uploads, report.files, strict=True):
        if result.layout and (known := _known(job, file.choices, result.layout)):
            file.choices |= known
            Upload.objects.filter(pk=file.pk).update(choices=file.choices)
            recalled.add(file.pk)
    return recalled


def _known(job: Job, choices: dict[str, Any], layout: Layout) -> dict[str, Any]:
    if "roles" in choices:
        return {}
    kind = choices.get("kind") or kind_of_sheet(layout.sheet)
    kept = kept_roles(job.member_id, layout.titles).last()
    if kept and kind in ("", kept.kind):
        return {"kind": kept.kind, "roles": kept.roles}
    return {"kind": kind} if kind and not choices.get("kind") else {}


def _keep(job: Job, file: Seen) -> None:
    layout, source_id = file.result.layout, file.result.source_id
    if source_id and job.member_id:
        MemberImport.objects.get_or_create(source_id=source_id, member_id=job.member_id)
    if layout and "roles" in file.choices and not file.result.refusal:
        kept_roles(job.member_id, layout.titles).delete()
        if roles := file.choices["roles"]:
            digest = _digest(layout.titles)
            KeptRoles.objects.create(member_id=job.member_id, headers_digest=digest, kind=layout.kind, roles=roles)
