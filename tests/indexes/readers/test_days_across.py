"""Spot prices with a column for each day, and zones that only a title names."""

from datetime import date, datetime

import pytest

from portal.importing.recognition import understand
from tabular.documents import Document
from tabular.layouts import Choices
from tests.support.market import workbook

TITLE = "Precio del mercado diario, España (€/MWh)"
HOURS = [f"{hour};{hour},5;{hour + 30}" for hour in range(1, 25)]


def understood(*lines, **choices):
    return understand(Document("file.csv", "\n".join(lines).encode()), Choices(**choices))


def ends(understanding):
    assert understanding.reading, understanding.refusal
    return [(curve.zone, curve.day, curve.prices[0], curve.prices[-1]) for curve in understanding.reading.curves]


def asked(understanding):
    return [doubt.asks for doubt in understanding.refusal.doubts]


EXPECTED = [("ES", date(2025, 6, 13), 1500, 24_500), ("ES", date(2025, 6, 14), 31_000, 54_000)]


@pytest.mark.parametrize("header", ["Hora;13/06/2025;14/06/2025", ";2025-06-13;2025-06-14", "Hour;45821;45822"])
def test_days_are_dates_or_their_numbers(header):
    assert ends(understood(TITLE, header, *HOURS, "Media;13;42,5", "Máximo;24,5;54", "Punta;15;44")) == EXPECTED


def test_a_workbook_may_have_a_margin_and_a_column_of_means():
    header = [None, "Hora", datetime(2025, 6, 13), datetime(2025, 6, 14), "Media"]
    rows = [[None, f"{hour - 1:02}-{hour:02}", hour + 0.5, hour + 30, 7] for hour in range(1, 25)]
    content = workbook(Junio=[[f"{TITLE}, hora peninsular"], header, *rows])
    assert ends(understand(Document("file.xlsx", content), Choices())) == EXPECTED


def test_weekdays_may_stand_below_the_days():
    assert ends(understood(TITLE, "Hora;45821;45822", ";viernes;sábado", *HOURS)) == EXPECTED


def test_a_day_above_two_columns_is_refused():
    rows = [f"{hour};1;2;3;4" for hour in range(1, 25)]
    assert "a day above each figure" in understood(TITLE, "Hora;45821;;45822;", ";ES;PT;ES;PT", *rows).refusal.message


def test_only_the_day_when_the_clocks_go_back_has_a_25th_hour():
    reading = understood(TITLE, "Hora;26/10/2024;27/10/2024", *HOURS, "25;;60").reading
    assert [len(curve.prices) for curve in reading.curves] == [24, 25]


@pytest.mark.parametrize(
    ("title", "questions"),
    [
        ("Planta Sur", ["kind", "zone"]),
        ("Precio intradiario España", ["kind", "zone"]),
        ("Precios, hora de España", ["zone"]),
        ("Precios de España y Portugal", ["zone"]),
        ("Preços em Portugal, hora de Lisboa", ["clock"]),
    ],
)
def test_what_the_title_leaves_open_is_asked(title, questions):
    lines = title, "Hora;45821;45822", *HOURS
    assert asked(understood(*lines)) == questions
    assert understood(*lines).layout.roles == ("period", "day_column", "day_column")
    assert ends(understood(*lines, kind="spot", zone="ES", clock="madrid")) == EXPECTED


def test_energy_is_not_taken_for_prices():
    assert "kind" in asked(understood("Consumo (kWh)", "Hora;45821;45822", *HOURS, zone="ES"))


@pytest.mark.parametrize("more", [["Hora;45823;45824", *HOURS], ["3b;1;2"]], ids=["second table", "odd hour"])
def test_a_row_that_may_hold_prices_is_not_passed_over(more):
    assert "Line 27 stands among the periods" in understood(TITLE, "Hora;45821;45822", *HOURS, *more).refusal.message


def test_a_date_may_stand_in_only_the_first_row_of_its_day():
    first = [f"{'2025-06-13' * (hour == 1)};{hour};{hour},5" for hour in range(1, 25)]
    second = [f"{'2025-06-14' * (hour == 1)};{hour};{hour + 30}" for hour in range(1, 25)]
    assert ends(understood("date;hour;ES", *first, *second)) == EXPECTED


def test_a_title_gives_the_zone_of_a_long_table():
    rows = ["date;hour;price", *(f"2025-06-13;{hour};{hour},5" for hour in range(1, 25))]
    assert ends(understood(TITLE, *rows)) == EXPECTED[:1]
    assert asked(understood(f"{TITLE}, UTC", *rows)) == ["zone"]
