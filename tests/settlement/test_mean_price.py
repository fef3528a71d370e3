"""Ten lots of a February swap are bought at 52, and nine sold at 62. One lot delivers 2.4 MWh a day, 67.2 in all.

The nine lock in 9 x 67.2 x 10 = 6,048 euros, which is 216 a day. The market price is 60.
"""

import io
import zipfile
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from foundation.days import each_day
from settlement.models import Account, LedgerLine, Member
from settlement.operations.trades import cancel_trade
from settlement.rules.carrying import Lot, carried
from tests.support.market import PRICES, TRADES, VALUES, D, export, load, settle_to, table, text_of

pytestmark = pytest.mark.django_db
TIMES, MINUS = "\u00d7", "\u2212"


def trade(*rows):
    load(table(TRADES, *rows))


def figures(contract, day, *whose):
    (row,) = (row for row in export("book", "--on", day, *(whose or ("--account", "A"))) if row["contract"] == contract)
    return row["carried_at"], Decimal(row["locked_in_eur"])


@pytest.fixture
def mostly_sold():
    trade("T1,2026-01-05,SPB M Feb-26,A,B,10,52,", "T2,2026-01-06,SPB M Feb-26,B,A,9,62,")
    load(table(PRICES, "2026-01-06,FPB M Feb-26,60", "2026-01-30,FPB M Feb-26,60"))
    load(table(VALUES, "2026-02-01,PTEL-BASE,60", "2026-02-02,PTEL-BASE,60"))
    settle_to("2026-02-02")


@pytest.mark.parametrize(
    ("lots", "price", "locked_in"),
    [
        ([(10, 52), (-9, 62)], 52, 90),
        ([(-10, 62), (9, 52)], 62, 90),
        ([(1, 50), (3, 54), (-2, 60)], 53, 14),
        ([(2, 50), (-1, 60), (1, 70)], 60, 10),
        ([(10, 50), (-10, 45), (1, 70)], 70, -50),
        ([(2, 50), (-5, 60)], 60, 20),
        ([(2, 50), (-2, 60)], None, 20),
        ([(0, 99), (2, -5), (0, 99)], -5, 0),
    ],
)
def test_only_what_adds_to_a_position_changes_its_mean_price(lots, price, locked_in):
    quantity, cost = sum(size for size, _price in lots), sum(size * paid for size, paid in lots)
    assert carried(quantity, cost, [Lot(size, Fraction(paid)) for size, paid in lots]) == (price, locked_in)


@given(st.lists(st.tuples(st.integers(-50, 50), st.integers(-9000, 90_000)), min_size=1, max_size=60))
def test_the_mean_price_lies_among_the_prices_of_the_open_side(lots):
    quantity, cost = sum(size for size, _price in lots), sum(size * paid for size, paid in lots)
    split = carried(quantity, cost, [Lot(size, Fraction(paid)) for size, paid in lots])
    prices = [paid for size, paid in lots if size * quantity > 0]
    assert min(prices) <= split.price <= max(prices) if quantity else split.price is None


def test_the_book_shows_the_mean_price_and_the_locked_in_result_apart(mostly_sold, member):
    (row,) = export("book", "--on", "2026-01-06", "--account", "A")
    # The open lot adds 67.2 x (60 - 52).
    assert Decimal(row["unrealised_eur"]) == 6048 + Decimal("537.6")
    assert figures("SPB M Feb-26", "2026-01-06") == ("52.00", 6048)
    assert figures("SPB M Feb-26", "2026-01-06", "--account", "B") == ("52.00", -6048)
    assert figures("SPB M Feb-26", "2026-01-05") == ("52.00", 0)
    assert figures("SPB M Feb-26", "2026-02-02") == ("52.00", 26 * 216)
    text = text_of(member("A").get("/member/positions/", {"on": "2026-01-06"}))
    assert "67.2 52.00 60.00 0.00 6,585.60 6,048.00" in text


def test_a_delivery_is_written_from_the_mean_price(mostly_sold, member):
    client, line = member("A"), LedgerLine.objects.filter(account__code="A").latest("day")
    formula = f"1 {TIMES} 2.4 MWh {TIMES} (60.00 {MINUS} 52.00) + 216.00 € locked in"
    assert f"{formula} 235.20" in text_of(client.get("/member/results/"))
    text = text_of(client.get(f"/member/ledger/{line.pk}/"))
    assert (f"{formula} = 235.2" in text, "Carried at 52.0000 €/MWh Locked in 216.00" in text) == (True, True)


def test_a_statement_shows_both_and_its_flat_file_keeps_its_old_price(mostly_sold, member):
    client = member("A")
    assert "SPB M Feb-26 1 52.00 6,048.00 67.2 60.00 6,585.60" in text_of(
        client.get("/member/statement/", {"month": "2026-01"})
    )
    workbook = client.get("/member/statement/", {"month": "2026-01", "download": "workbook.xlsx"}).getvalue()
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        sheets = [archive.read(name).decode() for name in archive.namelist()]
    assert any("Locked in" in sheet and "<v>52" in sheet and "<v>6048" in sheet for sheet in sheets)
    row = export("statement", "--month", "2026-01", "--account", "A")[-1]
    assert (row["price"], row["carried_at"], Decimal(row["locked_in_eur"])) == ("-38.00", "52.00", 6048)


def test_an_issued_statement_keeps_the_mean_price_that_it_had(mostly_sold):
    cancel_trade("T1", "A mistake", "tester")
    assert figures("SPB M Feb-26", "2026-01-06") == ("52.00", 6048)
    settle_to("2026-02-02")
    issued, restated = (
        export("statement", "--month", "2026-01", "--account", "A", *how)[-1] for how in (["--as-issued"], [])
    )
    assert [(row["quantity"], row["carried_at"]) for row in (issued, restated)] == [("1", "52.00"), ("-9", "62.00")]


def test_a_cascade_hands_on_the_mean_price(member):
    trade(
        "T1,2025-12-22,SPB YR-26,A,B,10,52,",
        "T2,2025-12-23,SPB YR-26,B,A,9,62,",
        "T3,2025-12-23,SPB Q2-26,A,B,1,56,",
    )
    load(table(VALUES, *(f"{day},PTEL-BASE,60" for day in each_day(D("2026-01-01"), D("2026-03-31")))))
    settle_to("2025-12-23")
    # One lot delivers 876 MWh in the year, and 72 in April.
    assert "SPB YR-26 1 52.00 78,840.00" in text_of(member("A").get("/member/"))
    settle_to("2026-03-31")
    assert figures("SPB M Apr-26", "2026-03-31") == ("54.00", 72 * 90)


def test_netted_accounts_are_one_book():
    trade(
        "T1,2026-01-05,SPB M Feb-26,A,B,10,52,",
        "T2,2026-01-06,SPB M Feb-26,C,A,4,99,",
        "T3,2026-01-06,SPB M Feb-26,B,C,9,62,",
    )
    Account.objects.filter(code="C").update(member=Member.objects.get(code="A"))
    settle_to("2026-01-06")
    assert figures("SPB M Feb-26", "2026-01-06", "--member", "A") == ("52.00", 6048)


def test_a_future_that_cascades_onto_an_opposite_position_keeps_its_settlement_price(member):
    trade("T1,2025-12-29,FTB Q1-26,A,B,10,52,", "T2,2025-12-29,FTB M Jan-26,B,A,9,62,")
    prices = ["2025-12-29,FTB Q1-26,52", "2025-12-29,FTB M Jan-26,62"]
    load(table(PRICES, *prices, *(f"2025-12-30,FTB M {month}-26,60" for month in ("Jan", "Feb", "Mar"))))
    settle_to("2025-12-30")
    assert figures("FTB M Jan-26", "2025-12-29") == ("52.00", 744 * 90)
    assert figures("FTB M Jan-26", "2025-12-30") == ("60.00", 0)
    formula = f"1 {TIMES} 744 MWh {TIMES} (60.00 {MINUS} 52.00) + 66,960.00 € locked in"
    assert formula in text_of(member("A").get("/member/results/"))


def test_a_future_that_is_mostly_sold_in_a_day_is_marked_from_its_last_price(member):
    trade("T1,2026-01-05,FTB M Feb-26,A,B,10,52,", "T2,2026-01-06,FTB M Feb-26,B,A,9,62,")
    load(table(PRICES, "2026-01-05,FTB M Feb-26,52", "2026-01-06,FTB M Feb-26,60"))
    settle_to("2026-01-06")
    text = text_of(member("A").get(f"/member/ledger/{LedgerLine.objects.get(account__code='A').pk}/"))
    assert f"1 {TIMES} 672 MWh {TIMES} (60.00 {MINUS} 52.00) + 60,480.00 € locked in = 65,856" in text


def test_an_opening_position_against_a_future_keeps_its_own_price():
    trade("T1,2026-01-05,FTB M Feb-26,B,A,9,62,", "P1,2026-01-05,FTB M Feb-26,A,B,10,52,opening")
    load(table(PRICES, "2026-01-05,FTB M Feb-26,62"))
    settle_to("2026-01-05")
    assert figures("FTB M Feb-26", "2026-01-05") == ("52.00", 672 * 90)
