"""Finds the files in folders and zips."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from foundation.errors import Refusal
from foundation.messages import message as _
from tabular import archives, limits
from tabular.documents import Document
from tabular.layouts import Choices


class Entry(NamedTuple):
    """A file that is read only when its turn comes."""

    name: str
    load: Callable[[], Document]
    # What was said of this file alone, in place of what was said of all.
    choices: Choices | None = None


def entries_at(paths: Iterable[Path]) -> list[Entry]:
    return [entry for path in paths for entry in _entries_at(path)]


def _entries_at(path: Path) -> list[Entry]:
    if not path.is_dir():
        return [Entry(str(path), partial(Document.from_path, str(path)))]
    names = []
    for folder, folders, files in os.walk(path):
        folders[:] = [name for name in folders if not _is_litter(name)]
        names += [f"{folder}{os.sep}{name}" for name in files if not _is_litter(name)]
    return [Entry(name, partial(Document.from_path, name)) for name in sorted(names)] or [Entry(str(path), _nothing)]


def entry_of(name: str, content: bytes) -> Entry:
    return Entry(name, partial(Document, name, content))


def _nothing() -> Document:
    raise Refusal(_("There are no files in it."))


def _is_litter(name: str) -> bool:
    """What operating systems and spreadsheets leave beside people's files."""
    return name.startswith((".", "~$", "__MACOSX")) or name.lower() in ("thumbs.db", "desktop.ini")


def is_bundle(document: Document) -> bool:
    """A zip of files, as against a workbook."""
    if not archives.is_zip(document.content):
        return False
    with archives.opened(document.content) as archive:
        return not archives.is_workbook(archive)


def unpack(bundle: Document) -> list[Entry]:
    """Unpacked whole and at once, so that a damaged zip gives none of its files."""
    with archives.opened(bundle.content) as archive:
        members = [m for m in archive.infolist() if not m.is_dir() and not any(map(_is_litter, m.filename.split("/")))]
        for member in members:
            limits.check_size(member.file_size)
        ordered = sorted(members, key=lambda member: member.filename)
        entries = [entry_of(f"{bundle.name}/{member.filename}", archive.read(member)) for member in ordered]
    return entries or [Entry(bundle.name, _nothing)]
