"""`python -m benchmarks [CASE ...]`; with no case, all of them."""

import platform
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from benchmarks import curve, fetching, firm, hostile, imports, meters, pages, risk, settling, starting, statements
from benchmarks.harness import Bench

# The cases with the closest targets come first, and the longest comes last.
CASES = {
    "omie": imports.omie_files,
    "start": starting.fresh_clone,
    "fetch": fetching.year_of_pages,
    "trades": imports.million_trades,
    "sheet": imports.one_sided_sheet,
    "year": settling.year,
    "pages": pages.latency,
    "load": pages.load,
    "firm": firm.whole_firm,
    "risk": risk.many_accounts,
    "quarters": imports.quarter_hours,
    "evening": settling.evening,
    "correction": settling.correction,
    "export": pages.export,
    "statement": statements.long_pdf,
    "breaches": risk.breaches,
    "curve": curve.errors_and_speed,
    "decimals": meters.three_decimals,
    "meters": meters.many_meters,
    "hostile": hostile.hostile_files,
    "workers": settling.workers,
    "tenfold": settling.tenfold,
}


def _completes(name: str, step: Callable[[Bench], None], bench: Bench) -> bool:
    """Runs a step and prints its duration. An error is printed too, so that the other cases still run."""
    started = time.monotonic()
    is_complete = True
    try:
        step(bench)
    except Exception:
        traceback.print_exc()
        is_complete = False
    bench.tidy()
    outcome = "took" if is_complete else "FAILED after"
    print(f"[{name} {outcome} {time.monotonic() - started:.0f} s]", flush=True)
    return is_complete


def _main(names: list[str]) -> None:
    if unknown := set(names) - set(CASES):
        sys.exit(f"Unknown: {', '.join(unknown)}. The cases are: {', '.join(CASES)}.")
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}", flush=True)
    steps = {name: CASES[name] for name in names} or {"preparation": Bench.prepare, **CASES}
    failed = []
    with tempfile.TemporaryDirectory(prefix="mibel-bench-") as folder, Bench(Path(folder)) as bench:
        for name, step in steps.items():
            if not _completes(name, step, bench):
                failed.append(name)
    if failed:
        sys.exit(f"These failed: {', '.join(failed)}.")


if __name__ == "__main__":
    _main(sys.argv[1:])
