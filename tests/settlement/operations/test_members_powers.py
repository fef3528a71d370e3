from decimal import Decimal

import pytest

from foundation.errors import Refusal
from settlement.models import Account, MemberChange, Trade
from settlement.operations.trades import amend_trade, cancel_import, cancel_legs, enter_trade
from tabular.layouts import Choices
from tests.support.market import PRICES, TRADES, D, export, load, publish, refusal, settle_to, sums, table, text_of

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def own():
    """A has bought 1 MW of Cal-27 at 60. It settled at 61 and then at 63."""
    load(table(TRADES, "T1,2026-01-05,FTB YR-27,A,,1,60,"))
    load(table(PRICES, "2026-01-05,FTB YR-27,61", "2026-01-06,FTB YR-27,63", "2026-01-06,FPB YR-27,64"))
    settle_to("2026-01-06")
    return {"own_accounts": dict(Account.objects.filter(code="A").values_list("pk", "code"))}


def trade(price, *, day="2026-01-05", contract="FTB YR-27", mode="bilateral", quantity=1):
    return ["N1", D(day), contract, "A", "", quantity, price * 1000, mode]


def changes():
    return list(MemberChange.objects.order_by("pk").values_list("amount", "unrealised"))


@pytest.mark.parametrize("product", ["FTB", "SPB"])
def test_an_opening_position_is_held_to_the_price_limit(own, product):
    publish("2026-01-07", limits=[(product, "", 5)])
    load(table(PRICES, "2026-01-07,FTB YR-27,66", "2026-01-07,FPB YR-27,66"))
    position = {"day": "2026-01-07", "contract": f"{product} YR-27", "mode": "opening"}
    with pytest.raises(Refusal, match="an operator can override the limit"):
        enter_trade(trade(1, **position), "user", **own)
    # Within 5 of that day's own price, though not of the day before's.
    assert enter_trade(trade(71, **position), "user", **own).added == 1


def test_each_change_to_settled_days_is_shown_with_its_amount(own, operator):
    enter_trade(trade(50, quantity=2), "user", **own)
    amend_trade(Trade.objects.get(trade_id="N1"), trade(52, quantity=2), "Typo", "user", **own)
    cancel_import(Trade.objects.get(trade_id="T1").source_id, "Not ours", "user", **own)
    amounts = [2 * 8760 * (63 - 50), 2 * 8760 * (50 - 52), -8760 * (63 - 60)]
    assert changes() == [(amount, 0) for amount in amounts]
    page = text_of(operator.get("/operations/"))
    assert [amount in page for amount in ("227,760.00", "-35,040.00", "-26,280.00")] == [True] * 3
    settle_to("2026-01-06")
    assert sums(export("ledger", "--account", "A"), "account") == {"A": 8760 * (63 - 60) + sum(amounts)}


def test_a_change_that_earns_later_shows_what_it_is_worth(own):
    enter_trade(trade(1, day="2026-01-06", mode="opening"), "user", **own)
    enter_trade(["N2", *trade(54, contract="SPB YR-27")[1:]], "user", **own)
    assert changes() == [(0, 8760 * (63 - 1)), (0, Decimal("0.1") * 8760 * (64 - 54))]


def test_operators_trades_unsettled_days_and_new_ids_are_not_listed(own):
    enter_trade(trade(50), "operator")
    enter_trade(["N2", *trade(50, day="2026-01-07")[1:]], "user", **own)
    load(table("Date,Book,Contract,MW,Price", "2026-01-06,A,FTB YR-27,7,62"))
    renamed = table("Id,Date,Book,Contract,MW,Price", "K1,2026-01-06,A,FTB YR-27,7,62")
    assert (load(renamed, choices=Choices(answer="update"), **own).revised, changes()) == (1, [])


class TestALateTradeWithoutItsPrices:
    LATE = table(TRADES, "L1,2026-01-05,FTB YR-28,A,,1,60,")

    def test_a_member_is_refused_with_that_reason(self, own):
        assert "2026-01-05 to 2026-01-06: the settlement price of FTB YR-28" in refusal(self.LATE, **own)
        with pytest.raises(Refusal, match="does not hold the past prices"):
            amend_trade(Trade.objects.get(), trade(60, day="2026-01-02"), "Wrong day", "user", **own)
        assert (Trade.objects.filter(cancellation=None).count(), settle_to("2026-01-06").gaps) == (1, [])

    def test_a_cancellation_that_opens_a_closed_position_is_refused_too(self, own):
        load(self.LATE + "L2,2026-01-05,FTB YR-28,,A,1,61,\n", **own)
        with pytest.raises(Refusal, match="FTB YR-28"):
            cancel_legs(Trade.objects.get(trade_id="L2"), "Wrong", "user", **own)

    def test_a_member_can_cancel_one_that_an_operator_entered(self, own):
        load(self.LATE)
        cancel_legs(Trade.objects.get(trade_id="L1"), "Wrong", "user", **own)
        assert (changes(), settle_to("2026-01-06").gaps) == ([(None, None)], [])
