"""Writes that every app shares: sources, revisions and the audit log."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db import connection
from django.utils import timezone

from foundation import db
from foundation.fields import storable
from foundation.models import AuditEntry, Revised, Source


@dataclass
class Origin:
    """Who brings some figures, and in which file. It is stored only if one of them is stored or withheld."""

    name: str
    actor: str
    sha256: str = ""
    _source_id: int | None = None

    def source_id(self) -> int:
        """Returns the id of its stored source, which it stores when first asked."""
        if self._source_id is None:
            store_origins([self])
        assert self._source_id is not None
        return self._source_id

    def is_old(self, *, replaced: bool) -> bool:
        """Returns whether a figure that differs from the one held is old input, which must not undo a later value.

        It is if it has been `replaced` since, or if this very file came before. What is typed in a form is meant.
        """
        return bool(self.sha256) and (replaced or self._came_before)

    def remember(self) -> None:
        """Stores a file whose figures were withheld, so that it is known if it comes again."""
        if self.sha256 and not self._came_before:
            self.source_id()

    @cached_property
    def _came_before(self) -> bool:
        return Source.objects.filter(sha256=self.sha256).exclude(pk=self._source_id or 0).exists()


def store_origins(origins: Sequence[Origin]) -> None:
    """Stores many origins at once. The caller holds the write lock."""
    before = db.last_id(Source)
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    rows = [(origin.name, origin.sha256, origin.actor, now) for origin in origins]
    db.insert(Source, ["name", "sha256", "actor", "created_at"], rows)
    ids = Source.objects.filter(pk__gt=before).order_by("pk").values_list("pk", flat=True)
    for origin, source_id in zip(origins, ids, strict=True):
        origin._source_id = source_id


def supersede(model: type[Revised], ids: Iterable[int]) -> None:
    """Takes the `current` flag from these revisions."""
    for chunk in db.chunks(ids):
        model._default_manager.filter(pk__in=chunk).update(current=False)


def audit(actor: str, action: str, detail: str) -> None:
    """Adds an entry to the audit log."""
    AuditEntry.objects.create(actor=actor, action=action, detail=storable(detail))
