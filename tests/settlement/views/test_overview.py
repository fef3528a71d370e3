"""The overview's answers, for a book that can be worked out on paper."""

import pytest

from settlement.views.overview import overview
from tests.support.market import PRICES, TRADES, load, load_worked_example, settle_to, table, text_of
from tests.support.overview import card
from tests.support.snapshots import shared_market

pytestmark = pytest.mark.django_db


@shared_market
def load_future_and_swap():
    """A buys 1 MW of each from B at 60, for 8,760 hours. They close at 61 on Monday, and at 58 on Tuesday."""
    trades = ["T1,2026-01-05,FTB YR-27,A,B,1,60,", "T2,2026-01-05,SPB YR-27,A,B,10,60,"]
    load(table(TRADES, *trades, "T3,2026-01-05,FTB YR-28,C,D,1,60,"))
    for day, price in (("2026-01-05", 61), ("2026-01-06", 58)):
        load(table(PRICES, *(f"{day},{name},{price}" for name in ("FTB YR-27", "FPB YR-27", "FTB YR-28"))))
    settle_to("2026-01-06")


@pytest.fixture
def wednesday(time_machine):
    time_machine.move_to("2026-01-07 10:00Z")
    load_future_and_swap()


def test_each_result_has_both_parts_and_only_a_loss_is_called_one(wednesday, member):
    buyer, seller = member("A"), member("B")
    assert "Total result -52,560.00 € loss Booked result -26,280.00 €" in card(buyer, "day")
    assert "Change in unrealised value -26,280.00 €" in card(buyer, "day")
    parts = "Total result 35,040.00 € Booked result 17,520.00 € Change in unrealised value 17,520.00 €"
    assert [card(seller, "month"), card(seller, "year")] == [f"January 2026 {parts}", f"Year 2026 {parts}"]


def test_the_days_table_adds_up_to_the_days_total(wednesday, member):
    assert "Total -52,560.00" in card(member("A"), "contracts")


def test_the_next_cash_says_who_pays(wednesday, member):
    assert "2026-01-07 · Issued -26,280.00 € You pay" in card(member("A"), "cash")
    assert "2026-01-07 · Issued 26,280.00 € You receive" in card(member("B"), "cash")


def test_without_past_prices_there_is_no_value_at_risk(wednesday, member):
    text = card(member("A"), "risk")
    assert ("past prices are lacking" in text, "€" in text) == (True, False)


def test_a_late_day_names_only_the_members_own_missing_prices(wednesday, member, time_machine):
    assert "Nothing needs your attention." in card(member("A"), "attention")
    time_machine.move_to("2026-01-08 10:00Z")
    client = member("A")
    assert "Prices are missing for 2026-01-07, so it is not settled: FTB YR-27. Ask" in card(client, "attention")
    load(table(PRICES, "2026-01-07,FTB YR-27,58"))
    assert "Settlement is overdue from 2026-01-07." in card(client, "attention")
    assert "YR-28" not in client.get("/member/").text


def test_a_swap_without_a_price_leaves_no_total(wednesday, member):
    load(table(PRICES, "2026-01-07,FTB YR-27,59", "2026-01-07,FTB YR-28,59"))
    settle_to("2026-01-07")
    client = member("A")
    assert "Total result \u2013 Booked result 8,760.00 €" in card(client, "day")
    assert "To value SPB YR-27" in card(client, "attention")


def test_a_cascade_and_a_pending_trade_ask_for_attention(member):
    load(table(TRADES, "T1,2026-03-02,FTB Q2-26,A,B,1,60,", "T2,2026-03-03,FTB Q2-26,A,B,1,60,"))
    load(table(PRICES, "2026-03-02,FTB Q2-26,60"))
    settle_to("2026-03-02")
    text = card(member("A"), "attention")
    assert "A cascade comes on 2026-03-27: FTB Q2-26." in text
    assert "Some trades are not settled yet." in text


def test_before_the_first_settlement_there_is_no_figure(member):
    load_worked_example()
    text = text_of(member("FUTURE").get("/member/"))
    assert ("No day is settled yet." in text, "Some trades are not settled yet." in text, "€" in text) == (1, 1, 0)


def test_the_released_view_works_without_the_cards_of_risk(wednesday, member, rf):
    request = rf.get("/old/")
    request.user = member("A").user
    text = text_of(overview(request))
    assert ("-52,560.00" in text, "What you can lose" in text) == (True, False)
