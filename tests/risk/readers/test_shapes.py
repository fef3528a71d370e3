"""The shapes in which distributors, simulators and people give plants and meters."""

from datetime import date
from decimal import Decimal

import pytest

from risk.readers.likeness import looks_like_a_profile
from risk.rules.profiles import MWH
from tabular import limits
from tabular.documents import Document
from tests.support.market import workbook
from tests.support.meters import CUPS, OTHER_CUPS, asked, hours, mwh, reading_of, understood


@pytest.mark.parametrize("tail", [";", ";0;0;0;0;1;1;F25001;"], ids=["P5D", "F5D"])
def test_a_distributors_curve_is_in_wh_by_its_ends_and_its_season(tail):
    # Sorted by time and then by the flag, which puts the second 02:00 first.
    rows = ["01:00;1;1000;", "02:00;0;3000;", "02:00;1;2000;", "03:00;0;4000;500"]
    content = "\n".join(f"{CUPS}0F;2025/10/26 {row}{tail}" for row in rows)
    reading = reading_of(content)
    assert mwh(reading, "2025-10-26") == {0: "-0.001", 1: "-0.002", 2: "-0.003", 3: "-0.0035"}
    assert list(reading.meters) == [CUPS]
    assert looks_like_a_profile(Document("F5D_0031_0999_20251101.0", content.encode()))


def test_e_redes_is_on_lisbons_clock_by_its_ends_and_names_its_supply_in_a_title():
    titles = [["Dados Gerais"], ["CPE", "PT0002000000000000AA"], ["Intervalo:", "15 min"], []]
    header = ["Contador", "Data", "Hora", "Consumo registado, Ativa (kW)", "Injeção registada, Ativa (kW)", "Estado"]
    rows = [["123", "2025/06/10", time, "2,5", "0", "Real"] for time in ("10:15", "10:30", "10:45", "11:00")]
    reading = reading_of(workbook(Leituras=[*titles, header, *rows]))
    assert (mwh(reading), list(reading.meters)) == ({11: "-0.0025"}, ["PT0002000000000000AA"])


@pytest.mark.parametrize(
    "preamble", ["Latitude (decimal degrees):;40,0\n;\n", '"Latitude (decimal degrees):\t40";\n', ""]
)
def test_pvgis_is_read_after_a_spreadsheet_saved_it(preamble):
    assert mwh(reading_of(f"{preamble}time;P;T2m\n20250610:1010;2500,5;9,5")) == {12: "0.0025005"}


def test_pvgis_is_read_from_a_workbook():
    assert mwh(reading_of(workbook(Sheet=[["time", "P"], ["20250610:1010", 2500]]))) == {12: "0.0025"}


def test_days_may_stand_across_the_top():
    rows = [f"{hour};{hour};0,5;{hour},5" for hour in range(1, 25)]
    reading = reading_of(
        "\n".join(["Consumo horario", "Hora / kWh;10/06/2025;11/06/2025;Total", *rows, "Total;300;12;312"])
    )
    assert (mwh(reading)[23], mwh(reading, "2025-06-11")[0], len(reading.days)) == ("-0.024", "-0.0005", 2)


class TestATypicalYear:
    @pytest.mark.parametrize(
        ("content", "choices"),
        [
            ("Producción (kWh)\n" + "0\n1,5\n" * 4380, {}),
            ("Planta Sur\n\nkW\n" + "0.0\n1.5\n" * 4380, {}),
            ("0,0\n1,5\n" * 4380, {"unit": "kwh"}),
            (workbook(Sheet=[["kWh"], *[[0], [Decimal("1.5")]] * 4380]), {}),
        ],
        ids=range(4),
    )
    def test_it_may_be_one_column(self, content, choices):
        assert reading_of(content, **choices).typical_year == [0, 15 * MWH // 10_000] * 4380

    @pytest.mark.parametrize(
        ("header", "first", "is_read"),
        [
            ("Time stamp", "Jan 1, 12:00 am", True),
            ("Time stamp", "01/01/90 00:00", True),
            ("date", "01/07/90 00:00", False),
            ("Month", "1", True),
            ("Month", "7", False),
        ],
    )
    def test_it_begins_on_1_january(self, header, first, is_read):
        assert bool(understood(f"{header};kWh\n" + f"{first};5\n" * 8760).reading) is is_read

    def test_hours_and_figures_without_a_header_are_not_one_column(self):
        assert understood("".join(f"{n},5\n" for n in range(8760)), unit="kwh").refusal

    @pytest.mark.parametrize("header", ["Fecha", "Momento"])
    def test_times_that_cannot_be_read_never_make_one(self, header):
        assert understood(f"{header};kWh\n" + "01.07.2023 a las 7;5\n" * 8760).refusal


class TestMeters:
    def test_they_may_be_columns_beside_their_total(self):
        reading = reading_of("Consumos (kWh)\n" + hours(f"{CUPS};{OTHER_CUPS}0F;Total", ["100;200;300"]))
        assert (mwh(reading), list(reading.meters)) == ({0: "-0.3"}, [CUPS, OTHER_CUPS])

    @pytest.mark.parametrize("start", ["1.0e+02", "sin dato"])
    def test_no_column_is_lost_for_the_way_in_which_it_starts(self, start):
        content = "Consumos (kWh)\n" + hours(f"{CUPS};{OTHER_CUPS}", [f"{start};200"] * 23 + ["100;200"])
        assert mwh(reading_of(content, words={"sin dato": "missing"}))[23] == "-0.3"

    def test_columns_with_other_names_are_meters_once_one_is_said_to_be(self):
        content = hours("Norte (MWh);Sur (kWh);Precio", ["1;500;60"])
        assert asked(content) == ["roles"]
        assert mwh(reading_of(content, roles={"Norte (MWh)": "meter_column"})) == {0: "1.5"}

    def test_they_may_have_their_hours_across(self):
        header = ";".join(["CUPS", "Fecha", *(f"H{n}" for n in range(1, 26))])
        rows = [";".join([code, "10/06/2025", *["100"] * 23, "300"]) for code in (CUPS, OTHER_CUPS)]
        energies = mwh(reading_of("\n".join(["Consumo en kWh", header, *rows])))
        assert (energies[0], energies[23]) == ("-0.2", "-0.6")

    def test_a_code_in_the_first_row_holds_for_the_rows_below_it(self):
        reading = reading_of(
            "Meter;Date;Hour;MWh\nA;2025-06-10;1;1\n;2025-06-10;2;2\nB;2025-06-10;1;4\n;2025-06-10;2;8"
        )
        assert mwh(reading) == {0: "5", 1: "10"}

    def test_one_may_have_hours_and_another_quarter_hours(self):
        rows = [f"A;2025-06-10;{n};4" for n in range(1, 97)] + [f"B;2025-06-10;{n};2" for n in range(1, 25)]
        assert set(mwh(reading_of("\n".join(["Meter;Date;Period;MW", *rows]))).values()) == {"6"}

    def test_one_proves_the_clock_for_all_and_each_has_autumns_hour_twice(self):
        times = ["01:00", "02:00", "02:00", "03:00"]
        rows = [f"{code};2025-10-26 {time};{n}" for n, time in enumerate(times, 1) for code in "AB"]
        reading = reading_of("\n".join(["Meter;Start;MWh", *rows, "C;2025-10-27 00:00;1"]))
        assert reading.meters["B"][date(2025, 10, 26)][1:5] == [MWH, 2 * MWH, 3 * MWH, 4 * MWH]

    def test_three_decimals_take_the_mark_that_any_meter_shows(self):
        content = "Meter\tDate\tHour\tMWh\nA\t2025-06-10\t1\t1,234\nB\t2025-06-10\t1\t0,500"
        assert mwh(reading_of(content)) == {0: "1.734"}

    @pytest.mark.parametrize(("limit", "most"), [("METERS", 2), ("PROFILE_PERIODS", 71)])
    def test_their_number_and_their_hours_are_bounded(self, limit, most, monkeypatch):
        monkeypatch.setattr(limits, limit, most)
        content = "\n".join(["Meter;Date;Hour;MWh", *(f"{code};2025-06-10;1;1" for code in "ABC")])
        assert isinstance(understood(content).refusal, limits.TooLarge)
