from datetime import date
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from contracts.rules.listing import Listing
from contracts.rules.market import Market
from contracts.rules.parameters import Effects, Parameters
from contracts.rules.products import Dealing, Kind, Profile, Terms
from foundation.days import DAY, month_start
from risk.rules.proposal import propose
from settlement.rules.margins import exposure
from tests.support.market import D


def product(code, profile, index, kind=Kind.FUTURE, size=100):
    return Terms(code, kind, profile, size, index, code, Dealing(10, 1, 1), None)


FTB = product("FTB", Profile.BASE, "SPEL-BASE")
FPB = product("FPB", Profile.BASE, "PTEL-BASE")
FTS = product("FTS", Profile.SOLAR, "SPEL-SOLAR")
PRODUCTS = [
    FTB,
    FPB,
    FTS,
    product("FTK", Profile.PEAK, "SPEL-PEAK"),
    product("SWB", Profile.BASE, "SPEL-BASE", Kind.SWAP),
    product("SPB", Profile.BASE, "PTEL-BASE", Kind.SWAP, size=10),
    product("FFB", Profile.BASE, "FREL-BASE"),
    product("FST", Profile.GAS, "PVBES-TTF"),
]
LISTING = Listing(months=6, quarters=7, years=10, closes_before_eve=True)
NOTICE = Effects("1", date(2020, 1, 1), listings=tuple((terms.code, LISTING) for terms in PRODUCTS))
MARKET = Market(PRODUCTS, Parameters([NOTICE]))
CLOSE = D("2026-02-10")


def months(first, count):
    return [month_start(first, later) for later in range(count)]


def third_quarter(mw):
    return dict.fromkeys(months(D("2026-07-01"), 3), mw)


def held(day, *trades):
    book = {}
    for contract, quantity in trades:
        book[contract] = book.get(contract, (0, 0))[0] + quantity, 0
    return exposure(book, day)


def proposed(sizes, book=(), ratio=1, day=CLOSE):
    trades = [(MARKET.named(name), quantity) for name, quantity in dict(book).items()]
    plan = propose(MARKET, day, sizes, held(day, *trades), Fraction(ratio))
    return {contract.name: quantity for contract, quantity in plan.trades}


def test_the_paper_case_sells_three_solar_and_buys_two_base():
    assert proposed({FTS: third_quarter(3.0), FTB: third_quarter(-2.0)}) == {"FTS Q3-26": -3, "FTB Q3-26": 2}


@pytest.mark.parametrize(
    ("day", "periods", "uncovered"),
    [
        # July and August are listed, but September is not. Nor is the first quarter of 2028.
        ("2026-02-10", "Mar-26 Apr-26 May-26 Jun-26 Q3-26 Q4-26 Q1-27 Q2-27 Q3-27 Q4-27 YR-28", "02"),
        # Friday is March's last trading day, and September opens on Monday.
        ("2026-02-27", "Apr-26 May-26 Jun-26 Jul-26 Aug-26 Sep-26 Q4-26 Q1-27 Q2-27 Q3-27 Q4-27 YR-28", "02 03"),
        # Three quarters of 2028 are listed, so the year stands for all four.
        ("2026-11-10", "Dec-26 Jan-27 Feb-27 Mar-27 Q2-27 Q3-27 Q4-27 YR-28", "11"),
    ],
)
def test_each_period_takes_the_shortest_contracts_that_are_open_for_all_of_it(day, periods, uncovered):
    load = {month: -1.0 for month in months(D(day), 36) if month.year <= 2028}
    plan = propose(MARKET, D(day), {FTB: load}, {}, Fraction(1))
    assert [trade.contract.name.split()[-1] for trade in plan.trades] == periods.split()
    assert [f"{month:%m}" for month in plan.uncovered] == uncovered.split()


def test_no_contract_spans_a_month_that_is_not_known():
    known = {D("2026-10-01"): -5.0, D("2026-11-01"): -5.0}
    assert propose(MARKET, CLOSE, {FTB: known}, {}, Fraction(1)) == ([], list(known))


def test_a_quarter_weighs_its_months_by_their_volume():
    # 92 MW on 30 of 92 days.
    assert proposed({FTB: third_quarter(0.0) | {D("2026-09-01"): -92.0}}) == {"FTB Q3-26": 30}


@pytest.mark.parametrize(
    ("book", "to_buy"),
    [
        ({"FTB Q3-26": 30}, 50),
        ({"FTB Q3-26": 95}, -15),
        ({"SWB Q3-26": 30}, 50),
        # Mini swaps of 0.1 MW, in the neighbour's zone.
        ({"SPB Q3-26": 300}, 50),
        # 66 weekdays of 12 hours, of the quarter's 2,208: 92 MW of peak are 33 of base.
        ({"FTK Q3-26": 92}, 47),
        ({"FFB Q3-26": 30, "FST Q3-26": 3000}, 80),
    ],
)
def test_what_is_held_counts_towards_the_share(book, to_buy):
    assert proposed({FTB: third_quarter(-100.0)}, book, "0.8") == {"FTB Q3-26": to_buy}


def test_a_zone_with_profiles_keeps_its_own_contracts():
    sizes = {FTB: third_quarter(-10.0), FPB: third_quarter(4.0)}
    assert proposed(sizes, {"FPB Q3-26": -3}) == {"FTB Q3-26": 10, "FPB Q3-26": -1}


def test_solar_contracts_count_as_base_only_where_there_is_no_solar_position():
    book = {"FTS Q3-26": -100}
    as_base = round(100 * MARKET.named("FTS Q3-26").nominal / 220_800)
    assert proposed({FTB: third_quarter(0.0)}, book) == {"FTB Q3-26": as_base}
    assert proposed({FTB: third_quarter(0.0), FTS: third_quarter(90.0)}, book) == {"FTS Q3-26": 10}


def test_half_a_contract_is_not_traded_back_and_forth():
    sizes = {FTB: third_quarter(-1.5)}
    assert proposed(sizes) == {"FTB Q3-26": 1}
    assert proposed(sizes, {"FTB Q3-26": 1}) == proposed(sizes, {"FTB Q3-26": 2}) == {}


MW = st.lists(st.integers(-200, 200).map(lambda quarters: quarters / 4), max_size=30)


@settings(max_examples=25)
@given(st.dates(D("2026-01-01"), D("2026-12-31")), st.tuples(MW, MW, MW), st.fractions(0, 2), st.data())
def test_a_booked_proposal_leaves_nothing_to_trade(day, series, ratio, data):
    session = MARKET.calendar.after(day)
    sizes = {}
    for terms, mw in zip((FTB, FPB, FTS), series, strict=True):
        sizes[terms] = dict(zip(months(day + DAY, len(mw)), mw, strict=True))
    trade = st.tuples(st.sampled_from(MARKET.listed(session, session)), st.integers(-50, 50))
    book = data.draw(st.lists(trade, max_size=6))

    trades = propose(MARKET, day, sizes, held(day, *book), ratio).trades
    assert all(MARKET.is_tradable(contract, session) for contract, _quantity in trades)
    assert propose(MARKET, day, sizes, held(day, *book, *trades), ratio).trades == []
