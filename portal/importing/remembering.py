"""Remembers corrected roles and explained words, for the next file with the same headers."""

import hashlib
from collections.abc import Sequence

from django.db.models import QuerySet

from portal.importing.stored_choices import StoredChoices
from portal.models import KeptRoles
from settlement.readers import amount_table
from tabular.layouts import Layout

# These answers are about one file's rows. In the next file they would pass over a new fault without a question.
_SUBJECTS_OF_ONE_FILE = ("struck", "outliers", "figures", "decimal_mark")
_MEANINGS_OF_ONE_FILE = ("left", "keep")


def has_answers(choices: StoredChoices) -> bool:
    """Returns whether a person has spoken of the file's columns or words, if only to take an answer back."""
    return "roles" in choices or "words" in choices


def kept_roles(member_id: int | None, titles: Sequence[str], kind: str = "") -> QuerySet[KeptRoles]:
    """Returns what was said of an earlier file with these headers."""
    return KeptRoles.objects.filter(member=member_id, headers_digest=_digest(titles, kind))


def keep_roles(member_id: int | None, layout: Layout, choices: StoredChoices) -> None:
    """Remembers the roles and the words with which a file was read."""
    # Files without headers would all pass for one.
    if not has_answers(choices) or not any(layout.titles):
        return
    kept_roles(member_id, layout.titles, layout.kind).delete()
    roles = choices.get("roles", {})
    words = {}
    for word, meaning in choices.get("words", {}).items():
        if word not in _SUBJECTS_OF_ONE_FILE and meaning not in _MEANINGS_OF_ONE_FILE:
            words[word] = meaning
    if roles or words:
        digest = _digest(layout.titles, layout.kind)
        KeptRoles.objects.create(member_id=member_id, headers_digest=digest, kind=layout.kind, roles=roles, words=words)


def _digest(titles: Sequence[str], kind: str) -> str:
    """A reconciled file has a digest of its own, so that neither page recalls the other's roles."""
    headers = (kind, list(titles)) if kind == amount_table.KIND.name else list(titles)
    return hashlib.sha256(repr(headers).encode()).hexdigest()
