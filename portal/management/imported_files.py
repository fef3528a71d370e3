"""Finds the imported file that a command is to undo."""

from pathlib import PurePath

from django.db.models import QuerySet

from foundation.errors import Refusal
from foundation.models import Source


def find_file(text: str, sources: QuerySet[Source], what: str) -> Source:
    """Returns the one file of that name or number among the sources, which are those that stored `what`."""
    files = sources.exclude(sha256="").order_by("pk")
    matches = list(files.filter(name__in=(text, PurePath(text).name)))
    if not matches and text.isdecimal() and len(text) < 10:
        matches = list(files.filter(pk=int(text)))
    if not matches:
        raise Refusal(f"No import called {text} stored {what}. Operations → Imports lists the files.")
    # Even if the others are undone: a command that is run twice must not go on to the next file of that name.
    if len(matches) > 1:
        lines = [f"{file.pk}: imported on {file.created_at:%Y-%m-%d at %H:%M} UTC by {file.actor}" for file in matches]
        raise Refusal(f"Several imports are called {text}. Give the number of the one to undo:", lines)
    return matches[0]
