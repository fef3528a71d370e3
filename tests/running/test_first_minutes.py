"""From the `start` command's empty market to January's statement, in Chromium alone."""

from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from tests.support.browser import accessibility_faults, address_of, new_back_office
from tests.support.forks import ForkedPortal
from tests.support.market import omie, rows_of, workbook

SHEET = """Fecha;Producto;Periodo;Sentido;MW;Precio
15/12/2025;SPB;Ene-26;Venta;1,5;70,00
05/01/2026;España Base;Feb-26;Compra;2;60,00
"""


@pytest.fixture
def office(tmp_path, empty_on_sqlite):
    """Signed in to a new market, with the firm made and its sheet of trades imported."""
    with new_back_office(ForkedPortal(tmp_path / "market", like=empty_on_sqlite), tmp_path) as user:
        user.is_at("Firm and accounts")
        user.page.get_by_label("Firm", exact=True).fill("Energía del Ebro")
        user.click("Save")
        user.is_at("Trades or positions")
        user.upload("Upload trades", [user.write("operaciones.csv", SHEET.encode("cp1252"))], "Energía del Ebro")
        user.is_at("Prices")
        yield user


def test_a_spanish_sheet_and_the_publishers_files_give_januarys_statement(shared, office):
    spot = sorted(shared.glob("data/omie/daily/2026/marginalpdbc_202601*"))
    office.upload("Upload prices", [*spot, shared / "data/omip/settlement-prices-fpb-ftb.csv"])
    totals = office.settle_and_read_januarys_totals()
    rows = rows_of((shared / "examples/expected-indexes.csv").read_text())
    index = [Decimal(row["value"]) for row in rows if row["index"] == "PTEL-BASE" and row["date"][:7] == "2026-01"]
    # The future: 2 MW x 672 h x (50.75 on 30 January - 60). The swap: 1.5 MW x 24 h x (70 - the index), each day.
    assert (len(index), totals["Result"]) == (31, -12_432 + 36 * (31 * 70 - sum(index)))


def test_the_workbook_that_the_page_gives_is_filled_and_imported(office):
    page = office.page
    assert [row.split("\t") for row in page.locator("#needed tbody tr").all_inner_texts()] == [
        ["2026-01-01", "2026-01-31", "Index", "PTEL-BASE", "31", "OMIE"],
        ["2026-01-05", "2026-01-30", "Settlement price", "FTB M Feb-26", "20", "OMIP"],
    ]
    assert accessibility_faults(page) == []
    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook to fill").click()
    with download.value.path().open("rb") as file:
        header, *cells = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0).to_python()
    files = [office.write("filled.xlsx", workbook(Sheet1=[header, *([day, name, 55] for day, name, _ in cells)]))]
    for day in range(1, 32):
        files.append(office.write(f"marginalpdbc_202601{day:02}.1", omie(f"2026-01-{day:02}", [60] * 96).encode()))
    office.upload("Upload prices", files)
    # The future: 2 MW x 672 h x (55 - 60). The swap: 1.5 MW x 744 h x (70 - 60).
    assert office.settle_and_read_januarys_totals()["Result"] == -6_720 + 11_160


def test_start_again_keeps_the_operator_and_gives_a_new_password_only_when_asked(tmp_path):
    portal, said, hashes = ForkedPortal(tmp_path), [], []
    for more in ((), (), ("--new-password", "operator")):
        with portal.start("start", "--port", "0", *more) as server:
            address_of(server)
            said.append(server.log())
        hashes += portal.sql("SELECT password FROM auth_user")
    assert ["Password: " in text for text in said] == [True, False, True]
    assert "make start NEW_PASSWORD=operator" in said[1]
    assert (len(hashes), hashes[0] == hashes[1], hashes[1] == hashes[2]) == (3, True, False)
