"""What a workbook that is kept by hand says only in its formats, or only once."""

import io

import pytest
import xlsxwriter

from tests.support.meters import asked, mwh, reading_of, understood

DOWN = [["Fecha", "Hora", "Producción"], *(["2025-06-10", hour, 280.0] for hour in range(1, 25))]
ACROSS = [["Hora", "2025-06-10", "2025-06-11"], *([hour, 280.0, 280.0] for hour in range(1, 25))]


def shown_in_kwh(rows):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": '0.0 "kWh"'})
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell, style if isinstance(cell, float) else None)
    return file.getvalue()


@pytest.mark.parametrize("rows", [DOWN, ACROSS], ids=["down", "across"])
def test_a_number_format_states_the_unit(rows):
    content = shown_in_kwh(rows)
    assert mwh(reading_of(content))[0] == "0.28"
    assert asked(content, unit="mwh") == ["unit"]


def test_a_date_may_stand_in_only_the_first_row_of_its_day():
    rows = [f"{f'2025-06-{10 + n // 24}' * (n % 24 == 0)};{n % 24 + 1};{n // 24 + 2}" for n in range(48)]
    reading = reading_of("\n".join(["Fecha;Hora;MWh", *rows]))
    assert (mwh(reading)[23], mwh(reading, "2025-06-11")[23]) == ("2", "3")


def test_a_blank_among_repeated_dates_stays_a_fault():
    rows = [f"{'2025-06-10' * (hour != 7)};{hour};2" for hour in range(1, 25)]
    assert understood("\n".join(["Fecha;Hora;MWh", *rows])).refusal
