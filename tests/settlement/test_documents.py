import io
import re
import shutil
import subprocess
import zipfile
from datetime import date
from decimal import Decimal as D

import pytest
from django.core.management import CommandError
from python_calamine import CalamineWorkbook

from settlement.documents.content import Document, Part
from settlement.documents.files import as_file
from settlement.models import Account, Member
from settlement.queries.statement_sums import sums_of
from settlement.queries.statements import Statement
from settlement.tables import ACCOUNT, AMOUNT, CAUSE
from tests.support.market import PRICES, VALUES, command, load, settle_to, table
from tests.support.needs import need

JANUARY = ("export", "statement", "--month", "2026-01", "--member", "FUTURE")


def pages_of(content):
    need(shutil.which("pdftotext"), "pdftotext")
    text = subprocess.run(["pdftotext", "-layout", "-", "-"], input=content, capture_output=True, check=True).stdout
    return [" ".join(page.split()) for page in text.decode().split("\f")[:-1]]


def test_cents_add_up_and_the_rounding_is_shown():
    lines = [{"account": "A", "contract": name, "amount_eur": D("1.0040")} for name in "XYZ"]
    sections = {"mark-to-market": lines, "delivery": lines[:1], "correction": []}
    exact = {"opening-unpaid": D("0.0040"), "result": D("4.0160"), "payments": D("2.00"), "closing-unpaid": D("2.0140")}
    sums = sums_of(Statement(date(2026, 1, 1), date(2026, 1, 31), False, sections, [{"account": "A", **exact}]))
    assert [(row.contract, str(row.result)) for row in sums.contracts] == [
        ("X", "2.01"),
        ("Y", "1.00"),
        ("Z", "1.00"),
        ("", "0.01"),
    ]
    assert list(map(str, sums.earnings[2:])) == ["3.00", "1.00", "0.00", "0.02", "4.02"]
    assert list(map(str, sums.balance[1:])) == ["0.00", "4.02", "2.00", "-0.01", "2.01"]


def test_the_pdf_is_as_issued_and_has_its_lines_only_on_request(worked_example, tmp_path):
    load(table(VALUES, "2026-01-01,PTEL-BASE,52", "2026-02-02,PTEL-BASE,60"))
    load(table(PRICES, *(f"2026-02-02,FPB {period}-26,61" for period in ("M Mar", "Q2", "Q3", "Q4"))))
    settle_to("2026-02-02")
    command(*JANUARY, "--output", tmp_path / "a.PDF")
    summary, *rest = pages_of((tmp_path / "a.PDF").read_bytes())
    assert "Result 3,120.00 Less net payments received 2,880.00 Rounding 0.00 Unpaid at the end 240.00" in summary
    assert "corrected later" in summary
    assert "Annex" not in str(rest)
    command(*JANUARY, "--output", tmp_path / "a.pdf", "--annex", "--language", "es")
    assert "01/01/2026 FUTURE FPB M Jan-26 1 50,00 -480,0000" in str(pages_of((tmp_path / "a.pdf").read_bytes()))
    with pytest.raises(CommandError, match="need --format pdf"):
        command(*JANUARY, "--annex")


def test_the_page_downloads_in_the_readers_language(worked_example, member):
    Member.objects.filter(code="FUTURE").update(name="Conceição & <Łódź>")
    client = member("FUTURE")
    response = client.get("/member/statement/?month=2026-02&download=statement.pdf", HTTP_ACCEPT_LANGUAGE="pt")
    summary = pages_of(response.getvalue())[0]
    assert all(text in summary for text in ("Conceição & <Łódź>", "Resultado", "240,00", "€", "01/02/2026"))
    content = client.get("/member/statement/?month=2026-01&download=workbook.xlsx").getvalue()
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    assert book.sheet_names[:3] == ["Summary", "Totals by contract", "Payments"]
    assert all(book.get_sheet_by_name(name).to_python()[0][0] == name for name in book.sheet_names)
    assert ["Unpaid at the end", 240] in book.get_sheet_by_name("Summary").to_python()
    assert 'id="delivery"' not in client.get("/member/statement/?month=2026-01").text
    assert 'id="delivery"' in client.get("/member/statement/?month=2026-01&show=annex").text


def test_no_text_breaks_a_document():
    odd = "<b>電\x00\n😀 &x; =1"
    part = Part("p", "P", [ACCOUNT, CAUSE], [{"account": odd, "cause": "W" * 300 + " word" * 3000 + " end"}])
    document = Document(odd * 10, odd, [odd], [part], [part], [])
    text = " ".join(pages_of(as_file(document, "pdf")))
    assert "<b>[U+96FB][U+0000] [U+1F600] &x; =1" in text
    assert "word end" in text
    assert CalamineWorkbook.from_filelike(io.BytesIO(as_file(document, "workbook"))).sheet_names == ["Summary", "P"]


def test_an_account_of_no_member_is_named_by_its_code(worked_example, tmp_path):
    Account.objects.filter(code="SWAP").update(member=None)
    command("export", "statement", "--on", "2026-01-01", "--account", "SWAP", "--output", tmp_path / "a.pdf")
    assert pages_of((tmp_path / "a.pdf").read_bytes())[0].startswith("Statement · SWAP")


def test_every_page_has_its_number_and_the_whole_legal_name(worked_example, tmp_path):
    legal_name = "Comercialização de Energía " * 7 + "S.A."
    Member.objects.filter(code="FUTURE").update(legal_name=legal_name, tax_id="PT-1")
    command("export", "statement", "--month", "2025-12", "--member", "FUTURE", "--output", tmp_path / "a.pdf")
    pages = pages_of((tmp_path / "a.pdf").read_bytes())
    assert f"Legal name {legal_name} Tax id PT-1" in pages[0]
    for place, page in enumerate(pages, 1):
        assert f"Page {place} of {len(pages)}" in page
        assert f"{legal_name} · PT-1 · 2025-12-01" in page
    assert "2025-12-29 T1 FUTURE FPB YR-26 1 8,760.00 60.00" in pages[-1]


def test_a_long_table_keeps_every_row_and_has_its_heads_on_each_page():
    part = Part("p", "P", [ACCOUNT], [{"account": f"A{count}"} for count in range(200)])
    _summary, *pages = pages_of(as_file(Document("T", "S", [], [], [part], []), "pdf"))
    assert [page.count("Account") for page in pages] == [1] * 4
    assert re.findall(r"A\d+", " ".join(pages)) == [row["account"] for row in part.rows]


def test_the_pdf_leaves_out_columns_that_say_nothing():
    columns = [ACCOUNT, AMOUNT.named("rounding", "Rounding"), AMOUNT.named("result", "Result"), CAUSE]
    rows = [{"account": "A", "rounding": D("0.00"), "result": D(result), "cause": ""} for result in ("0.00", "5.00")]
    part = Part("p", "P", columns, rows)
    _summary, page = pages_of(as_file(Document("T", "S", [], [], [part], []), "pdf"))
    assert page.startswith("P Account Result (€) A 0.00 A 5.00 ")


def test_a_workbooks_totals_are_formulas_and_its_texts_never(worked_example, member):
    Member.objects.filter(code="FUTURE").update(name="=1+1", legal_name="=2+2")
    content = member("FUTURE").get("/member/statement/?month=2026-01&download=workbook.xlsx").getvalue()
    summary = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml").decode()
    formulas = re.findall("<f>(.*?)</f><v>(.*?)</v>", summary)
    assert formulas == [("ROUND(SUM(B8:B11),2)", "3120.00"), ("ROUND(B17+B18-B19+B20,2)", "240.00")]
    assert "Page &amp;P of &amp;N" in summary
