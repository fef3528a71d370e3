from collections import Counter
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from contracts.queries.market import current_market
from contracts.rules.calendar import Calendar
from contracts.rules.periods import Tenor, periods_starting
from foundation.days import DAY, each_day
from tests.support.market import D

pytestmark = pytest.mark.django_db


def test_the_weekdays_closed_in_2026():
    days = each_day(D("2026-01-01"), D("2026-12-31"))
    closed = [f"{day:%m-%d}" for day in days if day.weekday() < 5 and not Calendar().is_open(day)]
    assert closed == ["01-01", "04-03", "04-06", "05-01", "12-25"]


def test_holidays_do_not_run_out():
    assert not Calendar().is_open(D("2060-04-16"))  # Easter is on 18 April.


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("FTS D Tu27Oct-26", "2026-10-23", "2026-10-26"),
        ("FTS D Tu07Apr-26", "2026-04-02", "2026-04-02"),
        ("FTS WE 31Oct-26", "2026-10-23", "2026-10-30"),
        ("FST WE 31Oct-26", "2026-10-05", "2026-10-30"),
        ("FTS Wk45-26", "2026-10-05", "2026-10-30"),
        ("SPB Wk45-26", "2026-10-12", "2026-10-30"),
        ("FST WkDs45-26", "2026-10-12", "2026-10-30"),
        ("FST BoM Tu27Oct-26", "2026-10-26", "2026-10-26"),
        ("FTS M Nov-26", "2026-05-04", "2026-10-30"),
        ("FTS Q2-26", "2024-07-01", "2026-03-27"),
        ("FST Q2-26", "2025-04-01", "2026-03-30"),
        ("FST Win-26", "2025-04-01", "2026-09-29"),
        ("SPB YR-26", "2019-01-08", "2025-12-29"),
        ("FTS YR-20", "2018-09-04", "2019-12-27"),
        ("FTB YR-30", "2020-06-24", "2029-12-28"),
        ("FST YR-24", "2023-09-12", "2023-12-28"),
    ],
)
def test_first_and_last_trading_days(name, first, last):
    contract = current_market().named(name)
    assert (contract.first_trading_day, contract.last_trading_day) == (D(first), D(last))


@pytest.mark.parametrize(
    "name",
    [
        "FST BoM We30Sep-26",
        "FST BoM Sa30May-26",
        "FST BoM Th01Oct-26",
        "FST BoM Mo26Oct-26",
        "FST Wk45-26",
        "FTS Sum-27",
        "FST M Jan-23",
    ],
)
def test_these_are_never_listed(name):
    assert not current_market().knows(name)


def test_as_many_are_open_as_the_terms_say():
    def count(product):
        return Counter(c.period.tenor for c in current_market().listed(D("2026-10-26"), D("2026-10-26"), [product]))

    assert count("FTS") == {"day": 6, "weekend": 1, "week": 4, "month": 6, "quarter": 7, "year": 10}
    assert count("SPB")["week"] == 3
    assert count("FST") == {
        "day": 6,
        "weekend": 4,
        "weekdays": 3,
        "bom": 1,
        "month": 3,
        "quarter": 4,
        "season": 3,
        "year": 2,
    }


def test_what_cascades_into_what():
    market = current_market()
    assert [c.name[4:] for c in market.children(market.named("SPB YR-27"))] == [
        "M Jan-27",
        "M Feb-27",
        "M Mar-27",
        "Q2-27",
        "Q3-27",
        "Q4-27",
    ]
    assert [c.name[4:] for c in market.children(market.named("FST Win-27"))] == [
        "M Oct-27",
        "M Nov-27",
        "M Dec-27",
        "Q1-28",
    ]
    assert [c.name[4:] for c in market.parents(market.named("FST Q3-27"))] == ["Sum-27", "YR-27"]


def longer_than_a_month(market, year):
    """Those that are open in the year. `listed` would make thousands of days and weeks as well."""
    found = []
    for tenor in (Tenor.QUARTER, Tenor.SEASON, Tenor.YEAR):
        for period in periods_starting(tenor, date(year, 1, 1), date(year + 11, 12, 31)):
            found += [market.contract(product, period) for product in market.products]
    return [c for c in found if c and c.first_trading_day.year <= year <= c.last_trading_day.year]


def test_the_short_way_finds_all_the_long_contracts():
    market = current_market()
    listed = market.listed(date(2026, 1, 1), date(2026, 12, 31))
    assert set(longer_than_a_month(market, 2026)) == {contract for contract in listed if contract.period.days > 31}


@pytest.mark.parametrize("year", range(2016, 2061))
def test_children_tile_their_parent_and_are_listed_on_the_cascade_day(year):
    market = current_market()
    parents = longer_than_a_month(market, year)
    assert parents
    for parent in parents:
        children = market.children(parent)
        assert [c.period.first for c in children] == [
            parent.period.first,
            *(c.period.last + DAY for c in children[:-1]),
        ]
        assert children[-1].period.last == parent.period.last
        assert sum(child.nominal for child in children) == parent.nominal
        assert all(c.first_trading_day <= parent.last_trading_day < c.last_trading_day for c in children)


@given(st.dates(date(2016, 1, 1), date(2060, 12, 31)), st.data())
def test_a_year_has_every_contract_of_any_of_its_days(day, data):
    market = current_market()
    products = [data.draw(st.sampled_from(sorted(market.products)))]
    year = market.listed(date(day.year, 1, 1), date(day.year, 12, 31), products)
    assert market.listed(day, day, products) == [contract for contract in year if contract.is_listed_on(day)]
