"""Ten lots, one MW, bought at 60 against an index of 61 earn a euro an hour: 744 in January, 672 in February."""

import pytest

from foundation.days import each_day
from tests.support.market import TRADES, VALUES, D, command, export, load, publish, settle_to, table

pytestmark = pytest.mark.django_db
# February has 20 weekdays. Without these eight, the 15th trading day after January is 4 March.
CLOSED = [(f"2026-02-{day:02}", False) for day in (3, 4, 10, 11, 17, 18, 24, 25)]


def market(**notice):
    publish("2026-01-15", "late", swap_payment_day=15, **notice)
    publish("2026-02-01", "closed", days=CLOSED)
    load(table(TRADES, "T1,2025-12-29,SPB M Jan-26,A,B,10,60,", "T2,2025-12-29,SPB M Feb-26,A,B,10,60,"))
    load(table(VALUES, *(f"{day},PTEL-BASE,61" for day in each_day(D("2026-01-01"), D("2026-02-28")))))


def payments():
    assert "agree" in command("verify")
    return {row["value_date"]: row["amount_eur"] for row in export("payments") if row["account"] == "A"}


def test_a_payment_day_in_the_month_after_next_is_kept():
    market()
    settle_to("2026-03-25")
    assert payments() == {"2026-03-04": "744.00", "2026-03-20": "672.00"}


def test_a_month_is_not_paid_early_with_a_later_one_whose_day_comes_first():
    market(in_force_until=D("2026-01-31"))
    settle_to("2026-03-05")
    assert payments() == {"2026-03-02": "672.00", "2026-03-04": "744.00"}


def test_a_correction_is_paid_on_its_own_months_day_or_else_on_the_next_swap_day():
    market()
    settle_to("2026-03-02")
    load(table(VALUES, "2026-01-10,PTEL-BASE,62"))
    settle_to("2026-03-03")
    load(table(VALUES, "2026-01-11,PTEL-BASE,63"))
    settle_to("2026-03-25")
    assert payments() == {"2026-03-04": "768.00", "2026-03-20": "720.00"}
