import io
import json
from datetime import date
from decimal import Decimal

from python_calamine import CalamineWorkbook

from tabular import writing

ROWS = [{"name": "=1+1", "amount": Decimal("-12.3400"), "day": date(2026, 1, 31), "note": None}]


def written(file_format, rows=ROWS):
    return b"".join(writing.write(file_format, list(ROWS[0]), rows))


def sheets(rows):
    book = CalamineWorkbook.from_filelike(io.BytesIO(written("xlsx", rows)))
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


def test_text_is_no_formula_in_csv_while_negative_amounts_stay_numbers():
    assert written("csv") == b"name,amount,day,note\n'=1+1,-12.3400,2026-01-31,\n"


def test_a_workbook_has_real_numbers_and_dates_and_no_formula():
    assert sheets(ROWS)[0][1] == ["=1+1", -12.34, date(2026, 1, 31), ""]


def test_rows_past_a_sheet_go_on_in_the_next(monkeypatch):
    monkeypatch.setattr(writing, "SHEET_ROWS", 2)
    assert [len(sheet) for sheet in sheets(ROWS * 5)] == [3, 3, 2]


def test_json_has_decimals_as_strings():
    assert json.loads(written("json", ROWS * 2001))[2000] == {
        "name": "=1+1",
        "amount": "-12.3400",
        "day": "2026-01-31",
        "note": None,
    }
    assert json.loads(written("json", [])) == []


def test_writing_starts_before_the_rows_end():
    rows = iter(ROWS * 50_000)
    next(writing.write("csv", list(ROWS[0]), rows))
    assert len(list(rows)) > 40_000
