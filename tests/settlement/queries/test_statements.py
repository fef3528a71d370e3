from collections import Counter

import pytest
from django.core.management import CommandError
from python_calamine import CalamineWorkbook

from settlement.models import Account, Member, Payment
from tests.support.market import PRICES, VALUES, D, command, export, load, settle_to, sums, table

pytestmark = pytest.mark.usefixtures("worked_example")


def test_a_daily_statement_has_the_trade_the_cascade_and_the_closing_positions():
    rows = export("statement", "--on", "2025-12-29", "--account", "FUTURE")
    assert Counter(row["section"] for row in rows) == {
        **dict.fromkeys(("opening-unpaid", "result", "closing-unpaid"), 1),
        "trade": 1,
        "cascade": 1,
        "mark-to-market": 1,
        "closing-position": 6,
    }
    assert [(row["quantity"], row["price"]) for row in rows[3:5]] == [("1", "60.00"), ("1", "61.00")]


def test_a_members_monthly_statement_covers_all_its_accounts_and_names_no_other():
    Account.objects.filter(code="SWAP").update(member=Member.objects.get(code="FUTURE"))
    rows = export("statement", "--month", "2026-01", "--member", "future")
    assert sums([row for row in rows if row["section"] == "delivery"], "account") == {"FUTURE": 3120, "SWAP": 10560}
    assert sum(row["section"] == "opening-position" for row in rows) == 12
    assert "SELLER" not in str(rows)


def test_a_correction_shows_in_its_own_month_and_in_the_one_that_books_it():
    load(table(VALUES, "2026-01-01,PTEL-BASE,52", "2026-02-02,PTEL-BASE,60"))
    load(table(PRICES, *(f"2026-02-02,FPB {period}-26,61" for period in ("M Mar", "Q2", "Q3", "Q4"))))
    settle_to("2026-02-02")
    assert sums(export("statement", "--month", "2026-01", "--account", "SWAP"), "section") == {
        "delivery": 10560,
        "correction": 48,
        "result": 10608,
        "closing-unpaid": 10608,
    }
    assert sums(export("statement", "--month", "2026-02", "--account", "SWAP"), "section")["earlier-correction"] == 48


def test_a_statement_leads_from_the_result_to_the_payments(member):
    # Friday's 120 and Saturday's are paid on Monday 2 February; 31 December's mark was nothing.
    figures = sums(export("statement", "--month", "2026-01", "--account", "FUTURE"), "section")
    assert figures == {"delivery": 3120, "result": 3120, "payment": 2880, "closing-unpaid": 240}
    assert sums(export("statement", "--on", "2026-02-01", "--account", "SWAP"), "section")["opening-unpaid"] == 10560
    summary = member("FUTURE").get("/member/statement/?month=2026-01&show=summary").text
    assert (">3,120.00<" in summary, 'id="delivery"' in summary) == (True, False)


def test_a_payment_says_when_its_lines_were_corrected_afterwards(member):
    client, payments = member("FUTURE"), Payment.objects.filter(account__code="FUTURE")
    load(table(VALUES, "2026-01-01,PTEL-BASE,52"))
    settle_to("2026-02-01")
    pages = [client.get(f"/member/payments/{payments.get(value_date=day).pk}/") for day in ("2026-01-02", "2026-01-05")]
    assert ["corrected afterwards" in page.text for page in pages] == [True, False]


def test_the_workbook_has_real_numbers_and_dates(tmp_path):
    command("export", "statement", "--on", "2026-01-01", "--account", "SWAP", "--output", tmp_path / "s.xlsx")
    rows = CalamineWorkbook.from_path(tmp_path / "s.xlsx").get_sheet_by_index(0).to_python()
    (delivery,) = (row for row in rows if row[0] == "delivery")
    assert (delivery[1], delivery[5:8]) == (D("2026-01-01"), [10, 50, -240])


def test_an_unsettled_period_has_no_statement():
    with pytest.raises(CommandError, match="2026-03-01 is not settled"):
        command("export", "statement", "--month", "2026-03", "--account", "SWAP")


def test_a_statement_says_when_corrections_of_its_own_accounts_are_waiting(member):
    command("cancel_trade", "T2", "--reason", "Typed twice")
    assert "may change with the next settlement" in member("SWAP").get("/member/statement/").text
    assert "may change" not in member("FUTURE").get("/member/statement/").text
