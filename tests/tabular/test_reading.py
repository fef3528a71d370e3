import io
from datetime import date

import pytest
import xlsxwriter

from foundation.errors import Refusal
from settlement.readers.trade_table import COLUMNS
from tabular.documents import Document
from tabular.reading import find_table
from tests.support.market import workbook

HEADER = "trade_id,trade_date,contract,buyer,seller,quantity,price"
CLEAN = f"{HEADER}\nT1,2026-01-05,FST M Feb-26,Açor,B,1250,-1.25\nT2,2026-01-13,FST M Feb-26,B,,3,0.5\n"
EXPECTED = [
    ["T1", date(2026, 1, 5), "FST M Feb-26", "Açor", "B", 1250, -1250, ""],
    ["T2", date(2026, 1, 13), "FST M Feb-26", "B", "", 3, 500, ""],
]
IBERIAN = CLEAN.replace(",", ";").replace(".", ",")


def table_in(content):
    return find_table(Document("file", content if isinstance(content, bytes) else content.encode()), COLUMNS)


def read(content):
    table = table_in(content)
    rows = [values for _line, values in table.records()]
    table.problems.refuse_if_any()
    return rows


def one_row(quantity="1", price="1", day="2026-01-05", delimiter=";"):
    return "\n".join(map(delimiter.join, [HEADER.split(","), ["T", day, "C", "A", "B", quantity, price]]))


VARIANTS = {
    "clean": CLEAN,
    "semicolons and decimal commas": IBERIAN,
    "tabs": CLEAN.replace(",", "\t"),
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "titles": "sep=;\nTrades, January\n\n" + IBERIAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "a comma at the end of each row": CLEAN.replace("5\n", "5,\n"),
    "extra columns": "note," + CLEAN.replace("\nT", '\n"a, b",T'),
    "shouted headers": CLEAN.replace(HEADER, " TRADE ID ,Trade-Date,CONTRACT,Buyer,Seller,Quantity,Price (€/MWh)"),
    "Portuguese": CLEAN.replace(HEADER, "Negócio,Data,Contrato,Comprador,Vendedor,Quantidade,Preço"),
    "Spanish": CLEAN.replace(HEADER, "Operación,Fecha,Contrato,Comprador,Vendedor,Cantidad,Precio"),
    "thousands points": IBERIAN.replace("1250", "1.250"),
    "thousands commas": CLEAN.replace("1250", '"1,250"'),
    "thousands spaces": IBERIAN.replace("1250", "1\u00a0250"),
    "typographic minus": CLEAN.replace("-1.25", "\u22121.25"),
    "accountant's minus": CLEAN.replace("-1.25", "(1.25)"),
    "trailing minus": CLEAN.replace("-1.25", "1.25-"),
    "unbreakable spaces": CLEAN.replace(" ", "\u00a0"),
    "day first": CLEAN.replace("2026-01-05", "05/01/2026").replace("2026-01-13", "13/1/26"),
    "shown to be month first": CLEAN.replace("2026-01-05", "01/05/2026").replace("2026-01-13", "01/13/2026"),
    "serial dates": CLEAN.replace("2026-01-05", "46027").replace("2026-01-13", "46035"),
    "named months": CLEAN.replace("2026-01-05", "5-ene-26").replace("2026-01-13", "13 de janeiro de 2026"),
    "workbook": workbook(
        Trades=[[], ["", "January"], ["", *HEADER.split(",")], *(["", *row[:6], row[6] / 1000] for row in EXPECTED)]
    ),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_table_as_people_save_it_reads_like_the_clean_one(variant):
    assert read(VARIANTS[variant]) == EXPECTED


@pytest.mark.parametrize(
    ("row", "quantity", "price"),
    [
        (one_row("1,250", "2.5"), 1250, 2500),
        (one_row("7", "1,250"), 7, 1250),
        (one_row("7", "1.250", delimiter=","), 7, 1250),
        (one_row("5.000", "0,5"), 5000, 500),
        (one_row("7", "46,813", delimiter="\t"), 7, 46813),
    ],
)
def test_a_doubtful_number_is_decided_by_its_column_and_its_file(row, quantity, price):
    assert read(row)[0][5:7] == [quantity, price]


@pytest.mark.parametrize(
    "row",
    [
        one_row("5.000"),
        one_row("150.000"),
        one_row(price="1,250", delimiter="\t"),
        one_row(price='"1,250"', delimiter=","),
    ],
)
def test_a_number_that_nothing_decides_is_refused(row):
    with pytest.raises(Refusal, match=r"could be .* does not show which"):
        read(row)


def test_a_reading_that_was_inferred_is_told():
    for content, note in (
        (one_row(price="1,250"), "decimal marks"),
        (one_row(day="01/13/2026"), "month first"),
        (one_row("1,0", "1.250"), "“1.250” was read as thousands"),
    ):
        table = table_in(content)
        list(table.records())
        assert note in table.notes[0]


def test_a_quantity_past_the_limit_is_not_read_as_a_thousandth_of_itself():
    with pytest.raises(Refusal, match="beyond the limit"):
        read(one_row("150.000", "0,75"))


@pytest.mark.parametrize(("more_header", "end"), [(",note", "60,50,"), (",", "60,50"), (",note,", "60,50,late")])
def test_a_decimal_comma_among_commas_never_loses_its_cents(more_header, end):
    with pytest.raises(Refusal, match="decimal comma not in quotes"):
        read(f"{HEADER}{more_header}\nT,2026-01-05,C,A,B,1,{end}\n")


def test_a_row_cut_short_does_not_leave_its_seller_blank():
    with pytest.raises(Refusal, match="line 2: fewer cells"):
        read("trade_id,trade_date,contract,quantity,price,buyer,seller\nT,2026-01-05,C,1,60,A")


def edited_workbook(edit):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEADER, "T1,2026-01-05,C,,B,1,1", "T2,2026-01-05,C,,B,1,1"]):
            sheet.write_row(number, 0, row.split(","))
        edit(sheet)
    return file.getvalue()


@pytest.mark.parametrize(("result", "shown"), [("#N/A", "#N/A"), ("#REF!", "#REF!"), ("", "#CALC!")])
def test_a_failed_formula_is_not_a_blank_buyer(result, shown):
    with pytest.raises(Refusal, match=f"line 2: buyer: “{shown}” is a formula that failed"):
        read(edited_workbook(lambda sheet: sheet.write_formula("D2", "=Z1", None, result)))


def test_a_merged_cell_counts_in_each_of_its_rows():
    assert [row[3] for row in read(edited_workbook(lambda sheet: sheet.merge_range("D2:D3", "A")))] == ["A", "A"]


@pytest.mark.parametrize(("plain", "titled"), [("quantity", "Quantity (MWh)"), ("price", "Price [USD/MWh]")])
def test_a_unit_that_would_change_the_figures_is_refused(plain, titled):
    with pytest.raises(Refusal, match="is not converted"):
        read(CLEAN.replace(plain, titled))


@pytest.mark.parametrize("price", ["NaN", "inf", "-Infinity", "1e3", "1_0", "1.2.3", "٣", "-", "1,23,4", "1'250"])
def test_only_plain_numbers_are_numbers(price):
    with pytest.raises(Refusal, match=r"line 2: price: .* is not a number"):
        read(one_row(price=price))


def test_every_bad_row_is_reported_at_once():
    rows = [
        "T1,2026-02-30,C,A,B,1,1",
        "T2,2026-01-05,C,A,B,1.5,",
        "T3,2026-01-05,C,A,B,1,61,29",
        "T4,2026-01-05,C,A,B,1,1",
    ]
    with pytest.raises(Refusal) as refused:
        read("\n".join([HEADER, *rows]))
    assert refused.value.details == [
        "line 2: trade_date: “2026-02-30” is not a date; write it like 2026-01-31",
        "line 3: quantity: “1.5” is not a whole number",
        "line 3: price: the cell is empty",
        "line 4: more cells than headers; is a decimal comma not in quotes?",
    ]


def test_a_workbook_row_is_reported_by_its_own_number():
    with pytest.raises(Refusal, match="line 4: trade_date"):
        read(workbook(Trades=[[], [], HEADER.split(","), ["T", "soon", "C", "A", "B", 1, 1]]))


def test_an_open_quote_cannot_swallow_later_rows():
    with pytest.raises(Refusal, match="unclosed quote"):
        read(f'{HEADER},note\nT1,2026-01-05,C,A,B,1,1,"oops\nT2,2026-01-05,C,A,B,1,1,\n')


def test_mixed_encodings_are_refused_instead_of_garbling_names():
    with pytest.raises(Refusal, match="two encodings"):
        read(CLEAN.encode() + "T3,2026-01-13,C,Açor,B,1,1".encode("cp1252"))


def test_two_candidates_are_never_chosen_between():
    with pytest.raises(Refusal, match="More than one column"):
        read(f"{HEADER},Price\n")
    with pytest.raises(Refusal, match="sheets A, B"):
        read(workbook(A=[HEADER.split(",")], B=[HEADER.split(",")]))
