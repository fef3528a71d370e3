"""A sheet that a reader has put together from a file's cells."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from tabular.cell_formats import STRUCK
from tabular.documents import Document
from tabular.sheets import Cell, Marks, Row, Sheet


@dataclass
class ListedSheet(Sheet):
    listed: list[list[Cell]]
    name: str = ""
    delimiter: str = ""
    listed_marks: Marks = field(default_factory=dict)

    def marks(self) -> Marks:
        return self.listed_marks

    @property
    def length(self) -> int:
        return len(self.listed)

    def rows(self) -> Iterator[Row]:
        return ((line, list(cells)) for line, cells in enumerate(self.listed, 1))


def units_in_formats(sheet: Sheet, header_line: int, places: Collection[int] | None = None) -> list[str]:
    """Returns the units that number formats show below the header, in these columns or else in any."""
    units = set()
    for (place, mark), lines in sheet.marks().items():
        if mark != STRUCK and (places is None or place in places) and max(lines, default=0) > header_line:
            units.add(mark)
    return sorted(units)


def with_only(sheet: Sheet, document: Document) -> Document:
    """Returns a copy of the document that has this sheet in place of its own."""
    copy = Document(document.name, document.content)
    copy.sheets = [sheet]
    return copy
