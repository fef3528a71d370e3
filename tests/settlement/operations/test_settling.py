"""The figures are worked on paper in docs/settlement.md."""

from decimal import Decimal

import pytest
from django.core.management import CommandError
from django.db import IntegrityError, connection, transaction

from foundation.errors import Refusal
from settlement.models import LedgerLine, Payment, Trade
from settlement.operations import settling
from tests.support.market import (
    PRICES,
    TRADES,
    VALUES,
    D,
    command,
    export,
    load,
    load_worked_example,
    publish,
    settle_to,
    sums,
    table,
)

pytestmark = pytest.mark.django_db


def day_of(account, day):
    return {
        row["contract"]: row["amount_eur"] for row in export("ledger", "--from", day, "--to", day, "--account", account)
    }


def positions(account, day):
    return {
        row["contract"]: (row["quantity"], row["cost"])
        for row in export("positions", "--on", day, "--account", account)
    }


def payments(account):
    return {row["value_date"]: row["amount_eur"] for row in export("payments", "--account", account)}


def test_a_future_is_marked_cascaded_and_delivered(worked_example):
    assert day_of("FUTURE", "2025-12-29") == {"FPB YR-26": "8760.0000"}
    assert positions("FUTURE", "2025-12-29") == {
        f"FPB {period}-26": ("1", "61.000") for period in ("M Jan", "M Feb", "M Mar", "Q2", "Q3", "Q4")
    }
    assert day_of("FUTURE", "2025-12-30") == {"FPB M Jan-26": "6696.0000", "FPB Q2-26": "-6552.0000"}
    assert day_of("FUTURE", "2026-01-01") == {"FPB M Jan-26": "-480.0000"}
    assert day_of("FUTURE", "2026-01-31") == {"FPB M Jan-26": "120.0000"}
    assert "FPB M Jan-26" not in positions("FUTURE", "2026-01-31")


def test_a_swap_is_never_marked_and_keeps_its_trade_price(worked_example):
    assert day_of("SWAP", "2025-12-29") == day_of("SWAP", "2025-12-30") == {}
    assert positions("SWAP", "2025-12-29")["SPB Q4-26"] == ("10", "600.000")
    assert day_of("SWAP", "2026-01-01") == {"SPB M Jan-26": "-240.0000"}


def test_futures_are_paid_the_next_trading_day_and_swaps_monthly(worked_example):
    assert list(payments("FUTURE").items())[:4] == [
        ("2025-12-30", "8760.00"),
        ("2025-12-31", "144.00"),
        ("2026-01-02", "-480.00"),
        ("2026-01-05", "360.00"),
    ]
    assert payments("SWAP") == {"2026-02-02": "10560.00"}


def test_a_payment_is_issued_only_once_every_day_before_it_is_settled():
    load_worked_example()
    settle_to("2026-01-31")
    assert payments("SWAP") == {}


def test_a_notice_can_pay_swaps_later():
    load_worked_example()
    publish("2026-01-15", swap_payment_day=2)
    settle_to("2026-02-01")
    assert payments("SWAP") == {}
    load(table(PRICES, *(f"2026-02-02,FPB {period}-26,61" for period in ("M Mar", "Q2", "Q3", "Q4"))))
    load(table(VALUES, "2026-02-02,PTEL-BASE,99"))
    settle_to("2026-02-02")
    assert payments("SWAP") == {"2026-02-03": "10560.00"}


def test_a_payment_is_rounded_once_and_the_difference_shows():
    # Each of two buyers gains 2.66 x 0.25 = 0.665, and the seller loses 1.33.
    load(table(TRADES, "T1,2026-01-05,FTS D Tu06Jan-26,A,C,1,30,", "T2,2026-01-05,FTS D Tu06Jan-26,B,C,1,30,"))
    load(table(PRICES, "2026-01-05,FTS D Tu06Jan-26,30.25"))
    settle_to("2026-01-05")
    assert [(row["amount_eur"], row["rounding_eur"]) for row in export("payments")] == [
        ("0.67", "0.0050"),
        ("0.67", "0.0050"),
        ("-1.33", "0.0000"),
    ]


def test_a_swap_bought_and_sold_again_still_cascades_and_settles():
    load(table(TRADES, "T1,2026-03-26,SPB Q2-26,A,B,10,40,", "T2,2026-03-27,SPB Q2-26,B,A,10,42,"))
    settle_to("2026-04-02")
    assert positions("A", "2026-04-01") == {}
    assert day_of("A", "2026-04-02") == {"SPB M Apr-26": "48.0000"}


def test_a_gap_stops_the_run_before_its_day_and_names_all_that_is_missing():
    trades = [
        "T1,2026-01-05,SPB D We07Jan-26,A,B,1,40,",
        "T2,2026-01-07,FTB M Feb-26,A,B,1,40,",
        "T3,2026-01-07,FTS Q2-26,C,B,1,40,",
    ]
    load(table(TRADES, *trades))
    with pytest.raises(CommandError) as stopped:
        command("settle", "--to", "2026-01-07")
    assert str(stopped.value).splitlines()[1:] == [
        "  2026-01-07: the settlement price of FTB M Feb-26, for trades T2 (2026-01-07); accounts A, B",
        "  2026-01-07: the settlement price of FTS Q2-26, for trades T3 (2026-01-07); accounts B, C",
        "  2026-01-07: the index PTEL-BASE, for trades T1 (2026-01-05); accounts A, B",
    ]
    assert (positions("A", "2026-01-06"), LedgerLine.objects.count()) == ({"SPB D We07Jan-26": ("1", "40.000")}, 0)
    load(table(PRICES, "2026-01-07,FTB M Feb-26,41", "2026-01-07,FTS Q2-26,40"))
    load(table(VALUES, "2026-01-07,PTEL-BASE,0"))
    assert settle_to("2026-01-07").days == 1
    assert day_of("A", "2026-01-07") == {"SPB D We07Jan-26": "-96.0000", "FTB M Feb-26": "672.0000"}


def test_settling_again_changes_nothing(worked_example):
    before = export("ledger")
    assert (settle_to("2026-02-01").days, settle_to("2026-01-10").days, export("ledger")) == (0, 0, before)


def test_a_day_that_has_not_come_is_refused():
    with pytest.raises(Refusal, match="has not come"):
        settle_to("2089-01-01")


def test_a_day_cut_off_between_batches_does_not_show_and_takes_the_inputs_that_came_since(
    settings, monkeypatch, member
):
    settings.PORTAL_BATCH_ACCOUNTS = 2
    load_worked_example()
    real, calls = settling.settle_batch, iter([True])
    with monkeypatch.context() as patch, pytest.raises(StopIteration):
        patch.setattr(settling, "settle_batch", lambda *args, **kwargs: next(calls) and real(*args, **kwargs))
        settle_to("2025-12-29")
    line = LedgerLine.objects.get(account__code="FUTURE")
    assert export("ledger") == []
    assert member("FUTURE").get(f"/member/ledger/{line.pk}/").status_code == 404
    assert member("FUTURE").get("/api/v1/ledger/").json()["count"] == 0
    load(table(PRICES, "2025-12-29,FPB YR-26,62"))
    settle_to("2025-12-29")
    assert sums(export("ledger"), "account") == {"FUTURE": Decimal(17520), "SELLER": Decimal(-17520)}
    command("verify")


def test_a_price_revised_during_a_run_of_days_reaches_the_next_days_positions():
    load_worked_example()

    def revise(day, *counts):
        if day == "2025-12-29":
            load(table(PRICES, "2025-12-29,FPB YR-26,62"))

    settling.settle(D("2025-12-30"), revise)
    # January's 744 hours are marked from the revised 62 to 70, and no longer from 61.
    assert day_of("FUTURE", "2025-12-30")["FPB M Jan-26"] == "5952.0000"
    command("verify")


@pytest.mark.parametrize("model", [LedgerLine, Payment, Trade])
@pytest.mark.parametrize("statement", ["UPDATE {} SET id = id", "DELETE FROM {}"])
def test_the_database_refuses_to_change_history(worked_example, model, statement):
    with pytest.raises(IntegrityError, match="only added to"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement.format(model._meta.db_table))
