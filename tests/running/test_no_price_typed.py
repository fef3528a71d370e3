"""From an empty market and one sheet of twelve hedges to February's statement, in Chromium, with no price typed."""

import re
from contextlib import contextmanager
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

import pytest
from playwright.sync_api import expect

from contracts.queries.market import current_market
from portal.demo import simulation
from tests.support.browser import new_back_office
from tests.support.forks import ForkedPortal
from tests.support.market import D, rows_of, table
from tests.support.publishers import Publishers, simulated_settlement_prices, simulated_spot_prices

pytestmark = pytest.mark.django_db
MOST_CLICKS = 15
LAST = "2026-02-28"


class Hedge(NamedTuple):
    day: date
    contract: str
    mw: int
    price: int


HEDGES = [
    Hedge(D(day), contract, mw, price)
    for day, contract, mw, price in [
        ("2025-10-01", "FTS YR-26", 5, 33),
        ("2025-10-15", "FTS YR-27", 4, 30),
        ("2025-10-28", "FTS Q1-26", 3, 41),
        ("2025-11-04", "FTS M Dec-25", 6, 58),
        ("2025-11-12", "FTS Q2-26", 8, 18),
        ("2025-11-26", "FTS YR-26", 2, 32),
        ("2025-12-03", "FTS Q3-26", 7, 36),
        ("2025-12-17", "FTS M Feb-26", 4, 39),
        ("2026-01-08", "FTS M Mar-26", 5, 22),
        ("2026-01-21", "FTS Q4-26", 3, 47),
        ("2026-02-04", "FTS YR-27", 2, 29),
        ("2026-02-18", "FTS M Apr-26", 6, 14),
    ]
]
SHEET = table(
    "Fecha;Cartera;Sentido;Contrato;MW;Precio",
    *(f"{hedge.day:%d/%m/%Y};Solar;Venta;{hedge.contract};{hedge.mw};{hedge.price},00" for hedge in HEDGES),
)


@pytest.fixture
def market():
    """Read beforehand, since Django refuses queries while Playwright runs."""
    return current_market()


@contextmanager
def producer_with_its_sheet_imported(tmp_path, market, empty_on_sqlite):
    with Publishers(simulated_settlement_prices(market), simulated_spot_prices) as site:
        portal = ForkedPortal(tmp_path / "market", like=empty_on_sqlite, PORTAL_SOURCES="omie", **site.variables)
        with new_back_office(portal, tmp_path) as user:
            user.page.get_by_label("Firm", exact=True).fill("Solar")
            user.click("Save")
            user.click("Upload trades")
            user.choose_files([user.write("coberturas.csv", SHEET.encode())])
            user.click("Preview")
            user.click("Import")
            user.click("Next step")
            user.page.get_by_label("Prices and settlement up to").fill(LAST)
            user.click("Show")
            yield user, portal, site
            assert (user.faults, user.clicks <= MOST_CLICKS) == ([], True)


def earned_by_delivery(portal, market, hedge, first, last):
    """What a sale earns on its delivery days from `first` to `last`, at its own price."""
    contract = market.named(hedge.contract)
    values = rows_of(portal.run("export", "indexes", "--from", first, "--to", last).stdout)
    earned = Decimal(0)
    for row in values:
        day = D(row["date"])
        if row["index"] == "SPEL-SOLAR" and contract.period.first <= day <= contract.period.last:
            earned += hedge.mw * Decimal(contract.product.day_volume(day)) / 100 * (hedge.price - Decimal(row["value"]))
    return earned


def test_with_omips_pages_it_reaches_the_statement_and_a_value_at_risk(tmp_path, market, empty_on_sqlite):
    with producer_with_its_sheet_imported(tmp_path, market, empty_on_sqlite) as (user, portal, site):
        user.tick("OMIP")
        user.click("Download the missing days")
        user.click(f"Settle through {LAST}")
        user.click("Statement of 2026-02")
        statement = user.page.locator("main").inner_text()
        assert ("2026-02-01 – 2026-02-28" in statement, "unmarked" in statement) == (True, False)
        # Held all February: 4 MW of Cal-27 since October, and 2 MW more that were sold at 29 on the 4th.
        year = market.named("FTS YR-27")
        start, end = (
            Decimal(f"{simulation.settlement_price(year, D(day)):.2f}") for day in ("2026-01-30", "2026-02-27")
        )
        earned = Decimal(year.nominal) / 100 * (4 * (start - end) + 2 * (29 - end))
        row = user.page.locator("#by-contract tr").filter(has_text="FTS YR-27")
        expect(row).to_contain_text(f"{earned.quantize(Decimal('0.01'), ROUND_HALF_UP):,}")
        user.click_in_menu("Risk and hedging")
        assert re.search(
            r"Value at risk, 2026-03-02\s+[1-9][\d,]* ?€", user.page.locator(".headline").first.inner_text()
        )
        assert len(site.asked) == len(set(site.asked))
        portal.run("verify")


def test_with_omips_pages_off_it_still_reaches_the_statement(tmp_path, market, empty_on_sqlite):
    with producer_with_its_sheet_imported(tmp_path, market, empty_on_sqlite) as (user, portal, site):
        user.click("Download the missing days")
        user.click(f"Settle without prices through {LAST}")
        user.click("Statement of 2026-02")
        assert "FTS went unmarked on these trading days" in user.page.locator("main").inner_text()
        # Nothing was ever marked, so February's result is its deliveries against the trades' own prices.
        delivering = [hedge for hedge in HEDGES if hedge.contract[4:] in ("YR-26", "Q1-26", "M Feb-26")]
        earned = sum(earned_by_delivery(portal, market, hedge, "2026-02-01", LAST) for hedge in delivering)
        assert user.statement_totals()["Result"] == earned.quantize(Decimal("0.01"), ROUND_HALF_UP)
        assert site.asked == []
