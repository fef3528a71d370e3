"""Importing OMIE's files and a million trades."""

import sys

from benchmarks.harness import TENFOLD, Bench, command, measure, report
from tests.support.processes import ROOT

BASELINES = (sys.executable, "-m", "benchmarks.baselines")


def omie_files(bench: Bench) -> None:
    real = ROOT.parent / "shared" / "data" / "omie" / "daily"
    folder, ours, baseline = real if real.exists() else bench.file("omie"), [], []
    for _run in range(9):
        portal = bench.new(like=bench.empty())
        ours.append(command(portal, "import_files", folder))
        baseline.append(measure(portal, *BASELINES, "daily_means", folder))
        portal.remove()
    report(f"1,679 OMIE files ({'real' if real.exists() else 'generated'})", ours, baseline, "at most 1")


def million_trades(bench: Bench) -> None:
    file, ours, baseline = bench.file("trades", TENFOLD), [], []
    for _run in range(3):
        portal, plain = (bench.new(like=bench.priced()) for _market in range(2))
        ours.append(command(portal, "import_files", file, "--create-accounts"))
        connection = plain.connect()
        connection.execute(f"ATTACH '{portal.folder}/market.sqlite3' AS ours")
        for table in ("contracts_listedcontract", "settlement_member", "settlement_account"):
            connection.execute(f"INSERT OR IGNORE INTO {table} SELECT * FROM ours.{table}")
        connection.close()
        baseline.append(measure(plain, *BASELINES, "insert_trades", plain.folder / "market.sqlite3", file))
        portal.remove()
        plain.remove()
    report("A million trades", ours, baseline, "at most 4; under 500 MB")
