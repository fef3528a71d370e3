"""The cash ahead, on paper. Ten lots of SPB are one MW."""

from decimal import Decimal

import pytest

from foundation.days import each_day
from settlement.operations.settling import settle
from settlement.queries.cash import CashAhead
from settlement.queries.state import all_accounts
from tabular.layouts import Choices
from tests.support.market import PRICES, TRADES, VALUES, D, export, load, publish, settle_to, table, text_of
from tests.support.snapshots import shared_market

pytestmark = pytest.mark.django_db
THURSDAY, FRIDAY = "2026-01-15", "2026-01-16"


def cash(day):
    return [
        (row["value_date"], row["amount_eur"], row["state"]) for row in export("cash", "--on", day, "--account", "A")
    ]


def call(day):
    (row,) = export("cash-call", "--on", day, "--account", "A")
    return row


def ahead(day):
    return CashAhead({pk: code for pk, code in all_accounts().items() if code == "A"}, D(day))


@shared_market
def paper_market():
    """The example of docs/cash.md, settled through its Thursday."""
    trades = [
        "T1,2026-01-09,FTB Wk03-26,A,B,1,50,",
        "T2,2026-01-09,SPB Wk03-26,A,B,10,50,",
        "T3,2026-01-09,SPB Q2-26,B,A,10,60,",
        "T4,2026-01-15,FTB M Mar-26,B,A,2,70,",
    ]
    load(table(TRADES, *trades))
    prices = ["2026-01-09,FTB Wk03-26,52", "2026-01-09,FPB Wk03-26,53"]
    for day in (THURSDAY, FRIDAY):
        prices += [f"{day},FTB M Mar-26,70", f"{day},FPB Q2-26,58", f"{day},FTB WE 17Jan-26,47"]
    load(table(PRICES, *prices))
    days = list(each_day(D("2026-01-12"), D("2026-01-18")))
    load(table(VALUES, *(f"{day},{index},55" for day in days for index in ("SPEL-BASE", "PTEL-BASE"))))
    settle_to(THURSDAY)


ON_THURSDAY = [
    ("2026-01-16", "72.0000", "issued"),  # Thursday's delivery: 24 x (55 - 52)
    ("2026-01-19", "-240.0000", "estimated"),  # Friday at the last price, 52; the weekend 48 x (47 - 52)
    ("2026-02-02", "480.0000", "accrued"),  # 96 x (55 - 50)
    ("2026-02-02", "216.0000", "estimated"),  # 72 x (53 - 50)
    ("2026-05-04", "1440.0000", "estimated"),  # April: -720 x (58 - 60). 1 May is a holiday.
    ("2026-06-01", "1488.0000", "estimated"),
    ("2026-07-01", "1440.0000", "estimated"),
]


def test_the_paper_example_and_that_it_reads_the_same_later():
    paper_market()
    assert list(export("cash", "--on", THURSDAY)[0]) == ["value_date", "account", "amount_eur", "state"]
    assert cash(THURSDAY) == ON_THURSDAY
    settle_to("2026-01-18")
    assert cash(THURSDAY) == ON_THURSDAY


def test_mondays_payment_accrues_until_sunday_is_settled():
    paper_market()
    settle_to("2026-01-18")
    assert cash(FRIDAY)[:2] == [("2026-01-19", "72.0000", "accrued"), ("2026-01-19", "-240.0000", "estimated")]
    assert ahead(FRIDAY).next_payment() == (D("2026-01-19"), -168, "estimated")
    assert ahead("2026-01-18").next_payment() == (D("2026-01-19"), 216, "issued")


def test_the_call_counts_marked_futures_whole_and_the_others_only_as_they_are_paid():
    paper_market()
    # March has 743 hours. Friday, Saturday and Sunday of the week's future are paid on Monday too.
    assert list(call(THURSDAY).values()) == [
        "2026-01-19",
        "A",
        "-1486.00",
        "72.00",
        "-14140.0000",
        "14140.0000",
        "0.0000",
    ]


def test_the_call_is_what_the_move_really_changes_in_the_payment():
    paper_market()
    load(table(PRICES, f"{FRIDAY},FTB M Mar-26,80", f"{FRIDAY},FPB Q2-26,68"))
    load(table(VALUES, "2026-01-16,SPEL-BASE,62", "2026-01-17,SPEL-BASE,57", "2026-01-18,SPEL-BASE,57"))
    settle_to("2026-01-18")
    (payment,) = export("payments", "--from", "2026-01-19", "--account", "A")
    assert Decimal(payment["amount_eur"]) == -240 + Decimal(call(THURSDAY)["up_eur"])


def test_a_correction_counts_once_it_is_booked_on_the_date_that_pays_it():
    paper_market()
    load(table(VALUES, "2026-01-12,SPEL-BASE,56"))
    assert cash(THURSDAY) == ON_THURSDAY
    settle_to(THURSDAY)
    correction = ("2026-01-19", "24.0000", "accrued")
    assert cash(THURSDAY) == [ON_THURSDAY[0], correction, *ON_THURSDAY[1:]]
    assert correction in cash("2026-01-12")


def test_a_notice_moves_the_swaps_days_and_a_closed_swap_needs_no_price():
    publish("2026-03-15", swap_payment_day=3, in_force_until=D("2026-04-30"))
    load(table(TRADES, "T1,2026-01-05,SPB Q2-26,A,B,10,60,", "T2,2026-01-05,SPB Q2-26,B,A,10,61,"))
    settle_to("2026-01-05")
    assert [row[:2] for row in cash("2026-01-05")] == [
        ("2026-05-06", "720.0000"),
        ("2026-06-01", "744.0000"),
        ("2026-07-01", "720.0000"),
    ]
    assert export("cash-call", "--on", "2026-01-05") == []


def test_a_contract_without_a_price_leaves_its_dates_and_the_totals_empty(member):
    load(table(TRADES, "T1,2026-01-05,SPB M Feb-26,A,B,10,50,", "T2,2026-01-05,SPB M Mar-26,A,B,10,50,"))
    load(table(PRICES, "2026-01-05,FPB M Mar-26,51"))
    settle_to("2026-01-05")
    assert cash("2026-01-05") == [("2026-03-02", "", "estimated"), ("2026-04-01", "743.0000", "estimated")]
    assert [month.running_total_eur for month in ahead("2026-01-05").sums(by_month=True)] == [None, None]
    client = member("A")
    assert "lack a settlement price: SPB M Feb-26" in client.get("/api/v1/cash/").json()["remarks"][0]
    page = text_of(client.get("/member/cash/"))
    assert "lack a settlement price: SPB M Feb-26" in page
    assert "lack a settlement price: SPB M Feb-26" in text_of(client.get("/member/payments/"))
    # April's estimate and amount, and its row; no total repeats it.
    assert page.count("743.00") == 3


def test_an_unmarked_future_catches_up_with_the_next_mark():
    load(table(TRADES, "T1,2026-01-05,FTB M Feb-26,A,B,1,50,", "T2,2026-01-06,FTB M Feb-26,A,B,1,49,"))
    load(table(PRICES, "2026-01-05,FTB M Feb-26,50"))
    settle(D("2026-01-06"), without_prices=True)
    assert cash("2026-01-06") == [("2026-01-08", "672.0000", "estimated")]


def test_a_future_that_awaits_its_first_mark_is_named_beside_the_call():
    opening = table("date,account,contract,quantity,price", "2026-01-05,A,FTB M Feb-26,1,50")
    load(opening, choices=Choices(kind="positions"))
    settle_to("2026-01-05")
    assert call("2026-01-05")["not_yet_marked_eur"] == ""
    load(table(PRICES, "2026-01-05,FTB M Feb-26,53"))
    assert (cash("2026-01-05"), call("2026-01-05")["not_yet_marked_eur"]) == ([], "2016.0000")
    assert "not yet marked" in ahead("2026-01-05").left_out()[0]


def test_the_page_gives_the_totals_and_names_the_trades_that_it_leaves_out(member):
    paper_market()
    client = member("A")
    payments = client.get("/member/payments/")
    assert 'href="/member/cash/?"' in payments.text
    assert "July 2026 0.00 1,440.00 1,440.00 4,896.00" in text_of(payments)
    page = text_of(client.get("/member/cash/"))
    for words in ("Issued or accrued 552.00", "variation margin) 4,344.00", "Total ahead 4,896.00", "-14,140.00"):
        assert words in page
    assert "not in these figures" not in page
    load(table(TRADES, f"T5,{FRIDAY},FTB M Mar-26,A,B,1,70,"))
    assert "Trades made after 2026-01-15 are not settled yet" in text_of(client.get("/member/cash/"))
    assert "The last settled day is 2026-01-15" in text_of(client.get("/member/cash/", {"on": FRIDAY}))
    assert client.get("/api/v1/cash/", {"on": FRIDAY}).status_code == 400
