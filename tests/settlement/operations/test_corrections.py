from decimal import Decimal

import pytest
from django.core.management import CommandError

from tests.support.market import PRICES, TRADES, VALUES, command, export, load, settle_to, sums, table

pytestmark = pytest.mark.usefixtures("worked_example")


def corrections(account="FUTURE"):
    settle_to("2026-02-01")
    rows = export("ledger", "--account", account)
    return [(row["date"], row["contract"], Decimal(row["amount_eur"]), row["cause"]) for row in rows if row["cause"]]


def settle_february_2():
    load(table(PRICES, *(f"2026-02-02,FPB {p}-26,{58 if p == 'Q2' else 61}" for p in ("M Mar", "Q2", "Q3", "Q4"))))
    load(table(VALUES, "2026-02-02,PTEL-BASE,61"))
    settle_to("2026-02-02")


def test_a_revised_index_adds_a_line_and_the_difference_goes_into_the_next_payment():
    ledger, payments = export("ledger"), export("payments")
    load(table(VALUES, "2026-01-01,PTEL-BASE,52"))
    assert corrections() == [("2026-01-01", "FPB M Jan-26", 48, "PTEL-BASE of 2026-01-01, revision 2")]
    assert [row for row in export("ledger") if not row["cause"]] == ledger
    assert export("payments") == payments
    settle_february_2()
    # The swap's 48 waits for the next monthly payment; the seller pays only the future's.
    assert sums(export("payments", "--from", "2026-02-03"), "account") == {"FUTURE": 48, "SELLER": -48}


def test_a_revised_price_runs_through_the_cascade_and_stops_where_positions_agree():
    load(table(PRICES, "2025-12-29,FPB YR-26,62"))
    found = corrections()
    hours = {"M Jan": 744, "M Feb": 672, "M Mar": 743, "Q2": 2184, "Q3": 2208, "Q4": 2209}
    assert {line[:3] for line in found} == {
        ("2025-12-29", "FPB YR-26", 8760),
        *(("2025-12-30", f"FPB {period}-26", -count) for period, count in hours.items()),
    }
    assert {line[3] for line in found} == {"FPB YR-26 of 2025-12-29, revision 2"}


def test_a_revised_last_price_reaches_every_delivery_day():
    load(table(PRICES, "2025-12-31,FPB M Jan-26,71"))
    assert [line[2] for line in corrections()] == [744] + [-24] * 31


def test_a_late_trade_before_the_first_settled_day():
    assert (
        "next settlement books them" in load(table(TRADES, "LATE,2025-12-22,SPB WE 27Dec-25,SWAP,,1,50,")).warnings[0]
    )
    with pytest.raises(CommandError, match=r"2025-12-27 to 2025-12-28: the index PTEL-BASE, for late .* LATE"):
        command("settle", "--to", "2026-02-01")
    assert not any(row["cause"] for row in export("ledger"))
    load(table(VALUES, "2025-12-27,PTEL-BASE,60", "2025-12-28,PTEL-BASE,40"))
    assert corrections("SWAP") == [
        (f"2025-12-{day}", "SPB WE 27Dec-25", amount, "late trade LATE") for day, amount in ((27, 24), (28, -24))
    ]
    assert export("positions", "--on", "2025-12-23", "--account", "SWAP")[0]["quantity"] == "1"
    command("verify")


def test_a_cancelled_trade_is_reversed_to_the_last_line():
    command("cancel_trade", "T1", "--reason", "Typed twice")
    assert {line[3] for line in corrections()} == {"trade T1 cancelled: Typed twice"}
    assert sums(export("ledger", "--account", "FUTURE"), "date", "contract") == {}
    assert export("positions", "--on", "2026-02-01", "--account", "FUTURE") == []
    command("verify")


def test_a_dry_run_shows_the_effect_and_books_nothing():
    load(table(VALUES, "2026-01-01,PTEL-BASE,52"))
    before, shown = export("ledger"), command("settle", "--to", "2026-02-01", "--dry-run")
    assert '2026-01-01,FUTURE,FPB M Jan-26,delivery,48.0000,"PTEL-BASE of 2026-01-01, revision 2"' in shown
    assert "SELLER: -96.0000 EUR" in shown
    assert export("ledger") == before


def test_a_revision_is_named_only_on_the_days_that_it_changes():
    load(table(VALUES, "2026-01-01,PTEL-BASE,52"))
    load(table(PRICES, "2025-12-30,FPB M Jan-26,71"))
    load(table(TRADES, "LATE,2025-12-30,FPB M Jan-26,FUTURE,,1,60,"))
    causes = {day: cause for day, _contract, _amount, cause in corrections()}
    assert "FPB M Jan-26 of 2025-12-30" in causes["2025-12-31"] and "PTEL-BASE" in causes["2026-01-01"]
    assert causes["2026-01-02"] == "late trade LATE"
