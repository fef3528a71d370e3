"""February 2026 has 672 hours. FTB is 1 MW, and ten lots of SPB are too."""

from decimal import Decimal

import pytest

from foundation.days import each_day
from settlement.documents.content import document
from settlement.queries.codes import account_codes
from settlement.queries.payments import coming_payments
from settlement.queries.statements import statement
from tests.support.market import PRICES, TRADES, VALUES, D, export, load, settle_to, table

pytestmark = pytest.mark.django_db


def accounts(*codes):
    return {account_codes().find(code): code for code in codes}


def test_a_position_closed_on_a_day_without_a_price_earns_by_its_trade_alone():
    load(table(TRADES, "T1,2026-01-05,FTB M Feb-26,A,B,1,50,", "T2,2026-01-06,FTB M Feb-26,B,A,1,55,"))
    load(table(PRICES, "2026-01-05,FTB M Feb-26,52"))
    settle_to("2026-01-06")
    (row,) = export("results", "--on", "2026-01-06", "--account", "A")
    assert (Decimal(row["price_move_eur"]), Decimal(row["new_trades_eur"])) == (0, 672 * (55 - 52))


def test_a_swaps_days_so_far_are_added_up_before_they_are_rounded():
    load(table(TRADES, "T1,2025-12-29,SPB M Jan-26,A,B,1,60,"))
    load(table(VALUES, *(f"{day},PTEL-BASE,60.01" for day in each_day(D("2026-01-01"), D("2026-01-09")))))
    settle_to("2026-01-09")
    rows = coming_payments(accounts("A", "B"), D("2026-01-09"))
    # Nine days of 2.4 MWh at a cent make 0.216; rounded day by day they would make 0.18.
    assert [(row["value_date"], row["account"], str(row["amount_eur"]), row["final"]) for row in rows] == [
        (D("2026-02-02"), "A", "0.22", False),
        (D("2026-02-02"), "B", "-0.22", False),
    ]


@pytest.fixture
def two_accounts():
    load(table(TRADES, "T1,2026-01-05,FTB M Feb-26,A,,2,50,", "T2,2026-01-05,FTB M Feb-26,,B,1,51,"))
    load(table(PRICES, "2026-01-05,FTB M Feb-26,52"))
    settle_to("2026-01-05")
    both, day = accounts("A", "B"), D("2026-01-05")
    return lambda: document(statement(both, day, day, as_issued=True), "Firm", both)


def test_a_statement_of_two_accounts_shows_each_and_their_total(two_accounts):
    part = two_accounts().summary[-1]
    assert [(row["account"], row["result"], row["closing"]) for row in (*part.rows, part.total)] == [
        ("A", 2688, 2688),
        ("B", -672, -672),
        ("Total", 2016, 2016),
    ]


def test_an_issued_statement_keeps_its_figures_and_warns_of_a_revision(two_accounts):
    assert two_accounts().warnings == []
    load(table(PRICES, "2026-01-05,FTB M Feb-26,53"))
    shown = two_accounts()
    assert (shown.summary[-1].total["result"], "on a later statement" in shown.warnings[0]) == (2016, True)
