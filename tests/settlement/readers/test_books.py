from datetime import date, datetime

import pytest

from portal.importing.recognition import understand
from tabular.documents import Document
from tabular.layouts import Choices
from tests.support.market import TRADES, command, export, load, refusal, table, workbook

pytestmark = pytest.mark.django_db
DAY = "2025-12-15"


def understood(content, **choices):
    return understand(Document("file", content.encode() if isinstance(content, str) else content), Choices(**choices))


def rows(content, **choices):
    found = understood(content, **choices)
    assert found.reading, found.refusal
    read = [values for _line, values in found.reading.rows]
    found.reading.problems.refuse_if_any()
    return read


def deals(content, **choices):
    return [tuple(values[2:6]) for values in rows(content, **choices)]


def sized(titles, sizes, contract="SPB M Mar-26", side="Buy"):
    return table(f"Date,Account,Side,Contract,Price,{titles}", f"{DAY},A,{side},{contract},50,{sizes}")


def test_a_spanish_sheet_with_a_title_and_totals():
    sheet = table(
        "Coberturas",
        "Operación;Ref;Fecha;Producto;Periodo;MW;Precio;Contraparte",
        "Compra;1;15/12/2025 10:35;España Base;Cal-27;3;58,25;Mesa",
        "Venta;2;16/12/2025;SPB;Marzo 2026;1,5;21,50;Mesa",
        "Total;;;;;4,5;;",
    )
    assert rows(sheet, account="A") == [
        ["1", date(2025, 12, 15), "FTB YR-27", "A", "", 3, 58250, ""],
        ["2", date(2025, 12, 16), "SPB M Mar-26", "", "A", 15, 21500, ""],
    ]
    assert "not read: Contraparte." in " ".join(load(sheet, choices=Choices(account="A")).warnings)


@pytest.mark.parametrize(
    ("titles", "sizes", "contract", "count"),
    [
        ("Lots", "15", "SPB M Mar-26", 15),
        ("Quantity (MW)", "1.5", "SPB M Mar-26", 15),
        ("Volumen en MW", "1.5", "SPB M Mar-26", 15),
        ("Cantidad [MWh]", "1114.5", "SPB M Mar-26", 15),  # March has 743 hours.
        ("Quantity (MW),Lots,MWh", "1.5,15,1114.5", "SPB M Mar-26", 15),
        ("MW,MWh", "1.5,1115", "SPB M Mar-26", 15),
        ("Lots,Volume", "15,7", "SPB M Mar-26", 15),
        ("Quantity,Unit", "1.5,MW", "SPB M Mar-26", 15),
        ("Volume,Unit", "15,lots", "SPB M Mar-26", 15),
        ("Quantity,Unit", "15,EUR/MWh", "SPB M Mar-26", 15),
        ("MW,MWh/day", ",120", "FST M Mar-26", 120),
        ("MWh", "3720", "FST M Mar-26", 120),
    ],
)
def test_a_size_is_converted_with_the_products_terms(titles, sizes, contract, count):
    assert deals(sized(titles, sizes, contract)) == [(contract, "A", "", count)]


@pytest.mark.parametrize(
    ("sheet", "reason"),
    [
        (sized("MW", "0.25"), "0.25 MW is no whole number of contracts: one SPB M Mar-26 is 0.1 MW"),
        (sized("MWh", "744"), "744 MWh is no whole number"),
        (sized("MW,MWh", "1,744"), "744 MWh is no whole number"),
        (sized("MW,Lots", "2,2"), "disagree"),
        (sized("MW", "5", "FST M Mar-26"), "not sized in that unit"),
        (sized("MWh/d", "24"), "not sized in that unit"),
        (sized("MW", ""), "no size"),
        (sized("MW", "20000"), "more than 100000"),
        (sized("MW", "-1"), "contradicts"),
        (sized("MW", "1", side=""), "not one of buy, sell"),
        (sized("Quantity (GWh)", "1"), "not converted"),
        (sized("Quantity,Unit", "1,kW"), "“kW” is not one of"),
        (sized("MW,Product", "1,FTB"), "FTB"),
        (table("Date,Book,Contract,MW,Lots,Price", f"{DAY},A,FTB YR-27,-1,1,50"), "one size is negative"),
        (table("Date,Book,Contract,MW,Price", f"{DAY},-,FTB YR-27,1,50"), "account is blank"),
    ],
)
def test_a_doubtful_row_is_refused(sheet, reason):
    assert reason in refusal(sheet)


@pytest.mark.parametrize(
    ("sheet", "asks", "choice"),
    [
        (sized("Volume", "1"), "roles", {"roles": {"Volume": "mw"}}),
        (sized("Quantity,Lots", "1,10"), "roles", {"roles": {"Quantity": "mw"}}),
        (sized("MW", "1", "Mar-26"), "product", {"product": "SPB"}),
        (table("Date,Contract,MW,Price", f"{DAY},SPB M Mar-26,1,50"), "account", {"account": "A"}),
        (table("Date,Book,Contract,MW,Price,X", f"{DAY},A,SPB M Mar-26,1,50,C"), "roles", {"roles": {"X": "side"}}),
    ],
)
def test_what_the_file_does_not_prove_is_asked(sheet, asks, choice):
    assert understood(sheet).refusal.asks == asks
    assert deals(sheet, **choice) == [("SPB M Mar-26", "A", "", 10)]


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Product", "FTB Q2-26"),
        ("Contract,Delivery", "FTB,Q2 26"),
        ("Product,Contract", "Power,FTB Q2-26"),
        ("Contract,Period", "FTB Q2-26,Spring"),
    ],
)
def test_the_contract_is_in_one_column_or_two(titles, cells):
    assert deals(table(f"Date,Book,MW,Price,{titles}", f"{DAY},A,-2,50,{cells}")) == [("FTB Q2-26", "", "A", 2)]


def test_a_dash_is_no_mode():
    assert load(sized("MW,Mode", "1,-")).added == 1


def test_a_workbooks_date_cell_is_a_month():
    cells = [datetime(2025, 12, 15, 9, 30), "A", "S", "FTB", date(2026, 3, 1), 2, 50]
    book = workbook(Deals=[["Date", "Book", "B/S", "Product", "Period", "MW", "Price"], cells])
    assert deals(book) == [("FTB M Mar-26", "", "A", 2)]


def test_equal_fills_stay_two_and_a_longer_copy_adds_only_its_new_rows():
    header, fill = "Date,Book,Contract,MW,Price", f"{DAY},A,FTB YR-27,2,50"
    first = load(table(header, fill, fill))
    assert (first.added, "read as a purchase" in " ".join(first.warnings)) == (2, True)
    again = load(table(header, f"{DAY},A,FTB YR-27,-2,50", fill, fill, fill))
    assert (again.added, again.unchanged) == (2, 2)


def test_the_way_ids_are_made_never_changes():
    # From `printf 'FTB YR-27\\na\\n\\n2\\n50000\\nbilateral' | b2sum -l 48`.
    assert rows(table("Date,Book,Contract,MW,Price", f"{DAY},A,FTB YR-27,2,50"))[0][0] == "T251215-16b0a0ac3e2f"


def test_two_firms_with_one_id_do_not_trade_with_each_other():
    sides = (f"17,{DAY},A,Buy,FTB YR-27,2,50", f"17,{DAY},B,Sell,FTB YR-27,2,50")
    sheet = table("Id,Date,Book,Side,Contract,MW,Price", *sides)
    assert deals(sheet) == [("FTB YR-27", "A", "", 2), ("FTB YR-27", "", "B", 2)]


def test_the_export_reads_back():
    load(table(TRADES, f"T1,{DAY},FTB YR-27,A,B,2,50,auction", f"T2,{DAY},FTB YR-27,,B,3,50,"))
    for account, sign in (("C", ""), ("D", ""), ("E", "-")):
        load(table("Id,Date,Book,Contract,MW,Price", f"17,{DAY},{account},FTB YR-27,{sign}4,50"))
    load(table("date,account,contract,quantity,price", f"{DAY},F,FTB YR-27,-5,50"), choices=Choices(kind="positions"))
    text = command("export", "trades")
    assert sorted((*values[3:6], values[7]) for values in rows(text)) == [
        ("", "B", 3, "bilateral"),
        ("", "E", 4, "bilateral"),
        ("", "F", 5, "opening"),
        ("A", "B", 2, "auction"),
        ("C", "", 4, "bilateral"),
        ("D", "", 4, "bilateral"),
    ]
    again = load(text)
    assert (again.added, again.unchanged) == (0, 6)


def test_the_ledger_is_not_taken_for_trades(worked_example):
    assert "reconciled" in refusal(command("export", "ledger"))


def test_positions_are_signed_and_zeros_are_skipped():
    held = (f"{DAY};A;SPB Q2-26;{size};50" for size in ("-1,5", "0", "2", "2"))
    sheet = table("Fecha;Cartera;Contrato;Posición (MW);Precio", *held)
    assert [tuple(values[3:]) for values in rows(sheet, kind="positions")] == [
        ("", "A", 15, 50000, "opening"),
        ("A", "", 20, 50000, "opening"),
        ("A", "", 20, 50000, "opening"),
    ]
    outcome = load(sheet, choices=Choices(kind="positions"))
    assert (outcome.added, "skipped, on lines: 3." in " ".join(outcome.warnings)) == (3, True)
    assert {row["mode"] for row in export("trades")} == {"opening"}


def test_two_sided_trades_are_no_positions():
    sheet = table("date,contract,buyer,seller,quantity,price", f"{DAY},FTB YR-27,A,B,1,50")
    assert "“buyer” does not belong" in refusal(sheet, choices=Choices(kind="positions", account="A"))
