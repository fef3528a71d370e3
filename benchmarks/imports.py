"""Importing years of spot prices, and a million trades."""

import sys
from functools import cache
from pathlib import Path

from benchmarks.harness import TENFOLD, Bench, Measure, command, measure, probe, report
from tests.support.processes import ROOT, Portal

BASELINES = (sys.executable, "-m", "benchmarks.baselines")


def _against_pandas(bench: Bench, path: Path, script: str, runs: int) -> tuple[list[Measure], list[Measure]]:
    ours, baseline = [], []
    for _run in range(runs):
        portal = bench.new(like=bench.empty())
        # pandas comes with its bytecode, and so does an installed portal.
        portal.env.pop("PYTHONDONTWRITEBYTECODE", None)
        ours.append(command(portal, "import_files", path))
        baseline.append(measure(portal, *BASELINES, script, path))
        portal.remove()
    return ours, baseline


def omie_files(bench: Bench) -> None:
    real = ROOT.parent / "shared" / "data" / "omie" / "daily"
    runs = _against_pandas(bench, real if real.exists() else bench.file("omie"), "daily_means", 9)
    report(f"1,679 OMIE files ({'real' if real.exists() else 'generated'})", *runs, "at most 0.85")


def quarter_hours(bench: Bench) -> None:
    runs = _against_pandas(bench, bench.file("quarters"), "quarter_means", 5)
    report("Ten years of timestamped quarter-hours", *runs, "at most 3")


@cache
def _own_table(bench: Bench) -> tuple[Portal, Measure]:
    portal = bench.new(like=bench.priced())
    return portal, command(portal, "import_files", bench.file("trades", TENFOLD), "--create-accounts")


def million_trades(bench: Bench) -> None:
    (portal, ours), plain = _own_table(bench), bench.new(like=bench.priced())
    connection = plain.connect()
    connection.execute(f"ATTACH '{portal.folder}/market.sqlite3' AS ours")
    for table in ("contracts_listedcontract", "settlement_member", "settlement_account"):
        connection.execute(f"INSERT OR IGNORE INTO {table} SELECT * FROM ours.{table}")
    connection.close()
    baseline = measure(
        plain, *BASELINES, "insert_trades", plain.folder / "market.sqlite3", bench.file("trades", TENFOLD)
    )
    plain.remove()
    report("A million trades", [ours], [baseline], "at most 4; under 500 MB")


def one_sided_sheet(bench: Bench) -> None:
    portal, sheet = bench.new(like=bench.priced()), bench.folder / "sheet.csv"
    probe(portal, "write_sheet", sheet, bench.file("trades", TENFOLD))
    ours = command(portal, "import_files", sheet, "--create-accounts")
    portal.remove()
    report("A million trades from a one-sided sheet", [ours], [_own_table(bench)[1]], "at most 1.5; under 500 MB")
