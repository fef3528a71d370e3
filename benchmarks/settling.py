"""Settling a year, an evening, a correction, and a large day with workers."""

import os
import re
from collections.abc import Sequence
from datetime import date, datetime
from functools import cache, partial
from statistics import median
from typing import NamedTuple, Protocol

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


class _Year(NamedTuple):
    """One settlement of a year at the usual size, and the bulk insert of its lines."""

    whole: Measure
    insert: Measure
    lines: int
    # The same without the days after `NEARLY_YEAR_END`, which the large markets leave unsettled.
    nearly_whole: Measure
    nearly_all_lines: int


@cache
def _years(bench: Bench, database: str) -> list[_Year]:
    return [_settle_a_year(bench, database) for _run in range(int(os.environ.get("BENCH_RUNS", "3")))]


def _settle_a_year(bench: Bench, database: str) -> _Year:
    portal = bench.new(like=bench.traded(database, USUAL))
    plain = bench.new(like=bench.traded(database, USUAL))
    whole = command(portal, "settle", "--to", YEAR_END)
    last_days = _completed_at(portal, YEAR_END) - _completed_at(portal, NEARLY_YEAR_END)
    nearly_whole = Measure(whole.seconds - last_days.total_seconds())
    [(nearly_all_lines,)] = portal.sql(f"SELECT COUNT(*) FROM settlement_ledgerline WHERE day <= '{NEARLY_YEAR_END}'")
    settled = portal.env.get("DATABASE_URL", portal.folder / "market.sqlite3")
    seconds, lines = probe(plain, "time_bulk_insert", settled)
    portal.remove()
    plain.remove()
    return _Year(whole, Measure(seconds), lines, nearly_whole, nearly_all_lines)


def _completed_at(portal: Portal, day: str) -> datetime:
    [(moment,)] = portal.sql(f"SELECT completed_at FROM settlement_run WHERE day = '{day}'")
    # SQLite gives it as text.
    return datetime.fromisoformat(str(moment))


def year(bench: Bench) -> None:
    """Reports settling a year, against only inserting its ledger lines."""
    for database in DATABASES:
        runs = _years(bench, database)
        ours = [run.whole for run in runs]
        baseline = [run.insert for run in runs]
        report(f"A year on {database} ({runs[0].lines:,} lines)", ours, baseline, "at most 2.25")


def tenfold(bench: Bench) -> None:
    """Reports settling a market of ten times the size, against the same days of the runs that `year` reports."""
    for database in DATABASES:
        runs = _years(bench, database)
        portal = bench.settled(database, TENFOLD)
        large = bench.settling_time[database, TENFOLD]
        [(lines,)] = portal.sql("SELECT MAX(id) FROM settlement_ledgerline")
        bench.discard(portal)
        size = f"{lines:,} lines, {lines / runs[0].nearly_all_lines:.1f} times as many"
        usual = [run.nearly_whole for run in runs]
        report(f"Ten times the size on {database} ({size})", [large], usual, "at most 12; under 500 MB")


def evening(bench: Bench) -> None:
    """Reports settling one day after a year of history, against after a month."""
    long = bench.new(like=bench.settled("SQLite", USUAL))
    short = bench.new(like=bench.priced())
    trades = bench.folder / "short-history.csv"
    probe(long, "write_short_history", trades, bench.file("trades", USUAL), "2025-11-14")
    short.run("import_files", trades, "--create-accounts")
    short.run("settle", "--to", NEARLY_YEAR_END)
    after_a_year = []
    after_a_month = []
    for of_december in range(15, 24):
        day = date(2025, 12, of_december)
        after_a_year.append(Measure(probe(long, "time_settle", day)))
        after_a_month.append(Measure(probe(short, "time_settle", day)))
    report("An evening after a year, against after a month", after_a_year, after_a_month, "at most 1.2")


def correction(bench: Bench) -> None:
    """Reports booking one corrected index, against settling its month afresh."""
    revised = bench.folder / "revised.csv"
    revised.write_text("date,index,value\n2025-11-12,PTEL-BASE,123.45\n")
    ours = []
    baseline = []
    for _run in range(3):
        portal = bench.new(like=bench.october())
        baseline.append(Measure(probe(portal, "time_settle", "2025-11-30")))
        portal.run("settle", "--to", NEARLY_YEAR_END)
        portal.run("import_files", revised, "--replace")
        ours.append(Measure(probe(portal, "time_settle", NEARLY_YEAR_END)))
        portal.remove()
    report("One index corrected, against its month afresh", ours, baseline, "at most 0.2")


def workers(bench: Bench) -> None:
    """Reports four days of 1,000 accounts with one worker, against four with two. The parts are from their logs."""
    portal = bench.new(like=bench.priced("PostgreSQL"))
    port = free_port()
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
    alone = [_shared_day(logs, day) for day in (3, 4, 5, 8)]
    paired = [_shared_day(logs, day) for day in (10, 11, 12, 15)]
    one = [Measure(day.seconds) for day in alone]
    two = [Measure(day.seconds) for day in paired]
    report("A large day with one worker, against two", one, two, "the speed-up")
    batches = ", ".join(f"{day.led} + {day.helped}" for day in paired)
    print("Batches of the leading worker and the helping one:", batches)
    whole = median(day.seconds for day in alone)
    opening = median(day.opening for day in alone)
    completing = median(day.completing for day in alone)
    loading = median(day.loading for day in paired)
    serial = (opening + loading + completing) / whole
    print(
        f"Serial: {opening:.3f} s to open, {loading:.3f} s for a helper to load, {completing:.3f} s to complete:"
        f" {serial:.1%} of one worker's day (under 20%)"
    )
    bounds = []
    for count in (2, 4, 8):
        share_of_the_time = serial + (1 - serial) / count
        bounds.append(f"{count} workers {1 / share_of_the_time:.1f}")
    print("With cores to spare, the speed-up is at most:", ", ".join(bounds), flush=True)


class _Worker(Protocol):
    def log(self) -> str: ...


class _SharedDay(NamedTuple):
    seconds: float
    opening: float
    completing: float
    loading: float
    # The batches of the worker that opened the day, and of the other.
    led: int
    helped: int


def _queue_days(portal: Portal, team: Sequence[_Worker], of_december: Sequence[int]) -> None:
    def is_settled(day: date) -> bool:
        return any(f"settled {day} in" in worker.log() for worker in team)

    for number in of_december:
        day = date(2025, 12, number)
        portal.run("settle", "--to", day, "--queue")
        wait_until(partial(is_settled, day), "the day")


def _shared_day(logs: str, of_december: int) -> _SharedDay:
    day = date(2025, 12, of_december)
    leading = rf"settled {day} in (\S+) s: (\S+) s to open, (\d+) batches here, (\S+) s to complete"
    seconds, opening, led, completing = re.findall(leading, logs)[0]
    helping = re.findall(rf"settled (\d+) batches of {day} in \S+ s: (\S+) s to load", logs)
    loading_times = [float(loading) for _count, loading in helping]
    first_loading = loading_times[0] if loading_times else 0
    helped = sum(int(count) for count, _loading in helping)
    return _SharedDay(float(seconds), float(opening), float(completing), first_loading, int(led), helped)
