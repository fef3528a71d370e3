from datetime import date
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from contracts.rules.market import Contract
from contracts.rules.names import parse_name
from contracts.rules.products import Dealing, Kind, Profile, Terms
from forward_curve.queries.hourly_curve import hourly_curve, why_left_out
from forward_curve.queries.refusals import NoCurve
from forward_curve.rules.weights import hourly_volumes
from foundation.days import DAY, clock_hours, each_day, hours_in

D = date.fromisoformat
ON = D("2025-12-15")
PROFILES = {"FTB": Profile.BASE, "FPB": Profile.BASE, "FTS": Profile.SOLAR, "FTK": Profile.PEAK}


@cache
def contract(name):
    code, period = parse_name(name)
    terms = Terms(code, Kind.FUTURE, PROFILES[code], 100, "", code, Dealing(10, 1, 1), None)
    return Contract(name, terms, period, date.min, date.max)


def quoted(prices):
    return {contract(name): round(100 * price) * 10 for name, price in prices.items()}


def history_of(price_of, first="2024-12-01", last="2025-12-15"):
    days = each_day(D(first), D(last))
    return {day: [price_of(day, hour) for hour in clock_hours(day)] for day in days}


FLAT = history_of(lambda day, hour: 50)
# A mean of 50.
DIPPED = history_of(lambda day, hour: 30 if 10 <= hour < 18 else 60)


def curve_of(prices, history=FLAT, on=ON):
    return hourly_curve("ES", on, history, quoted(prices))


def mean_of(curve, name):
    period = contract(name).period
    volumes = hourly_volumes(contract(name).product, period.first, period.last)
    return np.average(curve.prices(period.first, period.last), weights=volumes)


def day_of(curve, day):
    return list(curve.prices(D(day), D(day)))


def near(value):
    return pytest.approx(value, abs=0.01)


@pytest.mark.parametrize(
    ("name", "day", "volumes"),
    [
        ("FTB YR-26", "2026-03-29", [1] * 23),
        ("FTB YR-26", "2026-10-25", [1] * 25),
        ("FTK YR-26", "2026-01-01", [0] * 8 + [1] * 12 + [0] * 4),
        ("FTK YR-26", "2026-10-25", [0] * 25),
        ("FTS YR-26", "2026-01-05", [0] * 8 + [0.1, 0.23, 0.34, 0.43, 0.46, 0.43, 0.34, 0.23, 0.1] + [0] * 7),
    ],
)
def test_a_contract_delivers_its_profile_in_each_hour(name, day, volumes):
    assert list(hourly_volumes(contract(name).product, D(day), D(day))) == volumes


@pytest.mark.parametrize(("level", "night", "noon"), [(50, 60, 30), (200, 220, 160), (-5, 1.32, -17.65)])
def test_swings_grow_with_the_root_of_the_level_and_outlast_a_negative_one(level, night, noon):
    # Below 20 the scale stays at the root of 20 / 50.
    curve = curve_of({"FTB M Jan-26": level}, DIPPED)
    assert day_of(curve, "2026-01-14") == near([night] * 10 + [noon] * 8 + [night] * 6)


def test_a_history_whose_mean_is_zero_gives_a_modest_shape():
    history = history_of(lambda day, hour: -2 if hour < 12 else 2)
    assert day_of(curve_of({"FTB M Jan-26": 80}, history), "2026-01-14") == near([76] * 12 + [84] * 12)


def test_hours_follow_the_clock_on_the_days_when_it_changes():
    curve = curve_of({"FTB YR-26": 50}, DIPPED)
    assert np.round(day_of(curve, "2026-03-29")).tolist() == [60] * 9 + [30] * 8 + [60] * 6
    assert np.round(day_of(curve, "2026-10-25")).tolist() == [60] * 11 + [30] * 8 + [60] * 6


def test_a_holiday_is_priced_as_a_sunday():
    history = history_of(lambda day, hour: {5: 40, 6: 20}.get(day.weekday(), 60))
    curve = curve_of({"FTB M Jan-26": 50}, history)
    epiphany, wednesday, saturday, sunday = (day_of(curve, f"2026-01-{day:02}")[0] for day in (6, 7, 10, 11))
    assert wednesday > saturday > sunday == pytest.approx(epiphany)


def test_a_year_is_spread_over_its_months_by_their_seasons():
    history = history_of(lambda day, hour: 20 if day.month in (3, 4, 5) else 60)
    curve = curve_of({"FTB YR-26": 50}, history)
    assert 20 < mean_of(curve, "FTB M Apr-26") < 40 < 50 < mean_of(curve, "FTB M Sep-26") < 60


def test_the_end_of_a_crisis_is_not_taken_for_a_season():
    history = history_of(lambda day, hour: 50 + (ON - day).days / 5, first="2022-12-01")
    curve = curve_of({"FTB YR-26": 50}, history)
    assert all(40 < mean_of(curve, f"FTB Q{quarter}-26") < 60 for quarter in (1, 2, 3, 4))


def test_a_peak_quote_moves_the_other_hours_as_little_as_it_can():
    # 60 peak hours at 68 and 108 others at 40 make 168 hours at 50.
    curve = curve_of({"FTB Wk03-26": 50, "FTK Wk03-26": 68})
    assert day_of(curve, "2026-01-14") == near([40] * 8 + [68] * 12 + [40] * 4)
    assert (curve.has_peak, curve.has_solar) == (True, False)


def test_a_solar_quote_moves_each_hour_in_line_with_its_sun():
    prices = day_of(curve_of({"FTB M Jan-26": 50, "FTS M Jan-26": 30}), "2026-01-14")
    night = prices[0]
    assert (night - prices[8]) / (night - prices[12]) == pytest.approx(10 / 46)


def test_a_week_that_starts_before_the_first_month_has_no_step():
    curve = curve_of({"FTB Wk01-26": 200, "FTB M Jan-26": 200})
    assert day_of(curve, "2025-12-30") + day_of(curve, "2026-01-02") == near([200] * 48)


PERIODS = ["D Tu16Dec-25", "D Fr19Dec-25", "Wk52-25", "Wk01-26", "Wk02-26", "Wk05-26", "M Jan-26", "M Feb-26"]
PERIODS += ["M Mar-26", "M Apr-26", "Q1-26", "Q2-26", "Q3-26", "Q4-26", "YR-26"]
NAMES = [f"{code} {period}" for code in ("FTB", "FTS", "FTK") for period in PERIODS]


@settings(max_examples=25)
@given(st.sets(st.sampled_from(NAMES)), st.integers(0, 1000))
def test_every_quote_of_a_consistent_market_is_met(left_out, seed):
    chance = np.random.default_rng(seed)
    days = each_day(ON + DAY, D("2026-12-31"))
    truth = {day: chance.normal(chance.uniform(-80, 120), 40, hours_in(day)) for day in days}
    market = SimpleNamespace(prices=lambda first, last: np.concatenate([truth[day] for day in each_day(first, last)]))
    prices = {name: round(mean_of(market, name), 2) for name in NAMES if name not in left_out - {"FTB YR-26"}}
    curve = curve_of(prices, DIPPED)
    assert {name: mean_of(curve, name) for name in prices} == near(prices)
    assert [quote.is_met for quote in curve.quotes] == [True] * len(prices)


@settings(max_examples=10)
@given(st.dates(D("2025-04-01"), D("2025-12-14")), st.floats(-500, 4000))
def test_later_prices_change_no_earlier_curve(on, later_price):
    known = {day: prices for day, prices in DIPPED.items() if day <= on}
    later = {day: [later_price] * hours_in(day) for day in each_day(on + DAY, D("2026-01-31"))}
    quotes = {"FTB Q1-26": 60, "FTS Q1-26": 40}
    assert np.array_equal(curve_of(quotes, known, on).hours, curve_of(quotes, known | later, on).hours)


MONTHS = {"FTB M Jan-26": 60, "FTB M Feb-26": 60, "FTB M Mar-26": 60}


@pytest.mark.parametrize(("quarter", "is_met"), [(60.01, True), (59.99, True), (60.02, False), (59.98, False)])
def test_a_quarter_may_be_one_tick_from_its_months(quarter, is_met):
    curve = curve_of(MONTHS | {"FTB Q1-26": quarter})
    assert [quote.is_met for quote in curve.quotes] == [True, True, True, is_met]
    assert [mean_of(curve, name) for name in MONTHS] == pytest.approx([60] * 3)
    named = f"FTB Q1-26 was left out, because its price is {quarter} and the shorter contracts give 60.000."
    assert (named in curve.remarks) != is_met


def test_a_year_is_set_against_the_months_and_not_against_a_quarter_that_was_left_out():
    quarters = {"FTB Q1-26": 90, "FTB Q2-26": 60, "FTB Q3-26": 60, "FTB Q4-26": 60}
    curve = curve_of(MONTHS | quarters | {"FTB YR-26": 60})
    assert [quote.contract.name for quote in curve.quotes if not quote.is_met] == ["FTB Q1-26"]
    assert not any("left out" in remark for remark in curve.remarks_for(D("2026-04-01"), D("2026-12-31")))


def test_five_days_of_peak_fix_their_week():
    days = {f"FTK D {day}Dec-25": 70 for day in ("Mo22", "Tu23", "We24", "Th25", "Fr26")}
    curve = curve_of({"FTB Wk52-25": 60, "FTK Wk52-25": 75} | days)
    assert [quote.contract.name for quote in curve.quotes if not quote.is_met] == ["FTK Wk52-25"]


def test_portugal_takes_the_tilt_of_spain_under_its_own_base_price():
    spain = {"FTB M Jan-26": 50, "FTS M Jan-26": 30, "FTK M Jan-26": 45}
    curve = hourly_curve("PT", ON, FLAT, quoted({"FPB Q1-26": 53}), spain=quoted(spain))
    assert [mean_of(curve, name) for name in spain] == near([53, 33, 48])
    assert [quote.contract.name for quote in curve.quotes] == ["FPB Q1-26"]
    assert curve.has_solar_for(D("2026-01-01"), D("2026-01-31"))
    assert not curve.has_solar_for(D("2026-01-01"), D("2026-02-01"))


def test_portugal_says_so_if_spain_has_no_base_price_to_tilt_from():
    curve = hourly_curve("PT", ON, FLAT, quoted({"FPB M Jan-26": 53}), spain=quoted({"FTS M Jan-26": 30}))
    assert not curve.has_solar
    assert curve.remarks[0].startswith("No solar price could be used on 2025-12-15")


def test_the_rest_of_the_month_lies_between_last_week_and_the_first_quote():
    curve = curve_of({"FTB M Jan-26": 70, "FTS M Jan-26": 70})
    assert day_of(curve, "2025-12-16") == near([60] * 24)
    assert curve.remarks == [
        "No solar price could be used for 2025-12-16 to 2025-12-31, "
        "so the sunny hours of those days follow past prices.",
        "No base contract is priced for 2025-12-16 to 2025-12-31, so the price level of those days is an estimate.",
    ]
    assert curve.remarks_for(D("2026-01-01"), D("2026-01-31")) == []


def test_a_year_without_a_base_price_has_no_hours_and_takes_no_solar_price():
    curve = curve_of({"FTB YR-26": 60, "FTB YR-28": 50, "FTS YR-27": 30, "FTS YR-29": 30})
    reason = "On 2025-12-15, no base price of ES is held for 2027-01-01 to 2027-12-31"
    with pytest.raises(NoCurve, match=reason):
        curve.prices(D("2026-12-31"), D("2027-01-01"))
    assert any(remark.startswith(reason) for remark in curve.remarks)
    assert mean_of(curve, "FTB YR-28") == near(50)
    assert [curve.is_priced(date(year, 1, 1), date(year, 1, 1)) for year in range(2025, 2030)] == [0, 1, 0, 1, 0]
    assert [(quote.mean, why_left_out(quote)) for quote in curve.quotes[2:]] == [
        (None, f"FTS YR-{year} was left out, because some of its days have no base price in its zone.")
        for year in (27, 29)
    ]


def test_a_day_that_was_delivered_is_refused():
    with pytest.raises(NoCurve, match="starts on 2025-12-16, so it has no price for 2025-12-15"):
        curve_of({"FTB YR-26": 60}).prices(ON, ON + DAY)


@pytest.mark.parametrize("prices", [{}, {"FTS YR-26": 30}])
def test_there_is_no_curve_without_a_base_price(prices):
    with pytest.raises(NoCurve, match="No settlement price of a base future of ES is held for 2025-12-15"):
        curve_of(prices)


def test_two_months_of_history_are_too_little():
    with pytest.raises(NoCurve, match="too little history"):
        curve_of({"FTB YR-26": 60}, {day: prices for day, prices in DIPPED.items() if day >= D("2025-11-01")})


def test_months_without_a_history_of_their_own_are_remarked_on():
    curve = curve_of({"FTB YR-26": 50}, {day: prices for day, prices in DIPPED.items() if day >= D("2025-10-01")})
    assert day_of(curve, "2026-06-10")[12] == pytest.approx(30, abs=0.1)
    assert "a whole year" in " ".join(curve.remarks_for(D("2026-01-01"), D("2026-02-01")))
    assert "a whole year" not in " ".join(curve.remarks_for(D("2026-01-01"), D("2026-01-31")))
