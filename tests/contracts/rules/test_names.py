from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from contracts.rules.names import BadName, make_name, parse_name
from contracts.rules.periods import Period, Tenor, periods_starting
from tests.support.market import D

NAMES = """
FTS D Tu27Oct-26|day|2026-10-27|2026-10-27
FTS WE 31Oct-26|weekend|2026-10-31|2026-11-01
FTS Wk01-26|week|2025-12-29|2026-01-04
FTB Wk53-26|week|2026-12-28|2027-01-03
FST WkDs45-26|weekdays|2026-11-02|2026-11-06
FST BoM Tu27Oct-26|bom|2026-10-27|2026-10-31
SPB M Mar-26|month|2026-03-01|2026-03-31
SPB Q1-27|quarter|2027-01-01|2027-03-31
FST Sum-27|season|2027-04-01|2027-09-30
FST Win-27|season|2027-10-01|2028-03-31
SPB YR-27|year|2027-01-01|2027-12-31
"""


@pytest.mark.parametrize("case", NAMES.strip().splitlines())
def test_names_are_made_and_parsed_in_any_case_and_spacing(case):
    name, tenor, first, last = case.split("|")
    period = Period(Tenor(tenor), D(first), D(last))
    assert make_name(name[:3], period) == name
    assert parse_name(name) == parse_name(f" {name.lower().replace(' ', '')} ") == (name[:3], period)


@pytest.mark.parametrize(
    "name", ["FTS D Mo27Oct-26", "FTS WE 30Oct-26", "FTS Wk53-25", "FTS Q5-26", "FTS D Mo30Feb-26", "FTS", ""]
)
def test_a_day_that_does_not_exist_is_no_name(name):
    with pytest.raises(BadName):
        parse_name(name)


@given(st.sampled_from(Tenor), st.dates(date(2001, 1, 1), date(2098, 1, 1)))
def test_every_name_parses_back(tenor, day):
    period = next(periods_starting(tenor, day, date(2099, 12, 31)))
    assert parse_name(make_name("FST", period)) == ("FST", period)
