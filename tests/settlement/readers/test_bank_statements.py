"""In each statement the account receives 1,200.50 € on 14 January and pays 300 € on the 15th, unless it says otherwise."""

import pytest

from foundation.errors import Refusal
from settlement.readers import amount_table
from tabular.documents import Document
from tabular.layouts import Choices, Unclear
from tests.support.market import D

EXPECTED = {(D("2026-01-14"), "A"): 12_005_000, (D("2026-01-15"), "A"): -3_000_000}
OWN_BOOKS = "Fecha valor;Debe;Haber;Saldo\n14/01/2026;1.200,50;;1.200,50\n15/01/2026;;300,00;900,50"


def read(text, account="A", **choices):
    return amount_table.read(Document("statement.csv", text.encode()), Choices(account=account, **choices))


@pytest.mark.parametrize(
    "text",
    [
        "Extracto de cuenta\nDivisa:;EUR\n\nF. Operación;F. Valor;Concepto;Importe EUR;Saldo\n"
        "16/01/2026;15/01/2026;OMICLEAR;-300,00;900,50\n13/01/2026;14/01/2026;OMICLEAR;1.200,50;1.200,50",
        "Data mov.;Data valor;Descrição;Débito;Crédito;Saldo contabilístico;Saldo disponível\n"
        "13-01-2026;13-01-2026;SALDO INICIAL;;50,00;50,00;50,00\n14-01-2026;14-01-2026;TRF;;1.200,50;1.250,50;1.250,50\n"
        "15-01-2026;15-01-2026;TRF;300,00;;950,50;950,50\n;;Saldo final;;;950,50;\nSaldo disponível;950,50 EUR",
        "Booking date,Value date,Details,Paid out,Paid in\n2026-01-14,2026-01-14,x,,1200.50\n2026-01-15,2026-01-15,x,-300.00,",
        "Value date,Debit amount,Credit amount,Reference\n2026-01-14,0.00,1200.50,1.20\n2026-01-15,300.00,0.00,77\nTotal,300.00,1200.50,",
        "Fecha valor;Importe;D/H\n14/01/2026;1200,50;H\n15/01/2026;300;D",
        "Fecha valor;Importe;Debe/Haber;Divisa;Disponible;Divisa\n14/01/2026;1200,50;Haber;EUR;1;EUR\n15/01/2026;-300;Debe;EUR;7;EUR",
        "Data valor;Tipo;Montante\n14/01/2026;Crédito;1200,50\n15/01/2026;Débito;300",
        "Fecha valor;Cuenta;Importe\n14/01/2026;ES00 0000 0000 0000 0000 0001;1200,50\n15/01/2026;ES00 0000 0000 0000 0000 0001;300,00-",
        # The balance proves that the minus is a reversal.
        "Value date,Debit,Credit,Balance\n2026-01-14,,1200.50,1200.50\n2026-01-15,400,,800.50\n2026-01-15,-100,,900.50",
    ],
)
def test_a_banks_statement_needs_only_its_account(text):
    reported = read(text)
    assert (reported.amounts, reported.are_payments) == (EXPECTED, True)


@pytest.mark.parametrize(
    ("text", "question", "answer"),
    [
        (OWN_BOOKS, "own accounts", {"roles": {"Debe": "credit", "Haber": "debit"}}),
        (
            "Asiento;Fecha valor;Importe;D/H\n1;14/01/2026;1200,50;D\n2;15/01/2026;300;H",
            "own accounts",
            {"words": {"D": "credit", "H": "debit"}},
        ),
        (
            "Value date,Amount,Balance\n2026-01-14,-1200.50,1200.50\n2026-01-15,300,900.50",
            "moves in the opposite direction",
            {"roles": {"Amount": "amount_paid"}},
        ),
        (
            "Fecha;Concepto;Importe;Saldo\n14/01/2026;x;1200,50;1200,50\n15/01/2026;x;-300;900,50",
            "days of payments",
            {"roles": {"Fecha": "value_date"}},
        ),
        (
            "Fecha;Fecha valor;Cuenta;Importe\n13/01/2026;14/01/2026;A;1200,50\n14/01/2026;15/01/2026;A;-300",
            "two dates",
            {"roles": {"Fecha": "ignore"}},
        ),
        (
            "Fecha valor;Salidas;Abono\n14/01/2026;;1200,50\n15/01/2026;300;",
            "“Salidas” could hold amounts",
            {"roles": {"Salidas": "debit"}},
        ),
        (
            "Fecha valor;Importe;Comisión\n14/01/2026;1200,50;2\n15/01/2026;-300;0",
            "“Comisión” could hold amounts",
            {"roles": {"Comisión": "ignore"}},
        ),
        (
            "Fecha valor;Importe;Sentido\n14/01/2026;1200,50;Cobro\n15/01/2026;300;Pago",
            "which amounts are paid out",
            {"roles": {"Sentido": "debit_credit"}, "words": {"cobro": "credit", "Pago": "debit"}},
        ),
        (
            "Fecha valor;Importe;D/C\n14/01/2026;1200,50;C\n15/01/2026;300;D\n15/01/2026;9;X",
            "“X” means debit",
            {"words": {"X": "skip"}},
        ),
        (
            "Data valor;Montante;Estado\n14/01/2026;1200,50;Pago\n15/01/2026;-300;Pago\n15/01/2026;-300;Anulado",
            "rows marked “Anulado”",
            {"words": {"Anulado": "skip"}},
        ),
        (
            "Fecha valor;Cuenta;Importe\n14/01/2026;B;1200,50\n15/01/2026;B;-300",
            "other accounts",
            {"roles": {"Cuenta": "ignore"}},
        ),
    ],
)
def test_what_a_statement_does_not_prove_is_asked(text, question, answer):
    with pytest.raises(Unclear, match=question):
        read(text)
    reported = read(text, **answer)
    assert (reported.amounts, reported.are_payments) == (EXPECTED, True)


def test_all_is_asked_at_once_with_the_likely_answers():
    with pytest.raises(Unclear) as asked:
        read(OWN_BOOKS, account="")
    open_points = [(doubt.asks, doubt.subject, doubt.likely) for doubt in asked.value.doubts]
    assert open_points == [("account", "", ""), ("roles", "Debe", "credit"), ("roles", "Haber", "debit")]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Fecha valor;Concepto;Saldo\n14/01/2026;x;5", "lacks these columns: amount_eur"),
        ("Value date,Amount,Currency\n2026-01-14,5,EUR\n2026-01-15,5,GBP", "amounts in “GBP”"),
        ("Value date,Amount (USD)\n2026-01-14,5", "amounts in “USD”"),
        ("Value date,Debit GBP,Credit GBP\n2026-01-14,5,", "amounts in “GBP”"),
        ("Moeda:;USD\nData valor;Montante\n14/01/2026;5", "amounts in “USD”"),
        ("Value date,Debit,Credit\n2026-01-14,5,\n2026-01-15,-7,", "not clear.*lines: 3"),
        ("Value date,Amount,D/C\n2026-01-14,5,D\n2026-01-15,-7,C", "not clear"),
        ("Value date,Amount,D/C\n2026-01-14,5,D\n2026-01-15,7,", "line 3: debit_credit: the cell is empty"),
        (
            "Value date,Amount,Balance\n2026-01-14,5,5\n2026-01-15,3,2\n2026-01-16,4,6",
            "moves in the opposite direction",
        ),
        ("Value date,Amount,Debit,Credit\n2026-01-14,5,5,", "other columns give the amounts"),
    ],
)
def test_an_amount_in_doubt_is_refused(text, reason):
    with pytest.raises(Refusal, match=reason):
        read(text)


def test_other_movements_are_left_out_by_a_word_of_their_description():
    text = "Fecha valor;Concepto;Importe\n14/01/2026;OMICLEAR;1200,50\n15/01/2026;COMISIÓN MANT.;-9\n15/01/2026;x;-300"
    reported = read(text, words={"comision": "skip"})
    assert (reported.amounts, [line.line for line in reported.lines]) == (EXPECTED, [2, 4])


@pytest.mark.parametrize(
    ("more_headers", "more_cells"),
    [("value_date", "2026-01-20"), ("side,price,fee", "C,61.25,0.50"), ("debit,credit", ",5"), ("Trade date", "soon")],
)
def test_the_portals_own_headers_need_no_option_whatever_stands_beside_them(more_headers, more_cells):
    reported = read(f"date,account,amount_eur,{more_headers}\n2026-01-14,A,5,{more_cells}", account="")
    assert (reported.amounts, reported.are_payments) == ({(D("2026-01-14"), "A"): 50_000}, False)
