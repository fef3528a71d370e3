"""`python -m benchmarks [CASE ...]`; with no case, all of them."""

import platform
import sys
import tempfile
from pathlib import Path

from benchmarks import curve, firm, hostile, imports, meters, pages, risk, settling, statements
from benchmarks.harness import Bench

CASES = {
    "omie": imports.omie_files,
    "quarters": imports.quarter_hours,
    "trades": imports.million_trades,
    "sheet": imports.one_sided_sheet,
    "meters": meters.many_meters,
    "decimals": meters.three_decimals,
    "hostile": hostile.hostile_files,
    "year": settling.year,
    "evening": settling.evening,
    "correction": settling.correction,
    "tenfold": settling.tenfold,
    "pages": pages.latency,
    "load": pages.load,
    "export": pages.export,
    "statement": statements.long_pdf,
    "risk": risk.many_accounts,
    "firm": firm.whole_firm,
    "breaches": risk.breaches,
    "curve": curve.errors_and_speed,
    "workers": settling.workers,
}

if unknown := set(sys.argv[1:]) - set(CASES):
    sys.exit(f"Unknown: {', '.join(unknown)}. The cases are: {', '.join(CASES)}.")
print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}")
with tempfile.TemporaryDirectory(prefix="mibel-bench-") as folder, Bench(Path(folder)) as bench:
    for name in sys.argv[1:] or CASES:
        CASES[name](bench)
