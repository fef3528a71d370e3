"""Settling a year, an evening, a correction, and a large day with workers."""

import os
import re
from collections.abc import Sequence
from datetime import date
from functools import partial
from statistics import median
from typing import Any, NamedTuple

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
from tests.support.processes import Portal, free_port, redis, wait_until


def year(bench: Bench) -> None:
    for database in DATABASES:
        ours, baseline = [], []
        for _run in range(int(os.environ.get("BENCH_RUNS", "1"))):
            portal, plain = (bench.new(like=bench.traded(database, USUAL)) for _market in range(2))
            ours.append(command(portal, "settle", "--to", YEAR_END))
            seconds, rows = probe(
                plain, "time_bulk_insert", portal.env.get("DATABASE_URL", portal.folder / "market.sqlite3")
            )
            baseline.append(Measure(seconds))
            portal.remove()
            plain.remove()
        report(f"A year on {database} ({rows:,} lines)", ours, baseline, "at most 2.5")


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
    """Working days of 1,000 accounts, four with one worker and four with two. The parts are from the workers' logs."""
    portal, port = bench.new(like=bench.priced("PostgreSQL")), free_port()
    portal.run("import_files", bench.file("full_books"), "--create-accounts")
    portal.run("settle", "--to", "2025-12-01")
    portal.sql("VACUUM ANALYZE")
    portal.env["REDIS_URL"] = f"redis://127.0.0.1:{port}"
    with redis(port), portal.worker("first") as first:
        _queue_days(portal, [first], (2, 3, 4, 5, 8))
        with portal.worker("second") as second:
            _queue_days(portal, [first, second], (9, 10, 11, 12, 15, 16))
    # A worker's first day also loads the market's rules, and a helper may be stopped before it logs the last.
    logs = first.log() + second.log()
    alone, paired = ([_shared_day(logs, day) for day in days] for days in ((3, 4, 5, 8), (10, 11, 12, 15)))
    one, two = ([Measure(day.seconds) for day in days] for days in (alone, paired))
    report("A large day with one worker, against two", one, two, "the speed-up")
    print("Batches of the leading worker and the helping one:", ", ".join(f"{d.led} + {d.helped}" for d in paired))
    whole, opening, completing = (median(part) for part in list(zip(*alone, strict=True))[:3])
    loading = median(day.loading for day in paired)
    serial = (opening + loading + completing) / whole
    print(
        f"Serial: {opening:.3f} s to open, {loading:.3f} s for a helper to load, {completing:.3f} s to complete:"
        f" {serial:.1%} of one worker's day (under 20%)"
    )
    bounds = (f"{count} workers {1 / (serial + (1 - serial) / count):.1f}" for count in (2, 4, 8))
    print("With cores to spare, the speed-up is at most:", ", ".join(bounds), flush=True)


class _SharedDay(NamedTuple):
    seconds: float
    opening: float
    completing: float
    loading: float
    # The batches of the worker that opened the day, and of the other.
    led: int
    helped: int


def _queue_days(portal: Portal, team: Sequence[Any], of_december: Sequence[int]) -> None:
    def is_settled(day: date) -> bool:
        return any(f"settled {day} in" in worker.log() for worker in team)

    for day in (date(2025, 12, number) for number in of_december):
        portal.run("settle", "--to", day, "--queue")
        wait_until(partial(is_settled, day), "the day")


def _shared_day(logs: str, of_december: int) -> _SharedDay:
    day = date(2025, 12, of_december)
    leading = rf"settled {day} in (\S+) s: (\S+) s to open, (\d+) batches here, (\S+) s to complete"
    seconds, opening, led, completing = re.findall(leading, logs)[0]
    helping = re.findall(rf"settled (\d+) batches of {day} in \S+ s: (\S+) s to load", logs)
    loading, helped = float(helping[0][1]) if helping else 0, sum(int(count) for count, _loading in helping)
    return _SharedDay(float(seconds), float(opening), float(completing), loading, int(led), helped)
