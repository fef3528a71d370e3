"""A sheet that a reader has put together from a file's cells."""

from collections.abc import Iterator
from dataclasses import dataclass

from tabular.documents import Document
from tabular.sheets import Cell, Row, Sheet


@dataclass
class ListedSheet(Sheet):
    listed: list[list[Cell]]
    name: str = ""
    delimiter: str = ""

    @property
    def length(self) -> int:
        return len(self.listed)

    def rows(self) -> Iterator[Row]:
        return ((line, list(cells)) for line, cells in enumerate(self.listed, 1))


def with_only(sheet: Sheet, document: Document) -> Document:
    """Returns a copy of the document that has this sheet in place of its own."""
    copy = Document(document.name, document.content)
    copy.sheets = [sheet]
    return copy
