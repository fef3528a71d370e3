import pytest

from tests.support.market import PRICES, TRADES, VALUES, export, load, publish, settle_to, table

pytestmark = pytest.mark.django_db


def margins(day):
    settle_to(day)
    (row,) = export("margins", "--on", day, "--account", "A")
    return row["variation_margin_eur"], row["initial_margin_eur"], row["unpriced"]


def test_a_swap_is_valued_at_its_futures_price_and_a_trading_future_not_at_all():
    load(table(TRADES, "T1,2026-01-05,SPB M Feb-26,A,B,10,50,", "T2,2026-01-05,FTB M Feb-26,A,B,1,40,"))
    load(table(PRICES, "2026-01-05,FPB M Feb-26,52", "2026-01-05,FTB M Feb-26,49", "2026-01-06,FTB M Feb-26,49"))
    assert margins("2026-01-05") == ("1344.0000", "", "")  # 67.2 x 10 x 2
    assert margins("2026-01-06") == ("", "", "SPB M Feb-26")


def test_undelivered_days_take_the_shortest_priced_contract_else_the_last_price():
    load(table(TRADES, "T1,2026-01-09,SPB Wk03-26,A,B,10,50,"))
    prices = [
        "2026-01-09,FPB Wk03-26,51",
        "2026-01-12,FPB D Sa17Jan-26,60",
        "2026-01-12,FPB WE 17Jan-26,55",
        "2026-01-12,FTB D Tu13Jan-26,99",
    ]
    load(table(PRICES, *prices))
    load(table(VALUES, "2026-01-12,PTEL-BASE,0"))
    assert margins("2026-01-12")[0] == "456.0000"  # 24 x (four days at 1, Saturday at 10, Sunday at 5)


def test_initial_margin_and_exposure_net_by_index_and_day():
    trades = [
        "T1,2026-01-05,SPB Q2-26,A,B,10,50,",
        "T2,2026-01-05,FPB M Apr-26,B,A,3,50,",
        "T3,2026-01-05,FTB M Apr-26,A,B,1,50,",
    ]
    load(table(TRADES, *trades))
    load(table(PRICES, *(f"2026-01-0{day},{name},50" for day in (5, 6) for name in ("FPB M Apr-26", "FTB M Apr-26"))))
    publish("2026-01-05", "1", margin_ranges=[("PTEL-BASE", 2)])
    publish("2026-01-06", "2", margin_ranges=[("SPEL-BASE", 10)])
    assert margins("2026-01-05")[1] == ""
    assert margins("2026-01-06")[1] == "13008.0000"  # 2 x (1440 + 744 + 720) + 10 x 720
    assert [tuple(row.values())[1:] for row in export("exposure", "--on", "2026-01-06", "--account", "A")] == [
        ("2026-04", "PTEL-BASE", "-1440.00"),
        ("2026-04", "SPEL-BASE", "720.00"),
        ("2026-05", "PTEL-BASE", "744.00"),
        ("2026-06", "PTEL-BASE", "720.00"),
    ]


def test_a_revised_price_values_a_close_that_was_valued_before():
    load(table(TRADES, "T1,2026-01-05,SPB M Feb-26,A,B,10,50,"))
    load(table(PRICES, "2026-01-05,FPB M Feb-26,52"))
    assert margins("2026-01-05")[0] == "1344.0000"  # 67.2 x 10 x 2
    load(table(PRICES, "2026-01-05,FPB M Feb-26,53"))
    assert margins("2026-01-05")[0] == "2016.0000"  # 67.2 x 10 x 3
