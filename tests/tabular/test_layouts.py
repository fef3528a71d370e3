import io
import zipfile
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import pytest

from foundation.errors import Problems, Refusal
from portal.importing.files import is_bundle
from tabular.documents import Document
from tabular.inference import work_out
from tabular.layouts import Choices, TableKind, Unclear, lacking
from tabular.numbers import Number
from tabular.reading import Column
from tabular.writing import write
from tests.support.market import workbook

PRICE = Number(3, 10_000, 3, "EUR/MWh", "usd")
COLUMNS = (Column("day", date), Column("name", may_be_blank=True), Column("price", PRICE))
KIND = TableKind("sales", COLUMNS, lacking(COLUMNS), lambda document, layout: None)
HEADER = "day,name,price\n"
BODY = "2026-01-05,Açor,60.3\n2026-01-13,B,-1.25\n"
CLEAN = HEADER + BODY
ROWS = [line.split(",") for line in CLEAN.splitlines()]
EXPECTED = [[date(2026, 1, 5), "Açor", 60300], [date(2026, 1, 13), "B", -1250]]
BY_NUMBER = {"#1": "day", "#2": "name", "#3": "price"}
XLS = (Path(__file__).parent / "samples/book.xls").read_bytes()


def read(content, columns=COLUMNS, **choices):
    document = Document("file", content if isinstance(content, bytes) else content.encode())
    table = work_out(document, [KIND], Choices(**choices), {"sales": "ventas"}).table(document, columns)
    rows = [values for _line, values in table.records()]
    table.problems.refuse_if_any()
    return rows, " ".join(table.notes)


def text_cell(text, more=""):
    return f'<table:table-cell {more} office:value-type="string"><text:p>{text}</text:p></table:table-cell>'


def ods(rows, row_attributes=""):
    cells = ("".join(cell if cell.startswith("<") else text_cell(cell) for cell in row) for row in rows)
    body = "".join(f"<table:table-row {row_attributes}>{row}</table:table-row>" for row in cells)
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Book">{body}</table:table></office:spreadsheet></office:body></office:document-content>',
        )
    return file.getvalue()


OBJECTS = '[{"day": "2026-01-05", "name": "Açor", "price": 60.3}, {"price": -1.25, "name": "B", "day": "2026-01-13"}]'
SAME = {
    "XLS": XLS,
    "ODS": ods(ROWS),
    "JSON objects": OBJECTS,
    "JSON lists": str(ROWS).replace("'", '"'),
    "wrapped JSON": f'{{"count": 2, "errors": [], "tags": ["a"], "results": {OBJECTS}}}',
    "a title in brackets": "[Sales]\n" + CLEAN,
    "titles with another delimiter": "Sales; January | 2026\nPrinted,2026-02-01\n\n" + CLEAN,
    "comments": "# day, name, price\n" + CLEAN + "# end, at last\n",
    "blank and repeated headers": CLEAN.replace("\n", ",,x,x\n"),
    "the header again": CLEAN.replace("\n2026-01-13", "\nDay,Name,Price\n2026-01-13"),
    "units": HEADER + "dd/mm/yyyy,,€/MWh\n" + BODY,
    "float noise": CLEAN.replace("60.3", "60.300000000000004").replace("1.25", "1.2499999999999998"),
    "float noise in JSON": OBJECTS.replace("60.3", "60.29999999999999"),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_of_a_table_gives_the_same_rows(form):
    assert read(SAME[form])[0] == EXPECTED


@pytest.mark.parametrize("file_format", ["csv", "json", "xlsx"])
def test_an_export_reads_back(file_format):
    names = ["-A", "=x", "'t Hoen"]
    rows = [{"day": date(2026, 1, 5), "name": name, "price": Decimal("1.250")} for name in names]
    content = b"".join(write(file_format, ["day", "name", "price"], rows))
    assert read(content)[0] == [[date(2026, 1, 5), name, 1250] for name in names]


def test_an_open_document_is_no_bundle():
    assert not is_bundle(Document("file", ods(ROWS)))


def test_a_merged_cell_of_an_open_document_counts_in_each_row():
    top = text_cell("A", 'table:number-rows-spanned="2"')
    rows = [ROWS[0], ["2026-01-05", top, "1"], ["2026-01-06", "<table:covered-table-cell/>", "2"]]
    assert [row[1] for row in read(ods(rows))[0]] == ["A", "A"]


FAILED = '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error"><text:p>#N/A</text:p></table:table-cell>'
REFUSED = {
    "an error in ODS": (ods([ROWS[0], ["2026-01-05", FAILED, "1"]]), {}, "formula that failed"),
    "an error in XLS": (XLS, {"sheet": "Failed"}, "formula that failed"),
    "endless ODS": (ods(ROWS, 'table:number-rows-repeated="999999999"'), {}, "spans more than"),
    "cut XLS": (XLS[:900], {}, "damaged"),
    "cut JSON": (OBJECTS[:-9], {}, "JSON is damaged"),
    "deep JSON": ("[" * 100_000, {}, "JSON is damaged"),
    "two lists": (f'{{"a": {OBJECTS}, "b": {OBJECTS}}}', {}, "exactly one list"),
    "a key twice": (OBJECTS.replace('"name": "B"', '"price": 1'), {}, "same key twice"),
    "real decimals": (CLEAN.replace("60.3", "60.300000100000004"), {}, "more than 3 decimals"),
    "dollars below the header": (HEADER + ",,USD/MWh\n" + BODY, {}, "not converted"),
    "kWh below the header": (HEADER + ",,Price in EUR/kWh\n" + BODY, {}, "not converted"),
    "a last row that is no sum": (CLEAN + ",,7\n", {}, "line 4: day"),
    "a time": (CLEAN.replace("-05", "-05 10:35"), {}, "is not a date"),
    "not day first": (HEADER + "01/13/2026,A,1", {"dates": "day-first"}, "contradicts"),
    "not month first": (HEADER + "13/01/2026,A,1", {"dates": "month-first"}, "contradicts"),
    "not year first": (HEADER + "01/02/2026,A,1", {"dates": "year-first"}, "contradicts"),
    "no header": (BODY, {}, "no header row.* #1 to #3 with --map"),
    "a missing column": ("day,name,cost\n" + BODY, {}, "table of ventas, but it lacks: price.* day, name, cost"),
    "a column past the last": ("day,name,9\n" + BODY, {"roles": {"#9": "price"}}, "lacks: price"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal_names_its_cause(case):
    content, choices, cause = REFUSED[case]
    with pytest.raises(Refusal, match=cause):
        read(content, **choices)


@pytest.mark.parametrize("row", ["Total,,59.05", ",Subtotal,1", "Total general,B,1", "SOMA:,,1", "Suma", ",,59.05"])
def test_a_totals_row_is_skipped_with_a_note(row):
    assert read(CLEAN + row) == (EXPECTED, "Rows of totals were skipped, at these lines: 4.")


def test_a_firm_called_total_keeps_its_rows():
    assert read(CLEAN.replace("B", "Total"))[0][1] == [date(2026, 1, 13), "Total", -1250]


@pytest.mark.parametrize(
    ("order", "day"),
    [("day-first", date(2025, 2, 11)), ("month-first", date(2025, 11, 2)), ("year-first", date(2011, 2, 25))],
)
def test_a_given_order_of_dates_is_obeyed(order, day):
    assert read(HEADER + "11/02/25,A,1", dates=order) == ([[day, "A", 1000]], "")
    assert "--dates" in read(HEADER + "11/02/25,A,1")[1]


@pytest.mark.parametrize(
    "cell", ["2026-01-13 10:35", "2026-01-13T10:35:00.5+01:00", "1/13/2026 9:05 PM", 46035.44, datetime(2026, 1, 13, 9)]
)
def test_a_column_may_drop_the_time_beside_a_date(cell):
    columns = [replace(COLUMNS[0], drops_time=True)]
    assert read(workbook(Book=[ROWS[0], [cell, "A", 1]]), columns)[0] == [[date(2026, 1, 13)]]


def test_a_raw_column_keeps_a_date_cell():
    content = workbook(Book=[ROWS[0], ["x", date(2027, 1, 1), 1], ["x", " Q1 27 ", 1]])
    assert read(content, [Column("name", object)])[0] == [[date(2027, 1, 1)], ["Q1 27"]]


def test_hidden_empty_and_unfilled_sheets_are_passed_over_by_name():
    assert read(XLS) == (EXPECTED, "These sheets were not read: Failed.")
    content = workbook(Empty=[], Template=[ROWS[0], ["Total", "", 0]], Book=ROWS)
    assert read(content) == (EXPECTED, "These sheets were not read: Empty, Template.")


NUMBERED = {
    "no header": BODY,
    "a title only": "Sales\n" + BODY,
    "a title only, in a workbook": workbook(Book=[["Sales"], *ROWS[1:]]),
    "unknown headers": "a,b,c\n" + BODY,
    "a title and unknown headers": workbook(Book=[["Sales", "January"], ["a", "b", "c"], *ROWS[1:]]),
    "decimal commas": BODY.replace(",", ";").replace(".", ","),
}


@pytest.mark.parametrize("form", NUMBERED)
def test_columns_given_by_number_lose_no_row(form):
    assert read(NUMBERED[form], roles=BY_NUMBER)[0] == EXPECTED


def test_a_repeated_header_is_chosen_by_its_number():
    content = "day,name,price,price\n2026-01-05,A,1,2\n"
    with pytest.raises(Unclear, match="#3, #4"):
        read(content)
    assert read(content, roles={"#4": "price"})[0] == [[date(2026, 1, 5), "A", 2000]]


def test_a_unit_below_a_header_joins_it():
    document = Document("file", b"day,name,price,Volume\n,,EUR/MWh,MW\n2026-01-05,A,1,2\n")
    assert work_out(document, [KIND], Choices()).titles == ("day", "name", "price (EUR/MWh)", "Volume (MW)")


def test_a_fault_that_repeats_is_said_once():
    with pytest.raises(Refusal) as refused:
        read(HEADER + "soon,A,1\nlater,A,1\n" * 2500 + "2026-01-05,A,x\n")
    assert refused.value.details == [
        "line 2: day: “soon” is not a date; write it like 2026-01-31 "
        "(5000 like this, at lines 2, 3, 4, 5, 6 and 4995 more; other values include “later”)",
        "line 5002: price: “x” is not a number",
    ]


def test_a_refusal_stays_short_and_crowds_out_no_kind_for_anothers_repeats():
    problems = Problems()
    for line in range(400):
        problems.add(line + 1, "fault " + "x" * (line // 4 + 1))
    with pytest.raises(Refusal) as refused:
        problems.refuse_if_any()
    assert refused.value.details[1] == "line 5: fault xx"
    assert refused.value.details[30:] == ["and 370 more"]
