from datetime import date

import pytest

from foundation.days import clock_hours, each_day, month_end
from risk.models import Profile, ProfileDay
from risk.queries.expected import Expected
from risk.rules.profiles import MWH, total_of
from settlement.models import Account
from tests.support.market import D

pytestmark = pytest.mark.django_db


@pytest.fixture
def profile():
    return Profile.objects.create(account=Account.objects.create(code="A"), name="Plant", zone="ES")


def fill(profile, month, mwh):
    """Gives each hour of a month the MWh that a function gives for its day and clock hour."""
    for day in each_day(D(f"{month}-01"), month_end(D(f"{month}-01"))):
        hours = [round(mwh(day, hour) * MWH) for hour in clock_hours(day)]
        ProfileDay.objects.create(profile=profile, day=day, hours=hours, total=total_of(hours))


def expected(profile, first, last=None):
    hours = Expected(profile).hours(D(first), D(last or first))
    return None if hours is None else list(hours)


def test_a_whole_month_gives_its_own_figures_though_a_later_one_is_held(profile):
    fill(profile, "2025-02", lambda day, hour: day.day + hour / 100)
    fill(profile, "2026-02", lambda day, hour: 99)
    assert expected(profile, "2025-02-10") == pytest.approx([10 + hour / 100 for hour in range(24)])


def test_another_year_takes_the_latest_whole_month_by_kind_of_day(profile):
    fill(profile, "2024-02", lambda day, hour: 99)
    # Each February of 28 days has 20 working days, 4 Saturdays and 4 Sundays.
    fill(profile, "2025-02", lambda day, hour: {5: -2, 6: -1}.get(day.weekday(), -5) * (hour == 9))
    fill(profile, "2026-02", lambda day, hour: 99)
    ProfileDay.objects.filter(day="2026-02-10").delete()
    assert expected(profile, "2027-02-05", "2027-02-07")[9::24] == pytest.approx([-5, -2, -1])


def test_a_national_holiday_counts_as_a_sunday_and_the_total_is_kept(profile):
    # May 2026 has 20 working days, as the 1st is a Friday. May 2027 has 21, as the 1st is a Saturday.
    fill(profile, "2026-05", lambda day, hour: 21 * (hour == 9 and day.weekday() < 5 and day.day > 1))
    mornings = expected(profile, "2027-05-01", "2027-05-31")[9::24]
    assert mornings[:4] == pytest.approx([0, 0, 20, 20])
    assert sum(mornings) == pytest.approx(420)


def test_output_and_load_that_cancel_keep_their_size(profile):
    # June 2026 has 22 working days and 8 others, and June 2024 has 20 and 10. So 0 MWh would become -60.
    fill(profile, "2026-06", lambda day, hour: (8 if day.weekday() < 5 else -22) * (hour == 9))
    mornings = expected(profile, "2024-06-01", "2024-06-30")[9::24]
    assert mornings[1:3] == pytest.approx([-22 * (1 - 60 / 380), 8 * (1 + 60 / 380)])


@pytest.mark.parametrize(("month", "day", "hours", "noon"), [("03", "28", 23, 11), ("10", "31", 25, 13)])
def test_hours_follow_the_clock_on_the_days_when_it_changes(profile, month, day, hours, noon):
    fill(profile, f"2026-{month}", lambda day, hour: hour == 12)
    assert expected(profile, f"2027-{month}-{day}") == pytest.approx([int(place == noon) for place in range(hours)])


def test_quarter_hours_are_added_up(profile):
    for day in each_day(date(2026, 2, 1), date(2026, 2, 28)):
        ProfileDay.objects.create(profile=profile, day=day, hours=[[MWH, 0, 0, 2 * MWH]] * 24, total=72 * MWH)
    assert expected(profile, "2027-02-01") == pytest.approx([3] * 24)


def test_the_typical_year_comes_last(profile):
    profile.typical_year = [7 * MWH] * 8760
    fill(profile, "2026-02", lambda day, hour: 1)
    assert expected(profile, "2027-01-31", "2027-02-01") == pytest.approx([7] * 24 + [1] * 24)


def test_a_typical_year_repeats_28_february_and_yields_to_dated_hours(profile):
    profile.typical_year = [place * MWH for place in range(8760)]
    ProfileDay.objects.create(profile=profile, day="2028-03-02", hours=[-MWH] + [None] * 23)
    assert expected(profile, "2028-02-28", "2028-03-02")[::24] == [58 * 24, 58 * 24, 59 * 24, -1]


def test_a_month_that_is_not_known_gives_no_hours_and_is_named(profile):
    fill(profile, "2026-02", lambda day, hour: 1)
    assert expected(profile, "2027-02-28", "2027-03-01") is None
    assert Expected(profile).unknown_months(D("2027-01-31"), D("2027-03-01")) == [D("2027-01-01"), D("2027-03-01")]


def test_a_zone_outside_iberia_has_expected_hours_too(profile):
    profile.zone = "FR"
    fill(profile, "2026-02", lambda day, hour: 1)
    assert expected(profile, "2027-02-01") == pytest.approx([1] * 24)
