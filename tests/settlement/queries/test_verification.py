import io

import pytest
from django.core.management import CommandError, call_command
from django.db import connection, transaction

from settlement.operations import settling
from settlement.operations.trades import cancel_trade
from tests.support.market import (
    PRICES,
    TRADES,
    VALUES,
    command,
    load,
    load_worked_example,
    mibgas,
    omie,
    publish,
    settle_to,
    table,
)
from tests.support.snapshots import shared_market

pytestmark = pytest.mark.django_db
FIRST = "id = (SELECT MIN(id) FROM {table})"
LAST = "id = (SELECT MAX(id) FROM {table})"
ACCRUAL = "INSERT INTO {table} (run_id, account_id, day, monthly, amount) SELECT MAX(run_id), MAX(account_id)"
NO_LEDGER, NOT_CURRENT = "amounts to pay differ", "not the one marked as current"
UNREADABLE = "stored data that it cannot read"

# By table: a statement, the rows that it is for, and what `verify` must say.
TAMPERINGS = {
    "settlement_ledgerline": [
        ("SET amount = amount + 1", FIRST, "stored 8760.0001, recomputed 8760.0000"),
        ("SET quantity = 2", FIRST, "does not follow from its own figures"),
        ("SET day = '2020-01-01'", FIRST, "Ledger lines outside the settled days: 1"),
        ("SET account_id = 99999", FIRST, "Ledger lines outside the settled days: 1"),
        ("SET run_id = run_id + 1", FIRST, "belongs to no run of that day"),
        ("DELETE", FIRST, "2025-12-29 sums to -26280.0000"),
    ],
    "settlement_accrual": [
        ("SET amount = 0", FIRST, NO_LEDGER),
        ("SET monthly = TRUE", FIRST, NO_LEDGER),
        ("SET run_id = run_id + 1", FIRST, NO_LEDGER),
        ("DELETE", LAST, NO_LEDGER),
        (ACCRUAL + ", '2020-01-01', FALSE, 10000000000 FROM {table}", "TRUE", "to pay outside the settled days: 1"),
        (ACCRUAL + ", '2030-01-01', FALSE, 10000000000 FROM {table}", "TRUE", "to pay outside the settled days: 1"),
        (ACCRUAL + ", '2026-01-03', FALSE, 10000000000 FROM {table}", "TRUE", NO_LEDGER),
        ("SET value_date = NULL", FIRST, "due on 2025-12-30 were not paid"),
        ("SET value_date = '2025-12-31'", FIRST, "due on 2025-12-30 are marked as paid on 2025-12-31"),
        ("SET value_date = '2026-02-03'", "monthly", "due on 2026-02-03 are marked as paid"),
    ],
    "settlement_payment": [
        ("SET amount = amount + 1", FIRST, "payment 2025-12-30 FUTURE: stored 26280.0100"),
        ("SET exact = exact + 1", FIRST, "payment 2025-12-30 FUTURE: stored 26280.0001"),
        ("SET value_date = '2025-12-01'", FIRST, "payment 2025-12-01 FUTURE"),
        ("DELETE", FIRST, "payment 2025-12-30 FUTURE: stored 0.0000"),
    ],
    "settlement_run": [
        ("DELETE", FIRST, "not on the day of the first trade"),
        ("DELETE", "day = '2026-01-03'", "2026-01-03: its run is missing"),
        ("DELETE", "is_correction", "belongs to no run"),
        ("DELETE", LAST, "outside the settled days"),
        ("DELETE", "TRUE", "outside the settled days"),
        ("SET completed_at = NULL", FIRST, "2025-12-29: its run was never completed"),
        ("SET completed_at = NULL", LAST, "are marked as paid"),
        ("SET is_correction = TRUE", "day = '2026-01-03'", "missing or out of order"),
        ("SET trade_mark = trade_mark + 50", LAST, "inputs that are missing afterwards"),
        ("SET cancellation_mark = 0", LAST, "inputs that are missing afterwards"),
        ("SET price_mark = 0", FIRST, "the price that its run used"),
    ],
    "settlement_batch": [
        ("INSERT INTO {table} (run_id, accounts) SELECT MIN(id), '[]' FROM settlement_run", "TRUE", "never completed"),
    ],
    "settlement_holding": [
        ("DELETE", FIRST, "stored positions differ"),
        ("SET positions = substr(positions, 1, 5)", FIRST, "stored positions differ"),
        ("SET day = '2026-03-01'", LAST, "Positions outside the settled days: 1"),
    ],
    "settlement_trade": [
        ("SET price = price + 10", FIRST, "recomputed 8672.4000"),
        ("SET quantity = 2", FIRST, "recomputed 17520.0000"),
        ("SET trade_date = '2026-01-05'", FIRST, "2025-12-29 FUTURE FPB YR-26: stored 8760.0000, recomputed 0.0000"),
        ("DELETE", FIRST, "recomputed 0.0000"),
    ],
    "settlement_cancellation": [
        ("DELETE", FIRST, "2025-12-29 FUTURE FPB YR-26: stored 8760.0000, recomputed 26280.0000"),
        ("SET trade_id = trade_id - 1", FIRST, "stored positions differ"),
    ],
    "contracts_settlementprice": [
        ("SET price = 62000", FIRST, "recomputed 17520.0000"),
        ("SET price = 1", "NOT current", "the price that its run used"),
        ("SET current = FALSE", FIRST, NOT_CURRENT),
        ("SET current = TRUE", "TRUE", NOT_CURRENT),
        ("SET current = NOT current", "day = '2025-12-30'", NOT_CURRENT),
        ("SET revision = 2", FIRST, "a revision is missing"),
        ("DELETE", "NOT current", "a revision is missing"),
        ("DELETE", FIRST, "stored positions differ"),
    ],
    "indexes_publication": [
        ("SET value = 0", FIRST, "2026-01-01 SWAP SPB M Jan-26"),
        ("SET current = FALSE", FIRST, NOT_CURRENT),
        ("DELETE", FIRST, "stored positions differ"),
    ],
    "indexes_spotcurve": [
        ("SET prices = '[" + "11000," * 23 + "11000]'", FIRST, "stored 10.00, recomputed 11.00"),
        ("SET prices = '7'", FIRST, UNREADABLE),
        ("SET current = FALSE", "TRUE", NOT_CURRENT),
        ("DELETE", FIRST, "stored 10.00, recomputed -"),
    ],
    "indexes_gasquote": [
        ("SET price = 1000", "TRUE", "recomputed 1.00"),
        ("SET current = FALSE", "TRUE", NOT_CURRENT),
        ("DELETE", "TRUE", "recomputed -"),
    ],
    "contracts_product": [
        ("SET size = 200", "code = 'FPB'", "recomputed 17520.0000"),
        ("SET kind = 'future'", "code = 'SPB'", "2025-12-29 SWAP SPB YR-26"),
        ("SET kind = 'other'", "code = 'SPB'", UNREADABLE),
        ("SET \"index\" = 'SPEL-BASE'", "code = 'SPB'", "stored positions differ"),
    ],
    "contracts_listedcontract": [
        ("SET name = 'nonsense'", "name = 'FPB YR-26'", "nonsense: the stored contract does not match"),
        ("SET product_id = 'FPB'", "name = 'SPB M Jan-26'", "SPB M Jan-26: the stored contract does not match"),
        ("SET last_delivery_day = '2026-02-10'", "name = 'SPB M Feb-26'", "does not match its name"),
    ],
    "contracts_notice": [
        ("SET swap_payment_day = 1", "number = '1/2026'", "due on 2026-02-02 were not paid"),
        ("SET published_at = NULL", "number = '1/2026'", "due on 2026-02-02 were not paid"),
    ],
    "contracts_calendarday": [
        ("DELETE", LAST, "due on 2026-01-14 are marked as paid on 2026-01-15"),
        ("SET day = '2026-01-13'", LAST, "due on 2026-01-14 are marked as paid on 2026-01-13"),
    ],
}


def tamper(name, change, rows):
    statement = {"SET": f"UPDATE {{table}} {change}", "DEL": "DELETE FROM {table}"}.get(change[:3], change)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(f"ALTER TABLE {name} DISABLE TRIGGER USER")
        else:
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = %s", [name])
            for (trigger,) in cursor.fetchall():
                cursor.execute(f"DROP TRIGGER {trigger}")
        cursor.execute(f"{statement} WHERE {rows}".format(table=name))
        assert cursor.rowcount, statement


def findings():
    output = io.StringIO()
    try:
        call_command("verify", stdout=output, stderr=io.StringIO())
    except CommandError as error:
        return f"{output.getvalue()}{error}"
    return "verify passed"


@shared_market
def live_in():
    """The worked example with a notice, a cancellation and a revised price behind it, and spot and gas prices."""
    load_worked_example()
    load(table(TRADES, "T3,2025-12-29,FPB YR-26,FUTURE,SELLER,2,60,"))
    load(omie("2025-01-15", [10] * 24))
    load(mibgas(("2025-01-14", "GDAES_D+1", "2025-01-15", "2025-01-15", 41, 51)))
    publish("2026-01-10", swap_payment_day=2, days=[("2026-01-14", False)])
    settle_to("2026-01-20")
    cancel_trade("T3", "entered twice", "tester")
    load(table(PRICES, "2025-12-30,FPB M Jan-26,72"))
    settle_to("2026-02-01")


@pytest.fixture
def lived_in():
    live_in()
    connection.check_constraints()  # PostgreSQL alters no table that has checks pending.


def test_every_tampering_is_found(lived_in):
    assert "agree" in command("verify")
    missed = []
    for name, tamperings in TAMPERINGS.items():
        for change, rows, finding in tamperings:
            with transaction.atomic():
                tamper(name, change, rows)
                if finding not in (found := findings()):
                    missed.append((name, change, rows, found[:300]))
                transaction.set_rollback(True)
    assert not missed, "\n".join(map(str, missed))


def test_an_untouched_market_passes_even_with_corrections_still_to_book(lived_in):
    load(table(VALUES, "2026-01-01,PTEL-BASE,52"))
    load(table(TRADES, "T4,2025-12-22,SPB YR-26,SWAP,NEW,1,60,"))
    cancel_trade("T1", "a mistake", "tester")
    assert "agree" in command("verify")
    settle_to("2026-02-01")
    assert "agree" in command("verify")


def test_an_empty_market_passes():
    assert "agree" in command("verify")


@pytest.mark.parametrize("settled", [None, "2026-01-04"])
def test_a_day_that_was_cut_off_passes_unless_a_batch_is_lost(settings, monkeypatch, settled):
    settings.PORTAL_BATCH_ACCOUNTS = 2
    load_worked_example()
    if settled:
        settle_to(settled)
    real = settling.settle_batch

    def one_batch(*arguments, **options):
        real(*arguments, **options)
        raise KeyboardInterrupt

    monkeypatch.setattr(settling, "settle_batch", one_batch)
    with pytest.raises(KeyboardInterrupt):
        settle_to("2026-01-05")
    assert "agree" in command("verify")
    connection.check_constraints()
    tamper("settlement_batch", "DELETE", FIRST)
    assert "stored positions differ" in findings()
