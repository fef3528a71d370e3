"""Value at risk: its time for many accounts, and how often real prices breached it."""

from benchmarks.harness import TENFOLD, Bench, Measure, probe, report
from tests.support.processes import ROOT


def many_accounts(bench: Bench) -> None:
    """Reports the value at risk of 1,000 accounts, against settling the same day."""
    portal = bench.settled("SQLite", TENFOLD)
    ours = []
    baseline = []
    for day in ("2025-12-15", "2025-12-16", "2025-12-17"):
        baseline.append(Measure(probe(portal, "time_settle", day)))
        ours.append(Measure(probe(portal, "time_risk", day)))
    report("Value at risk for 1,000 accounts, against that day's settlement", ours, baseline, "at most 3")


def breaches(bench: Bench) -> None:
    """Prints how often OMIP's real prices breached the value at risk."""
    prices = ROOT.parent / "shared" / "history" / "ftb-2018-2026.csv"
    if not prices.exists():
        print(f"The breach rate needs OMIP's FTB prices in {prices}.")
        return
    portal = bench.new(like=bench.empty())
    portal.run("import_files", prices)
    print(probe(portal, "breach_rate"), flush=True)
