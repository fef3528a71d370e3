import io

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from tests.support.market import VALUES, command, load, omie, table

pytestmark = pytest.mark.usefixtures("worked_example")
FIRST = "WHERE id = (SELECT MIN(id) FROM {table})"


def tamper(table_name, statement):
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
            cursor.execute(f"DROP TRIGGER IF EXISTS {table_name}_add_only ON {table_name}")
        else:
            for action in ("update", "delete"):
                cursor.execute(f"DROP TRIGGER IF EXISTS {table_name}_no_{action}")
        cursor.execute(f"{statement} {FIRST}".format(table=table_name))


def test_an_untouched_market_passes_even_with_a_correction_still_to_book():
    load(table(VALUES, "2026-01-01,PTEL-BASE,52"))
    assert "agree" in command("verify")


@pytest.mark.parametrize(
    ("table_name", "statement", "finding"),
    [
        ("settlement_ledgerline", "UPDATE {table} SET amount = amount + 1", "stored 8760.0001, recomputed 8760.0000"),
        ("settlement_ledgerline", "UPDATE {table} SET quantity = 2", "does not follow from its own figures"),
        ("settlement_ledgerline", "UPDATE {table} SET day = '2020-01-01'", "outside the settled days: 1"),
        ("settlement_ledgerline", "DELETE FROM {table}", "2025-12-29 sums to -8760.0000"),
        ("settlement_trade", "UPDATE {table} SET price = price + 10", "recomputed 8672.4000"),
        ("settlement_payment", "UPDATE {table} SET amount = amount + 1", "payment 2025-12-30 FUTURE: stored 8760.0100"),
        ("settlement_accrual", "UPDATE {table} SET amount = 0", "amounts to pay differ"),
        ("settlement_holding", "DELETE FROM {table}", "stored positions differ"),
        ("contracts_settlementprice", "UPDATE {table} SET price = 62000", "recomputed 17520.0000"),
        ("indexes_publication", "UPDATE {table} SET value = 0", "2026-01-01 SWAP SPB M Jan-26"),
        (
            "indexes_spotcurve",
            "UPDATE {table} SET prices = '[" + "11000," * 23 + "11000]'",
            "stored 10.00, recomputed 11.00",
        ),
    ],
)
def test_a_tampered_row_is_found(table_name, statement, finding):
    load(omie("2025-01-15", [10] * 24))
    tamper(table_name, statement)
    output = io.StringIO()
    with pytest.raises(CommandError, match="Differences found"):
        call_command("verify", stdout=output, stderr=io.StringIO())
    assert finding in output.getvalue()
