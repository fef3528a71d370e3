"""What is asked twice, as by a second click, changes nothing the second time."""

import pytest

from foundation.errors import Refusal
from settlement.models import Cancellation, Trade
from settlement.operations.trades import amend_trade, cancel_import, cancel_legs, register_trade
from tests.support.market import TRADES, D, load, refusal, table

pytestmark = pytest.mark.django_db
SECOND = ["T2", D("2026-01-05"), "FTB M Feb-26", "A", "B", 2, 51_000, "bilateral"]


@pytest.fixture
def trade():
    load(table(TRADES, "T1,2026-01-05,FTB M Feb-26,A,B,1,50,"))
    return Trade.objects.get()


def test_a_trade_is_registered_once(trade):
    assert [register_trade(SECOND, "tester") for _again in range(2)] == [True, False]
    assert Trade.objects.count() == 2


def test_an_amendment_into_a_held_trade_cancels_nothing(trade):
    register_trade(SECOND, "tester")
    with pytest.raises(Refusal, match="already registered"):
        amend_trade(trade, SECOND, "Mistyped", "tester")
    assert not Cancellation.objects.exists()


def test_a_trade_and_its_import_are_cancelled_once(trade):
    assert cancel_import(trade.source_id, "Wrong file", "tester") == 1
    with pytest.raises(Refusal, match="no trades left"):
        cancel_import(trade.source_id, "Wrong file", "tester")
    with pytest.raises(Refusal, match="T1 is already cancelled"):
        cancel_legs(trade, "Wrong file", "tester")
    assert Cancellation.objects.count() == 1


def test_an_id_that_is_too_long_is_not_cut_into_another():
    assert "longer than 64" in refusal(table(TRADES, f"{'T' * 65},2026-01-05,FTB M Feb-26,A,B,1,50,"))
