"""Ten MW of 2027, 87,600 MWh, are bought at 50 and marked at 50. Amending the price to 60 costs 876,000 euros."""

import pytest
from django.core import mail

from settlement.models import Membership
from settlement.operations.summaries import send_summaries
from settlement.operations.trades import amend_trade, cancel_trade
from settlement.queries.trades import cancellable_trade
from tests.support.market import PRICES, TRADES, VALUES, D, load, settle_to, table, text_of

PAGES = ["/member/", "/member/positions/", "/member/results/", "/member/ledger/", "/member/payments/"]
WAITING = "Corrections are waiting"


@pytest.fixture
def buyer(member):
    load(table(TRADES, "T1,2026-01-05,FTB YR-27,A,B,10,50,", "T2,2026-01-02,SPB D Mo05Jan-26,C,B,10,50,"))
    prices = {"05": 50, "06": 50, "07": 51, "08": 51}
    load(table(PRICES, *(f"2026-01-{day},FTB YR-27,{price}" for day, price in prices.items())))
    load(table(VALUES, "2026-01-05,PTEL-BASE,50"))
    client = member("A")
    Membership.objects.update(summary_language="en")
    settle_and_mail("2026-01-06")
    return client


def settle_and_mail(day):
    mail.outbox.clear()
    settle_to(day)
    send_summaries()
    return " ".join(" ".join(f"{sent.subject} {sent.body}" for sent in mail.outbox).split())


def amend_price():
    values = ["T1", D("2026-01-05"), "FTB YR-27", "A", "B", 10, 60_000, ""]
    amend_trade(cancellable_trade("T1"), values, "A typo", "tester")


def test_the_mail_shows_the_corrections_that_its_payment_holds(buyer):
    amend_price()
    text = settle_and_mail("2026-01-07")
    assert "result of 2026-01-07: 87,600.00 €; corrections of earlier days: -876,000.00 €" in text
    assert "booked in this period: -876,000.00 € FTB YR-27: -876,000.00 €" in text
    assert "together: -788,400.00 €" in text
    assert "2026-01-08, A: -788,400.00 € Of which corrections: -876,000.00 €" in text
    assert "Corrections: 0.00" not in text


def test_a_correction_is_mailed_once_and_even_if_nothing_else_was_booked(buyer):
    load(table(TRADES, "T3,2026-01-05,FTB YR-27,A,B,1,49,"))
    cancel_trade("T1", "A mistake", "tester")
    load(table(PRICES, "2026-01-07,FTB YR-27,50"))
    assert "booked in this period: 8,760.00 €" in settle_and_mail("2026-01-07")
    text = settle_and_mail("2026-01-08")
    assert ("result of 2026-01-08: 8,760.00 €" in text, "orrections" in text) == (True, False)


@pytest.mark.parametrize("address", ["/member/", "/member/results/"])
def test_the_pages_show_a_correction_on_the_day_that_it_was_booked(buyer, address):
    amend_price()
    settle_to("2026-01-07")
    text = text_of(buyer.get(address))
    assert "Corrections of earlier days -876,000.00 €" in text
    assert ("Corrections 0.00" in text, "Corrections €" in text, WAITING in text) == (False, False, False)
    settle_to("2026-01-08")
    assert "Corrections of earlier days" not in text_of(buyer.get(address))


def test_a_correction_that_is_booked_without_a_new_day_shows_at_once_and_then_with_its_own_day(buyer):
    amend_price()
    settle_to("2026-01-06")
    text = text_of(buyer.get("/member/"))
    assert "Corrections of earlier days -876,000.00 €" in text
    assert "2026-01-08 A -876,000.00 Accrued so far -876,000.00" in text
    settle_to("2026-01-07")
    days = [buyer.get("/member/results/", {"to": day}).text for day in ("2026-01-06", "2026-01-07")]
    assert ["Corrections of earlier days" in text for text in days] == [False, True]


@pytest.mark.parametrize(
    "change",
    [
        amend_price,
        lambda: load(table(PRICES, "2026-01-05,FTB YR-27,52")),
        lambda: load(table(PRICES, "2026-01-06,FTB YR-27,52")),
    ],
    ids=["a trade's price", "the price of the trade's day", "the price of a later day"],
)
def test_a_changed_price_is_said_to_wait_to_those_whom_it_touches(buyer, member, change):
    assert not any(WAITING in text_of(buyer.get(address)) for address in PAGES)
    change()
    assert all(WAITING in text_of(buyer.get(address)) for address in PAGES)
    assert WAITING not in text_of(member("C").get("/member/"))


def test_a_revised_index_is_said_to_wait_to_those_who_delivered(buyer, member):
    load(table(VALUES, "2026-01-05,PTEL-BASE,55"))
    assert [WAITING in text_of(client.get("/member/")) for client in (member("C"), buyer)] == [True, False]


def test_an_amended_price_is_listed_as_pending(buyer):
    amend_price()
    assert "A typo" in buyer.get("/member/positions/").text.partition('id="pending"')[2]


def test_the_mail_says_when_corrections_wait(buyer):
    settle_to("2026-01-07")
    amend_price()
    send_summaries()
    assert WAITING in mail.outbox[-1].body
