"""Writes that every app shares: sources, revisions and the audit log."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db import connection
from django.utils import timezone

from foundation import db
from foundation.models import AuditEntry, Revised, Source


@dataclass
class Origin:
    """Who brings some figures, and in which file. It is stored only if one of them is."""

    name: str
    actor: str
    sha256: str = ""
    _source_id: int | None = None

    def source_id(self) -> int:
        if self._source_id is None:
            store_origins([self])
        assert self._source_id is not None
        return self._source_id


def store_origins(origins: Sequence[Origin]) -> None:
    """Store many origins at once. The caller holds the write lock."""
    before = db.last_id(Source)
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    rows = [(origin.name, origin.sha256, origin.actor, now) for origin in origins]
    db.insert(Source, ["name", "sha256", "actor", "created_at"], rows)
    ids = Source.objects.filter(pk__gt=before).order_by("pk").values_list("pk", flat=True)
    for origin, source_id in zip(origins, ids, strict=True):
        origin._source_id = source_id


def supersede(model: type[Revised], ids: Iterable[int]) -> None:
    for chunk in db.chunks(ids):
        model._default_manager.filter(pk__in=chunk).update(current=False)


def audit(actor: str, action: str, detail: str) -> None:
    AuditEntry.objects.create(actor=actor, action=action, detail=detail)
