from decimal import Decimal

import pytest

from foundation.errors import Refusal
from settlement.models import Account, Trade
from settlement.operations.trades import cancel_trade
from tests.support.market import PRICES, TRADES, export, load, publish, refusal, table

pytestmark = pytest.mark.django_db
GOOD = "T1,2026-01-05,FTS M Feb-26,A,B,1,30.5,"


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("2026-02-02,FTS M Feb-26,A,B,1,30,", "not open on 2026-02-02: it trades from 2025-08-01 to 2026-01-30"),
        ("2025-07-31,FTS M Feb-26,A,B,1,30,", "not open"),
        ("2026-01-01,FTS M Feb-26,A,B,1,30,", "not a trading day"),
        ("2026-01-05,FTS M Feb-26,A,B,1,30.005,", "off the tick of 0.01"),
        ("2026-01-05,FST M Feb-26,A,B,120,1.001,continuous", "off the tick of 0.005"),
        ("2026-01-05,FST M Feb-26,A,B,110,1.005,continuous", "at least 120, then in steps of 10"),
        ("2026-01-05,FST M Feb-26,A,B,125,1.005,auction", "lot rule"),
        ("2026-01-05,FTS M Feb-26,A,B,0,30,", "lot rule"),
        ("2026-01-05,FTS M Feb-26,A,B,-1,30,", "lot rule"),
        ("2026-01-05,SPB M Feb-26,A,B,1,30,continuous", "SPB only trades bilaterally"),
        ("2026-01-05,FTS M Feb-26,A,a,1,30,", "same account"),
        ("2026-01-05,FTS M Feb-26,,,1,30,", "same account"),
        ("2026-01-05,FTS M Feb-26,A,B,1,30,phone", "not one of bilateral"),
        ("2026-01-05,FGE M Feb-26,A,B,1,30,", "OMIP lists FGE, but the portal does not; an operator can add it: Admin"),
        ("2026-01-05,FTS M Feb-26,A,B,1,30,50", "not one of"),
    ],
)
def test_a_bad_trade_is_refused_with_line_and_reason_and_nothing_is_saved(row, reason):
    found = refusal(table(TRADES, GOOD, f"T2,{row}"))
    assert "line 3: " in found
    assert reason in found
    assert (Trade.objects.count(), Account.objects.count()) == (0, 1)


@pytest.mark.parametrize("rest", ["120,1.005,continuous", "130,-0.005,Leilão", "1,1.001,bilateral", "7,0.0,"])
def test_gas_ticks_and_lots_follow_the_mode(rest):
    assert load(table(TRADES, f"T1,2026-01-05,FST M Feb-26,A,B,{rest}")).added == 1


def test_the_same_file_again_changes_nothing_but_other_contents_are_refused():
    load(table(TRADES, GOOD, GOOD))
    assert load(table(TRADES, GOOD.replace("FTS M Feb", "ftsmfeb").replace("30.5", "30.50"))).unchanged == 1
    assert "already used" in refusal(table(TRADES, GOOD.replace("30.5", "30.51")))
    assert Trade.objects.count() == 1


def test_an_unknown_account_is_made_only_on_request():
    assert "no account A; add it in the admin, or import with --create-accounts" in refusal(
        table(TRADES, GOOD), create_accounts=False
    )


def test_a_blank_side_is_the_clearing_house():
    load(table(TRADES, GOOD.replace(",B,", ",,")))
    assert [(row["account"], row["side"]) for row in export("trades")] == [("A", "buy"), ("CCP", "sell")]


def test_a_trade_is_cancelled_once_and_with_a_reason():
    load(table(TRADES, GOOD))
    for trade, reason, message in (("T1", " ", "Give a reason"), ("T9", "x", "no trade T9")):
        with pytest.raises(Refusal, match=message):
            cancel_trade(trade, reason, "tester")
    cancel_trade("T1", "Typed twice", "tester")
    with pytest.raises(Refusal, match="already cancelled"):
        cancel_trade("T1", "again", "tester")
    load(table(TRADES, GOOD))
    assert export("trades")[0]["cancelled"] == "Typed twice"


class TestPriceLimits:
    @pytest.fixture(autouse=True)
    def previous_prices(self):
        load(table(PRICES, "2026-01-02,FPB M Feb-26,50", "2026-01-02,FPB Q2-26,50", "2026-01-05,FPB M Feb-26,90"))

    def trade(self, price, contract="SPB M Feb-26", day="2026-01-05"):
        return table(TRADES, f"T{price}{contract},{day},{contract},A,B,1,{price},")

    def test_the_limit_is_a_move_from_the_previous_price_and_its_notice_is_named(self):
        publish("2026-01-05", "7/2026", limits=[("SPB", "", 5), ("SPB", "quarter", 1)])
        assert [load(self.trade(price)).added for price in (55, 45)] == [1, 1]
        assert (
            "more than 5.00 from the previous settlement price 50.00 (2026-01-02), the limit set by notice 7/2026"
            in refusal(self.trade("55.01"))
        )
        assert "notice 7/2026" in refusal(self.trade("44.99"))
        assert "more than 1.00" in refusal(self.trade(52, "SPB Q2-26"))

    def test_with_no_notice_in_force_or_no_previous_price_there_is_no_limit(self):
        publish("2026-01-06", limits=[("SPB", "", 5)])
        assert load(self.trade(99)).added == load(self.trade(99, "SPB M Mar-26", "2026-01-06")).added == 1

    def test_a_later_limit_does_not_refuse_a_trade_that_is_held(self):
        load(self.trade(99))
        publish("2026-01-05", limits=[("SPB", "", Decimal("0.5"))])
        assert load(self.trade(99)).unchanged == 1
