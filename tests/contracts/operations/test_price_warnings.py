import pytest

from contracts.queries.market import current_market
from foundation import db
from foundation.days import each_day
from tests.support.market import PRICES, D, load, table

pytestmark = pytest.mark.django_db


def series(contract, prices, first="2026-01-05"):
    """One price for each trading day from the first."""
    days = filter(current_market().calendar.is_open, each_day(D(first), D("2026-12-18")))
    return table(PRICES, *(f"{day},{contract},{price}" for price, day in zip(prices, days, strict=False)))


@pytest.mark.parametrize(
    ("contract", "previous", "price", "words"),
    [
        ("FTB M Feb-26", 50, 100, "at least double"),
        ("FTB YR-27", 50, 25, "at most half"),
        ("FTB Wk04-26", 10, 20, "at least double"),
        ("FTB D Fr09Jan-26", 75, 150, "at least double"),
    ],
)
def test_a_price_that_doubles_or_halves_is_named(contract, previous, price, words):
    expected = f"{contract}, 2026-01-06: the price {price}.00 is {words} the {previous}.00 of 2026-01-05."
    assert load(series(contract, [previous, price])).warnings == [expected]


@pytest.mark.parametrize(
    ("contract", "previous", "price"),
    [("FTB M Feb-26", 50, 99.99), ("FST M Feb-26", 0.5, 1.5), ("FTB Wk04-26", 5, 13), ("FTB D Fr09Jan-26", 40, 98)],
)
def test_moves_that_markets_really_make_are_not(contract, previous, price):
    assert load(series(contract, [previous, price])).warnings == []


def test_doubling_over_a_month_is_not_doubling_in_a_day():
    assert load(table(PRICES, "2026-01-30,FTB YR-27,50", "2026-02-27,FTB YR-27,100")).warnings == []


@pytest.mark.parametrize(("contract", "too_many"), [("FTB YR-27", 5), ("FTB YR-28", 20), ("FTB YR-31", 60)])
def test_a_long_run_of_equal_prices_is_named_when_its_last_price_comes(contract, too_many):
    assert load(series(contract, [50] * (too_many - 1))).warnings == []
    (warning,) = load(series(contract, [50] * too_many)).warnings
    assert f"{contract} stays at 50.00 on {too_many} or more days in a row, from 2026-01-05" in warning


def test_a_price_that_joins_two_runs_makes_one():
    load(table(PRICES, *(f"2026-01-0{day},FTB M Feb-26,50" for day in (5, 6, 8, 9))))
    assert "from 2026-01-05 to 2026-01-09" in load(table(PRICES, "2026-01-07,FTB M Feb-26,50")).warnings[0]


def test_a_warning_that_repeats_is_said_once():
    (warning,) = load(series("FTB YR-27", [50, 100] * 5)).warnings
    assert warning.startswith("Prices double or halve from one day to the next. (9 in all")


def test_one_day_reads_no_more_rows_after_a_long_history_than_after_a_short_one(monkeypatch):
    load(series("FTB YR-27", range(50, 60)))
    load(series("FPB YR-27", range(50, 200)))
    select, counts = db.select, []

    def counting(*query):
        rows = select(*query)
        counts[-1] += len(rows)
        return rows

    monkeypatch.setattr(db, "select", counting)
    for row in ("2026-12-01,FTB YR-27,60", "2026-12-02,FPB YR-27,200"):
        counts.append(0)
        load(table(PRICES, row))
    assert counts[0] == counts[1] > 0


@pytest.mark.parametrize("name", ["data/omip/settlement-prices-fts-front.csv", "history/ftb-2018-2026.csv"])
def test_real_prices_neither_double_nor_stand_still(shared, name):
    warnings = " ".join(load((shared / name).read_bytes()).warnings)
    assert [word for word in ("double", "half", "stay") if word in warnings] == []
