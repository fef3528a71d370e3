"""A book whose ladder is empty may still hold positions, and the pages say which."""

import pytest

from settlement.models import Account, Member
from tests.support.market import PRICES, TRADES, load, settle_to, table, text_of

pytestmark = pytest.mark.django_db
NONE_OPEN = "There are no open positions."


def settle_trades(*trades):
    load(table(TRADES, *(f"T{number},2026-01-05,{trade}," for number, trade in enumerate(trades))))
    load(table(PRICES, "2026-01-05,FTB Wk03-26,60", "2026-01-05,FTB Wk04-26,60", "2026-01-05,FST M Feb-26,1"))
    settle_to("2026-01-05")


@pytest.mark.parametrize("address", ["/member/", "/member/positions/"])
def test_a_long_week_against_a_short_week_is_open(member, address):
    settle_trades("FTB Wk03-26,A,B,1,60", "FTB Wk04-26,B,A,1,60")
    text = text_of(member("A").get(address))
    assert (NONE_OPEN in text, "cancel out in each month" in text) == (False, True)


@pytest.mark.parametrize("address", ["/member/", "/member/positions/"])
@pytest.mark.parametrize("trade", ["FTB Wk03-26,A,B,1,60", "FST M Feb-26,A,B,1,1"])
def test_accounts_that_offset_each_other_are_open(member, address, trade):
    settle_trades(trade)
    Account.objects.filter(code="B").update(member=Member.objects.get(code="A"))
    text = text_of(member("A").get(address))
    assert (NONE_OPEN in text, "Choose one account" in text) == (False, True)


def test_a_book_of_gas_is_open(member):
    settle_trades("FST M Feb-26,A,B,1,1")
    text = text_of(member("A").get("/member/"))
    assert (NONE_OPEN in text, "Only gas positions are open" in text) == (False, True)


@pytest.mark.parametrize("address", ["/member/", "/member/positions/"])
def test_a_book_that_was_closed_has_no_open_positions(member, address):
    settle_trades("FTB Wk03-26,A,B,1,60", "FTB Wk03-26,B,A,1,60")
    assert NONE_OPEN in text_of(member("A").get(address))
