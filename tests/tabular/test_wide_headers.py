"""A file with many columns has only its likeliest rows tried as the header."""

from datetime import date, timedelta

import pytest

from portal.importing.recognition import understand
from tabular.dates import is_date
from tabular.documents import Document
from tabular.headers import headers_among, headers_of
from tabular.layouts import Choices
from tabular.text import most_pass
from tests.support.market import workbook

TITLES = [[f"Note {letter}", "Anything"] for letter in "ABCDEFGH"]


def words(width, height):
    return [[f"word {row}"] * width for row in range(height)]


def lines_tried(**sheets):
    document = Document("file", workbook(**sheets))
    headers = headers_among(document.sheets, Choices())
    return [header.layout.header_line for header in headers if header.layout.sheet == "S0"]


@pytest.mark.parametrize(
    ("sheets", "width", "rows"), [(1, 10, 40), (10, 10, 40), (10, 95, 8), (10, 200, 3), (200, 10, 3)]
)
def test_the_wider_the_sheets_are_together_the_fewer_rows_are_tried(sheets, width, rows):
    assert lines_tried(**{f"S{number}": words(width, 40) for number in range(sheets)}) == list(range(1, rows + 1))


@pytest.mark.parametrize("width", [2, 75, 300, 2000])
def test_a_single_sheet_loses_no_row(width):
    sheets = Document("file", workbook(only=words(width, 40))).sheets
    assert headers_among(sheets, Choices()) == list(headers_of(sheets[0], Choices()))


def test_fewer_rows_are_tried_where_the_cells_are_very_long():
    # Two million characters, which may be gone through twice.
    assert lines_tried(S0=[["x" * 5000] * 10] * 40) == [1, 2]


def test_full_rows_are_tried_before_titles():
    assert lines_tried(**{f"S{number}": TITLES + words(200, 9) for number in range(10)}) == [9, 10, 11]


def test_the_row_above_the_records_is_always_tried():
    rows = [*words(200, 9), ["2026-01-05", *[1.5] * 199]]
    assert set(lines_tried(**{f"S{number}": rows for number in range(10)})) == {1, 2, 9}


def test_twenty_sheets_of_quarter_hours_across_are_read_below_their_titles():
    sheets = {}
    for number in range(20):
        days = [date(2025, 11, 1) + timedelta(2 * number + later) for later in (0, 1)]
        records = [[day, *[50 + quarter / 4 for quarter in range(96)]] for day in days]
        sheets[f"S{number}"] = [*TITLES, ["date", *range(1, 97)], *records]
    choices = Choices(kind="spot", zone="ES", clock="madrid")
    understood = understand(Document("file", workbook(**sheets)), choices)
    assert understood.refusal is None
    assert len(understood.reading.curves) == 40
    assert understood.reading.curves[-1].prices[-1] == 73_750


@pytest.mark.parametrize("meters", [300, 1990])
def test_many_meters_side_by_side_are_read(meters):
    header = ["timestamp", *(f"Meter {number}" for number in range(1, meters + 1))]
    records = [[f"2026-01-05T{hour:02}:00+01:00", *["1.5"] * meters] for hour in range(24)]
    content = "\n".join(",".join(row) for row in [*TITLES, header, *records])
    choices = Choices(kind="profile", name="Shops", account="A", unit="kwh", flow="load", times="start")
    understood = understand(Document("file", content.encode()), choices)
    assert understood.refusal is None
    assert len(understood.reading.meters) == meters


@pytest.mark.parametrize(
    "text", ["2026-1-5", "20260105", "5.1.26", "5-ene-26", "5 de septiembre de 2026", "Jan 5, 2026", "46027", "46027.5"]
)
def test_the_quick_test_lets_every_form_of_date_through(text):
    assert is_date(text)


@pytest.mark.parametrize(("texts", "passes"), [("", False), ("1", True), ("1a", False), ("a11", True), ("aa11", False)])
def test_most_is_more_than_half(texts, passes):
    assert most_pass(str.isdigit, list(texts)) is passes
