import pytest

from contracts.operations.prices import import_prices
from contracts.readers.records import PriceReading
from foundation.errors import Refusal
from foundation.operations import Origin
from portal.importing.recognition import understand
from settlement.readers import amount_table
from tabular.documents import Document
from tabular.layouts import Choices, Unclear
from tests.support.market import D, export

pytestmark = pytest.mark.django_db
BOTH = {"FTB M Feb-26": "70.10", "FTB YR-27": "58.00"}


def understood(text, **choices):
    return understand(Document("prices.csv", text.replace("|", "\n").encode()), Choices(**choices))


def load(text, **choices):
    found = understood(text, **choices)
    if found.refusal:
        raise found.refusal
    return import_prices(found.reading, Origin("form", "tester"))


def held():
    return {row["contract"]: row["price"] for row in export("prices")}


@pytest.mark.parametrize(
    ("text", "product"),
    [
        ("Fecha;Producto;Periodo;Precio|14/01/2026;España Base;Feb-26;70,10|14/01/2026;FTB;2027;58", ""),
        ("Trading day,Contract,Maturity,Settle|2026-01-14,FTB,Feb-26,70.1|2026-01-14,FTB,Cal 27,58", ""),
        ("date,instrument,close|2026-01-14,FTB Feb26,70.1|2026-01-14,FTB Cal27,58", ""),
        ("date,period,price|2026-01-14,2026-02-01,70.1|2026-01-14,Cal-27,58|2026-01-14,Q2 26,", "FTB"),
        ("date,FTB M Feb-26 (€/MWh),FTB Cal-27,FTB Q2-26,Comment|2026-01-14,70.1,58,,quiet", ""),
        ("date,curve_M Feb_26,curve_YR_27|2026-01-14,70.1,58", "Spain base"),
        ("date,Settle FTB Feb-26,Settle FTB Cal-27|2026-01-14,70.1,58", ""),
        ("date,product,2026-02-01 00:00:00,2027|2026-01-14,FTB,70.1,58", ""),
    ],
)
def test_long_and_wide_tables_give_the_same_prices(text, product):
    load(text, product=product)
    assert held() == BOTH


@pytest.mark.parametrize(
    ("text", "product", "says"),
    [
        ("date,period,price|2026-01-14,Cal-27,58", "", "--product"),
        ("date,curve_YR_27,curve_YR_28|2026-01-14,58,57", "", "--product"),
        ("date,FPB Cal-27,FPB Cal-28|2026-01-14,58,57", "FTB", "not a contract of"),
        ("date,FGE Cal-27,FGE Cal-28|2026-01-14,58,57", "FTB", "“FGE”, which is not FTB"),
        ("date,Solar Cal-27,Solar Cal-28|2026-01-14,58,57", "FTB", "“SOLAR”, which is not FTB"),
        ("date,2026-02-26,Cal-27|2026-01-14,70,58", "FTB", "spreadsheet"),
        ("date,FTB Cal-27 (USD/MWh)|2026-01-14,58", "", "not converted"),
        ("date,FTB Cal-27 (MW)|2026-01-14,5", "", "--map"),
        ("date,FTB Cal-27 (€/kWh)|2026-01-14,0.06", "", "--map"),
        ("date,side,FTB Cal-27|2026-01-14,Buy,58", "", "--map"),
        ("date,FTB Cal-27|2026-01-14,", "", "no prices"),
        ("date,FTB Cal-27|2026-01-16,58|2026-01-17,58|2026-01-18,58", "", "(?s)2 of 3.*not a trading day"),
    ],
)
def test_a_table_that_proves_no_prices_is_refused(text, product, says):
    with pytest.raises(Refusal, match=says):
        load(text, product=product)
    assert held() == {}


@pytest.mark.parametrize(
    ("text", "product"),
    [
        ("F. Sesión;Cód.;Precio cierre|14/01/2026;FTB M Feb-26;70,10|14/01/2026;FTB YR-27;58", ""),
        ("date,contract,Price,SettlementPrice|2026-01-14,FTB Feb-26,1,70.1|2026-01-14,FTB Cal-27,2,58", ""),
        ("Data;País;Perfil;Entrega;Preço|14/01/2026;Espanha;Base;Fev-26;70,1|14/01/2026;ES;Base;2027;58", ""),
        ("Fecha;X;Entrega;Precio;Moneda|14/01/2026;España;Feb-26;70,1;EUR|14/01/2026;España;Cal-27;58;EUR", "FTB"),
        ("Fecha;Tipo;Entrega;Precio;Horas|14/01/2026;Mes;Feb-26;70,1;672|14/01/2026;Año;Cal-27;58;8760", "FTB"),
        (
            "Fecha;Contrato;Compra;Venta;Precio|14/01/2026;FTB Feb-26;70,05;70,15;70,1|14/01/2026;FTB Cal-27;;;58",
            "",
        ),
        (";FTB;|Fecha;Feb-26;Cal-27|14/01/2026;70,10;58", ""),
        ("Fecha;España base;|;Feb-26;2027|14/01/2026;70,10;58", ""),
        (";Meses;Años|Fecha;Feb-26;Cal-27|14/01/2026;70,10;58", "FTB"),
        (";Precio;;Variación;|Fecha;Feb-26;Cal-27;Feb-26;Cal-27|14/01/2026;70,10;58;0,10;-1", "FTB"),
        (";Feb-26;Cal-27;Δ Cal-27;Cal-27 (%);Cal-27 D-1;Vol Cal-27|14/01/2026;70,1;58;1;2;57;9", "FTB"),
        ("Contrato;13/01/2026;14/01/2026;Var.|FTB Feb-26;;70,1;1|FTB Cal-27;-;58;2|Fuente: OMIP", ""),
        ("Fecha;FTB Feb-26;;FTB Cal-27;|;Precio;Var.;Precio;Var.|14/01/2026;70,1;0,5;58;-0,2", ""),
        (",date,contract,price,revision|0,2026-01-14,FTB Feb-26,70.1,1|1,2026-01-14,FTB Cal-27,58,2", ""),
        (";14/01/2026|Feb-26;70,1|Cal-27;58", "FTB"),
        (
            "Date;Contract name;Best bid (€/MWh);Volume (MWh);Price (€/MWh);Open Interest;D (€/MWh);D-1 (€/MWh)"
            "|2026-01-14;FTB M Feb-26;n.a.;672;69.00;12;70.10;68.00|2026-01-14;FTB YR-27;n.a.;0;n.a.;3;58.00;57.00",
            "",
        ),
        (
            "Day,Contract,Settlement Price|2026-01-14,FTB M Feb-26,70.1|2026-01-14,FTB YR-27,58"
            "|2026-01-14,FTR E-P M Feb-26,0.2|2026-01-14,OEB C 4 YR-27 60,3.1",
            "",
        ),
    ],
)
def test_other_shapes_give_the_same_prices(text, product):
    load(text, product=product)
    assert held() == BOTH


@pytest.mark.parametrize(
    "text",
    [
        "Fecha;Contrato;Compra (MW);Venta (MW);Precio|14/01/2026;FTB YR-27;5;;57,40",
        "Fecha;Contrato;Compra;Venta;Precio|14/01/2026;FTB YR-27;5;;57,40",
        "Date,Contract,Type,Price|2026-01-14,FTB YR-27,Buy,57.40",
        "Date,Contract,Capacity,Price|2026-01-14,FTB YR-27,2.25,57.40",
        "Date,Contract,X,Price|2026-01-14,FTB YR-27,-1.5,57.40",
        "Date,Contract,X,Price|2026-01-14,FTB YR-27,5 MW,57.40",
        "Date,Contract,Hedged,Price,Settlement price|2026-01-14,FTB YR-27,5,57.40,58",
        "Nº operación;Fecha;Contrato;Precio|A7;14/01/2026;FTB YR-27;57,40",
        "Date,Contract,X,Price" + "|2026-01-14,FTB YR-27,,57.40" * 50 + "|2026-01-15,FTB YR-27,Venta,57",
    ],
)
def test_a_table_that_could_hold_trades_is_never_prices(text):
    with pytest.raises(Unclear):
        raise understood(text, kind="prices").refusal


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("Fecha;Cod.;Entrega;Precio;Volumen|14/01/2026;FTBCW04E26;W 04-26;61;4", "MEFF"),
        ("Fecha;Código;Precio|14/01/2026;SMBCCAL27;61", "MEFF"),
        ("Precios de cierre MEFF Power|Fecha;Cal-27|14/01/2026;61", "MEFF"),
        ("date,EEX Cal-27,EEX Cal-28|2026-01-14,58,57", "EEX"),
        ("date,source,period,price|2026-01-14,EEX,Cal-27,58", "EEX"),
        ("date,period,price,ccy|2026-01-14,Cal-27,58,EUR|2026-01-14,Cal-28,58,GBP", "GBP"),
        ("date,period,Price USD|2026-01-14,Cal-27,58", "USD"),
        ("date,period,price|2026-01-14,Cal-27,58|Note: all prices are in GBP", "GBP"),
        ("date,x,period,price|2026-01-14,Portugal,Cal-27,58", "“Portugal”, which is not FTB"),
        ("date,x,period,price|2026-01-14,Base,Cal-27,58|2026-01-14,Solar,Cal-28,30", "“Solar”, which is not FTB"),
        ("date,zone,period,price|2026-01-14,Italy,Cal-27,58", "“Italy”, which is not FTB"),
        (";FTB;FPB|Fecha;Cal-27;Cal-28|14/01/2026;58;57", "not a contract of"),
        ("Fecha;Tipo;Entrega;Precio|14/01/2026;Fin de semana;W 04-26;61", "“Tipo” says “Fin de semana”"),
        ("date,delivery,end,price|2026-01-14,2027-01-01,2027-12-31,58", "“end” says"),
        ("date,contract,Best bid,Price|2026-01-14,FTB Cal-27,57.25,58", "lacks"),
        ("date,contract,price,close|2026-01-14,FTB Cal-27,57.25,58", "More than one column"),
    ],
)
def test_the_option_never_outranks_what_the_file_says(text, says):
    with pytest.raises(Refusal, match=says):
        load(text, product="FTB")


def test_a_record_is_no_header_of_days_or_of_contracts():
    rows = "|5,2026-01-14,FTB Cal-27,57.5|2,2026-01-15,FTB Cal-28,58|7,2026-01-16,FTB Cal-28,59"
    assert "Its headers are: x, date, contract, price" in understood(f"x,date,contract,price{rows}").refusal.message


def test_unknown_words_are_asked_together_and_their_answers_are_used():
    text = "Fecha;Producto;Entrega;Precio|14/01/2026;Base;Feb-26;70,1|14/01/2026;Plano;2027;58|14/01/2026;Valle;2027;9"
    with pytest.raises(Unclear) as raised:
        load(text)
    asked = [(doubt.asks, doubt.subject) for doubt in raised.value.doubts]
    assert asked == [("words", "Base"), ("words", "Plano"), ("words", "Valle")]
    assert {"FTB", "FPB", "skip"} <= set(raised.value.doubts[0].answers)
    outcome = load(text, words={"base": "FTB", "Plano": "FTB", "Valle": "skip"})
    assert (held(), outcome.skipped) == (BOTH, 1)


def test_a_word_is_explained_in_a_header_too_but_not_against_its_neighbour():
    load("date,Plano Feb-26,Plano Cal-27|2026-01-14,70.1,58", words={"Plano": "FTB"})
    assert held() == BOTH
    with pytest.raises(Unclear, match="PORTUGAL PLANO"):
        load("date,contract,price|2026-01-15,Portugal Plano Cal-27,58", words={"Plano": "FTB"})


def test_closed_contracts_strips_and_blanks_are_skipped_and_counted():
    rows = ["FTB M Feb-26,70.1", "FTB YR-27,58", "FTB M Jan-26,60", "FTB PPA 27/31,55", "FTB Q2-26,"]
    outcome = load("date,contract,price" + "".join(f"|2026-01-14,{row}" for row in rows))
    assert (held(), outcome.skipped) == (BOTH, 3)
    assert all(words in " ".join(outcome.warnings) for words in ("line 4: FTB M Jan-26", "PPA", "lines 6"))


def test_a_typed_price_for_a_closed_day_is_refused():
    rows = [(0, [D(day), "FTB YR-27", 58_000]) for day in ("2026-01-15", "2026-01-16", "2026-01-17")]
    with pytest.raises(Refusal, match="not a trading day"):
        import_prices(PriceReading(rows), Origin("form", "tester"))


def test_numbered_periods_stay_spot_prices():
    assert understood("date,period,price|2026-01-14,1,58", product="FTB", zone="ES").kind == "spot"
    assert understood("date,n,price|2026-01-14,1,58", roles={"n": "period"}, zone="ES").kind == "spot"


def test_index_values_may_be_wide():
    reading = understood("Fecha;SPEL Base;PTEL-BASE|14/01/2026;60,5;|15/01/2026;61;62").reading
    assert reading.values == {
        ("SPEL-BASE", D("2026-01-14")): 60_500,
        ("SPEL-BASE", D("2026-01-15")): 61_000,
        ("PTEL-BASE", D("2026-01-15")): 62_000,
    }


def test_gas_quotes_take_everyday_headers():
    found = understood("Market,Trading day,Delivery start,Delivery end,Quote|TTF,2026-01-14,2026-01-15,2026-01-15,30.5")
    assert [(quote.hub, quote.price) for quote in found.reading.quotes] == [("TTF", 30_500)]


def test_reported_amounts_name_contracts_as_people_do():
    content = b"date,account,product,contract,amount\n2026-01-14,A,Spain Base,Cal-27,1\n2026-01-14,A,FGE,FGE YR-27,2\n"
    keys = amount_table.read(Document("amounts.csv", content)).amounts
    assert [key[2:] for key in keys] == [("FTB", "FTB YR-27"), ("FGE", "FGE YR-27")]
