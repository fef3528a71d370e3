"""The statement as issued, on the worked example and on random markets."""

import io
from decimal import Decimal
from itertools import pairwise

import pytest
from django.core.management import call_command
from hypothesis import given, settings

from foundation import db
from foundation.days import DAY
from foundation.operations import Origin
from indexes.operations.backup import enter_model_value
from settlement.queries.state import all_accounts
from settlement.queries.statements import statement
from tests.settlement.test_identities import DAYS, SEEDS, RandomMarket
from tests.support.market import PRICES, TRADES, VALUES, D, command, load, rows_of, settle_to, sums, table

pytestmark = pytest.mark.django_db
JANUARY, FEBRUARY = (D("2026-01-01"), D("2026-01-31")), (D("2026-02-01"), D("2026-02-28"))


def of(code, period, *, as_issued=True):
    return statement({pk: held for pk, held in all_accounts().items() if held == code}, *period, as_issued=as_issued)


def exported(code, *flags):
    """January's result, and what the command said."""
    output, said = io.StringIO(), io.StringIO()
    call_command("export", "statement", "--month", "2026-01", "--account", code, *flags, stdout=output, stderr=said)
    return sums(rows_of(output.getvalue()), "section")["result"], said.getvalue()


def settle_second_of_february():
    load(table(VALUES, "2026-02-02,PTEL-BASE,60"))
    load(table(PRICES, *(f"2026-02-02,FPB {period}-26,61" for period in ("M Mar", "Q2", "Q3", "Q4"))))
    settle_to("2026-02-02")


def assert_adds_up(found):
    figures = sums(found.rows(), "account", "section")
    for code in all_accounts().values():
        start, result, paid, rounding, end = (
            figures.get((code, name), 0)
            for name in ("opening-unpaid", "result", "payment", "rounding", "closing-unpaid")
        )
        assert start + result - paid + rounding == end
        assert result == sum(figures.get((code, name), 0) for name in found.earned)


def test_a_correction_is_issued_in_the_period_that_books_it(worked_example, member):
    assert exported("SWAP") == (10560, "")
    load(table(VALUES, "2026-01-01,PTEL-BASE,52"))
    settle_second_of_february()
    assert sums(of("SWAP", JANUARY).rows(), "section") == {"delivery": 10560, "result": 10560, "closing-unpaid": 10560}
    # 1 February delivers 24 * (75 - 60), and 2 February nothing. The 24 * 2 missed January's payment.
    assert sums(of("SWAP", FEBRUARY).rows(), "section") == {
        "opening-unpaid": 10560,
        "delivery": 360,
        "earlier-correction": 48,
        "result": 408,
        "payment": 10560,
        "closing-unpaid": 408,
    }
    assert sums([row | {"amount_eur": row["result"]} for row in of("SWAP", FEBRUARY).by_contract()], "contract") == {
        "SPB M Jan-26": 48,
        "SPB M Feb-26": 360,
    }
    assert [of("SWAP", period, as_issued=False).is_restated for period in (JANUARY, FEBRUARY)] == [True, True]
    assert not of("SWAP", (D("2025-12-01"), D("2025-12-31")), as_issued=False).is_restated
    assert exported("SWAP", "--as-issued") == (10560, "")
    result, said = exported("SWAP")
    assert (result, "is restated" in said) == (10608, True)
    page = member("SWAP").get("/member/statement/?month=2026-01").text
    assert ("10,608" in page, "corrected later, on the statements of: 2026-02-02" in page) == (False, True)


def test_late_trades_and_cancellations_explain_the_positions_of_the_period_that_books_them(worked_example):
    december = (D("2025-12-01"), D("2025-12-31"))
    before = list(of("SWAP", december).rows())
    command("cancel_trade", "T2", "--reason", "Typed wrong")
    load(table(TRADES, "T3,2025-12-29,SPB YR-26,SWAP,SELLER,4,60,bilateral"))
    assert of("SWAP", december, as_issued=False).is_restated
    settle_second_of_february()
    assert list(of("SWAP", december).rows()) == before
    sections = of("SWAP", FEBRUARY).sections
    names = ("opening-position", "earlier-cancellation", "earlier-trade", "closing-position")
    assert [{row["quantity"] for row in sections[name]} for name in names] == [{10}, {10}, {4}, {4}]


@pytest.mark.parametrize("as_issued", [True, False])
def test_the_rounding_of_a_payment_has_a_row(as_issued):
    load(table(TRADES, "T1,2026-01-29,SPB D Sa31Jan-26,A,B,1,60.00,bilateral"))
    load(table(VALUES, "2026-01-31,PTEL-BASE,60.01"))
    settle_to("2026-02-02")
    # 2.4 MWh * 0.01 is paid as 0.02.
    assert sums(of("A", FEBRUARY, as_issued=as_issued).rows(), "section") == {
        "opening-unpaid": Decimal("0.024"),
        "payment": Decimal("0.02"),
        "rounding": Decimal("-0.004"),
    }
    (balance,) = of("A", FEBRUARY, as_issued=as_issued).balances
    assert [str(balance[name]) for name in ("paid", "rounding", "payments")] == ["0.0240", "-0.0040", "0.02"]


def test_a_statement_names_the_backup_values_that_it_rests_on(member):
    load(table(TRADES, "T1,2026-01-29,SPB D Sa31Jan-26,A,B,1,60.00,bilateral"))
    enter_model_value("PTEL-BASE", D("2026-01-31"), 70_000, "No prices came", Origin("form", "tester"))
    settle_to("2026-01-31")
    assert of("A", JANUARY).doubtful == ((D("2026-01-31"), "PTEL-BASE", "backup"),)
    assert "rests on PTEL-BASE values marked “Backup value”: 2026-01-31" in member("A").get("/member/statement/").text
    assert "“Backup value”: 2026-01-31" in exported("A")[1]
    load(table(VALUES, "2026-01-31,PTEL-BASE,71"))
    settle_to("2026-01-31")
    assert (len(of("A", JANUARY).doubtful), of("A", JANUARY, as_issued=False).doubtful) == (1, ())


def balances(found, name):
    return {row["account"]: row[name] for row in found.balances if row[name]}


@given(SEEDS)
@settings(max_examples=5)
def test_after_any_corrections_issued_statements_are_unchanged_and_chain(seed):
    market, issued, first = RandomMarket(seed), [], DAYS[0] - DAY
    with db.writing(dry_run=True):
        market.load()
        start = min(D(trade[:10]) for trade in market.trades.values())
        days = [day for day in DAYS if day >= start]
        for last in sorted(market.chance.sample(days, 4)):
            middle = market.chance.choice([day for day in days if day <= last])
            settle_to(middle.isoformat())
            market.change()
            settle_to(last.isoformat())
            issued.append(statement(all_accounts(), first, last, as_issued=True))
            first = last + DAY
        for _round in range(2):
            market.change()
            settle_to(DAYS[-1].isoformat())
        market.change()
        for found in issued:
            assert statement(all_accounts(), found.first, found.last, as_issued=True) == found
            assert_adds_up(found)
            assert_adds_up(statement(all_accounts(), found.first, found.last))
        for earlier, later in pairwise(issued):
            assert balances(later, "opening-unpaid") == balances(earlier, "closing-unpaid")
            assert later.sections["opening-position"] == earlier.sections["closing-position"]
