"""A file's bytes, with its encoding and its sheets found from the content."""

import codecs
import hashlib
import io
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from foundation.errors import Refusal
from foundation.messages import message as _
from tabular import archives, limits
from tabular.json_sheets import is_json, json_sheet
from tabular.sheets import Sheet, TextSheet
from tabular.text import clean, fold
from tabular.workbooks import OLD_EXCEL, workbook_sheets

_MOST_SHEETS = 200
_UTF8_ACCENT = re.compile(rb"\xc3[\xa0-\xbf]")


class PossibleHeader(NamedTuple):
    sheet: Sheet
    line: int
    titles: Sequence[str]
    folded: Sequence[str]


@dataclass
class Document:
    name: str
    content: bytes

    def __post_init__(self) -> None:
        limits.check_size(len(self.content))

    @classmethod
    def from_path(cls, path: str) -> "Document":
        """Returns the file at this path. Raises `Refusal` if it is too large or cannot be read."""
        try:
            with open(path, "rb", buffering=0) as file:
                # A pipe or a device has no size, so it is read only as far as the limit.
                size = os.fstat(file.fileno()).st_size
                limits.check_size(size)
                return cls(path, file.read() if size else io.BufferedReader(file).read(limits.FILE_BYTES + 1))
        except OSError as error:
            raise Refusal(_("The file cannot be read: {reason}.").format(reason=error.strerror)) from error

    @property
    def sha256(self) -> str:
        """Returns the hash by which the same file is known again."""
        return hashlib.sha256(self.content).hexdigest()

    @property
    def base_name(self) -> str:
        """Returns the name without its folders, safe to store."""
        name = self.name.replace("\\", "/").rpartition("/")[2]
        return name.encode(errors="replace").decode().replace("\0", "")

    @property
    def is_workbook(self) -> bool:
        """Returns whether the file starts as a workbook does."""
        return archives.is_zip(self.content) or self.content.startswith(OLD_EXCEL)

    @cached_property
    def encoding(self) -> str:
        """Returns the encoding of a text file. Raises `Refusal` if none fits it."""
        for encoding in self._likely_encodings():
            try:
                has_nul = any("\0" in text for text in self._decoded(encoding))
            except UnicodeError:
                continue
            if encoding == "cp1252" and _UTF8_ACCENT.search(self.content):
                raise Refusal(_("The file mixes two encodings. Save it again as UTF-8."))
            if not has_nul:
                return encoding
        raise Refusal(_("The file is neither text nor a workbook, or it is damaged."))

    def _decoded(self, encoding: str) -> Iterable[str]:
        """In blocks, since decoded text can take four times the room."""
        if len(self.content) <= limits.MEGABYTE:
            return [self.content.decode(encoding)]
        starts = range(0, len(self.content), limits.MEGABYTE)
        return codecs.iterdecode((self.content[start : start + limits.MEGABYTE] for start in starts), encoding)

    def _likely_encodings(self) -> tuple[str, ...]:
        start = self.content[:200]
        if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return ("utf-16",)
        if start.startswith(codecs.BOM_UTF8):
            return ("utf-8-sig",)
        if start.count(0) > len(start) // 3:
            return ("utf-16-be",) if start[0] == 0 else ("utf-16-le",)
        return ("utf-8", "cp1252")

    @cached_property
    def opening(self) -> str:
        """Returns the first few thousand characters of a text file; empty for a workbook."""
        if self.is_workbook:
            return ""
        return self.content[:4096].decode(self.encoding, "ignore").lstrip()

    @property
    def text(self) -> str:
        """Returns the whole of a text file. Raises `TooLarge` if it is too large to hold."""
        limits.check_size(len(self.content), limits.TEXT_BYTES)
        return self.content.decode(self.encoding)

    @cached_property
    def sheets(self) -> list[Sheet]:
        """Returns a workbook's sheets, or a text file as each delimiter in it would split it."""
        sheets = self._sheets()
        widths = [sheet.width for sheet in sheets[:_MOST_SHEETS]]
        limits.check_columns(max(widths, default=0))
        if len(sheets) > _MOST_SHEETS or sum(widths) > limits.COLUMNS + len(widths):
            raise limits.TooLarge(_("The file has too many sheets or columns. Keep only those that are needed."))
        return sheets

    @cached_property
    def possible_headers(self) -> list[PossibleHeader]:
        """Returns the first rows of every sheet as titles. Each publisher's reader looks for its own among them."""
        headers = []
        for sheet in self.sheets:
            for line, cells in sheet.head:
                titles = [clean(cell) for cell in cells]
                headers.append(PossibleHeader(sheet, line, titles, [fold(title) for title in titles]))
        return headers

    def _sheets(self) -> list[Sheet]:
        if self.is_workbook:
            return workbook_sheets(self.content)
        if is_json(self.opening):
            return [json_sheet(self.text)]
        limits.check_rows(TextSheet(self.content, self.encoding).length)
        for start in range(0, len(self.content), limits.LINE_BYTES):
            block = self.content[start : start + limits.LINE_BYTES]
            if b"\n" not in block and b"\r" not in block:
                limits.check_line(len(block))
        delimiters = [mark for mark in ",;\t|" if mark in self.opening]
        return [TextSheet(self.content, self.encoding, delimiter) for delimiter in delimiters]
