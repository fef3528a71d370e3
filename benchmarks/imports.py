"""Importing years of spot prices, and a million trades."""

import sys
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import TENFOLD, Bench, Measure, command, measure, probe, report
from tests.support.processes import ROOT, Portal

BASELINES = (sys.executable, "-m", "benchmarks.baselines")


class _Runs(NamedTuple):
    ours: list[Measure]
    baseline: list[Measure]


def _against_pandas(bench: Bench, path: Path, script: str, runs: int) -> _Runs:
    ours = []
    baseline = []
    for _run in range(runs):
        portal = bench.new(like=bench.empty())
        # pandas comes with its bytecode, and so does an installed portal.
        portal.env.pop("PYTHONDONTWRITEBYTECODE", None)
        ours.append(command(portal, "import_files", path))
        baseline.append(measure(portal, *BASELINES, script, path))
        portal.remove()
    return _Runs(ours, baseline)


def omie_files(bench: Bench) -> None:
    """Reports importing OMIE's daily files, against pandas."""
    real = ROOT.parent / "shared" / "data" / "omie" / "daily"
    runs = _against_pandas(bench, real if real.exists() else bench.file("omie"), "daily_means", 9)
    report(f"1,679 OMIE files ({'real' if real.exists() else 'generated'})", runs.ours, runs.baseline, "at most 0.80")


def quarter_hours(bench: Bench) -> None:
    """Reports importing one table of ten years of quarter-hours, against pandas."""
    runs = _against_pandas(bench, bench.file("quarters"), "quarter_means", 5)
    report("Ten years of timestamped quarter-hours", runs.ours, runs.baseline, "at most 3")


def _own_table(bench: Bench) -> Measure:
    bench.traded("SQLite", TENFOLD)
    return bench.import_time["SQLite", TENFOLD]


def _report_second_import(case: str, portal: Portal, file: Path, first: Measure) -> None:
    second = command(portal, "import_files", file, "--create-accounts")
    report(f"{case}, brought again", [second], [first], "at most 1; under 500 MB")


def million_trades(bench: Bench) -> None:
    """Reports importing a million trades, against inserting them unchecked, and then importing them again."""
    traded = bench.traded("SQLite", TENFOLD)
    trades = bench.file("trades", TENFOLD)
    ours = _own_table(bench)
    plain = bench.new(like=bench.priced())
    connection = plain.connect()
    connection.execute(f"ATTACH '{traded.folder}/market.sqlite3' AS ours")
    for table in ("contracts_listedcontract", "settlement_member", "settlement_account"):
        connection.execute(f"INSERT OR IGNORE INTO {table} SELECT * FROM ours.{table}")
    connection.close()
    baseline = measure(plain, *BASELINES, "insert_trades", plain.folder / "market.sqlite3", trades)
    plain.remove()
    case = "A million trades"
    report(case, [ours], [baseline], "at most 3; under 500 MB")
    _report_second_import(case, bench.new(like=traded), trades, ours)


def one_sided_sheet(bench: Bench) -> None:
    """Reports importing a firm's sheet, against the same trades in the portal's own table, and then the sheet again."""
    portal = bench.new(like=bench.priced())
    sheet = bench.folder / "sheet.csv"
    probe(portal, "write_sheet", sheet, bench.file("trades", TENFOLD))
    ours = command(portal, "import_files", sheet, "--create-accounts")
    case = "A million trades from a one-sided sheet"
    report(case, [ours], [_own_table(bench)], "at most 1.5; under 500 MB")
    _report_second_import(case, portal, sheet, ours)
