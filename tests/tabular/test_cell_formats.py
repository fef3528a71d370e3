import io
import re
import zipfile

import pytest
import xlsxwriter

from portal.importing.recognition import understand
from settlement.readers import amount_table
from tabular.documents import Document
from tabular.layouts import Choices, Unclear

pytestmark = pytest.mark.django_db
STRUCK = {"font_strikeout": True}
TRADES = [
    ["Fecha", "Lado", "Contrato", "MW", "Precio", "Notas"],
    ["2026-01-13", "Compra", "FTB YR-28", 6, 55.8, "revisar"],
    ["2026-01-14", "Compra", "FTB YR-27", 6, 57.25, "revisar"],
]
PRICES = [["date", "contract", "price"], ["2026-01-13", "FTB YR-28", 55.8], ["2026-01-14", "FTB YR-27", 57.25]]


def workbook(formats, **sheets):
    """`formats` has those of the last sheet's cells, by addresses such as B2."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    style = formats.get(f"{'ABCDEF'[column]}{row + 1}") if name == list(sheets)[-1] else None
                    sheet.write(row, column, cell, book.add_format(style) if style else None)
    return Document("book.xlsx", file.getvalue())


def rewritten(document, pattern, replacement):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(document.content)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(pattern, replacement, old.read(name)))
    return Document(document.name, file.getvalue())


def read(document, **words):
    return understand(document, Choices(account="A", words=words))


def test_a_struck_trade_is_a_question_with_two_answers():
    document = workbook({"C2": STRUCK, "E2": STRUCK, "F3": STRUCK}, Libro=TRADES)
    (doubt,) = read(document).refusal.doubts
    assert (doubt.subject, doubt.answers) == ("struck", ("skip", "keep"))
    assert "lines: 2." in doubt.message
    assert [line for line, _trade in read(document, struck="skip").reading.rows] == [3]
    assert [line for line, _trade in read(document, struck="keep").reading.rows] == [2, 3]


def test_a_struck_price_is_named_by_its_own_sheet():
    february = [PRICES[0], ["2026-02-13", "FTB YR-28", 50], ["2026-02-16", "FTB YR-28", 51]]
    reading = read(workbook({"C2": STRUCK}, Enero=PRICES, Febrero=february), struck="skip").reading
    assert [str(day) for _line, (day, _name, _price) in reading.rows] == ["2026-01-13", "2026-01-14", "2026-02-16"]
    assert "left out, at these lines: 2 of the sheet “Febrero”" in " ".join(reading.notes)


def test_cells_without_addresses_are_found_and_a_strike_can_be_switched_off():
    document = workbook({"C3": STRUCK}, Precios=PRICES)
    assert "lines: 3." in str(read(rewritten(document, rb' r="\w+"', b"")).refusal)
    assert read(rewritten(document, b"<strike/>", b'<strike val="false"/>')).refusal is None


def test_a_struck_amount_is_a_question():
    rows = [["date", "account", "amount"], ["2026-01-13", "A", 5.5], ["2026-01-14", "A", 7.5]]
    with pytest.raises(Unclear, match="struck through"):
        amount_table.read(workbook({"C2": STRUCK}, Banco=rows))


@pytest.mark.parametrize(
    ("rows", "cell", "code", "unit"),
    [
        (TRADES, "E3", "[$£-809]#,##0.00", "£"),
        (TRADES, "D3", '0 "kW"', "kW"),
        (PRICES, "C3", '0.00 "€/Wh"', "Wh"),
        (PRICES, "C3", '"$"#,##0.00', "$"),
        (PRICES, "C3", "0.00\\ [$USD]", "USD"),
    ],
)
def test_a_format_in_another_currency_or_unit_is_refused(rows, cell, code, unit):
    refusal = read(workbook({cell: {"num_format": code}}, Hoja=rows)).refusal
    assert f"shows {unit}, at line 3" in str(refusal)


def test_euros_locales_and_formats_on_text_are_harmless():
    codes = {"E1": "[$£-809]0", "E2": "0.00\\ [$€-C0A]", "E3": "[$-409]0.00\\ _$", "F2": '"$"0'}
    formats = {cell: {"num_format": code} for cell, code in codes.items()}
    assert read(workbook(formats, Libro=TRADES)).refusal is None
