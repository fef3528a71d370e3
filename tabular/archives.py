"""Zip files, opened within limits."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from foundation.errors import Refusal
from foundation.messages import message as _
from tabular import limits

# All that `zipfile` raises for a damaged, encrypted or oddly packed archive.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError, OverflowError)


def is_zip(content: bytes) -> bool:
    """Returns whether the bytes start as a zip file does."""
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@contextmanager
def opened(content: bytes, most: int | None = None) -> Iterator[zipfile.ZipFile]:
    """Yields the archive. Raises `Refusal` if it is damaged, or unpacks to more than `most` bytes."""
    most = limits.budget(most or limits.UNPACKED_BYTES)
    # The list of entries is read whole, before their number is known.
    if content.count(b"PK\x01\x02") > 2 * limits.ARCHIVE_ENTRIES:
        raise _too_large(most)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = archive.infolist()
            # `zipfile` never unpacks more than an entry declares, so the declared sizes bind.
            unpacked = sum(entry.file_size for entry in entries)
            if len(entries) > limits.ARCHIVE_ENTRIES or unpacked > most:
                raise _too_large(most)
            yield archive
    except _DAMAGE as error:
        raise Refusal(_("The zip or workbook is damaged, cut short or protected by a password.")) from error


def _too_large(most: int) -> Refusal:
    reason = _("The file unpacks to more than {limit} MB or {entries} files. Split it.")
    return limits.TooLarge(reason.format(limit=most // limits.MEGABYTE, entries=limits.ARCHIVE_ENTRIES))


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Returns whether the archive is an XLSX or ODS file."""
    return "xl/workbook.xml" in archive.namelist() or is_open_document(archive)


def is_open_document(archive: zipfile.ZipFile) -> bool:
    """Returns whether the archive is an OpenDocument file, such as ODS."""
    return {"mimetype", "content.xml"} <= set(archive.namelist())
