"""Results, positions and the ladder, on the worked example of docs/settlement.md."""

from datetime import date
from decimal import Decimal

import pytest
from django.core import mail

from settlement.queries.book import period_name
from settlement.rules.ladder import rungs
from tests.support.market import PRICES, TRADES, export, load, load_worked_example, settle_to, sums, table

pytestmark = pytest.mark.django_db
PARTS = ("price_move_eur", "new_trades_eur", "delivery_eur", "corrections_eur")


def parts(day, account="FUTURE"):
    rows = export("results", "--on", day, "--account", account)
    return {row["contract"]: tuple(Decimal(row[part]) for part in PARTS) for row in rows}


def test_a_day_splits_into_its_move_and_its_new_trades():
    load_worked_example()
    load(table(TRADES, "T3,2025-12-30,FPB M Jan-26,FUTURE,SELLER,2,68.00,"))
    settle_to("2025-12-30")
    assert parts("2025-12-29") == {"FPB YR-26": (0, 8760, 0, 0)}
    assert parts("2025-12-30") == {"FPB M Jan-26": (744 * 9, 2 * 744 * 2, 0, 0), "FPB Q2-26": (2184 * -3, 0, 0, 0)}


def test_a_move_and_a_trade_that_cancel_out_are_both_shown():
    load_worked_example()
    load(table(TRADES, "T3,2025-12-30,FPB Q2-26,FUTURE,SELLER,1,55.00,"))
    settle_to("2025-12-30")
    assert parts("2025-12-30")["FPB Q2-26"] == (-6552, 6552, 0, 0)


def test_a_correction_counts_on_the_day_that_it_corrects(worked_example):
    load(table(PRICES, "2026-01-05,FPB M Feb-26,62.00"))
    settle_to("2026-02-01")
    assert parts("2026-01-05")["FPB M Feb-26"] == (0, 0, 0, 672)
    for day, total in sums(export("ledger", "--account", "FUTURE", "--to", "2026-01-07"), "date").items():
        assert sum(map(sum, parts(day).values())) == total


def test_the_page_writes_the_formula_and_opens_the_ledger_line(worked_example, member):
    client = member("FUTURE")
    text = client.get("/member/results/", {"from": "2025-12-30", "to": "2025-12-30"}).text
    formula = "1 \u00d7 744 MWh \u00d7 (70.00 \u2212 61.00)"
    assert formula in text
    line = text.partition(formula)[2].partition('href="')[2].partition('"')[0]
    assert formula in client.get(line).text


def test_after_a_weekend_fridays_move_stands_beside_the_delivery(worked_example, member):
    text = member("FUTURE").get("/member/").text
    assert "Last trading day, 2026-01-30" in text
    assert "Delivery, 2026-01-31 \u2013 2026-02-01" in text


def test_the_ladder_has_months_then_quarters_then_years():
    names = [period_name(rung) for rung in rungs(date(2026, 2, 1), date(2029, 12, 1))]
    assert names == [
        *("Feb-26", "Mar-26", "Apr-26", "May-26", "Jun-26", "Q3-26", "Q4-26"),
        *("Q1-27", "Q2-27", "Q3-27", "Q4-27", "Cal-28", "Cal-29"),
    ]


def test_the_ladder_reaches_the_end_of_the_book_and_keeps_pending_trades_apart(worked_example, member):
    load(table(TRADES, "T3,2026-02-02,SPB YR-30,SWAP,SELLER,500,55.00,"))

    def last_rung(day):
        row = export("ladder", "--on", day, "--account", "SWAP")[-1]
        return row["period"], *(Decimal(row[key]) for key in ("mw", "mwh", "pending_mwh"))

    assert last_rung("2026-02-01") == ("Cal-30", 0, 0, 438_000)
    assert "T3" in member("SWAP").get("/member/positions/").text.partition('id="pending"')[2]
    load(table("date,index,value", "2026-02-02,PTEL-BASE,60"))
    load(table(PRICES, *(f"2026-02-02,FPB {name}-26,61" for name in ("M Mar", "Q2", "Q3", "Q4"))))
    settle_to("2026-02-02")
    assert last_rung("2026-02-02") == ("Cal-30", 50, 438_000, 0)


def test_a_swap_is_carried_at_its_trade_price_and_valued_at_the_futures(worked_example, member):
    rows = member("SWAP").get("/api/v1/book/", {"on": "2026-01-05"}).json()["results"]
    (row,) = (row for row in rows if row["contract"] == "SPB Q2-26")
    figures = [Decimal(row[key]) for key in ("mw", "undelivered_mwh", "carried_at", "market_price", "unrealised_eur")]
    assert figures == [1, 2184, 60, 58, -4368]


def test_the_summary_is_mailed_once_to_those_who_ask(member, django_capture_on_commit_callbacks):
    load_worked_example()
    client = member("FUTURE")
    member("SWAP")
    client.post("/account/", {"summary": "", "wanted": "on"})
    for _again in range(2):
        with django_capture_on_commit_callbacks(execute=True):
            settle_to("2025-12-30")
    (sent,) = mail.outbox
    assert (sent.to, sent.subject.endswith("2025-12-30: 144.00 €")) == ([client.user.email], True)
    assert "FPB M Jan-26: 6,696.00" in sent.body
