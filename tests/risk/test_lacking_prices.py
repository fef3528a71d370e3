"""A value at risk needs a move for every month of the book, on enough days and on recent ones."""

import pytest

from contracts.queries.market import current_market
from risk.queries.lacking_prices import lacking_prices
from risk.queries.scenarios import worst_times
from risk.queries.value_at_risk import Position
from tests.support.market import PRICES, TRADES, D, export, load, settle_to, table, text_of
from tests.support.snapshots import shared_market

pytestmark = pytest.mark.django_db
CLOSE = D("2025-06-30")


def trading_days(count):
    days = [CLOSE]
    while len(days) < count:
        days.insert(0, current_market().calendar.before(days[0]))
    return days


def load_prices(name, days):
    """They rise and fall by 1 € in turn."""
    load(table(PRICES, *(f"{day},{name},{60 + n % 2}" for n, day in enumerate(days))))


def position(book, day=CLOSE):
    return Position({current_market().named(name): (quantity, 0) for name, quantity in book.items()}, day)


def test_a_leg_without_prices_does_not_borrow_from_the_other_year():
    days = trading_days(121)
    load_prices("FTB YR-26", days)
    load_prices("FTB YR-27", days[-3:])
    spread = position({"FTB YR-26": 1, "FTB YR-27": -1})
    assert (spread.row().var_eur, spread.by_index()[0].days) == (None, 2)
    assert "SPEL-BASE (2)" in spread.why_no_figure()
    # In February, the farthest month of the book can still borrow from Cal-26. From March on, it cannot.
    assert "FTB YR-27 lacks the prices of 81 trading days, from 2025-02-28 to 2025-06-25." in spread.lacking()


@pytest.mark.parametrize(("missing", "figure"), [(0, 8760), (5, 8760), (6, None), (10, None)])
def test_moves_may_end_five_trading_days_before_the_close_and_no_earlier(missing, figure):
    load_prices("FTB YR-29", trading_days(121)[: 121 - missing])
    assert position({"FTB YR-29": 1}).row().var_eur == figure


def test_a_weekend_does_not_age_the_prices():
    load_prices("FTB YR-29", [day for day in trading_days(121) if day <= D("2025-06-20")])
    figures = [position({"FTB YR-29": 1}, D(f"2025-06-{day}")).row().var_eur for day in (27, 29, 30)]
    assert figures == [8760, 8760, None]


def test_indexes_that_moved_on_different_days_have_figures_only_on_their_own():
    days = trading_days(121)
    load_prices("FTB YR-29", days[:-3])
    load_prices("FPB YR-29", days[:-10] + days[-3:])
    both = position({"FTB YR-29": 1, "FPB YR-29": 1})
    assert (both.row().var_eur, [row.var_eur for row in both.by_index()]) == (None, [8760, 8760])
    assert "all of the book's indexes moved is 2025-06-16" in both.why_no_figure()
    assert both.lacking() == [
        "FPB YR-29 lacks the prices of 7 trading days, from 2025-06-17 to 2025-06-25.",
        "FTB YR-29 lacks the prices of 3 trading days, from 2025-06-26 to 2025-06-30.",
    ]


@pytest.mark.parametrize(
    "name", ["FTB M Jul-25", "FTB Wk27-25", "SPB Q4-25", "FTS YR-26", "FTB YR-35", "FST Q4-25", "FST YR-27"]
)
def test_the_prices_that_are_named_give_a_figure(name):
    before = position({name: 1})
    lacking = lacking_prices(before.mwh, CLOSE, before.history, before.market)
    for contract, days in lacking:
        load_prices(contract.name, days)
    assert (before.row().days, position({name: 1}).row().days) == (None, 100)


def test_a_week_that_lacks_a_day_from_its_middle_is_not_replayed():
    days = [day for day in trading_days(12) if day != D("2025-06-25")]
    load(table(PRICES, *(f"{day},FTB YR-29,{60 - n}" for n, day in enumerate(days))))
    weeks = {row.first: row.result_eur for row in worst_times(position({"FTB YR-29": 1})) if row.span == "week"}
    assert weeks == {D("2025-06-16"): -5 * 8760, CLOSE: -8760}


@pytest.fixture
@shared_market
def two_weeks_behind():
    """Spain's prices are whole. Portugal's end on 16 June, which does not stop a swap from being settled."""
    days = trading_days(121)
    load_prices("FTB YR-29", days)
    load_prices("FPB YR-29", days[:-10])
    load(table(TRADES, "T1,2025-06-12,SPB YR-29,A,B,1,60,", "T2,2025-06-12,FTB YR-29,A,B,2,60,"))
    settle_to(str(CLOSE))


@pytest.mark.parametrize("page", ["", "scenarios/", "what-if/"])
def test_the_pages_name_the_lacking_prices(two_weeks_behind, member, page):
    text = text_of(member("A").get(f"/member/risk/{page}"))
    assert "PTEL-BASE (2025-06-16)" in text
    assert "FPB YR-29 lacks the prices of 10 trading days, from 2025-06-17 to 2025-06-30." in text


def test_the_other_index_still_has_its_figure(two_weeks_behind, member):
    rows = export("risk-by-index", "--on", CLOSE, "--account", "A")
    assert {row["index_code"]: row["var_eur"] for row in rows} == {"SPEL-BASE": "17520", "PTEL-BASE": ""}
    assert "17,520" in text_of(member("A").get("/member/risk/"))


def test_the_back_test_says_which_closes_it_left_out(two_weeks_behind, member):
    assert [row["date"] for row in export("backtest", "--account", "A")] == ["2025-06-12", "2025-06-13"]
    text = text_of(member("A").get("/member/risk/backtest/"))
    assert "Days that were left out because prices are missing: 11, from 2025-06-16 to 2025-06-30." in text


@pytest.mark.parametrize(
    "route", ["risk/", "risk-by-index/", "risk-parts/", "risk-days/", "worst-times/", "what-if/?trades=FTB Cal-29=1"]
)
def test_the_routes_name_the_lacking_prices(two_weeks_behind, member, route):
    (remark,) = member("A").get(f"/api/v1/{route}").json()["remarks"]
    assert "FPB YR-29 lacks the prices of 10 trading days" in remark


def test_the_back_tests_route_says_which_closes_it_left_out(two_weeks_behind, member):
    answer = member("A").get("/api/v1/backtest/", {"from": "2025-06-01", "to": CLOSE}).json()
    assert (
        answer["remarks"][-1]
        == "A: Days that were left out because prices are missing: 11, from 2025-06-16 to 2025-06-30."
    )
