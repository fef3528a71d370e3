"""Which prices a book needs, said before anything is settled."""

import random

import pytest

from settlement.operations.settling import settle
from settlement.operations.trades import cancel_trade
from settlement.queries.needs import missing_through, needed_ranges
from tabular.layouts import Choices
from tests.support.market import PRICES, TRADES, VALUES, D, load, settle_to, table

pytestmark = pytest.mark.django_db


def needed(last):
    return [(span.subject, str(span.first), str(span.last)) for span in needed_ranges(missing_through(D(last)))]


def supply(gaps):
    for header, is_index in ((PRICES, False), (VALUES, True)):
        if rows := [f"{gap.day},{gap.subject},50" for gap in gaps if gap.is_index == is_index]:
            load(table(header, *rows))


def test_an_empty_book_needs_nothing():
    assert needed("2026-01-31") == []


def test_a_future_needs_its_own_prices_then_its_childrens_then_the_index():
    load(table(TRADES, "1,2025-12-22,FTB Q1-26,A,,1,50,"))
    assert needed("2026-01-09") == [
        ("SPEL-BASE", "2026-01-01", "2026-01-09"),
        ("FTB Q1-26", "2025-12-22", "2025-12-29"),
        ("FTB M Jan-26", "2025-12-30", "2025-12-31"),
        ("FTB M Feb-26", "2025-12-30", "2026-01-09"),
        ("FTB M Mar-26", "2025-12-30", "2026-01-09"),
    ]


def test_a_swap_needs_only_the_index_of_its_delivery_days():
    load(table(TRADES, "1,2025-12-15,SPB Q1-26,A,,1,50,"))
    load(table(VALUES, "2026-01-10,PTEL-BASE,50"))
    assert needed("2026-06-30") == [
        ("PTEL-BASE", "2026-01-01", "2026-01-09"),
        ("PTEL-BASE", "2026-01-11", "2026-03-31"),
    ]


def test_a_position_needs_nothing_from_the_day_it_is_closed_unless_another_account_holds_it():
    load(table(TRADES, "1,2026-01-05,FTB M Mar-26,A,,1,50,", "2,2026-01-08,FTB M Mar-26,,A,1,51,"))
    assert needed("2026-01-16") == [("FTB M Mar-26", "2026-01-05", "2026-01-07")]
    load(table(TRADES, "3,2026-01-14,FTB M Mar-26,A,B,1,50,"))
    assert needed("2026-01-16")[1:] == [("FTB M Mar-26", "2026-01-14", "2026-01-16")]


def test_a_swap_that_is_closed_at_a_gain_needs_no_index_after_a_settled_day():
    closed = ("1,2026-01-05,SPB M Mar-26,A,,1,50,", "2,2026-01-06,SPB M Mar-26,,A,1,51,")
    load(table(TRADES, *closed, "3,2026-01-06,SPB M Apr-26,A,,2,50,"))
    settle_to("2026-01-07")
    assert needed("2026-01-07") == []
    assert needed("2026-04-02") == [("PTEL-BASE", "2026-04-01", "2026-04-02")]


def test_a_late_trade_needs_settled_days_and_those_after_until_it_is_cancelled():
    load(table(TRADES, "1,2026-01-07,SPB M Mar-26,A,,1,50,"))
    settle_to("2026-01-09")
    load(table(TRADES, "2,2026-01-05,FTB M Mar-26,A,,1,50,"))
    assert needed("2026-01-13") == [("FTB M Mar-26", "2026-01-05", "2026-01-13")]
    cancel_trade("2", "a slip", "tester")
    assert needed("2026-01-13") == []


def test_an_opening_position_needs_prices_from_the_day_after():
    rows = ("2026-01-07,A,FTB M Jan-26,2,70", "2026-01-07,A,FTB M Mar-26,-1,50")
    load(table("date,account,contract,quantity,price", *rows), choices=Choices(kind="positions"))
    assert needed("2026-01-12") == [
        ("SPEL-BASE", "2026-01-08", "2026-01-12"),
        ("FTB M Mar-26", "2026-01-08", "2026-01-12"),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_it_names_exactly_what_settlement_asks_for_day_by_day(seed):
    chance, last = random.Random(seed), D("2026-01-06")
    names = ["FTB YR-26", "FTB Q1-26", "FTB M Jan-26", "SPB YR-26", "FPB Q1-26", "FTS M Jan-26", "FST M Jan-26"]
    for batch in range(2):
        rows = [
            f"{batch}-{n},2025-12-{chance.choice([18, 19, 22])},{chance.choice(names)},"
            f"{chance.choice(['A,B', 'B,A'])},1,50,"
            for n in range(6)
        ]
        load(table(TRADES, *rows))
        foretold, asked = missing_through(last), []
        while gaps := settle(last).gaps:
            asked += gaps
            supply(gaps)
        assert foretold == sorted(asked)
        assert asked or batch
