from itertools import pairwise

import pytest

from contracts.queries.market import current_market
from contracts.rules.periods import Period, Tenor
from foundation.days import each_day, month_end, month_start
from foundation.exact import ONE_MWH
from portal.demo import books
from portal.demo.simulation import settlement_price, solar_output
from tests.support.market import D

pytestmark = pytest.mark.django_db

ON = D("2026-03-17")


def contract(code, tenor, first):
    return current_market().contract(code, Period.starting(tenor, first))


def quoted(contract, on=ON):
    return round(settlement_price(contract, on), 2)


def mean_of(parts):
    return sum(quoted(part) * part.nominal for part in parts) / sum(part.nominal for part in parts)


@pytest.mark.parametrize("code", ["FTS", "FTK", "FPB"])
def test_each_spread_to_spanish_base_moves_from_day_to_day_and_not_just_with_the_level(code):
    july = D("2026-07-01")
    days = list(each_day(D("2026-03-01"), D("2026-04-30")))
    base = [quoted(contract("FTB", Tenor.MONTH, july), day) for day in days]
    other = [quoted(contract(code, Tenor.MONTH, july), day) for day in days]
    spreads = [round(price - base_price, 2) for price, base_price in zip(other, base, strict=True)]
    ratios = [price / base_price for price, base_price in zip(other, base, strict=True)]
    assert sum(before != after for before, after in pairwise(spreads)) >= 55
    assert max(ratios) - min(ratios) > 0.01


@pytest.mark.parametrize("code", ["FTB", "FTS", "FTK", "FPB"])
def test_parents_agree_with_their_parts_to_the_tick(code):
    new_year = D("2027-01-01")
    quarters = [contract(code, Tenor.QUARTER, month_start(new_year, months)) for months in (0, 3, 6, 9)]
    months = [contract(code, Tenor.MONTH, month_start(new_year, months)) for months in range(3)]
    days = [contract(code, Tenor.DAY, day) for day in each_day(new_year, D("2027-01-31"))]
    assert quoted(contract(code, Tenor.YEAR, new_year)) == pytest.approx(mean_of(quarters), abs=0.01)
    assert quoted(quarters[0]) == pytest.approx(mean_of(months), abs=0.005)
    assert quoted(months[0]) == pytest.approx(mean_of([day for day in days if day]), abs=0.01)


def test_a_saturday_is_cheaper_than_the_friday_before():
    friday, saturday = (contract("FTB", Tenor.DAY, D(day)) for day in ("2026-03-20", "2026-03-21"))
    assert quoted(friday) - quoted(saturday) == pytest.approx(12, abs=0.01)


def test_the_producers_ppa_and_futures_hedge_most_of_its_park_but_never_all():
    market = current_market()
    sales = []
    for day in each_day(D("2025-01-01"), D("2027-12-31")):
        sales += [hedge for hedge in books.hedges_on(market, day) if hedge.account == books.PRODUCER]
    for number in range(12):
        first = month_start(D("2027-01-01"), number)
        last = month_end(first)
        output = sum(sum(solar_output(day, books.PARK_MW)) for day in each_day(first, last))
        sold = 0
        for sale in sales:
            if sale.contract.period.first <= first <= sale.contract.period.last:
                sold -= sale.quantity * sale.contract.product.volume(first, last) / ONE_MWH
        assert 0.6 < float(books.PPA_SHARE) + sold / output < 0.9
