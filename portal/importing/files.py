"""Finds the files in folders and zips."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipInfo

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
    """Returns an entry for each file, and for each file below each folder."""
    entries = []
    for path in paths:
        entries += _entries_at(path)
    return entries


def _entries_at(path: Path) -> list[Entry]:
    if not path.is_dir():
        return [Entry(str(path), partial(Document.from_path, str(path)))]
    names = []
    for folder, folders, files in os.walk(path):
        folders[:] = [name for name in folders if not _is_litter(name)]
        names += [f"{folder}{os.sep}{name}" for name in files if not _is_litter(name)]
    entries = [Entry(name, partial(Document.from_path, name)) for name in sorted(names)]
    return entries or [Entry(str(path), _refuse_as_empty)]


def entry_of(name: str, content: bytes) -> Entry:
    """Returns an entry for a file that is already in memory."""
    return Entry(name, partial(Document, name, content))


def _refuse_as_empty() -> Document:
    raise Refusal(_("There are no files in it."))


def _is_litter(name: str) -> bool:
    """What operating systems and spreadsheets leave beside people's files."""
    return name.startswith((".", "~$", "__MACOSX")) or name.lower() in ("thumbs.db", "desktop.ini")


def _is_a_users_file(member: ZipInfo) -> bool:
    return not member.is_dir() and not any(map(_is_litter, member.filename.split("/")))


def is_bundle(document: Document) -> bool:
    """Returns whether the document is a zip of files, as against a workbook."""
    if not archives.is_zip(document.content):
        return False
    with archives.opened(document.content) as archive:
        return not archives.is_workbook(archive)


def unpack(bundle: Document) -> list[Entry]:
    """Returns a zip's files. It is unpacked whole and at once, so that a damaged zip gives none of them."""
    with archives.opened(bundle.content) as archive:
        members = [member for member in archive.infolist() if _is_a_users_file(member)]
        for member in members:
            limits.check_size(member.file_size)
        ordered = sorted(members, key=lambda member: member.filename)
        entries = [entry_of(f"{bundle.name}/{member.filename}", archive.read(member)) for member in ordered]
    return entries or [Entry(bundle.name, _refuse_as_empty)]
