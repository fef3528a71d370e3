"""Sheets as back offices write them need no option but what they leave out."""

from datetime import date

import pytest

from settlement.models import Account, Member
from tabular.layouts import Choices, Unclear
from tests.settlement.readers.test_books import rows, understood
from tests.support.market import attempt, export, load, refusal, table, workbook

pytestmark = pytest.mark.django_db

# Each sheet says that A bought 5 MW of Spain's 2027 at 57.40, and sold 2 MW of its second quarter of 2026 at 41.25.
TWO_TRADES = [
    [date(2025, 12, 2), "FTB YR-27", "A", "", 5, 57400],
    [date(2025, 12, 15), "FTB Q2-26", "", "A", 2, 41250],
]
WITH_ACCOUNT = {
    "abbreviations": """Nº Op.;Fec. Operación;Cta. cliente;Cód. cartera;C/V;Cód. producto;Pot. contratada (MW);Precio op. (€/MWh);Comisión (€)
        101;02/12/2025;x;A;C;FTB YR-27;5;57,40;12,5
        102;15/12/2025;x;A;V;FTB Q2-26;2;41,25;3""",
    "a trading system": """TradeId,TradeDateTime,BookName,BuySell,Commodity,Area,LoadShape,DeliveryStart,DeliveryEnd,QuantityMW,TradePrice,Ccy,DealStatus
        1,2025-12-02T10:15:00,A,BUY,Power,ES,Baseload,2027-01-01 00:00,2028-01-01 00:00,5,57.4,EUR,Confirmed
        2,2025-12-15T16:01:00,A,SELL,Power,ES,Baseload,2026-04-01 00:00,2026-07-01 00:00,2,41.25,EUR,Confirmed""",
    "a clearing statement": """Data de negócio;Conta de registo;Natureza;Contrato;N.º de contratos;Preço do negócio;Preço de liquidação;Data de liquidação
        02-12-2025;A;Compra;FTB YR-27;5;57,40;57,90;03-12-2025
        15-12-2025;A;Venda;FTB Q2-26;2;41,25;41,00;16-12-2025""",
    "two parties": """Executed on,Buyer account,Seller account,Description,Number of lots,Agreed price
        2025-12-02,A,,Spain Baseload Calendar Year 2027,5,57.40
        2025-12-15,,A,Spain Baseload Q2 2026,2,41.25""",
}
WITHOUT_ACCOUNT = {
    "bought and sold": """Fecha;Contrato;Compra (MW);Venta (MW);Precio
        02/12/2025;FTB YR-27;5;0;57,40
        15/12/2025;FTB Q2-26;-;-2;41,25""",
    "a price for each side": """Date,Product,Lots bought,Buy price,Lots sold,Sell price
        2025-12-02,FTB Cal-27,5,57.40,,
        2025-12-15,FTB Q2-26,,,2,41.25""",
    "a side beside both columns": """Fecha;Tipo;Contrato;MW comprados;MW vendidos;Precio
        02/12/2025;Compra;FTB YR-27;5;;57,40
        15/12/2025;Venta;FTB Q2-26;;2;41,25""",
    "sides above sizes and prices": """Fecha;Contrato;Compra;;Venta;
        ;;MW;Precio;MW;Precio
        02/12/2025;FTB YR-27;5;57,40;;
        15/12/2025;FTB Q2-26;;;2;41,25""",
    "a range in one cell": """Día;Movimiento;Producto;Periodo de suministro;Lotes;Precio compra/venta
        02/12/2025;Compra;FTB;01/01/2027 - 31/12/2027;5;57,40
        15/12/2025;Venta;FTB;Abr-Jun 26;2;41,25""",
    "the length in the product": """Fecha;Producto;Entrega;Compras MWh;Ventas MWh;Precio medio
        02/12/2025;España base anual;ene-27;43.800;;57,40
        15/12/2025;España base trimestral;abr-26;;4.368;41,25""",
    "ticks": """Fecha;Contrato;Compra;Venta;MW;Precio
        02/12/2025;FTB YR-27;X;;5;57,40
        15/12/2025;FTB Q2-26;;X;2;41,25""",
    "from and to": """Fecha cierre;Operación;Zona;Perfil;Desde;Hasta;Potencia (MW);Energía (MWh);Precio pactado;Importe (€)
        02/12/2025;Compra;España;Carga de base;01/01/2027;31/12/2027;5;43.800;57,40;2.514.120,00
        15/12/2025;Venta;España;Carga de base;01/04/2026;30/06/2026;2;4.368;41,25;180.180,00""",
    "dates under any header": """When,Way,What,A,B,MW,Price
        12/02/2025,Bought,FTB,01/01/2027,12/31/2027,5,57.40
        12/15/2025,Sold,FTB,04/01/2026,06/30/2026,2,41.25""",
    "first and last month": """Fecha;Sentido;Producto;Mes inicio;Mes fin;MW;Precio
        02/12/2025;Compra;FTB;ene-27;dic-27;5;57,40
        15/12/2025;Venta;FTB;abr-26;jun-26;2;41,25""",
    "a start and a length": """Fecha;Sentido;Producto;Periodo;Entrega;MW;Precio
        02/12/2025;Compra;FTB;Anual;ene-27;5;57,40
        15/12/2025;Venta;FTB;Trimestral;abr-26;2;41,25""",
    "the year apart": """Data;Operação;Mercado;Tipo;Período;Ano;MW;Preço (€/MWh)
        02/12/2025;Comprar;Espanha;Base;Anual;2027;5;57,40
        15/12/2025;Vender;Espanha;Base;T2;2026;2;41,25""",
    "units in the cells": """Dealt,Direction,Contract,Size,Fixed price
        2 Dec 2025,Long,ES Base Cal27,5 MW,€57.40
        15 Dec 2025,Short,ES Base Q2-26,2 MW,€41.25""",
    "a column of units": """F. operación;Tipo;Subyacente;Vto.;Cant.;Ud.;Precio;Divisa
        02/12/2025;COMPRA;SPEL Base;Cal-27;43800;MWh;57,40;€
        15/12/2025;VENTA;SPEL Base;Q2-26;2;MW;41,25;EUR""",
    "signed": """Transaction date,Ticker,Net MW,Entry price,Market price,P&L (EUR)
        2025-12-02,FTB YR-27,5,57.40,58.00,26280
        2025-12-15,FTB Q2-26,-2,41.25,41.00,1092""",
    "a contract number": """Contrato;Fecha firma;Posición;Producto;MW;Precio;Fecha pago
        C-001;02/12/2025;Comprador;FTB Cal-27;5;57,40;20/01/2026
        C-002;15/12/2025;Vendedor;FTB Q2-26;2;41,25;20/01/2026""",
    "country and shape in one": """Trade Dt,B/S,Market,Strip,Qty (MW),Px,Venue,Phase
        20251202,B,Spanish Power Baseload,Cal 27,5,57.4,OMIP,Filled
        20251215,S,Spanish Power Baseload,Q2 26,2,41.25,OTC,Filled
        20251215,S,Spanish Power Baseload,Q3 26,2,41.25,OTC,Cancelled""",
}


def sheet(text):
    return table(*(line.strip() for line in text.splitlines()))


def trades(content, **choices):
    return [values[1:7] for values in rows(content, **choices)]


def contracts(content, **choices):
    return [values[2] for values in rows(content, account="A", **choices)]


def book(titles, *cells, contract="Cal-27"):
    return table(f"Date,Side,Period,MW,Price,{titles}", *(f"2025-12-15,Buy,{contract},1,50,{each}" for each in cells))


def doubts(content, **choices):
    (file,) = attempt(content, choices=Choices(**choices)).files
    assert isinstance(file.refusal, Unclear), file.headline()
    return {(doubt.asks, doubt.subject): doubt for doubt in file.refusal.doubts}


@pytest.mark.parametrize("name", WITH_ACCOUNT)
def test_a_sheet_that_says_everything_needs_no_option(name):
    assert trades(sheet(WITH_ACCOUNT[name])) == TWO_TRADES


@pytest.mark.parametrize("name", WITHOUT_ACCOUNT)
def test_a_sheet_without_an_account_needs_only_that(name):
    content = sheet(WITHOUT_ACCOUNT[name])
    assert [doubt.asks for doubt in understood(content).refusal.doubts] == ["account"]
    assert trades(content, account="A") == TWO_TRADES


def test_a_column_of_known_codes_is_the_account_but_not_for_a_member():
    account = Account.objects.create(code="A", member=Member.objects.create(code="A", name="A"))
    content = book("Sociedad", "A", contract="FTB Cal-27")
    assert rows(content)[0][3] == "A"
    assert attempt(content, own_accounts={account.pk: "A"}).files[0].refusal.asks == "account"


def test_a_sheet_with_the_usual_headers_keeps_its_made_ids():
    assert rows(book("Confirmation No.", "C-1", contract="FTB Cal-27"), account="A")[0][0].startswith("T251215-")
    assert rows(sheet(WITH_ACCOUNT["abbreviations"]))[0][0] == "101"


def test_omiclear_is_the_clearing_house():
    parties = ("A;OMIClear", "OMIClear, C.C., S.A.;A")
    load(table("Date;Contract;Buyer;Seller;MW;Price", *(f"2025-12-15;FTB YR-27;{each};1;50" for each in parties)))
    assert {row["account"] for row in export("trades")} == {"A", "CCP"}


class TestDelivery:
    def test_a_year_in_a_workbook_is_not_its_january(self):
        cells = [date(2025, 12, 15), "Venta", "FTB", date(2026, 1, 1), date(2026, 12, 31), 2, 50]
        content = workbook(Libro=[["Fecha", "Sentido", "Producto", "Entrega", "Fin", "MW", "Precio"], cells])
        assert contracts(content) == ["FTB YR-26"]

    @pytest.mark.parametrize(
        ("period", "titles", "cells", "reason"),
        [
            ("2026-01-01", "End", "2026-02-28", "no contract delivers from 2026-01-01 to 2026-02-28"),
            ("2026-01-01", "End", "2026-01-01", "that day or its month"),
            ("2026-01-01", "Hours", "8760", "“Hours” is not read"),
            ("2026-02-01", "Type", "Quarter", "no period of the type “Quarter” starts on 2026-02-01"),
            ("Jan-26", "Start,End", "2026-01-01,2026-12-31", "does not deliver from"),
        ],
    )
    def test_a_period_is_never_cut_short(self, period, titles, cells, reason):
        assert reason in refusal(book(titles, cells, contract=period), choices=Choices(account="A", product="FTB"))

    def test_a_quarter_beside_a_year_is_not_the_year(self):
        assert contracts(book("Quarter", "2", contract="2026"), product="FTB") == ["FTB Q2-26"]

    def test_a_whole_name_is_not_stretched(self):
        assert contracts(book("Product", "Anual", contract="FTB M Jan-26")) == ["FTB M Jan-26"]

    def test_a_run_of_years_is_a_strip(self):
        assert contracts(book("To", "2031-12-31", contract="2027-01-01"), product="FTS") == ["FTS PPA 27/31"]


class TestProducts:
    @pytest.mark.parametrize(
        ("titles", "cells", "choices", "product"),
        [
            ("Carga", "Base", {"zone": "PT"}, "FPB"),
            ("Product", "Solar", {"zone": "ES"}, "FTS"),
            ("Product", "Base", {"words": {"Base": "FTB"}}, "FTB"),
            ("Product", "Power", {"product": "FTB"}, "FTB"),
            ("País,Carga", "Portugal,Base", {"product": "FTB", "zone": "ES"}, "FPB"),
            ("País,Carga", "España,Base", {"product": "SWB"}, "SWB"),
            ("Product,Type", "Spain Base,Swap", {}, "SWB"),
            ("Shape,Country", "Base,DE", {}, "FDB"),
            ("Shape,Country", "Plano,PT", {"words": {"plano": "base"}}, "FPB"),
        ],
    )
    def test_options_supply_only_what_a_row_leaves_out(self, titles, cells, choices, product):
        assert contracts(book(titles, cells), **choices) == [f"{product} YR-27"]

    @pytest.mark.parametrize(("word", "asked"), [("Portugal", ("words", "Portugal")), ("Solar", ("zone", ""))])
    def test_the_product_never_overrides_a_row(self, word, asked):
        assert list(doubts(book("X", word), account="A", product="FTB")) == [asked]

    def test_a_word_cannot_move_a_row_to_another_country(self):
        choices = Choices(account="A", words={"Base": "FTB"})
        assert "fits all of these words" in refusal(book("País,Carga", "Portugal,Base"), choices=choices)

    def test_another_exchange_is_refused_or_skipped(self):
        content = book("Cámara", "OMIClear", "BME Clearing", contract="FTB Cal-27")
        assert "belongs to MEFF" in refusal(content, choices=Choices(account="A"))
        outcome = load(content, choices=Choices(account="A", words={"BME Clearing": "skip"}))
        assert (outcome.added, "you chose to skip: line 3." in " ".join(outcome.warnings)) == (1, True)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("Date,Side,Contract,MW,Price,X\n2025-12-15,Buy,FTB YR-27,1,50,GBP", "GBP"),
        ("Date,Side,Contract,MW,Price,Unit\n2025-12-15,Buy,FTB YR-27,1,50,USD/MWh", "USD"),
        ("Date,Side,Contract,MW,Price\n2025-12-15,Buy,FTB YR-27,1,£50", "GBP"),
        ("Date,Side,Contract,MW,Price CHF\n2025-12-15,Buy,FTB YR-27,1,50", "CHF"),
        ("Date,Side,Contract,MW,Precio (c€/kWh)\n2025-12-15,Buy,FTB YR-27,1,5", "another unit"),
        ("Precios en libras\nDate,Side,Contract,MW,Price\n2025-12-15,Buy,FTB YR-27,1,50", "GBP"),
        (book("Moneda", *["EUR"] * 60, "$", contract="FTB YR-27"), "USD"),
    ],
    ids=range(7),
)
def test_another_currency_is_refused_by_name(content, named):
    assert named in refusal(content, choices=Choices(account="A"))


class TestSides:
    def sheet(self, *sizes, title=""):
        return title + table("Date,Book,Contract,MW,Price", *(f"2025-12-15,A,FTB YR-27,{size},50" for size in sizes))

    def test_the_side_of_every_row(self):
        assert [values[3:6] for values in rows(self.sheet(1, 2), side="sell")] == [["", "A", 1], ["", "A", 2]]

    def test_it_never_overrides_a_row(self):
        assert "their own sides" in refusal(self.sheet(1, -2), choices=Choices(side="sell"))
        buys = book("Book", "A", contract="FTB YR-27")
        assert "contradicts --side" in refusal(buys, choices=Choices(side="sell"))

    def test_a_sheet_of_sales_is_not_read_as_purchases(self):
        assert doubts(self.sheet(1, title="Ventas a plazo\n"))["side", ""].likely == "sell"

    def test_columns_for_each_side_need_a_unit(self):
        content = table("Fecha;Cartera;Contrato;Compra;Venta;Precio", "15/12/2025;A;SPB Q2-26;;2;50")
        assert list(doubts(content)) == [("words", "Compra"), ("words", "Venta")]
        assert rows(content, words={"Compra": "MW", "Venta": "MW"})[0][3:6] == ["", "A", 20]

    def test_the_words_of_a_possible_side_are_asked_with_it(self):
        content = table(
            "Date,Book,Contract,MW,Price,Type", *(f"2025-12-15,A,FTB YR-27,1,50,{x}" for x in ("Pay", "Get"))
        )
        assert list(doubts(content)) == [("roles", "Type"), ("words", "Pay"), ("words", "Get")]
        assert [values[3] for values in rows(content, words={"Pay": "buy", "Get": "sell"})] == ["A", ""]

    def test_bids_and_offers_are_no_trades(self):
        content = table("Fecha;Contrato;Compra;Venta;Precio", "15/12/2025;FTB Q2-26;49;51;50")
        assert not understood(content).layout.has("bought", "sold")


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Fecha anulación", ("", "16/12/2025")),
        ("Leaves qty", ("0", "1")),
        ("Confirmed", ("Yes", "No")),
        ("Observaciones", ("Cancela la de mayo", "Anulada por error")),
        ("Class", ("Future", "Call")),
        ("Cuenta cliente", ("B", "C")),
    ],
)
def test_a_column_that_could_change_a_row_needs_a_role(title, cells):
    content = book(title, *cells, contract="FTB YR-27")
    assert list(doubts(content, account="A")) == [("roles", title)]
    assert len(rows(content, account="A", roles={title: "ignore"})) == 2


def test_sizes_in_kw_are_refused_and_not_asked_about():
    content = table("Fecha;Cartera;Sentido;Contrato;Potencia kW;Precio", "15/12/2025;A;Compra;FTB YR-27;5000;50")
    assert "not converted" in refusal(content)
    assert "not converted" in refusal(content, choices=Choices(roles={"Potencia kW": "mw"}))


def test_an_exchanges_own_table_is_no_book():
    content = table("Date;Contract;Best bid;Volume (MWh);Price;Open Interest", "2025-12-15;FTB YR-27;50;8760;51;900")
    assert understood(content, account="A").reading is None


def test_harmless_columns_are_not_asked_about():
    titles = "Trader,Fee currency,Fecha pago,MWh pendientes,Tecnología,Market price,Comment"
    assert contracts(book(titles, "Ana,GBP,20/01/2026,8760,Solar,51,Sell later", contract="FTB YR-27")) == ["FTB YR-27"]


def test_everything_is_asked_at_once():
    plain = ["15/12/2025;Compra;Base;Cal-27;1;50;Ejecutada;"] * 50
    odd = "15/12/2025;Venta a plazo;Eólico;Cal-27;1;50;Apalabrada;"
    first = "15/12/2025;Compra;Base;Cal-27;1;50;Ejecutada;16/12/2025"
    content = table("Fecha;Sentido;Carga;Periodo;Volumen;Precio;Estado;F. anulación", first, *plain, odd)
    asked = doubts(content)
    assert set(asked) == {
        *(("account", ""), ("zone", ""), ("roles", "Volumen"), ("roles", "F. anulación")),
        *(("words", "Venta a plazo"), ("words", "Eólico"), ("words", "Apalabrada")),
    }
    assert asked["words", "Venta a plazo"][3:] == (("buy", "sell"), "sell")
    words = {"Venta a plazo": "sell", "Eólico": "FTS", "Apalabrada": "traded"}
    roles = {"Volumen": "mw", "F. anulación": "cancelled"}
    read = rows(content, account="A", zone="ES", words=words, roles=roles)
    assert (len(read), read[-1][2:6]) == (51, ["FTS YR-27", "", "A", 1])


def test_positions_are_read_by_their_cells_too():
    content = table(
        "Fecha valoración;Zona;Carga;Entrega;Posición larga (MW);Posición corta (MW);Precio liquidación",
        "15/12/2025;PT;Base;Q2-26;;3;41,25",
    )
    assert trades(content, kind="positions", account="A") == [[date(2025, 12, 15), "FPB Q2-26", "", "A", 3, 41250]]
