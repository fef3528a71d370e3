"""A grid of cells, and delimited text as one."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from foundation.errors import Refusal

# A workbook's numbers and dates keep their type, so they are never ambiguous.
Cell = str | Decimal | date
Row = tuple[int, list[Any]]

HEAD_ROWS = 40


class Sheet:
    name = ""
    delimiter = ""
    is_hidden = False

    def rows(self) -> Iterator[Row]:
        """Each row with its line number, as an editor or a spreadsheet shows it."""
        raise NotImplementedError

    @property
    def length(self) -> int:
        """About how many lines it has, for showing progress."""
        raise NotImplementedError

    @property
    def implied_mark(self) -> str:
        """The decimal mark that the format suggests, if any."""
        return {",": ".", ";": ","}.get(self.delimiter, "")

    @cached_property
    def head(self) -> list[Row]:
        """The rows among which a header may stand."""
        return list(islice(self.rows(), HEAD_ROWS))


@dataclass
class TextSheet(Sheet):
    content: bytes
    encoding: str
    delimiter: str = ","

    @property
    def length(self) -> int:
        return max(self.content.count(b"\n"), self.content.count(b"\r"))

    def _reader(self, *, strict: bool) -> Any:
        text = io.TextIOWrapper(io.BytesIO(self.content), self.encoding, newline="")
        return csv.reader(text, delimiter=self.delimiter, skipinitialspace=True, strict=strict)

    def rows(self) -> Iterator[Row]:
        # Strict, or a quote left open would swallow the rows after it.
        reader = self._reader(strict=True)
        try:
            for cells in reader:
                yield reader.line_num, cells
        except csv.Error as error:
            reason = _("Line {line} has a stray or unclosed quote, or the file is cut short.")
            raise Refusal(reason.format(line=reader.line_num)) from error

    @cached_property
    def head(self) -> list[Row]:
        reader = self._reader(strict=False)
        try:
            return [(reader.line_num, cells) for cells in islice(reader, HEAD_ROWS)]
        except csv.Error:
            return []
