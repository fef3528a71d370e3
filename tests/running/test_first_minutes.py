"""From the `start` command's empty market to January's statement, in Chromium alone."""

import base64
import re
import shutil
from decimal import Decimal

import pytest
from axe_playwright_python.sync_playwright import Axe
from django_otp.oath import totp
from playwright.sync_api import expect, sync_playwright
from python_calamine import CalamineWorkbook

from tests.support.market import omie, rows_of, workbook
from tests.support.needs import need
from tests.support.processes import Portal, wait_until

SHEET = """Fecha;Producto;Periodo;Sentido;MW;Precio
15/12/2025;SPB;Ene-26;Venta;1,5;70,00
05/01/2026;España Base;Feb-26;Compra;2;60,00
"""


def address_of(server):
    found = wait_until(lambda: re.search(r"http://[\d.:]+", server.log()) or server.poll(), "the server")
    assert server.poll() is None, server.log()
    return found[0]


class BackOffice:
    def __init__(self, page, folder):
        self.page, self.folder, self.faults = page, folder, []
        page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))

    def click(self, name):
        with self.page.expect_navigation():
            self.page.locator("main :is(a, button), .session a").filter(has_text=re.compile(f"^{name}")).first.click()

    def is_at(self, step):
        expect(self.page.locator("[aria-current=step] strong")).to_have_text(step)

    def back_to_the_checklist(self):
        self.page.get_by_role("link", name="Start", exact=True).click()
        self.page.get_by_label("Prices and settlement up to").fill("2026-01-31")
        self.click("Show")

    def sign_in(self, password):
        self.page.goto("/")
        self.click("Sign in")
        self.page.get_by_label("Username").fill("operator")
        self.page.get_by_label("Password").fill(password)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")
        key = base64.b32decode(self.page.locator("code").inner_text().replace(" ", ""))
        self.page.get_by_label("The code from your authenticator app").fill(f"{totp(key):06}")
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")

    def write(self, name, content):
        (self.folder / name).write_bytes(content)
        return self.folder / name

    def upload(self, step, files, account=None):
        self.click(step)
        self.page.locator("input[type=file]").set_input_files(files)
        self.click("Preview")
        if account:
            self.page.get_by_label("Account", exact=True).fill(account)
            self.click("Update the preview")
        self.click("Import")
        self.back_to_the_checklist()

    def settle_and_read_januarys_totals(self):
        self.is_at("Settle")
        self.click("Settle through 2026-01-31")
        self.back_to_the_checklist()
        self.is_at("Statement")
        self.click("Statement of 2026-01")
        rows = self.page.locator(".statement :is(.result, .balance) tr:has(td)").all_inner_texts()
        figures = (row.split("\t") for row in rows)
        assert self.faults == []
        return {label: Decimal(re.sub("[, €]", "", figure)) for label, figure in figures}


@pytest.fixture
def office(tmp_path):
    """Signed in to a new market, with the firm made and its sheet of trades imported."""
    chromium = need(shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium")
    portal = Portal(tmp_path / "market")
    with portal.start("start", "--port", "0") as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        user = BackOffice(browser.new_context(base_url=address_of(server), locale="en-GB").new_page(), tmp_path)
        user.sign_in(re.search(r"Password: (\S+)", server.log())[1])
        user.is_at("Firm and accounts")
        user.page.get_by_label("Firm", exact=True).fill("Energía del Ebro")
        user.click("Save")
        user.is_at("Trades or positions")
        user.upload("Upload trades", [user.write("operaciones.csv", SHEET.encode("cp1252"))], "Energía del Ebro")
        user.is_at("Prices")
        yield user
        browser.close()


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
    found = Axe().run(page, options={"preload": False, "resultTypes": ["violations"]}).response["violations"]
    assert [fault["id"] for fault in found if fault["impact"] in ("serious", "critical")] == []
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
    portal, said, hashes = Portal(tmp_path), [], []
    for more in ((), (), ("--new-password", "operator")):
        with portal.start("start", "--port", "0", *more) as server:
            address_of(server)
            said.append(server.log())
        hashes += portal.sql("SELECT password FROM auth_user")
    assert ["Password: " in text for text in said] == [True, False, True]
    assert "make start NEW_PASSWORD=operator" in said[1]
    assert (len(hashes), hashes[0] == hashes[1], hashes[1] == hashes[2]) == (3, True, False)
