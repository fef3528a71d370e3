"""A book with no net MWh in any month is not always an empty one."""

import pytest

from settlement.models import Account, Member
from tests.support.market import TRADES, load, settle_to, table, text_of

pytestmark = pytest.mark.django_db
PAGES = ("", "scenarios/", "what-if/")
NETS, EMPTY = "net to zero MWh in each delivery month", "There are no open positions"
LONG_WEEK, SHORT_WEEK = "T1,2026-01-05,SPB Wk03-26,A,B,1,60,", "T2,2026-01-05,SPB Wk04-26,B,A,1,60,"


def settled(*trades):
    load(table(TRADES, *trades))
    settle_to("2026-01-05")


def said(client, page=""):
    """Whether the page says that the positions net to nothing, and whether it says that there are none."""
    text = text_of(client.get(f"/member/risk/{page}"))
    return NETS in text, EMPTY in text or "No open position" in text


@pytest.mark.parametrize("page", PAGES)
def test_a_long_week_against_a_short_week_is_open(member, page):
    settled(LONG_WEEK, SHORT_WEEK)
    assert said(member("A"), page) == (True, False)


@pytest.mark.parametrize("page", PAGES)
def test_two_accounts_that_cancel_each_other_are_open(member, page):
    settled(LONG_WEEK)
    Account.objects.filter(code="B").update(member=Member.objects.get(code="A"))
    assert said(member("A"), page) == (True, False)


@pytest.mark.parametrize("page", PAGES)
def test_a_swap_that_was_sold_again_is_not_open(member, page):
    settled(LONG_WEEK, "T2,2026-01-05,SPB Wk03-26,B,A,1,62,")
    assert said(member("A"), page) == (False, True)


def test_an_account_whose_weeks_cancel_is_named_beside_the_others(member):
    settled(LONG_WEEK, SHORT_WEEK, "T3,2026-01-05,SPB YR-27,C,B,1,60,")
    Account.objects.filter(code="C").update(member=Member.objects.get(code="A"))
    assert "A: The open positions net to zero" in text_of(member("A").get("/member/risk/"))


def test_a_trial_that_leaves_only_a_spread_says_so(member):
    settled(LONG_WEEK)
    assert said(member("A"), "what-if/?contract1=SPB+Wk04-26&mw1=-0.1") == (True, False)


def test_a_book_of_pending_trades_is_not_called_empty(member):
    settled("T0,2026-01-05,SPB YR-27,C,B,1,60,")
    load(table(TRADES, "T1,2026-01-06,SPB Wk03-26,A,B,1,60,"))
    text = text_of(member("A").get("/member/risk/"))
    assert ("No settled position was open" in text, EMPTY in text) == (True, False)


def test_the_route_says_why_a_spread_within_a_month_gives_zero(member):
    settled(LONG_WEEK, SHORT_WEEK)
    answer = member("A").get("/api/v1/risk/").json()
    assert (answer["results"][0]["var_eur"], NETS in answer["remarks"][0]) == (0, True)
