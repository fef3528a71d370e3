"""After each fault, a rerun ends in exactly the ledger of an undisturbed run, and `verify` passes."""

import signal
import sqlite3
import time
from contextlib import closing, contextmanager

import httpx
import pytest

from foundation.days import each_day, hours_in
from tests.support import processes
from tests.support.forks import ForkedPortal
from tests.support.market import PRICES, TRADES, D, omie, rows_of, sums, table
from tests.support.processes import kill, wait_until

LAST, MIDDLE = "2026-02-01", "2026-01-07"
SETTLE = ("settle", "--to", LAST)
OPEN_DAY_WITH_LINES = """
    SELECT r.day FROM settlement_run r WHERE completed_at IS NULL
    AND EXISTS (SELECT 1 FROM settlement_ledgerline l WHERE l.run_id = r.id)
    AND EXISTS (SELECT 1 FROM settlement_batch b WHERE b.run_id = r.id)
"""


def outcome(portal):
    portal.run("verify")
    lines = [row | {"line": ""} for row in rows_of(portal.run("export", "ledger").stdout)]
    return sorted(tuple(row.values()) for row in lines), portal.run("export", "payments").stdout


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory, on_sqlite):
    portal = ForkedPortal(tmp_path_factory.mktemp("undisturbed"), like=on_sqlite)
    portal.run(*SETTLE)
    result = outcome(portal)
    assert len(result[0]) > 400
    return result


def until_settled(portal, day=LAST):
    done = f"SELECT 1 FROM settlement_run WHERE day = '{day}' AND completed_at IS NOT NULL AND NOT is_correction"
    wait_until(lambda: portal.sql(done), "the settlement", 240)


@contextmanager
def stalled(portal):
    """Whoever settles the last account on the middle day waits, with that batch's lines written, until the end of this."""
    with closing(portal.connect()) as holder, holder.transaction(force_rollback=True):
        holder.execute(
            f"INSERT INTO settlement_holding (day, account_id, positions) SELECT '{MIDDLE}', MAX(id), '' FROM settlement_account"
        )
        waiting = f"SELECT pid FROM pg_stat_activity WHERE {holder.info.backend_pid} = ANY(pg_blocking_pids(pid))"
        yield lambda: wait_until(lambda: portal.sql(waiting), "the run to reach the middle day")[0][0]


def kill_when(process, condition):
    """Freezes the process to look, so that it dies in just the state that was seen."""

    def caught():
        assert process.poll() is None, process.log()
        if condition():
            process.send_signal(signal.SIGSTOP)
            if condition():
                return True
            process.send_signal(signal.SIGCONT)
        return False

    wait_until(caught, "the moment to strike")
    kill(process)


def test_a_worker_killed_in_the_middle_of_a_day(distributed, undisturbed):
    with stalled(distributed) as reached, distributed.worker("first") as worker:
        distributed.run(*SETTLE, "--queue")
        reached()
        kill(worker)
    assert distributed.sql(OPEN_DAY_WITH_LINES) == [(D(MIDDLE),)]
    assert max(row["date"] for row in rows_of(distributed.run("export", "ledger").stdout)) == "2026-01-06"
    with distributed.worker("second") as worker:
        distributed.run(*SETTLE, "--queue")
        until_settled(distributed)
        assert f"settled {MIDDLE} in " in worker.log()
    assert outcome(distributed) == undisturbed


def test_a_worker_killed_in_the_middle_of_an_unmarked_day(distributed, embedded, tmp_path):
    # This quarter has no price on any day.
    (tmp_path / "trade.csv").write_text(table(TRADES, "U,2026-01-06,FPB Q1-27,A1,A2,5,57,"))
    for portal in (distributed, embedded):
        portal.run("import_files", tmp_path / "trade.csv")
    embedded.run(*SETTLE, "--without-prices")
    with stalled(distributed) as reached, distributed.worker("first") as worker:
        distributed.run(*SETTLE, "--without-prices", "--queue")
        reached()
        kill(worker)
    assert distributed.sql(OPEN_DAY_WITH_LINES) == [(D(MIDDLE),)]
    distributed.run("verify")
    distributed.run(*SETTLE, "--without-prices")
    assert outcome(distributed) == outcome(embedded)
    assert distributed.sql(f"SELECT product_id FROM settlement_marking WHERE day = '{MIDDLE}'") == [("FPB",)]


def test_the_same_task_delivered_twice(distributed, undisturbed):
    for _copy in range(2):
        distributed.run(*SETTLE, "--queue")
    with distributed.worker("one") as one, distributed.worker("two") as two:
        until_settled(distributed)
        wait_until(lambda: (one.log() + two.log()).count("Task settlement.settle[") == 4, "both tasks to end")
        assert "Traceback" not in one.log() + two.log()
    assert outcome(distributed) == undisturbed


def test_redis_restarted_with_its_queue_lost(distributed, undisturbed, redis_port):
    distributed.run(*SETTLE, "--queue")
    kill(distributed.redis)
    assert "Redis cannot be reached" in distributed.run(*SETTLE, "--queue", ok=False).stderr
    with processes.redis(redis_port) as redis, distributed.worker("one") as worker:
        assert distributed.sql("SELECT 1 FROM settlement_run") == []
        with stalled(distributed) as reached:
            distributed.run(*SETTLE, "--queue")
            reached()
            kill(redis)
        until_settled(distributed)
        with processes.redis(redis_port), distributed.celery("call", "portal.cycle", "--args", f'["{LAST}"]'):
            wait_until(lambda: f"ran the cycle for {LAST}" in worker.log(), "the worker to find Redis again")
    assert outcome(distributed) == undisturbed


def test_the_database_connection_dropped_under_a_command(distributed, undisturbed):
    with stalled(distributed) as reached, distributed.start(*SETTLE) as run:
        distributed.sql(f"SELECT pg_terminate_backend({reached()})")
        assert run.wait(60) == 1
        assert ("The database failed" in run.log(), "Traceback" in run.log()) == (True, False)
    distributed.run(*SETTLE)
    assert outcome(distributed) == undisturbed


def test_the_database_connection_dropped_under_a_worker_which_retries(distributed, undisturbed):
    with distributed.worker("one"):
        with stalled(distributed) as reached:
            distributed.run(*SETTLE, "--queue")
            distributed.sql(f"SELECT pg_terminate_backend({reached()})")
        until_settled(distributed)
    assert outcome(distributed) == undisturbed


def test_a_trade_and_a_revision_imported_during_a_run(distributed, embedded, tmp_path):
    late = tmp_path / "late"
    late.mkdir()
    (late / "trade.csv").write_text(table(TRADES, f"LATE,{MIDDLE},FPB Q2-26,A1,A2,5,57,"))
    (late / "price.csv").write_text(table(PRICES, f"{MIDDLE},FPB Q2-26,59.5"))
    with distributed.worker("one"):
        with stalled(distributed) as reached:
            distributed.run(*SETTLE, "--queue")
            reached()
            distributed.run("import_files", late)
        until_settled(distributed)
    embedded.run("import_files", late)
    embedded.run(*SETTLE)
    ours, fresh = (rows_of(portal.run("export", "ledger").stdout) for portal in (distributed, embedded))
    assert any("late trade LATE" in row["cause"] for row in ours)
    assert sums(ours, "date", "account", "contract", "kind") == sums(fresh, "date", "account", "contract", "kind")
    # The open day's payment went out on the old inputs, and the next made up for it.
    assert sums(rows_of(outcome(distributed)[1]), "account") == sums(rows_of(outcome(embedded)[1]), "account")


@pytest.mark.parametrize("mode", ["embedded", "distributed"])
def test_two_runs_at_once(request, mode, undisturbed):
    portal = request.getfixturevalue(mode)
    with portal.start(*SETTLE) as one, portal.start(*SETTLE) as two:
        assert (one.wait(120), two.wait(120)) == (0, 0), one.log() + two.log()
    assert outcome(portal) == undisturbed


def test_an_embedded_settle_killed_in_the_middle_of_a_day(embedded, undisturbed):
    with embedded.start(*SETTLE) as run:
        kill_when(run, lambda: embedded.sql(OPEN_DAY_WITH_LINES))
    embedded.run("verify")
    embedded.run(*SETTLE)
    assert outcome(embedded) == undisturbed


def test_an_embedded_import_killed_between_storing_prices_and_publishing(embedded, undisturbed, tmp_path):
    (folder := tmp_path / "omie").mkdir()
    for day in each_day(D("2018-01-01"), D("2024-12-31")):
        (folder / f"{day}.1").write_text(omie(day.isoformat(), [day.day] * hours_in(day)))
    with embedded.start("import_files", folder) as run:
        kill_when(run, lambda: embedded.sql("SELECT 1 FROM indexes_pendingday LIMIT 1"))
    embedded.run("import_files", folder)
    assert embedded.sql("""SELECT COUNT(*), MAX(revision) FROM indexes_publication WHERE "index" = 'SPEL-BASE'""") == [
        (2557, 1)
    ]
    embedded.run(*SETTLE)
    assert outcome(embedded) == undisturbed


def test_pages_keep_serving_during_a_long_import_which_leaves_nothing_if_killed(embedded, undisturbed, tmp_path):
    file = tmp_path / "many.csv"
    file.write_text(table(TRADES, *(f"BIG{n},2025-12-30,FPB Q2-26,A1,A2,1,50," for n in range(400_000))))
    with embedded.serving() as address, embedded.start("import_files", file) as run:
        wait_until(lambda: is_writing(embedded), "the import to take the lock")
        run.send_signal(signal.SIGSTOP)
        assert is_writing(embedded)
        for page in ("/", "/contracts/", "/api/v1/indexes/", "/healthz", "/account/sign-in/"):
            assert httpx.get(address + page, timeout=30, trust_env=False).status_code == 200
        run.send_signal(signal.SIGCONT)
        time.sleep(0.5)
        kill_when(run, lambda: is_writing(embedded))
    embedded.run(*SETTLE)
    assert outcome(embedded) == undisturbed


def is_writing(portal):
    with closing(sqlite3.connect(portal.folder / "market.sqlite3", timeout=0)) as connection:
        try:
            connection.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return True
    return False
