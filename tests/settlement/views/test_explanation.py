import pytest

from settlement.models import LedgerLine, Payment
from tests.support.market import PRICES, load, rows_of, settle_to, table, text_of

pytestmark = pytest.mark.django_db


def test_a_ledger_line_explains_itself_down_to_the_file(worked_example, member):
    line = LedgerLine.objects.get(account__code="FUTURE", day="2026-01-01")
    page = text_of(member("FUTURE").get(f"/member/ledger/{line.pk}/"))
    for part in (
        "1 × 24 MWh × (50.00 − 70.00) = -480.0000 €",
        "Clause 18",
        "invented-index.csv",
        "Paid on 2026-01-02",
        "FUTURE FPB YR-26 1 61.00",
        "T1 2025-12-29",
    ):
        assert part in page


def test_a_correction_explains_itself_and_the_old_line_keeps_its_own_sources(worked_example, member):
    load(table(PRICES, "2025-12-29,FPB YR-26,62"), "better.csv")
    settle_to("2026-02-01")
    lines = LedgerLine.objects.filter(account__code="FUTURE", day="2025-12-29").order_by("pk")
    old, new = (text_of(member("FUTURE").get(f"/member/ledger/{line.pk}/")) for line in lines)
    assert ("corrected later" in old, "better.csv" in old, "better.csv" in new) == (True, False, True)
    assert "17,520.0000 − (8,760.0000) = 8,760.0000 €" in new


def test_a_payment_opens_to_exactly_its_lines(worked_example, member):
    payment = Payment.objects.get(account__code="SELLER", value_date="2026-02-02")
    rows = rows_of(member("SELLER").get(f"/member/payments/{payment.pk}/?download=ledger.csv").getvalue().decode())

    assert [sum(row["product"] == product for row in rows) for product in ("FPB", "SPB")] == [3, 31]
    assert payment.amount == -(10560 + 120 + 120 + 24 * 14)
