from decimal import Decimal

import pytest

from contracts.models import Product
from foundation.errors import Refusal
from foundation.operations import Origin
from indexes.operations.backup import enter_model_value
from settlement.operations.settling import settle
from settlement.operations.trades import cancel_trade
from tests.support.market import (
    PRICES,
    TRADES,
    D,
    command,
    export,
    load,
    publish,
    refusal,
    settle_to,
    spot,
    sums,
    table,
)

pytestmark = pytest.mark.django_db


def largest(price, count=53):
    return table(TRADES, *(f"T{n},2025-12-02,FPB YR-26,BIG,,100000,{price}," for n in range(count)))


def test_trades_that_would_overflow_are_refused_also_when_they_come_in_several_files():
    assert "BIG, CCP would be too large to settle" in refusal(largest(20000))
    load(largest(20000, 20))
    assert "too large" in refusal(largest(20000, 23))


@pytest.mark.parametrize("remedy", ["cancel", "revise"])
def test_a_day_that_failed_in_a_batch_is_opened_again_on_the_current_inputs(settings, remedy):
    settings.PORTAL_BATCH_ACCOUNTS = 1
    # 53 x 100,000 x 8,760 MWh x 20,000 is beyond 64 bits. The first batch, the clearing house's, is sound.
    load(table(TRADES, "S,2025-12-02,FPB Q1-26,A,,1,60,"))
    load(largest(0).replace("BIG,,", "BIG,SHORT,"))
    load(table(PRICES, "2025-12-02,FPB YR-26,20000", "2025-12-02,FPB Q1-26,61"))
    with pytest.raises(Refusal, match=r"(?s)too large to store.*BIG"):
        settle_to("2025-12-02")
    if remedy == "cancel":
        for n in range(53):
            cancel_trade(f"T{n}", "Mistyped", "tester")
    else:
        load(table(PRICES, "2025-12-02,FPB YR-26,0"))
    assert settle_to("2025-12-02").days == 1
    assert sums(export("ledger"), "account") == {"A": Decimal(2159), "CCP": Decimal(-2159)}
    command("verify")


def test_a_late_trade_with_a_mistyped_year_is_named_once_for_each_range_of_days(worked_example, operator):
    load(table(TRADES, "TYPO,2025-01-15,FTB YR-27,LATE,,1,60,"))
    assert settle(D("2026-02-01")).missing == [
        "2025-01-15 to 2026-01-30: the settlement price of FTB YR-27, "
        "for late or cancelled trades TYPO (2025-01-15); accounts LATE",
        "If a late trade's date is wrong, cancel the trade, and settlement goes on.",
    ]
    assert "TYPO (2025-01-15)" in operator.get("/operations/").text
    cancel_trade("TYPO", "Wrong year", "tester")
    assert settle(D("2026-02-01")).missing == []


def test_a_missing_price_of_a_child_names_the_trade_in_its_parent():
    load(table(TRADES, "Y,2025-12-29,FTB Q1-26,A,,1,60,"))
    load(table(PRICES, "2025-12-29,FTB Q1-26,60"))
    assert settle(D("2025-12-30")).missing == [
        "2025-12-30: the settlement price of FTB M Feb-26, FTB M Jan-26, FTB M Mar-26, "
        "for trades Y (2025-12-29); accounts A"
    ]


def test_settle_says_when_it_rests_on_an_estimate():
    load(table(TRADES, "T1,2026-01-05,SPB WE 10Jan-26,A,,1,40,"))
    load(spot("2026-01-10", [40] * 24, "PT"))
    for code in ("PTEL-BASE", "SPEL-BASE"):
        enter_model_value(code, D("2026-01-11"), 50_000, "No prices", Origin("form", "tester"))
    assert settle_to("2026-01-11").cautions == [
        "Amounts rest on an approximate value of PTEL-BASE: 2026-01-10.",
        "Amounts rest on a backup value of PTEL-BASE: 2026-01-11.",
    ]


def test_a_future_that_takes_anothers_prices_can_be_priced_after_that_one_has_closed():
    terms = {"kind": "future", "size": 1, "profile": "base", "index": "PTEL-BASE", "tick": Decimal("0.01")}
    Product.objects.create(code="NEW", name="New", priced_as_id="FPB", **terms)
    publish("2026-01-01", listing_rules=[{"product_id": "NEW", "months": 6, "quarters": 2}])
    # FPB Q2-26 ends on 27 March; without the rule of the eve, NEW's ends on the 30th.
    load(table(TRADES, "T1,2026-03-30,NEW Q2-26,A,,1,40,"))
    (gap,) = settle(D("2026-03-30")).gaps
    load(table(PRICES, f"{gap.day},{gap.subject},41"))
    settle_to("2026-03-30")
    assert sums(export("ledger", "--account", "A"), "account") == {"A": Decimal(2184)}
