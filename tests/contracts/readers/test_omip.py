import pytest

from tests.support.market import export, load, omip_workbook, refusal

pytestmark = pytest.mark.django_db


def row(name, today, yesterday):
    pop_up = "<div><div>ISIN</div><table><tr><td>Nominal</td><td>672</td></tr></table></div>"
    return f"<tr><td>{pop_up}{name}</td><td></td><td>{yesterday}</td><td></td><td>{today}</td></tr>"


def page(*rows, day="2026-01-05"):
    header = "<tr><td>Contract name</td><td></td><td>D-1 (&euro;/MWh)</td><td></td><td>D (€/MWh)</td></tr>"
    return f'<!doctype html><input name="date" value="{day}"><table>{header}{"".join(rows)}</table>'


def stored():
    return [(row["date"], row["contract"], row["price"]) for row in export("prices")]


def test_a_saved_page_gives_the_prices_of_the_day_that_it_names():
    content = page(
        row("FTB M Feb-26", "61.25", "60"), row("FTB M Mar-26", "n.a.", "50"), row("FGE M Feb-26", "70", "70")
    )
    assert load(content, "2026-01-06.html").skipped == 2
    assert stored() == [("2026-01-05", "FTB M Feb-26", "61.25")]


def test_a_page_without_its_day_or_its_end_is_refused():
    assert "which trading day" in refusal(page(row("FTB M Feb-26", "1", "1"), day=""))
    assert "cut short" in refusal(page(row("FTB M Feb-26", "61.25", "1"))[:-20])


def test_the_daily_workbook_gives_our_products_prices():
    prices = [
        ("Months", "Price"),
        ("FTB M Feb-26", 61.25),
        ("FST M Feb-26", -1.375),
        ("FGE M Feb-26", 30),
        ("FTB PPA 27/31", 50),
    ]
    assert load(omip_workbook("2026-01-05", *prices)).skipped == 3
    assert stored() == [("2026-01-05", "FTB M Feb-26", "61.25"), ("2026-01-05", "FST M Feb-26", "-1.375")]


def test_contracts_outside_our_listings_are_skipped_and_named():
    rows = [row(name, "50", "50") for name in ("FTB M Feb-26", "FTB M Dec-26", "FTB WkDs03-26", "FGE M Feb-26")]
    outcome = load(page(*rows))
    assert (outcome.added, outcome.skipped) == (1, 3)
    assert "Contracts that the portal does not list were skipped. (FTB WkDs03-26; FGE M Feb-26)" in outcome.warnings
    assert "FTB M Dec-26 was not open on 2026-01-05" in outcome.warnings[-1]


def test_a_workbook_is_taken_even_if_most_of_its_contracts_were_not_open():
    outcome = load(omip_workbook("2026-01-05", ("FTB M Feb-26", 50), ("FTB M Jan-26", 50), ("FTB M Dec-26", 50)))
    assert (outcome.added, outcome.skipped) == (1, 2)


def test_a_page_says_why_every_row_was_skipped():
    rows = [row("FTB M Feb-26", "50", "50"), row("FTB M Mar-26", "n.a.", "50"), row("FGE M Feb-26", "30", "30")]
    assert (
        "No price was stored, because every row was skipped. Rows without a price: 1. "
        "Contracts that the portal does not list were skipped. (FGE M Feb-26) "
        "Prices for a closed day or a contract that was not open were skipped. "
        "(line 1: FTB M Feb-26 was not open on 2026-01-01, which is not a trading day)"
    ) in load(page(*rows, day="2026-01-01")).warnings
    assert stored() == []
