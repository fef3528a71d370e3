"""What a sheet says only in its title, or does not say at all."""

import pytest

from tabular.layouts import Unclear
from tests.settlement.readers.test_books import deals, understood
from tests.support.market import table, workbook

pytestmark = pytest.mark.django_db
PERIODS = ("Fecha;Sentido;Periodo;MW;Precio", "15/12/2025;Compra;Q2-26;2;41,25")


def doubts(content, **choices):
    found = understood(content, account="A", **choices)
    if found.refusal:
        return [(doubt.asks, doubt.likely) for doubt in found.refusal.doubts]
    with pytest.raises(Unclear) as question:
        list(found.reading.rows)
    return [(doubt.asks, doubt.likely) for doubt in question.value.doubts]


@pytest.mark.parametrize(
    ("title", "choices", "product"),
    [
        ("Coberturas Portugal base 2026", {}, "FPB"),
        ("Operaciones FTS", {}, "FTS"),
        ("Solar del Sur SL - Base de datos de futuros", {"product": "FPB"}, "FPB"),
        ("España y Portugal", {"product": "FPB"}, "FPB"),
        ("Coberturas Portugal", {"product": "FTB", "words": {"Coberturas Portugal": "FTB"}}, "FTB"),
    ],
)
def test_a_title_supplies_the_product_or_lets_it_be(title, choices, product):
    assert deals(table(title, *PERIODS), account="A", **choices) == [(f"{product} Q2-26", "A", "", 2)]


@pytest.mark.parametrize(
    ("title", "choices", "asked"),
    [
        ("Coberturas Portugal", {"product": "FTB"}, ("words", "FPB")),
        ("Swaps {2026} España", {"product": "FTB"}, ("words", "SWB")),
        ("Coberturas Portugal", {"product": "FTB", "words": {"Coberturas Portugal": "FPB"}}, ("product", "FPB")),
        ("Coberturas Portugal", {}, ("product", "FPB")),
        ("Huerta Solar España", {}, ("product", "FTS")),
    ],
)
def test_a_title_that_contradicts_or_only_hints_is_a_question(title, choices, asked):
    assert doubts(table(title, *PERIODS), **choices) == [asked]


def test_a_row_outranks_the_title():
    sheet = table("Portugal base", PERIODS[0], "15/12/2025;Compra;España base Q2-26;2;41,25")
    assert deals(sheet, account="A") == [("FTB Q2-26", "A", "", 2)]


def test_a_sheet_for_each_market():
    cells = [line.split(";") for line in PERIODS]
    book = workbook(**{"España base": cells, "Portugal base": cells, "Plantilla": cells[:1]})
    assert deals(book, account="A", sheet="Portugal base") == [("FPB Q2-26", "A", "", 2)]
    notes = understood(book, account="A", sheet="Portugal base").reading.notes
    assert any("hold trades too, which were not booked: España base." in note for note in notes)


def test_a_late_comment_that_names_another_shape_is_a_question():
    lines = [f"{PERIODS[0]};Notas", *[f"{PERIODS[1]};"] * 50, f"{PERIODS[1]};Con Ana, perfil solar"]
    assert doubts(table(*lines), product="FTB") == [("roles", "product")]


def test_a_missing_side_is_assumed_only_in_the_plain_form():
    row = "2025-12-15,FTB Q2-26,2,41.25"
    plain = table("Date,Contract,MW,Price", row)
    assert [(doubt.asks, doubt.likely) for doubt in understood(plain, account="A").reading.assumed] == [("side", "")]
    assert [doubt.asks for doubt in understood(plain).refusal.doubts] == ["account", "side"]
    assert doubts(table("F. Contratación,Contrato,MW,Precio pactado", row)) == [("side", "")]
    late_sale = table("Date,Contract,MW,Price", *[row] * 50, row.replace(",2,", ",-2,"))
    assert understood(late_sale, account="A").reading.assumed == []


@pytest.mark.parametrize(
    "lines",
    [
        ("Execution Time,Side,Contract,Lots,Price", "15.12.2025 09:41:03,Sell,FTB Q2-26,2,41.25"),
        ("Data,C/V,Contrato,MW,Cotação,Comissão", "15/12/2025,V,FTB Q2-26,2,41.25,8.50"),
        ("Date,Action,Lots,Description,Price", "2025-12-15,SLD,2,OMIP Spain Base 2Q26,41.25"),
        ("Date,Desc,Delivery,Bought,Sold,Price", "2025-12-15,SPEL BASE FUTURES QUARTER,Q226,0,2,41.25"),
    ],
)
def test_sheets_that_leave_no_doubt(lines):
    assert deals(table(*lines), account="A") == [("FTB Q2-26", "", "A", 2)]


def test_the_only_possible_price_is_offered():
    sheet = table("Date,Side,Contract,MW,Done at", "2025-12-15,Sell,FTB Q2-26,2,41.25")
    assert doubts(sheet) == [("roles", "price")]
    assert deals(sheet, account="A", roles={"Done at": "price"}) == [("FTB Q2-26", "", "A", 2)]


@pytest.mark.parametrize(("contract", "size"), [("SPB Q2-26", 2), ("FTB Q2-26", 2184), ("FTB Q2-26", 500)])
def test_bare_sizes_that_could_be_read_in_two_ways_are_a_question(contract, size):
    lines = ("Date,Contract,Long,Short,Price", "2025-12-15,FTB Q3-26,1,,60", f"2025-12-15,{contract},,{size},41.25")
    assert doubts(table(*lines)) == [("words", ""), ("words", "")]
