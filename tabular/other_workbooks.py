"""What the workbook library does not tell of ODS and XLS files: failed formulas, merged cells and a sheet's span."""

import io
import re
import struct
import zipfile
from dataclasses import dataclass, field

from tabular import limits

# The top row, the column and the bottom row of a cell that is merged downwards.
Merge = tuple[int, int, int]

_ODS_TAGS = 2_000_000
_ODS_TAG = re.compile(rb"<(?:\w+:)?(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^<>]*)>")
_ODS_COUNT = re.compile(rb"""number-(rows-repeated|columns-repeated|rows-spanned)\s*=\s*["']\+?(\d{1,18})""")
_ODS_ERROR = re.compile(rb'( office:string-value="")? calcext:value-type="error"')
# The records BOOLERR and FORMULA, where they hold an error: the record's start, its cell, and the error.
_XLS_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a]"
_XLS_ERRORS = (
    (re.compile(rb"(\x05\x02\x08\x00)(...\x00..)" + _XLS_CODE + rb"\x01", re.S), b"\1\0"),
    (re.compile(rb"(\x06\x00..)(...\x00..)\x02\x00" + _XLS_CODE + rb"\0\0\0\xff\xff", re.S), b"\1\0\1\0\0\0\xff\xff"),
)


@dataclass
class Prepared:
    file: io.BytesIO
    # By the sheet's number.
    merges: dict[int, list[Merge]] = field(default_factory=dict)
    # The rows and columns at which the value "true" stands for a failed formula.
    failed: set[tuple[int, int]] = field(default_factory=set)


def prepared_ods(archive: zipfile.ZipFile) -> Prepared:
    """Returns a copy of an ODS file in which failed formulas show, with its merged cells."""
    content = archive.read("content.xml")
    # Each tag takes a few microseconds to survey.
    tags = sum(map(content.count, (b"table-cell", b"table-row", b"table ")))
    limits.check_cells(tags, _ODS_TAGS)
    prepared = Prepared(io.BytesIO(), _survey_ods(content))
    with zipfile.ZipFile(prepared.file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in ("mimetype", "META-INF/manifest.xml"):
            if name in archive.namelist():
                copy.writestr(name, archive.read(name))
        # Unmarked, a failed formula reads as the text that it shows.
        copy.writestr("content.xml", _ODS_ERROR.sub(b"", content))
    prepared.file.seek(0)
    return prepared


def _survey_ods(content: bytes) -> dict[int, list[Merge]]:
    """Refuses a far-off or endlessly repeated cell: every sheet loads at once, as a full rectangle."""
    merges: dict[int, list[Merge]] = {}
    sheet = -1
    row = next_row = column = 0
    # The rectangle that the sheet's values span so far, and the cells of the sheets before it.
    height = width = earlier_cells = 0
    for match in _ODS_TAG.finditer(content):
        tag, attributes = match.groups()
        counts = {name: int(count) for name, count in _ODS_COUNT.findall(attributes)}
        if tag == b"table":
            sheet += 1
            earlier_cells += height * width
            next_row = height = width = 0
        elif tag == b"table-row":
            row = next_row
            next_row += counts.get(b"rows-repeated", 1)
            column = 0
        else:
            span = counts.get(b"rows-spanned", 1)
            if span > 1:
                merges.setdefault(sheet, []).append((row, column, row + span - 1))
            column += counts.get(b"columns-repeated", 1)
            if b"value" in attributes or b"formula" in attributes:
                height = next_row
                width = max(width, column)
                limits.check_cells(earlier_cells + height * width)
    return merges


def prepared_xls(content: bytes) -> Prepared:
    """Returns a copy of an XLS file in which each failed formula is “true”, with the places of those."""
    failed = set()
    for record, true in _XLS_ERRORS:
        for _start, cell in record.findall(content):
            row, column = struct.unpack_from("<HH", cell)
            failed.add((row, column))
        content = record.sub(rb"\g<1>\g<2>" + true, content)
    return Prepared(io.BytesIO(content), failed=failed)
