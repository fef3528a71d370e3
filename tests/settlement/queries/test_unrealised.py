"""The change in unrealised value, on paper. February 2026 has 672 hours, and the second quarter 2,184."""

from collections import Counter
from datetime import timedelta
from decimal import Decimal

import pytest

from foundation.days import each_day
from settlement.operations.trades import cancel_trade
from settlement.queries import unrealised
from settlement.queries.period_results import euros_if_known, period_results
from settlement.queries.state import all_accounts
from tests.support.market import PRICES, TRADES, VALUES, D, command, export, load, settle_to, table
from tests.support.snapshots import shared_market

pytestmark = pytest.mark.django_db
BOOKED = ("price_move_eur", "new_trades_eur", "delivery_eur", "corrections_eur")
CHANGE = "unrealised_change_eur"


def rows(account, *when):
    return export("results", "--unrealised", "--account", account, *when)


def changes(account, day):
    return {row["contract"]: Decimal(row[CHANGE]) if row[CHANGE] else None for row in rows(account, "--on", day)}


def daily_totals(account, month):
    totals = Counter()
    for row in rows(account, "--month", month):
        totals[row["date"]] += sum(Decimal(row[column]) for column in (*BOOKED, CHANGE))
    return {day: total for day, total in totals.items() if total}


def results(account, *periods):
    accounts = {pk: code for pk, code in all_accounts().items() if code == account}
    return period_results(accounts, [(D(first), D(last)) for first, last in periods])


def margin(account, day):
    (row,) = export("margins", "--on", day, "--account", account)
    return Decimal(row["variation_margin_eur"])


@shared_market
def february():
    """SWAP and FUTURE each buy 1 MW at 50 on Wednesday 28 January. FLAT buys it at 50 and sells it at 53 next day."""
    trades = [
        "T1,2026-01-28,SPB M Feb-26,SWAP,,10,50,",
        "T2,2026-01-28,FPB M Feb-26,FUTURE,,1,50,",
        "T3,2026-01-28,SPB M Feb-26,FLAT,,10,50,",
        "T4,2026-01-29,SPB M Feb-26,,FLAT,10,53,",
    ]
    load(table(TRADES, *trades))
    prices = {"01-28": 51, "01-29": 54, "01-30": 52}
    load(table(PRICES, *(f"2026-{day},FPB M Feb-26,{price}" for day, price in prices.items())))
    load(table(PRICES, "2026-02-02,FPB Wk07-26,62"))
    load(table(VALUES, "2026-02-01,PTEL-BASE,40", "2026-02-02,PTEL-BASE,70"))
    settle_to("2026-02-02")


@shared_market
def cascade():
    """A holds 1 MW of the second quarter at 50, and 1 MW of April at 55. The quarter cascades on Friday 27 March."""
    load(table(TRADES, "T1,2026-03-26,SPB Q2-26,A,,10,50,", "T2,2026-03-26,SPB M Apr-26,A,,10,55,"))
    prices = ["26,FPB Q2-26,60", "26,FPB M Apr-26,56"]
    prices += ["27,FPB M Apr-26,58", "27,FPB M May-26,61", "27,FPB M Jun-26,64"]
    prices += ["30,FPB M Apr-26,58", "30,FPB M May-26,62", "30,FPB M Jun-26,64"]
    load(table(PRICES, *(f"2026-03-{price}" for price in prices)))
    settle_to("2026-03-30")


def test_a_swap_gets_a_row_from_its_first_day_though_it_books_nothing():
    february()
    assert export("results", "--on", "2026-01-28", "--account", "SWAP") == []
    found = [changes("SWAP", f"2026-01-{day}") for day in (27, 28, 29, 30, 31)]
    assert found == [{}, {"SPB M Feb-26": 672}, {"SPB M Feb-26": 672 * 3}, {"SPB M Feb-26": 672 * -2}, {}]


def test_the_flag_only_adds_a_last_column_and_so_does_the_routes_parameter(member):
    february()
    plain = export("results", "--month", "2026-01", "--account", "FUTURE")
    assert list(plain[0]) == ["date", "account", "product", "contract", *BOOKED]
    whole = rows("FUTURE", "--month", "2026-01")
    assert [list(row.items()) for row in whole] == [[*row.items(), (CHANGE, "0.0000")] for row in plain]
    client = member("FUTURE")
    assert client.get("/api/v1/results/?month=2026-01&unrealised=true").json()["results"] == whole
    assert client.get("/api/v1/results/?month=2026-01").json()["results"] == plain


def test_delivery_turns_unrealised_value_into_a_booked_result():
    february()
    (sunday,) = rows("SWAP", "--on", "2026-02-01")
    assert (Decimal(sunday["delivery_eur"]), Decimal(sunday[CHANGE])) == (24 * (40 - 50), -24 * (52 - 50))


def test_a_swap_and_a_future_have_the_same_total_each_day():
    february()
    january = {"2026-01-28": 672, "2026-01-29": 672 * 3, "2026-01-30": 672 * -2}
    # On Monday a week of 168 hours gets a price of its own.
    delivering = {"2026-02-01": 24 * (40 - 52), "2026-02-02": 24 * (70 - 52) + 168 * (62 - 52)}
    for account in ("SWAP", "FUTURE"):
        assert daily_totals(account, "2026-01") == january
        found = {day: results(account, (day, day))[0].total_eur for day in delivering}
        assert found == delivering


def test_a_swap_that_is_sold_again_makes_its_result_then_and_nothing_in_delivery():
    february()
    assert daily_totals("FLAT", "2026-01") == {"2026-01-28": 672, "2026-01-29": 672 * 2}
    (delivering,) = results("FLAT", ("2026-02-01", "2026-02-02"))
    assert delivering == (48 * 3, -48 * 3, 0, [])


@pytest.mark.parametrize("account", ["SWAP", "FUTURE"])
def test_the_days_changes_add_up_to_the_months_and_to_that_of_the_variation_margin(worked_example, account):
    daily = sum(Decimal(row[CHANGE]) for row in rows(account, "--month", "2026-01"))
    (month,) = results(account, ("2026-01-01", "2026-01-31"))
    assert daily == month.unrealised_change_eur == margin(account, "2026-01-31") - margin(account, "2025-12-31")
    # January was worth 70 at the year's end, and delivered at 50 once and at 75 thirty times.
    assert month.total_eur == 24 * (50 - 70) + 30 * 24 * (75 - 70)


def test_a_cascade_is_no_loss_on_the_parent_and_no_gain_on_its_children():
    cascade()
    quarter_at_its_months = 720 * 58 + 744 * 61 + 720 * 64
    friday = {"SPB Q2-26": quarter_at_its_months - 2184 * 60, "SPB M Apr-26": 720 * (58 - 56)}
    assert changes("A", "2026-03-27") == friday
    assert sum(friday.values()) == margin("A", "2026-03-27") - margin("A", "2026-03-26")
    assert changes("A", "2026-03-28") == {}
    assert changes("A", "2026-03-30") == {"SPB M May-26": 744}


def test_each_contracts_change_over_a_period_is_the_sum_of_its_days():
    cascade()
    by_days = Counter()
    for day in each_day(D("2026-03-26"), D("2026-03-30")):
        by_days.update(changes("A", day))
    accounts = {pk: code for pk, code in all_accounts().items() if code == "A"}
    movements = unrealised.Closes(accounts).change(D("2026-03-26"), D("2026-03-30")).by_contract
    over_period = {contract.name: euros_if_known(movement.change) for contract, movement in movements.items()}
    assert Counter(over_period) == by_days


def test_a_year_and_its_quarter_cascade_into_the_same_months():
    load(table(TRADES, "T1,2025-12-29,SPB YR-26,A,,10,50,", "T2,2025-12-29,SPB Q1-26,A,,10,58,"))
    children = ("M Jan", "M Feb", "M Mar", "Q2", "Q3", "Q4")
    load(table(PRICES, *(f"2025-12-29,FPB {child}-26,60" for child in children)))
    settle_to("2025-12-29")
    assert changes("A", "2025-12-29") == {"SPB YR-26": 8760 * 10, "SPB Q1-26": 2159 * 2}


def test_a_revised_price_and_a_cancelled_trade_count_on_their_own_days():
    february()
    load(table(PRICES, "2026-01-29,FPB M Feb-26,55"))
    cancel_trade("T4", "A mistake", "tester")
    settle_to("2026-02-02")
    for account in ("SWAP", "FUTURE", "FLAT"):
        assert daily_totals(account, "2026-01") == {"2026-01-28": 672, "2026-01-29": 672 * 4, "2026-01-30": 672 * -3}


def test_a_change_that_lacks_a_price_is_empty_and_names_what_is_lacking(member):
    load(table(TRADES, "T1,2026-01-05,SPB M Feb-26,A,,10,50,", "T2,2026-01-05,SPB M Mar-26,A,,10,50,"))
    load(table(PRICES, "2026-01-05,FPB M Feb-26,51", "2026-01-07,FPB M Feb-26,53"))
    load(table(PRICES, *(f"2026-01-0{day},FPB M Mar-26,{45 + day}" for day in (5, 6, 7))))
    settle_to("2026-01-07")
    for day in ("2026-01-06", "2026-01-07"):
        assert changes("A", day) == {"SPB M Feb-26": None, "SPB M Mar-26": 743}
    (remark,) = member("A").get("/api/v1/results/?unrealised=true").json()["remarks"]
    assert "To value SPB M Feb-26, an operator must import the prices of these days: 2026-01-06." in remark
    lacking, spanning = results("A", ("2026-01-07", "2026-01-07"), ("2026-01-06", "2026-01-07"))
    assert lacking == (0, None, None, [remark])
    assert spanning == (0, 672 * 2 + 743 * 2, 672 * 2 + 743 * 2, [])


def test_an_unmarked_future_has_its_move_as_unrealised_value_until_it_is_marked():
    load(table(TRADES, "T1,2026-01-05,FTB M Feb-26,A,,1,50,", "T2,2026-01-05,FTB M Mar-26,A,,1,50,"))
    load(table(PRICES, *(f"2026-01-0{day},FTB M Feb-26,{46 + day}" for day in (5, 6, 7))))
    load(table(PRICES, "2026-01-05,FTB M Mar-26,50", "2026-01-07,FTB M Mar-26,50"))
    command("settle", "--to", "2026-01-07", "--without-prices")
    unmarked, marked = results("A", ("2026-01-06", "2026-01-06"), ("2026-01-07", "2026-01-07"))
    assert (unmarked[:3], marked[:3]) == ((0, 672, 672), (672 * 2, -672, 672))
    assert unmarked.remarks[0].startswith("An older price values FTB M Mar-26 on these unmarked days: 2026-01-06.")


def test_periods_that_share_a_close_value_it_once(monkeypatch):
    february()
    valued = []
    valuation_at = unrealised.valuation_at
    monkeypatch.setattr(unrealised, "valuation_at", lambda day: valued.append(day) or valuation_at(day))
    results("SWAP", ("2026-02-02", "2026-02-02"), ("2026-02-01", "2026-02-02"), ("2026-01-01", "2026-02-02"))
    assert sorted(valued) == [D("2026-02-02") - timedelta(days) for days in (2, 1, 0)]
