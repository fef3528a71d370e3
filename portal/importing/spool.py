"""Keeps all files of a large upload in one temporary file, since a process may open only about a thousand."""

import io
import tempfile
from typing import IO, Any, cast

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler

from tabular import limits


class _Part(io.RawIOBase):
    def __init__(self, spool: IO[bytes], start: int, end: int) -> None:
        self._spool = spool
        self._start = start
        self._end = end
        self._place = start

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        self._spool.seek(self._place)
        left = self._end - self._place
        content = self._spool.read(left if size < 0 else min(size, left))
        self._place += len(content)
        return content

    def seek(self, offset: int, whence: int = 0) -> int:
        origins = {io.SEEK_SET: self._start, io.SEEK_CUR: self._place, io.SEEK_END: self._end}
        self._place = min(origins[whence] + offset, self._end)
        return self._place - self._start

    def close(self) -> None:
        # A request's files are closed together, at its end.
        self._spool.close()
        super().close()


class SharedSpoolHandler(FileUploadHandler):
    _spool: IO[bytes] | None = None

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self._spool = self._spool or tempfile.TemporaryFile()  # noqa: SIM115 - its parts close it
        self._start = self._spool.tell()

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        # A larger file is refused by its size, so the rest of it is not kept.
        if self._spool and start <= limits.FILE_BYTES:
            self._spool.write(raw_data)

    def file_complete(self, file_size: int) -> "UploadedFile[bytes]":
        assert self._spool
        part = cast(IO[bytes], _Part(self._spool, self._start, self._spool.tell()))
        return UploadedFile(part, self.file_name, self.content_type, file_size, self.charset)
