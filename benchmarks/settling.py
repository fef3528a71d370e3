"""Settling a year, an evening, a correction, and a large day with workers."""

import time
from contextlib import ExitStack
from datetime import date

from benchmarks.harness import (
    DATABASES,
    NEARLY_YEAR_END,
    TENFOLD,
    USUAL,
    YEAR_END,
    Bench,
    Measure,
    command,
    probe,
    report,
)
from tests.support.processes import free_port, redis


def year(bench: Bench) -> None:
    for database in DATABASES:
        ours, baseline = [], []
        for _run in range(3):
            portal, plain = (bench.new(like=bench.traded(database, USUAL)) for _market in range(2))
            ours.append(command(portal, "settle", "--to", YEAR_END))
            seconds, rows = probe(
                plain, "time_bulk_insert", portal.env.get("DATABASE_URL", portal.folder / "market.sqlite3")
            )
            baseline.append(Measure(seconds))
            portal.remove()
            plain.remove()
        report(f"A year on {database} ({rows:,} lines)", ours, baseline, "at most 3")


def tenfold(bench: Bench) -> None:
    for database in DATABASES:
        lines = [
            bench.settled(database, size).sql("SELECT MAX(id) FROM settlement_ledgerline")[0][0]
            for size in (USUAL, TENFOLD)
        ]
        usual, large = ([bench.settling_time[database, size]] for size in (USUAL, TENFOLD))
        for _run in range(2):
            portal = bench.new(like=bench.traded(database, USUAL))
            usual.append(command(portal, "settle", "--to", NEARLY_YEAR_END))
            portal.remove()
        case = f"Ten times the size on {database} ({lines[1]:,} lines, {lines[1] / lines[0]:.1f} times as many)"
        report(case, large, usual, "at most 12; under 500 MB")


def evening(bench: Bench) -> None:
    long, short = bench.new(like=bench.settled("SQLite", USUAL)), bench.new(like=bench.priced())
    trades = bench.folder / "short-history.csv"
    probe(long, "write_short_history", trades, bench.file("trades", USUAL), "2025-11-14")
    short.run("import_files", trades, "--create-accounts")
    short.run("settle", "--to", NEARLY_YEAR_END)
    evenings = [date(2025, 12, day) for day in range(15, 24)]
    times = [[Measure(probe(portal, "time_settle", day)) for portal in (long, short)] for day in evenings]
    report(
        "An evening after a year, against after a month", [t[0] for t in times], [t[1] for t in times], "at most 1.2"
    )


def correction(bench: Bench) -> None:
    october = bench.new(like=bench.traded("SQLite", USUAL))
    october.run("settle", "--to", "2025-10-31")
    revised, ours, baseline = bench.folder / "revised.csv", [], []
    revised.write_text("date,index,value\n2025-11-12,PTEL-BASE,123.45\n")
    for _run in range(3):
        portal = bench.new(like=october)
        baseline.append(Measure(probe(portal, "time_settle", "2025-11-30")))
        portal.run("settle", "--to", NEARLY_YEAR_END)
        portal.run("import_files", revised, "--replace")
        ours.append(Measure(probe(portal, "time_settle", NEARLY_YEAR_END)))
        portal.remove()
    report("One index corrected, against its month afresh", ours, baseline, "at most 0.2")


def workers(bench: Bench) -> None:
    """Working days of one week, taken in turn by one worker and by two."""
    portal, port = bench.settled("PostgreSQL", TENFOLD), free_port()
    portal.env["REDIS_URL"] = f"redis://127.0.0.1:{port}"
    times: dict[int, list[Measure]] = {1: [], 2: []}
    for day, count in ((15, 1), (16, 2), (17, 1), (18, 2), (19, 1), (22, 2), (23, 1), (24, 2)):
        with ExitStack() as stack:
            stack.enter_context(redis(port))
            for number in range(count):
                stack.enter_context(portal.worker(f"worker-{number}"))
            portal.run("settle", "--to", date(2025, 12, day), "--queue")
            took = f"SELECT completed_at - started_at FROM settlement_run WHERE day = '2025-12-{day}'"
            while not (rows := portal.sql(took)) or not rows[0][0]:
                time.sleep(1)
            times[count].append(Measure(rows[0][0].total_seconds()))
    report("A large day with one worker, against two", times[1], times[2], "the speed-up")
