import io
import json
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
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


@pytest.mark.parametrize(
    ("values", "lines"),
    [
        (["a,b", 'say "no"', "two\nlines"], ['"a,b"', '"say ""no"""', '"two\nlines"']),
        (["-1", "é", ""], ["'-1", "é", ""]),
        ([Decimal("1E+3"), Decimal("0E-8"), Decimal("1.50")], ["1000", "0.00000000", "1.50"]),
        ([Decimal("1.0"), Decimal("1.00")], ["1.0", "1.00"]),
        ([1, True, None, -1], ["1", "True", "", "-1"]),
        ([date(2026, 7, 1), datetime(2026, 7, 1, 10, tzinfo=UTC)], ["2026-07-01", "2026-07-01T12:00:00+02:00"]),
    ],
)
def test_a_column_is_written_alike_from_rows_and_from_blocks(values, lines):
    columns = ["n", "100%"]
    rows = [{"n": 7, "100%": value} for value in values]
    blocks = [{"n": [7] * len(values), "100%": values}]
    objects = [json.dumps(row, default=writing.plain) for row in rows]
    for given in (rows, writing.ByColumn(blocks)):
        assert list(given) == rows
        assert b"".join(writing.write("csv", columns, given)).decode() == "n,100%\n7," + "\n7,".join(lines) + "\n"
        assert list(writing.json_objects(columns, given)) == [objects]


def test_an_empty_table_has_its_header_and_a_lone_empty_cell_keeps_its_line():
    assert written("csv", []) == b"name,amount,day,note\n"
    assert b"".join(writing.write("csv", ["note"], ROWS)) == b'note\n""\n'
