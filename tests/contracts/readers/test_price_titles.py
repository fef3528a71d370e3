import pytest

from foundation.errors import Refusal
from tabular.layouts import Unclear
from tests.contracts.readers.test_price_table import held, load, understood
from tests.support.market import export

pytestmark = pytest.mark.django_db
PERIODS = "date;period;price|2026-01-14;Cal-27;58"
SESSION = "Contrato;Mejor compra;Mejor venta;Precio de referencia|FTB YR-27;57,00;59,00;58,00"


@pytest.mark.parametrize(
    ("title", "word"),
    [("Precios de cierre Portugal", "Portugal"), ("Solar", "Solar"), ("Curva FPB", "FPB"), ("PT", "PT")],
)
def test_a_title_that_contradicts_the_option_is_a_question(title, word):
    with pytest.raises(Unclear) as question:
        load(f"{title}|{PERIODS}", product="FTB")
    assert [doubt.subject for doubt in question.value.doubts] == [word]


@pytest.mark.parametrize("code", ["FPB", "FTB"])
def test_the_answer_about_a_title_gives_the_product(code):
    load(f"Portugal|{PERIODS}", product="FTB", words={"Portugal": code})
    assert held() == {f"{code} YR-27": "58.00"}


@pytest.mark.parametrize("title", ["PRECIOS DE CIERRE", "España y Portugal", "Base de datos", "Futuros SPEL Solar"])
def test_other_titles_ask_nothing(title):
    load(f"{title}|{PERIODS}", product="FTS")
    assert held() == {"FTS YR-27": "58.00"}


def test_rows_that_name_their_product_outrank_a_title():
    load("Portugal|date;contract;price|2026-01-14;FTB YR-27;58", product="FTB")
    assert held() == {"FTB YR-27": "58.00"}


@pytest.mark.parametrize(
    "title",
    ["Sesión 14/01/2026", "Sessão de 14 de janeiro de 2026", "Date:;2026-01-14|Printed 15/01/2026", "Jan 14, 2026"],
)
def test_a_title_gives_the_day_of_a_session(title):
    load(f"{title}||{SESSION}")
    assert [(str(row["date"]), row["price"]) for row in export("prices")] == [("2026-01-14", "58.00")]


@pytest.mark.parametrize(
    "text",
    [
        f"Generado el 14/01/2026|{SESSION}",
        f"Sesiones 13/01/2026 y 14/01/2026|{SESSION}",
        f"Sesión 13/01/2026|{SESSION}|Sesión 14/01/2026;;;|FTB YR-28;;;55,00",
        f"Sesión 13/01/2026|{SESSION}|# Sesión 14/01/2026|FTB YR-28;;;55,00",
        "Cierre 14/01/2026|Contrato;Precio;Updated|FTB YR-27;58,00;13/01/2026",
        "Operaciones 14/01/2026|Contrato;Precio|FTB YR-27;58,00",
    ],
)
def test_a_doubtful_day_is_not_taken_from_a_title(text):
    assert understood(text).refusal


def test_a_board_of_quotes_is_no_sheet_of_trades():
    header = "Sesión;Contrato;Compra;Venta;Último;Volumen (MW);Liquidación"
    assert understood(f"{header}|14/01/2026;FTB YR-27;5;10;57,50;3;58,00").refusal
    load(f"{header}|14/01/2026;FTB YR-27;57,00;58,50;57,50;3;58,00")
    assert held() == {"FTB YR-27": "58.00"}


def test_a_note_that_names_sterling_refuses_the_prices():
    with pytest.raises(Refusal, match="prices are in sterling"):
        load("date,contract,price|2026-01-14,FTB YR-27,50||These figures are all given in sterling")
