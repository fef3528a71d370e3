import io
import re
import zipfile
from datetime import date, datetime

import pytest
import xlsxwriter

from tabular.documents import Document

# Excel adds a second `workbookPr`, which says nothing of dates.
EXCELS_ENDING = (
    b'<extLst><ext uri="{140A7094-0E35-4892-8432-C4D2E57EDEB5}" '
    b'xmlns:x15="http://schemas.microsoft.com/office/spreadsheetml/2010/11/main">'
    b'<x15:workbookPr chartTrackingRefBase="1"/></ext></extLst></workbook>'
)


def as_excel_saves(part):
    return part.replace(b"</workbook>", EXCELS_ENDING)


def with_prefixed_tags(part):
    return re.sub(rb"<(/?)(?=[a-z])", rb"<\1x:", part).replace(b"xmlns=", b"xmlns:x=")


@pytest.mark.parametrize("rewrite", [as_excel_saves, with_prefixed_tags])
def test_a_workbook_that_counts_from_1904_gives_the_dates_that_it_shows(rewrite):
    written, saved = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(written, {"date_1904": True}) as workbook:
        # From 1 January 1904 to 5 January 2026 are 122 years, 31 leap days and 4 days.
        day = 122 * 365 + 31 + 4
        workbook.add_worksheet().write_row(0, 0, [day, day + 0.5], workbook.add_format({"num_format": 22}))
    with zipfile.ZipFile(written) as plain, zipfile.ZipFile(saved, "w") as copy:
        for name in plain.namelist():
            part = plain.read(name)
            copy.writestr(name, rewrite(part) if name == "xl/workbook.xml" else part)
    (sheet,) = Document("mac.xlsx", saved.getvalue()).sheets
    assert list(sheet.rows()) == [(1, [date(2026, 1, 5), datetime(2026, 1, 5, 12)])]
