"""Spot tables with hourly means, padded or bad days, and figures that are no day-ahead prices in euros."""

import json
from datetime import date, timedelta

import pytest

from tests.indexes.readers.test_spot_layouts import curves, understood
from tests.support.market import load, publication, published, spot, table

HOURS = range(1, 25)
# Their mean is 10.005, which is published as 10.01. Rounded to the cent first, they would give 10.00.
MEANS = ["10.0025"] * 16 + ["10.0100"] * 8
# Ordinary prices: few of them are multiples of four cents.
PRICES = [round(50 + 1.01 * hour, 2) for hour in HOURS]


def hourly(day, prices):
    return table("timestamp,ES", *(f"{day}T{hour:02}:00+01:00,{price}" for hour, price in enumerate(prices)))


def history(first, day_count, changes=None):
    """Days of 24 hours, each priced at its number, but for the rows in `changes`."""
    days = [date.fromisoformat(first) + timedelta(days=n) for n in range(day_count)]
    rows = {f"{day},{hour}": f"{day},{hour},{hour}" for day in days for hour in HOURS}
    return table("date,hour,ES", *(rows | (changes or {})).values())


def notes(content, **choices):
    return " ".join(understood(content, **choices).reading.notes)


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("prices", "index"),
    [
        (MEANS, "10.01"),
        ([f"-{mean}" for mean in MEANS], "-10.01"),
        (["10.003"] * 16 + ["10.01"] * 8, "10.01"),
        # 10.004896, but 10.00525 from the thousandths that are held.
        (["10.0025"] * 17 + ["10.0100"] * 5 + ["10.0125"] * 2, "10.00"),
    ],
)
def test_unrounded_means_give_the_exact_index(prices, index):
    assert load(hourly("2025-11-12", prices)).warnings == []
    assert publication("2025-11-12", "SPEL-BASE") == (index, 1, "computed")


@pytest.mark.django_db
def test_exact_means_stand_over_rounded_ones_and_agree_with_their_quarters():
    rounded = hourly("2025-11-12", ["10.00"] * 16 + ["10.01"] * 8)
    load(rounded)
    load(hourly("2025-11-12", MEANS))
    assert load(rounded).unchanged == 1
    assert published("2025-11-12")["SPEL-BASE"] == "10.01"
    quarters = ["10.00", "10.00", "10.00", "10.01"] * 16 + ["10.01"] * 32
    assert load(spot("2025-11-12", quarters)).warnings == []


@pytest.mark.parametrize(
    "content",
    [hourly("2025-11-12", ["10.0026"] * 24), hourly("2025-01-15", MEANS), spot("2025-11-12", MEANS * 4)],
    ids=["no mean of cents", "hourly market", "quarters"],
)
def test_other_parts_of_a_cent_are_refused(content):
    assert "more than 2 decimals" in str(understood(content).refusal)


def test_a_padded_spring_day_is_left_out_and_named():
    content = history("2024-03-30", 3)
    assert sorted(day for _zone, day in curves(content)) == ["2024-03-30", "2024-04-01"]
    assert "which hour is the extra one: 2024-03-31" in notes(content)


def test_a_blank_third_hour_shows_the_wall_clock():
    content = history("2024-03-31", 1, {"2024-03-31,3": "2024-03-31,3,"})
    assert curves(content) == {("ES", "2024-03-31"): [1, 2, *range(4, 25)]}


def test_times_show_springs_extra_row_unless_the_last_one_looks_like_padding():
    def spring(prices):
        rows = (f"2024-03-31 {hour:02}:00,{price}" for hour, price in enumerate(prices))
        return table("timestamp,ES", "2024-03-30 00:00,1", *rows)

    assert curves(spring(HOURS), clock="madrid")["ES", "2024-03-31"] == [1, 2, *range(4, 25)]
    assert ("ES", "2024-03-31") not in curves(spring([*range(1, 24), 23]), clock="madrid")


def test_24_hours_on_every_day_of_the_quarter_hourly_market_are_refused():
    assert "first six hours" in str(understood(history("2026-03-01", 40)).refusal)


@pytest.mark.parametrize("row", ["2025-01-10,5,x", "2025-01-10,5,5.001", "2025-01-10,25,5", "2025-01-10,4,99"])
def test_one_bad_day_sinks_only_a_short_history(row):
    long = history("2025-01-01", 31, {"2025-01-10,5": row})
    days = {day for _zone, day in curves(long)}
    assert len(days) == 30
    assert "2025-01-10" not in days
    assert "faults in their rows: 2025-01-10. line 222" in notes(long)
    assert "line 222" in str(understood(history("2025-01-01", 12, {"2025-01-10,5": row})).refusal)


def esios_forms(prices_by_day):
    values = []
    for day, prices in prices_by_day.items():
        for hour, price in enumerate(prices):
            values.append({"datetime": f"{day}T{hour:02}:00:00+01:00", "geo_name": "España", "value": price})
    rows = (f"600,España,{value['value']},{value['datetime']}" for value in values)
    return json.dumps({"indicator": {"id": 600, "values": values}}), table("id,geoname,value,datetime", *rows)


def test_esios_hours_that_are_sums_of_equal_quarters_are_divided():
    sums = [round(4 * price, 2) for price in PRICES]
    for content in esios_forms({"2024-12-31": sums, "2025-02-11": sums, "2025-11-12": [40.02] * 24}):
        assert list(curves(content).values()) == [sums, PRICES, [10.005] * 24]
        assert "divided by four, on: 2025-02-11, 2025-11-12" in notes(content)
        assert "approximate" not in notes(content)


@pytest.mark.parametrize(
    "days",
    [
        {"2025-02-11": PRICES},
        {"2025-02-11": list(HOURS)},
        {"2025-02-11": PRICES, "2025-11-12": PRICES},
        {"2025-11-12": [10.005] * 24},
    ],
)
def test_esios_hours_that_are_prices_stay(days):
    for content in esios_forms(days):
        assert list(curves(content).values()) == list(days.values())


def test_esios_hours_that_could_be_either_are_a_question():
    reply, export = esios_forms({"2025-11-12": [40] * 24})
    assert "Download quarter-hours instead" in str(understood(reply).refusal)
    assert understood(export).refusal.doubts[0].subject == "value"
    assert list(curves(export, roles={"value": "price"}).values()) == [[40] * 24]
    assert list(curves(export, roles={"value": "sum_of_quarters"}).values()) == [[10] * 24]


def one_day(header, extra="", last_extra=None):
    """Its rows come twice, so that the last lies below those by which a layout is worked out."""
    rows = [f"2025-01-15,{hour},{hour}{extra}" for hour in HOURS]
    return table(header, *rows[:23], *rows[:23], f"2025-01-15,24,24{last_extra or extra}")


@pytest.mark.parametrize(
    ("usual", "last"),
    [
        ("GBP", "GBP"),
        ("EUR", "USD"),
        ("€/MWh", "€/kWh"),
        ("kWh", "kWh"),
        ("Diario", "Intradiario"),
        ("Compra", "Venta"),
    ],
)
def test_an_unread_column_must_be_harmless_in_every_row(usual, last):
    content = one_day("date,hour,ES,remark", f",{usual}", f",{last}")
    (doubt,) = understood(content).refusal.doubts
    assert (doubt.asks, doubt.subject) == ("roles", "remark")
    assert curves(content, roles={"remark": "ignore"})


@pytest.mark.parametrize("word", ["EUR", "€/MWh", "Day-ahead", "Punta", "OMIE", "W", "MWh"])
def test_a_harmless_column_is_not_asked_about(word):
    assert curves(one_day("date,hour,Precio ES,remark", f",{word}"))


@pytest.mark.parametrize(
    "title", ["Price (DKK/MWh)", "price_gbp", "Precio €/kWh", "Precio c€", "Consumo kWh", "ES (MW)"]
)
def test_another_unit_is_refused_even_if_it_is_mapped(title):
    assert title in str(understood(one_day(f"date,hour,{title}"), zone="ES", roles={title: "price"}).refusal)


def test_a_title_can_show_that_hours_across_are_no_prices():
    def under(title):
        figures = ";".join(map(str, HOURS))
        return understood(table(title, f"Fecha;{figures}", f"15/01/2025;{figures}"), zone="ES")

    assert under("Consumo horario (kWh)").refusal.doubts[0].likely == "profile"
    assert under("Producción").refusal.doubts[0].likely == "profile"
    assert "another unit" in str(under("Prices in GBP/MWh").refusal)
    assert not under("Precio del mercado de producción").refusal


def test_zone_clock_and_end_are_asked_at_once():
    content = table("timestamp,price", "2025-01-15 01:00,5", "2025-01-15 02:00,5")
    assert [doubt.asks for doubt in understood(content).refusal.doubts] == ["zone", "clock", "times"]


def test_a_first_row_of_zero_is_not_the_header_of_a_series_of_prices():
    rows = (f"2025-01-15 {hour:02}:00,{hour}" for hour in range(1, 24))
    assert understood(table("Fecha,Planta", "2025-01-15,0", *rows), zone="ES", clock="madrid").refusal
