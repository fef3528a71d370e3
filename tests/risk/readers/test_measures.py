"""The unit and the direction come from wherever the file states them."""

import pytest

from tests.support.market import workbook
from tests.support.meters import CUPS, asked, doubts_of, hours, mwh, reading_of, understood


@pytest.mark.parametrize(
    "content",
    [
        hours("generationKWh", [500]),
        hours("ENERGIAKWH", [500]),
        hours("Power_kW", [500]),
        hours("activePowerW", [500_000]),
        hours("Energía (kilovatios hora)", [500]),
        "Producción horaria en kWh\n" + hours("Valor", [500]),
        "Informe 2025 kWh\nPotencia instalada (MW);2\n" + hours("Valor", [500]),
        "Unidad:;kWh\n" + hours("Valor", [500]),
        "# Units: irradiance in kW/m2, electricity in kW\n" + hours("electricity", [500]),
        "Fecha;Hora;Valor\n;;[kWh]\n2025-06-10;1;500",
        hours("Valor", ["500,0 kWh"]),
        hours("Valor", [500]) + "\n# Valores en kWh",
        hours("Valor;Ud.", ["500;kWh"]),
        hours("Valor", [500]) + "\n\nNota: valores en kWh",
        "Planta de 2 MW, precios en €/MWh\n" + hours("kWh", [500]),
        workbook(kWh=[["Fecha", "Hora", "Valor"], ["2025-06-10", 1, 500]]),
        workbook(Datos=[["Fecha", "Hora", "Valor"], ["2025-06-10", 1, 500]], Info=[["Unit", "kWh"]]),
    ],
    ids=range(17),
)
def test_a_unit_is_found_wherever_it_stands(content):
    assert mwh(reading_of(content)) == {0: "0.5"}


def test_a_column_of_units_holds_row_by_row_and_reactive_energy_is_skipped():
    content = "Fecha;Hora;Valor;Unidad\n2025-06-10;1;500;kWh\n2025-06-10;1;70;kVArh\n2025-06-10;2;2;MWh"
    assert mwh(reading_of(content)) == {0: "0.5", 1: "2"}


@pytest.mark.parametrize("letters", ["MW", "WH", "AE"])
def test_the_check_letters_of_a_cups_are_no_unit_and_no_flow(letters):
    assert mwh(reading_of("Producción en kWh\n" + hours(CUPS[:-2] + letters, [500]))) == {0: "0.5"}


def test_choices_supply_what_is_unsaid():
    assert mwh(reading_of(hours("Valor", [500]), unit="kwh", flow="load")) == {0: "-0.5"}


@pytest.mark.parametrize(
    ("content", "choices", "question"),
    [
        (hours("kWh", [5]), {"unit": "mwh"}, "unit"),
        ("Datos en kWh\n" + hours("Valor", [5]), {"unit": "mwh"}, "unit"),
        ("Datos en MWh\n" + hours("kWh", [5]), {}, "unit"),
        ("Fecha;Hora;MWh\n;;kWh\n2025-06-10;1;5", {}, "unit"),
        ("Datos en GWh\n" + hours("Valor", [5]), {}, "unit"),
        (hours("Consumo kWh", [5]), {"flow": "output"}, "flow"),
        (hours("Producción kWh", [5]), {"flow": "load"}, "flow"),
    ],
)
def test_a_contradiction_is_a_question_that_a_role_answers(content, choices, question):
    assert asked(content, **choices) == [question]
    assert mwh(reading_of(content, roles={"#3": "load_kwh"})) == {0: "-0.005"}


def test_hours_without_a_unit_are_mwh_where_nothing_speaks_against_it():
    reading = reading_of("Parque de 50 MW\n" + hours("Producción", [42]))
    assert (mwh(reading), [doubt.asks for doubt in reading.assumed]) == ({0: "42"}, ["unit"])


@pytest.mark.parametrize(
    ("content", "file_name"),
    [
        (hours("Producción", [4200]), "plant.csv"),
        (hours("Producción", [42]), "plant_kwh.csv"),
        ("Cubierta de 50 kWp\n" + hours("Producción", [42]), "plant.csv"),
        (hours("Consumo;CUPS", [f"4;{CUPS}"]), "meter.csv"),
    ],
)
def test_otherwise_the_unit_is_asked_for(content, file_name):
    (doubt,) = doubts_of(content, file_name=file_name)
    assert (doubt.asks, doubt.likely) == ("unit", "kwh")


@pytest.mark.parametrize(
    ("title", "energy"),
    [("Consumo horario", "-5"), ("Downloaded from the portal", "5"), ("Curva de carga del parque", "5")],
)
def test_a_title_can_say_that_the_figures_are_consumed(title, energy):
    assert mwh(reading_of(f"{title}\n" + hours("MWh", [5]))) == {0: energy}


def test_everything_is_asked_at_once():
    content = f"Punto;Momento;Valor\n{CUPS};2025-06-10 10:00;5\n{CUPS};2025-06-10 11:00;6"
    assert {"unit", "flow", "clock"} <= set(asked(content))


def test_the_report_gives_the_peak_and_the_energy_of_a_year():
    notes = reading_of(hours("kWh", [1000, 3000])).notes
    assert "The peak is 3 MW. At the rate of these days, a year has 17520 MWh." in notes


class TestOtherColumns:
    def test_one_of_zeros_or_blanks_is_harmless(self):
        assert mwh(reading_of(hours("AE_kWh;AS_kWh;surplusKWh", ["500;0,000;"]))) == {0: "-0.5"}

    def test_one_that_fills_up_far_down_is_a_question_that_the_flow_answers(self):
        content = hours("consumo_kWh;energiaVertida_kWh", ["500;"] * 47 + ["0;300"])
        assert asked(content) == ["roles"]
        assert mwh(reading_of(content, flow="output"), "2025-06-11") == {23: "0.3"}

    def test_one_that_tells_the_flow_nets_the_rows(self):
        content = "Fecha;Hora;Tipo;kWh\n2025-06-10;1;AE;500\n2025-06-10;1;AS;200\n2025-06-10;1;R1;9"
        assert mwh(reading_of(content)) == {0: "-0.3"}
        assert mwh(reading_of(content, flow="load")) == {0: "-0.5"}

    def test_an_unknown_flow_is_a_question(self):
        content = "Fecha;Hora;Sentido;kWh\n2025-06-10;1;E;500"
        assert doubts_of(content)[0].subject == "E"
        assert mwh(reading_of(content, words={"E": "load"})) == {0: "-0.5"}

    def test_one_that_tells_apart_rows_of_one_time_is_a_question(self):
        content = "Fecha;Hora;N;Cliente;MWh\n" + "".join(f"2025-06-10;{n // 2 + 1};{n};C{n % 2};5\n" for n in range(6))
        assert [(doubt.subject, doubt.likely) for doubt in doubts_of(content)] == [("Cliente", "meter")]
        assert mwh(reading_of(content, roles={"Cliente": "meter"}))[0] == "10"

    def test_an_amount_of_money_is_no_import(self):
        assert mwh(reading_of(hours("Producción MWh;Importe", ["5;300"]))) == {0: "5"}

    def test_a_multiplier_is_a_question_unless_it_is_one(self):
        assert doubts_of(hours("kWh;Factor", ["5;40"]))[0].subject == "Factor"
        assert understood(hours("kWh;Factor", ["5;1"])).reading


def test_figures_that_are_all_negative_get_no_note_about_positive_ones():
    said_of_each_sign = [" ".join(reading_of(hours("MWh", [figure] * 24)).notes) for figure in (2, -2)]
    assert ["Positive figures" in said for said in said_of_each_sign] == [True, False]
