import pytest

from tests.support.market import VALUES, load, publication, published, refusal, spot, table

pytestmark = pytest.mark.django_db


def test_smard_is_read_by_its_start_times_and_blank_zones_are_nothing():
    header = "\ufeffDatum von;Datum bis;Deutschland/Luxemburg [€/MWh] Berechnete Auflösungen;Frankreich [€/MWh] Berechnete Auflösungen"
    load(table(header, *(f"31.03.2024 {hour:02}:00;30.03.2024 02:00;1.022,27;-" for hour in range(24) if hour != 2)))
    assert published("2024-03-31") == {"DEEL-BASE": "1022.27"}


@pytest.mark.parametrize(
    "header", ["Data;Hora;Preco_PT;Preco_ES", "FECHA;Periodo;Portugal;España", "date;period;PT (€/MWh);Precio ES"]
)
def test_a_spot_table_in_any_of_the_three_languages(header):
    load(table(header, *(f"15/01/2025;{hour};10,5;20,5" for hour in range(1, 25))))
    assert (published("2025-01-15")["PTEL-BASE"], published("2025-01-15")["SPEL-BASE"]) == ("10.50", "20.50")


def test_four_equal_quarters_were_an_hour_and_unequal_ones_another_auction():
    load(spot("2025-01-15", [hour for hour in range(1, 25) for _quarter in range(4)]))
    assert published("2025-01-15")["SPEL-PEAK"] == "14.50"
    assert "another auction" in refusal(spot("2025-01-16", range(96)))


def test_hours_after_the_change_to_quarters_are_approximate():
    assert "approximate" in load(spot("2025-10-15", [10] * 24)).warnings[0]
    assert publication("2025-10-15", "SPEL-BASE") == ("10.00", 1, "approximate")


def test_a_day_cut_off_among_quarter_hours_is_incomplete_and_the_others_are_unaffected():
    outcome = load(spot("2025-10-15", [10] * 96) + spot("2025-10-16", [10] * 24))
    assert outcome.warnings == [
        "ES on 2025-10-16 is incomplete and publishes nothing by itself. Missing periods: 25-96."
    ]
    assert (published("2025-10-15")["SPEL-BASE"], published("2025-10-16")) == ("10.00", {})


def test_hours_are_counted_from_zero_or_from_one_but_not_both():
    load(table("date,hour,ES", *(f"2025-01-15,{hour},{hour}" for hour in range(24))))
    assert published("2025-01-15")["SPEL-PEAK"] == "13.50"
    assert "no period 0" in refusal(table("date,hour,ES", *(f"2025-01-15,{hour},1" for hour in range(25))))


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("2025-01-18,SPEL-PEAK,1", "no value at weekends"),
        ("2025-01-15,SPEL-BASE,0.001", "more than 2 decimals"),
        ("2025-01-15,DAX,1", "not one of"),
    ],
)
def test_an_index_value_that_cannot_be_is_refused(row, reason):
    assert reason in refusal(table(VALUES, row))


def test_a_tables_own_zone_column_wins_over_the_option():
    load(table("date,period,zone,price", *(f"2025-01-15,{hour},Portugal,7" for hour in range(1, 25))), zone="ES")
    assert published("2025-01-15") == {"PTEL-BASE": "7.00", "PTEL-PEAK": "7.00"}
    assert "“Mars” is not one of" in refusal(table("date,period,zone,price", "2025-01-15,1,Mars,7"))


@pytest.mark.parametrize("header", ["Data;Hora (UTC);PT", "Data (UTC);Hora;PT", "Data;Hora (Lisboa);PT"])
def test_numbered_hours_are_on_the_clock_that_their_header_names(header):
    load(table(header, "14/01/2025;24;0", *(f"15/01/2025;{hour};{hour}" for hour in range(1, 24))))
    assert published("2025-01-15")["PTEL-PEAK"] == "13.50"
