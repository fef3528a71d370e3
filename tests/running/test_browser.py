"""A visitor, a member and an operator in real Chromium, on the demo."""

import re
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from foundation import clock
from foundation.days import each_day, hours_in, month_start
from tests.support.browser import accessibility_faults, chromium
from tests.support.forks import ForkedPortal
from tests.support.market import VALUES, table
from tests.support.visits import Visit

# Swagger UI draws a `main` of its own inside ours, and starts its headings at the third level.
SWAGGERS_OWN_FAULTS = ("heading-order", "landmark-main-is-top-level", "landmark-no-duplicate-main", "landmark-unique")


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def demo(browser, tmp_path_factory):
    portal = ForkedPortal(tmp_path_factory.mktemp("demo"))
    passwords = dict(line.split()[1:] for line in portal.run("demo").stdout.splitlines()[1:])
    assert not (portal.folder / "market.sqlite3").exists()
    with portal.serving() as address:
        yield address, passwords


@pytest.fixture
def visit(browser, demo):
    yield lambda **context: Visit(browser, demo, **{"locale": "en-GB"} | context)
    for context in browser.contexts:
        context.close()


def test_the_check_of_accessibility_finds_faint_text_and_a_nameless_button(browser):
    page = browser.new_page()
    document = "<!doctype html><html lang=en><title>Sample</title><main><h1>Plain</h1>{}</main>"
    page.set_content(document.format(""))
    assert accessibility_faults(page) == []
    page.set_content(document.format("<div style='background: #111'><p>Faint</p></div><button></button>"))
    assert [rule for rule, _example in accessibility_faults(page)] == ["button-name", "color-contrast"]
    page.close()


@pytest.mark.parametrize(
    "device", [{}, {"viewport": {"width": 375, "height": 700}, "color_scheme": "dark"}], ids=["desktop", "dark phone"]
)
def test_a_visitor_finds_a_last_trading_day_and_last_months_solar_index(visit, device):
    user, year = visit(**device), (clock.today().year + 2) % 100
    user.page.goto("/")
    user.check(charts=3)
    boards = user.page.locator(".quotes table:visible").count()
    assert boards == 1 if device else boards > 1
    user.follow("SPEL-SOLAR", charts=1)
    expect(user.page.locator("#averages")).to_contain_text(f"{month_start(clock.today(), -1):%Y-%m}")
    user.page.locator("#values td.number a").first.click()
    user.check(charts=1)
    user.sees("Rounded once")
    user.follow("Heat map", charts=1)
    user.follow("Solar against base", charts=2)
    user.follow("Contracts")
    user.fill("Name", f"yr-{year}")
    user.press("Show")
    user.follow(f"FTS YR-{year}", charts=1)
    user.sees(f"FTS Q4-{year}")
    for name, charts in (
        ("SPEL Solar Futures", 0),
        ("Forward curves", 1),
        ("Hourly curve", 3),
        ("Calendar", 0),
        ("Notices", 0),
        ("Downloads", 0),
    ):
        user.follow(name, charts)
    with user.page.expect_download() as download:
        user.page.get_by_role("button", name="CSV").first.click()
    assert download.value.path().read_text().startswith("contract,product,tenor,")
    user.page.goto("/api/v1/docs/")
    user.sees("/api/v1/settlement-prices/")
    user.check(excused=SWAGGERS_OWN_FAULTS)


def test_a_member_follows_a_payment_down_to_the_hourly_prices(visit):
    user = visit()
    user.sign_in("norte", charts=2)
    user.follow("Results")
    user.follow("Positions and trades", charts=1)
    user.follow("Trades")
    user.follow("New trade")
    user.page.fill("#id_period", "Some day")
    user.page.locator("[name=side]").first.check()
    user.page.fill("#id_size", "1")
    user.page.fill("#id_price", "50")
    user.press("Check")
    expect(user.page.locator("#id_period")).to_be_focused()
    for name, charts in (("Cash and statements", 1), ("Journal", 0), ("Reconciliation", 0), ("Payments", 0)):
        user.follow(name, charts)
    user.page.locator("#payments td.number a").first.click()
    user.check()
    user.page.locator("#ledger td.number a").first.click()
    user.check()
    user.sees("volume × (")
    user.page.goto("/member/ledger/?kind=delivery&product=SPB&from=2020-01-01")
    user.page.locator("#ledger td.number a").first.click()
    user.page.get_by_role("link", name=re.compile("PTEL-BASE .* r1")).click()
    user.check(charts=1)
    user.sees("simulated-marginalpdbc_")
    user.page.goto(f"/member/statement/?on={clock.today() - timedelta(days=3)}")
    user.check()
    with user.page.expect_download() as download:
        user.page.get_by_role("link", name="XLSX").first.click()
    assert download.value.suggested_filename.startswith("statement-")
    user.press("Sign out", charts=3)


def test_a_traders_three_questions_take_two_clicks_at_most(visit):
    user, year = visit(viewport={"width": 1366, "height": 768}), (clock.today().year + 2) % 100
    user.sign_in("norte", charts=2)
    for card in ("day", "month", "year", "hedged", "risk", "cash", "attention"):
        box = user.page.locator(f"#{card}").bounding_box()
        assert box["y"] + box["height"] <= 768, card
    made = user.page.locator("#day dd a").first.inner_text()
    expect(user.page.locator("#contracts tfoot")).to_contain_text(made)
    user.page.locator("#contracts td.number a").first.click()
    expect(user.page.locator("#lines")).to_contain_text(re.compile(r"\d MWh × \("))

    user.page.goto("/member/")
    user.follow("Positions and trades", charts=1)
    # The demo's retailer holds 1 MW of the year that lies four years ahead.
    far = user.page.locator("#ladder tr").filter(has_text=f"Cal-{year + 2}")
    expect(far.locator("td").nth(1)).to_have_text("1")

    user.page.goto("/member/")
    user.page.get_by_role("link", name="Market", exact=True).click()
    user.page.locator(f'a[href="/contracts/FTB_YR-{year}/"]').first.click()
    expect(user.page.locator("main dl").first).to_contain_text(re.compile(r"\d\.\d\d.*[+-]?\d\.\d\d", re.S))


def test_a_member_uploads_a_plant_and_compares_its_hedges(visit):
    user, today = visit(), clock.today()
    user.sign_in("solana", charts=2)
    for name, charts in (("Risk and hedging", 1), ("Scenarios", 0), ("What if", 0), ("Back-test", 1), ("Hedging", 0)):
        user.follow(name, charts)
    user.follow("Upload a profile")
    days = each_day(month_start(today, -15), month_start(today) - timedelta(days=1))
    rows = (f"{day:%d/%m/%Y};{n + 1};{5000 * (9 < n < 17)},0" for day in days for n in range(hours_in(day)))
    content = table("Fecha;Hora;Generación (kWh)", *rows).encode()
    user.page.get_by_label("Files").set_input_files({"name": "planta.csv", "mimeType": "text/csv", "buffer": content})
    user.press("Preview", charts=2)
    expect(user.page.get_by_label("Name", exact=True)).to_have_value("planta")
    expect(user.page.get_by_label("Zone", exact=True)).to_have_value("ES")
    user.page.get_by_label("Name", exact=True).fill("Roof")
    user.press("Use these answers", charts=2)
    user.sees("35.000")
    user.press("Import")
    user.follow("Risk and hedging", charts=1)
    user.follow("Hedging")
    user.follow("Roof", charts=1)
    user.follow("Compare hedges", charts=1)
    expect(user.page.locator("#comparison tbody tr")).to_contain_text(["No hedge", "Base", "Solar"])
    expect(user.page.locator("#comparison tbody tr").nth(2).locator("td").last).to_have_text("3")


def test_a_dropped_file_is_previewed_and_the_preview_follows_a_choice(visit):
    user, day = visit(), clock.today() - timedelta(days=5)
    user.sign_in("operator")
    user.follow("Upload")
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "odd.csv"));
        document.querySelector(".drop").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    with user.page.expect_navigation():
        user.page.evaluate(drop, table("date,index,Ours", f"{day},SPEL-BASE,123"))
    user.sees("Nothing can be imported yet")
    user.check()
    user.page.get_by_label("Ours").select_option("value")
    user.press("Use these answers")
    user.sees("123.00")
    with user.page.expect_navigation():
        user.page.get_by_label("Ours").select_option("ignore")
    user.sees("Nothing can be imported yet")


def test_a_column_from_a_spreadsheet_fills_the_price_grid(visit):
    user = visit()
    user.sign_in("operator")
    user.page.goto("/operations/prices/?product=FTB")
    user.sees("SPEL Base Futures")
    boxes = user.page.locator(".price-grid td input")
    boxes.first.evaluate("""box => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text", "61,5\\r\\n\\r\\n63\\r\\n");
        box.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
    }""")
    assert [boxes.nth(n).input_value() for n in range(3)] == ["61,5", "", "63"]


def test_an_operator_uploads_a_revision_books_it_and_publishes_a_notice(visit):
    user, day = visit(), clock.today() - timedelta(days=5)
    user.sign_in("operator")
    for name in ("Settlement prices", "Backup values", "Trades", "Exceptional limit", "Imports", "Upload"):
        user.follow(name)
    content = table(VALUES, f"{day},PTEL-BASE,321").encode()
    user.page.get_by_label("Files").set_input_files({"name": "value.csv", "mimeType": "text/csv", "buffer": content})
    user.page.get_by_label("Replace").check()
    user.press("Preview")
    user.sees("to 321.00")
    user.press("Import")
    user.follow("Corrections")
    user.sees(f"PTEL-BASE of {day}, revision 2")
    user.press("Book the corrections")
    user.sees(re.compile("Correction lines: [1-9]"))
    user.page.goto("/admin/contracts/notice/add/")
    user.check()
    user.page.goto("/operations/")
    user.follow("Write a notice")
    holiday = f"{clock.today().year + 1}-12-31"
    for field, value in (("number", "9/DEMO"), ("title", "Closed"), ("in_force_from", holiday), ("text", "**Closed**")):
        user.page.fill(f"#id_{field}", value)
    expect(user.page.locator("#notice-preview strong")).to_have_text("Closed")
    user.press("Closed or opened day")
    user.page.fill("#id_days-0-day", holiday)
    user.press("Save and check")
    user.sees("Contracts whose dates move")
    user.press("Publish")
    user.sees("The notice is published.")


def test_the_browsers_language_is_the_default_and_charts_follow_it(visit):
    user = visit(locale="pt-PT")
    user.page.goto("/curves/?product=FST")
    user.check(charts=1)
    user.sees("Preços de Referência de Negociação")
    expect(user.page.locator(".ytick").filter(has_text=re.compile(r"\d,\d")).first).to_be_visible()
    user.page.goto("/indexes/SPEL-BASE/?from=2020-01-01&by=year")
    user.follow("ES", charts=1)
    expect(user.page.locator(".xtick").filter(has_text=re.compile("Ene|Abr|Ago|Dic")).first).to_be_visible()
    assert "by=year" in user.page.url


def test_a_form_with_long_translated_choices_fits_a_phone(visit):
    user = visit(viewport={"width": 375, "height": 700})
    user.sign_in("operator")
    user.follow("Backup values")
    for language, label in (("PT", "Valores de recurso"), ("ES", "Método")):
        user.follow(language)
        user.sees(label)


def test_tables_and_forms_work_by_keyboard_without_javascript(visit):
    page = visit(java_script_enabled=False).page
    page.goto("/contracts/")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.type("FST Win")
    page.keyboard.press("Enter")
    expect(page.locator("#contracts tbody td").first).to_contain_text("FST Win-")
