"""The checklist, from an empty market to a statement."""

import io
import re
from datetime import date
from zipfile import ZipFile

import pytest
from django.contrib.auth.models import User
from django.utils.translation import override
from python_calamine import CalamineWorkbook

from foundation.errors import Refusal
from portal import users
from settlement.models import Account, Member
from tests.portal.downloads.test_fetching import offer, server  # noqa: F401 - a fixture
from tests.support.market import PRICES, TRADES, VALUES, export, load, omie, table, workbook, zipped

START = "/operations/start/"
UP_TO = {"to": "2026-01-07"}
BOOK = table(TRADES, "1,2026-01-05,FTB M Feb-26,A,,1,50,", "2,2026-01-05,SPB D We07Jan-26,A,,10,50,")


def current_step(page):
    return re.search(r'aria-current="step">.*?<strong>(.*?)</strong>', page.text, re.S)[1]


def test_an_empty_market_opens_on_the_checklist_and_on_no_download_button(operator, settings):
    settings.PORTAL_SOURCES = ["omie"]
    assert operator.get("/account/home/").url == START
    page = operator.get("/operations/")
    assert current_step(page) == "Firm and accounts"
    assert ">Download<" not in page.text


def test_each_step_leads_to_the_next(operator):
    page = operator.post(START, {"open": "", "firm": "Ebro, S.A.", "accounts": "A; B, a"}, follow=True)
    assert list(Member.objects.get(name="Ebro, S.A.").accounts.values_list("code", flat=True)) == ["A", "B"]
    assert current_step(page) == "Trades or positions"
    load(BOOK, create_accounts=False)
    page = operator.get(START, UP_TO)
    assert current_step(page) == "Prices"
    assert "Index values: 1. Settlement prices: 3." in page.text
    assert "Settle through" not in page.text

    file = operator.get(START, UP_TO | {"download": "prices-to-fill.xlsx"}).getvalue()
    header, *rows = CalamineWorkbook.from_filelike(io.BytesIO(file)).get_sheet_by_index(0).to_python()
    assert rows == [[date(2026, 1, day), "FTB M Feb-26", ""] for day in (5, 6, 7)]
    load(workbook(Sheet1=[header, [*rows[0][:2], 51], *rows[1:]]), "partly.xlsx")
    assert "Settlement prices: 2." in operator.get(START, UP_TO).text
    load(workbook(Sheet1=[header, *([day, name, 51] for day, name, _blank in rows)]), "filled.xlsx")
    assert "Settle through 2026-01-06" in operator.get(START, UP_TO).text
    load(omie("2026-01-07", [60] * 96))
    assert current_step(operator.get(START, UP_TO)) == "Settle"
    operator.post("/operations/settle/", {"day": "2026-01-07"})
    page = operator.get(START, UP_TO)
    assert current_step(page) == "Statement"
    assert "/member/statement/?month=2026-01" in page.text
    assert operator.get("/account/home/").url == "/operations/"
    load(table(TRADES, "3,2026-01-08,FTB M Feb-26,,A,1,50,"))
    operator.post("/operations/settle/", {"day": "2026-04-10"})
    assert "Statement of 2026-01" in operator.get(START).text
    assert "checklist" not in operator.get("/operations/").text


@pytest.mark.parametrize(
    ("accounts", "reason"), [("NEW, ccp", "belongs to another firm"), ("x" * 65, "longer than 64")]
)
def test_a_firm_with_a_bad_account_is_not_half_made(operator, accounts, reason):
    assert reason in operator.post(START, {"open": "", "firm": "Ebro", "accounts": accounts}).text
    assert (Member.objects.count(), Account.objects.count()) == (0, 1)


def test_a_firm_gets_one_account_of_its_name_and_more_later(operator):
    for firm, accounts in (("Ebro", ""), ("EBRO", ""), ("ebro", "Solar")):
        operator.post(START, {"open": "", "firm": firm, "accounts": accounts})
    assert list(Member.objects.get().accounts.values_list("code", flat=True)) == ["Ebro", "Solar"]


def test_one_button_downloads_all_the_days_that_a_publisher_has(server, operator, settings):  # noqa: F811
    load(table(TRADES, "1,2024-12-16,SPB M Jan-25,A,,1,50,", "2,2024-12-16,FTB M Mar-25,A,,1,50,"))
    for day in range(1, 5):
        offer(server, f"2025-01-0{day}", 60)
    up_to = {"to": "2025-01-03", "day": "2025-01-03"}
    settings.PORTAL_SOURCES = ["omip"]
    assert "Download the missing days" not in operator.get(START, up_to).text
    assert operator.post(f"{START}fetch/", up_to).status_code == 400
    settings.PORTAL_SOURCES = ["omie"]
    assert "Download the missing days" in operator.get(START, up_to).text
    operator.post(f"{START}fetch/", up_to)
    assert {row["date"] for row in export("indexes")} == {"2025-01-01", "2025-01-02", "2025-01-03"}
    assert "Index values: 0." in operator.get(START, up_to).text


def test_the_command_and_the_api_give_the_same_ranges_to_operators_only(operator, member):
    load(BOOK)
    load(table(PRICES, "2026-01-05,FTB M Feb-26,50"))
    rows = export("needed", "--to", "2026-01-07")
    assert [",".join(row.values()) for row in rows] == [
        "2026-01-07,2026-01-07,index,PTEL-BASE,1,omie",
        "2026-01-06,2026-01-07,settlement-price,FTB M Feb-26,2,omip",
    ]
    assert operator.get("/api/v1/needed-prices/", UP_TO).json()["results"] == [
        row | {"days": int(row["days"])} for row in rows
    ]
    assert [row["date"] for row in export("prices-to-fill", "--to", "2026-01-07")] == ["2026-01-06", "2026-01-07"]
    assert member("A").get("/api/v1/needed-prices/", UP_TO).status_code == 403
    for address in (START, "/api/v1/needed-prices/"):
        assert operator.get(address, {"to": "2099-01-01"}).status_code == 400


def test_operations_counts_days_that_are_wholly_absent(operator):
    def counted():
        return re.search(r"Incomplete days of prices.*?>(\d+)<", operator.get("/operations/").text, re.S)[1]

    for day in ("2025-01-10", "2025-01-18"):
        load(omie(day, [60] * 24))
    assert counted() == "7"
    load(table(VALUES, "2025-01-11,SPEL-BASE,60", "2025-01-11,PTEL-BASE,60"))
    assert counted() == "6"
    load(table(TRADES, "1,2025-01-16,SPB D Su19Jan-25,A,,1,50,"))
    assert counted() == "7"


def test_the_first_operator_is_made_once_and_can_get_a_new_password(db):
    User.objects.create_user("operator")
    name, password = users.first_operator("tester")
    assert (name, users.first_operator("tester")) == ("operator2", ("operator2", None))
    assert User.objects.get(username=name, is_staff=True).check_password(password)
    password = users.new_password(name, "tester")
    assert User.objects.get(username=name).check_password(password)
    with pytest.raises(Refusal, match="no active user nobody"):
        users.new_password("nobody", "tester")


@pytest.mark.parametrize(
    ("language", "reader", "sheet_name", "headers", "instruction"),
    [
        ("en", "pt", "Settlement prices", ["date", "contract", "price"], "Type each"),
        ("es", "en", "Precios de liquidación", ["Fecha", "Contrato", "Precio"], "Escriba cada"),
        ("pt", "es", "Preços de referência", ["Data", "Contrato", "Preço"], "Escreva cada"),
    ],
)
def test_the_workbook_to_fill_is_in_the_readers_language_and_imports_in_any(
    operator, language, reader, sheet_name, headers, instruction
):
    load(BOOK)
    operator.cookies["django_language"] = language
    file = operator.get(START, UP_TO | {"download": "prices-to-fill.xlsx"}).getvalue()
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(file)).get_sheet_by_index(0)
    assert (sheet.name, sheet.to_python()[0]) == (sheet_name, headers)
    with ZipFile(io.BytesIO(file)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert instruction in parts["xl/drawings/drawing1.xml"]

    # One price is typed into C2, and nothing else changes.
    cells = parts["xl/worksheets/sheet1.xml"]
    parts["xl/worksheets/sheet1.xml"] = cells.replace('</row><row r="3"', '<c r="C2"><v>51.25</v></c></row><row r="3"')
    with override(reader):
        load(zipped(parts), "filled.xlsx")
    stored = export("prices", "--from", "2026-01-05", "--to", "2026-01-07")
    assert [(row["date"], row["contract"], row["price"]) for row in stored] == [("2026-01-05", "FTB M Feb-26", "51.25")]
    csv = operator.get(START, UP_TO | {"download": "prices-to-fill.csv"}).getvalue()
    assert csv.startswith(b"date,contract,price\n")
