"""Prices that must not change a figure unnoticed."""

import pytest

from foundation import clock
from tests.support.market import PRICES, QUOTES, VALUES, D, load, omie, omip_workbook, refusal, spot, table

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("title", ["Side", "B/S", "Lots", "MW", "Compra/Venda", "Volumen", "Contraparte"])
def test_a_blotter_is_not_settlement_prices(title):
    assert f"“{title}”" in refusal(table(f"Date,Contract,{title},Price", "2025-12-15,FTB M Jan-26,5,71.50"))


def test_long_contracts_at_zero_are_named_once():
    rows = [f"2025-01-02,FTB YR-{year},0" for year in range(30, 35)]
    (warning,) = load(table(PRICES, "2025-01-02,FTB Wk02-25,0", *rows)).warnings
    assert "zero" in warning and "5 in all, such as FTB YR-30, 2025-01-02" in warning and "YR-34" not in warning


def test_a_mistyped_product_is_named():
    (warning,) = load(table(PRICES, "2025-12-02,FBP Q2-26,50", "2025-12-02,FBP Q3-26,50")).warnings
    assert "FBP Q2-26" in warning


def test_omip_files_with_no_prices_yet_are_refused():
    rows = "<tr><td>Contract name</td><td>D (€/MWh)</td></tr><tr><td>FTB YR-27</td><td>n.a.</td></tr>"
    assert "no prices" in refusal(f'<html><input name="date" value="2026-01-15"><table>{rows}</table></html>')
    assert "no prices" in refusal(omip_workbook("2026-01-15", ("FTB YR-27", "n.a.")))


@pytest.mark.parametrize(
    ("night", "warned"), [([40, 0, 40, 40], True), ([40, 40, 0, 40], True), ([40, 0, 0, 40], True), ([0] * 4, False)]
)
def test_a_repeated_hour_at_zero_is_named(night, warned):
    warnings = load(omie("2024-10-27", [40, *night, *[40] * 20])).warnings
    assert any("repeats" in text and "2024-10-27" in text for text in warnings) == warned


def test_24_rows_may_be_the_first_24_quarters():
    assert any("six hours" in text and "2025-10-04" in text for text in load(spot("2025-10-04", [9] * 24)).warnings)
    assert not load(spot("2025-09-04", [9] * 24)).warnings


@pytest.mark.parametrize(
    ("make", "last_normal", "future"),
    [
        (lambda day: table(PRICES, f"{day},FTB YR-26,50"), "2025-01-14", "2025-01-15"),
        (lambda day: table(QUOTES, f"TTF,{day},2025-01-16,2025-01-16,30"), "2025-01-14", "2025-01-15"),
        (lambda day: spot(day, [50] * 24), "2025-01-15", "2025-01-16"),
        (lambda day: table(VALUES, f"{day},SPEL-BASE,50"), "2025-01-15", "2025-01-16"),
    ],
)
def test_a_date_in_the_future_is_named(monkeypatch, make, last_normal, future):
    monkeypatch.setattr(clock, "today", lambda: D("2025-01-14"))
    assert not load(make(last_normal)).warnings
    (warning,) = load(make(future)).warnings
    assert "future" in warning and future in warning
