"""Every nominal value and tick value in the tables of the three contract documents."""

import re
from decimal import Decimal

import pytest

from contracts.queries.market import contract_row, current_market
from contracts.rules.names import make_name
from contracts.rules.periods import Tenor, periods_starting
from contracts.rules.solar import solar_weights
from foundation.days import clock_hours
from tests.support.market import D

pytestmark = pytest.mark.django_db

# By month: the nominal volume, then the tick value, of a day, a weekend, a week and the month.
SOLAR = """
2026-01 2.66 5.32 18.62 82.46 0.0266 0.0532 0.1862 0.8246
2026-02 3.87 7.74 27.09 108.36 0.0387 0.0774 0.2709 1.0836
2028-02 3.87 7.74 27.09 112.23 0.0387 0.0774 0.2709 1.1223
2026-03 4.63 9.26 32.41 143.53 0.0463 0.0926 0.3241 1.4353
2026-04 5.65 11.3 39.55 169.50 0.0565 0.113 0.3955 1.695
2026-05 6.90 13.8 48.3 213.90 0.069 0.138 0.483 2.139
2026-06 7.30 14.6 51.1 219.00 0.073 0.146 0.511 2.19
2026-07 7.91 15.82 55.37 245.21 0.0791 0.1582 0.5537 2.4521
2026-08 6.78 13.56 47.46 210.18 0.0678 0.1356 0.4746 2.1018
2026-09 5.46 10.92 38.22 163.80 0.0546 0.1092 0.3822 1.638
2026-10 3.97 7.94 27.79 123.07 0.0397 0.0794 0.2779 1.2307
2026-11 2.72 5.44 19.04 81.60 0.0272 0.0544 0.1904 0.816
2026-12 2.35 4.7 16.45 72.85 0.0235 0.047 0.1645 0.7285
"""
# Contracts: nominal volume, tick value and, for gas, the screen tick value.
OTHERS = """
FTS D Su29Mar-26: 4.63 0.0463
FTS D Su25Oct-26, FTS D Mo01Oct-18: 3.97 0.0397
FTS WE 28Mar-26: 9.26 0.0926
FTS WE 24Oct-26: 7.94 0.0794
FTS Wk13-26: 32.41 0.3241
FTS Wk43-26: 27.79 0.2779
FTS WE 31Mar-29: 10.28 0.1028
FTS Wk13-29: 33.43 0.3343
FTS Q1-26: 334.35 3.3435
FTS Q1-28: 338.22 3.3822
FTS Q2-26: 602.40 6.024
FTS Q3-26: 619.19 6.1919
FTS Q4-26: 277.52 2.7752
FTS YR-26: 1833.46 18.3346
FTS YR-28: 1837.33 18.3733
SPB D Tu27Oct-26: 2.4 0.024
SPB D Su29Mar-26: 2.3 0.023
SPB D Su25Oct-26: 2.5 0.025
SPB WE 31Oct-26: 4.8 0.048
SPB WE 28Mar-26: 4.7 0.047
SPB WE 24Oct-26: 4.9 0.049
SPB Wk45-26: 16.8 0.168
SPB Wk13-26: 16.7 0.167
SPB Wk43-26: 16.9 0.169
SPB M Feb-26: 67.2 0.672
SPB M Feb-28: 69.6 0.696
SPB M Apr-26, SPB M Jun-26, SPB M Sep-26, SPB M Nov-26: 72 0.72
SPB M Jan-26, SPB M May-26, SPB M Jul-26, SPB M Aug-26, SPB M Dec-26: 74.4 0.744
SPB M Mar-26: 74.3 0.743
SPB M Oct-26: 74.5 0.745
SPB Q1-26: 215.9 2.159
SPB Q1-28: 218.3 2.183
SPB Q2-26: 218.4 2.184
SPB Q3-26: 220.8 2.208
SPB Q4-26: 220.9 2.209
SPB YR-26: 876 8.76
SPB YR-28: 878.4 8.784
FST D Tu27Oct-26, FST D Sa28Mar-26, FST D Su29Mar-26, FST D Sa24Oct-26: 1 0.001 0.005
FST WE 31Oct-26: 2 0.002 0.010
FST WkDs45-26: 5 0.005 0.025
FST M Feb-26: 28 0.028 0.140
FST M Feb-28: 29 0.029 0.145
FST M Apr-26, FST M Jun-26, FST M Sep-26, FST M Nov-26: 30 0.030 0.150
FST M Jan-26, FST M Mar-26, FST M May-26, FST M Jul-26, FST M Aug-26, FST M Oct-26, FST M Dec-26: 31 0.031 0.155
FST Q1-26: 90 0.090 0.450
FST Q1-28, FST Q2-26: 91 0.091 0.455
FST Q3-26, FST Q4-26: 92 0.092 0.460
FST Win-26: 182 0.182 0.910
FST Win-27, FST Sum-26: 183 0.183 0.915
FST YR-26: 365 0.365 1.825
FST YR-28: 366 0.366 1.830
FST BoM Th25Feb-27: 4 0.004 0.020
FST BoM Tu27Feb-29, FST BoM We29Apr-26, FST BoM Th30Jul-26: 2 0.002 0.010
FST BoM Tu02Feb-27: 27 0.027 0.135
FST BoM We02Feb-28: 28 0.028 0.140
FST BoM Th02Apr-26: 29 0.029 0.145
FST BoM Th02Jul-26: 30 0.030 0.150
"""


def cases():
    for month, *figures in map(str.split, SOLAR.strip().splitlines()):
        for place, tenor in enumerate((Tenor.DAY, Tenor.WEEKEND, Tenor.WEEK, Tenor.MONTH)):
            period = next(periods_starting(tenor, D(f"{month}-01"), D(f"{month}-10")))
            yield make_name("FTS", period), [figures[place], figures[place + 4]]
    for names, figures in (line.split(": ") for line in OTHERS.strip().splitlines()):
        yield from ((name, figures.split()) for name in names.split(", "))


@pytest.mark.parametrize(("name", "figures"), list(cases()))
def test_nominal_volume_and_tick_value_are_those_of_the_terms(name, figures):
    row = contract_row(current_market().named(name))
    assert [row["nominal_mwh"], row["tick_value_eur"], row["screen_tick_value_eur"]][: len(figures)] == list(
        map(Decimal, figures)
    )


def test_the_solar_terms_examples_of_2018():
    solar = current_market().products["FTS"]
    assert [solar.volume(D(first), D("2018-04-01")) for first in ("2018-03-31", "2018-03-26")] == [1028, 3343]


@pytest.mark.parametrize(
    ("day", "first_sunny_hour", "hours"),
    [
        ("2026-03-28", 8, 24),
        ("2026-03-29", 8, 23),
        ("2026-03-30", 9, 24),
        ("2026-10-24", 9, 24),
        ("2026-10-25", 9, 25),
        ("2026-10-26", 8, 24),
    ],
)
def test_the_solar_profile_moves_with_the_clock(day, first_sunny_hour, hours):
    weights = solar_weights(D(day))
    assert (next(hour for hour, weight in enumerate(weights, 1) if weight), len(weights)) == (first_sunny_hour, hours)


def test_the_solar_profile_is_the_contract_terms_table(shared):
    text = (shared / "terms" / "spel-solar-futures.txt").read_text()
    rows = [line.split("\t")[1:26] for line in text.splitlines() if re.match(r"\w+\t0,00\t", line)]
    days = [
        "01-15",
        "02-15",
        "03-28",
        "03-29",
        "03-30",
        "04-15",
        "05-15",
        "06-15",
        "07-15",
        "08-15",
        "09-15",
        "10-24",
        "10-25",
        "10-26",
        "11-15",
        "12-15",
    ]
    for day, row in zip(days, rows, strict=True):
        columns = [int(cell.replace(",", "")) for cell in row if cell] + [0]
        assert solar_weights(D(f"2026-{day}")) == tuple(columns[hour] for hour in clock_hours(D(f"2026-{day}"))), day
