import pytest

from tests.support.market import load, omie, publication, published, spot

pytestmark = pytest.mark.django_db


def test_the_seven_iberian_indexes_on_paper():
    # Spain's hour n costs n. Portugal's costs 10. January's solar weights are symmetric about hour 13.
    load(omie("2025-01-15", range(1, 25), [10] * 24))
    assert published("2025-01-15") == {
        "SPEL-BASE": "12.50",
        "PTEL-BASE": "10.00",
        "SPEL-PEAK": "14.50",
        "PTEL-PEAK": "10.00",
        "IFTR-EP": "4.38",  # (1 + ... + 14) / 24 = 4.375
        "IFTR-PE": "1.88",  # (1 + ... + 9) / 24 = 1.875
        "SPEL-SOLAR": "13.00",
    }


def test_peak_has_a_value_on_holidays_but_not_at_weekends():
    for day in ("2025-01-01", "2025-01-04"):
        load(omie(day, [10] * 24))
    assert ["SPEL-PEAK" in published(day) for day in ("2025-01-01", "2025-01-04")] == [True, False]


@pytest.mark.parametrize(
    ("day", "hours", "base", "solar"), [("2025-03-30", 23, "12.00", "13.00"), ("2024-10-27", 25, "13.00", "14.00")]
)
def test_no_hour_is_lost_or_doubled_when_the_clock_changes(day, hours, base, solar):
    load(omie(day, range(1, hours + 1)))
    assert (published(day)["SPEL-BASE"], published(day)["SPEL-SOLAR"]) == (base, solar)


@pytest.mark.parametrize(
    ("day", "quarters", "base"),
    [("2025-10-15", 96, "48.50"), ("2026-03-29", 92, "46.50"), ("2025-10-26", 100, "50.50")],
)
def test_quarter_hours_are_not_read_as_hours(day, quarters, base):
    load(omie(day, range(1, quarters + 1)))
    assert publication(day, "SPEL-BASE") == (base, 1, "computed")


def test_hours_are_not_rounded_before_the_mean():
    # Half the hours are 0.005 and half 0: the mean is 0.0025. Rounded hours would give 0.01.
    load(omie("2025-10-15", ["0.01", "0.01", 0, 0] * 12 + [0] * 48))
    assert published("2025-10-15")["SPEL-BASE"] == "0.00"


def test_iftr_compares_hours_not_quarters():
    load(omie("2025-10-15", [14, 6, 10, 10] * 24, [10] * 96))
    assert published("2025-10-15")["IFTR-EP"] == "0.00"


@pytest.mark.parametrize(
    ("pair", "base"), [(["97.18", "97.19"], "97.19"), (["-0.01", "0"], "-0.01"), (["0", "0.00"], "0.00")]
)
def test_negative_and_zero_prices_count_and_halves_round_outwards(pair, base):
    load(omie("2025-01-15", pair * 12))
    assert published("2025-01-15")["SPEL-BASE"] == base


def test_deel_changes_zone_in_october_2018():
    for day in ("2018-09-30", "2018-10-01"):
        load(spot(day, [10] * 24, "DE-AT-LU"))
        load(spot(day, [20] * 24, "DE-LU"))
    assert [published(day) for day in ("2018-09-30", "2018-10-01")] == [{"DEEL-BASE": "10.00"}, {"DEEL-BASE": "20.00"}]
