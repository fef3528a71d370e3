"""The hourly curve: its errors on real prices, and its time."""

from pathlib import Path

from benchmarks.harness import Bench, Measure, command, report
from tests.support.processes import ROOT, Portal

_REAL = ROOT.parent / "shared"
_OMIE = _REAL / "data" / "omie" / "daily"
# These hold most of the days that the daily files lack.
_MORE_DAYS = (_REAL / "data" / "omie" / "missing-days.csv", _REAL / "data" / "user-tables")
_PLANT = _REAL / "history" / "portugal-solar.csv"
_ON = "2026-01-15"
_YEARS = range(27, 37)
_RUNS = 5
# It counts NumPy's import and the reading of the prices, but not the process's start.
_TIMED_BUILD = f"""
import datetime, time
from forward_curve.queries.curves import curve_on
started = time.perf_counter()
curve_on("ES", datetime.date.fromisoformat("{_ON}"))
print(time.perf_counter() - started)
"""


def errors_and_speed(bench: Bench) -> None:
    """Prints the back-test, and reports a ten-year curve against importing OMIE's daily files."""
    _backtest(bench)
    _speed(bench)


def _backtest(bench: Bench) -> None:
    if not (_OMIE.exists() and _PLANT.exists()):
        print(f"The curve's back-test needs OMIE's daily files in {_OMIE}, and a plant's output in {_PLANT}.")
        return
    portal = bench.new(like=bench.empty())
    portal.run("import_files", _OMIE, *filter(Path.exists, _MORE_DAYS))
    script = f"from benchmarks.curve_backtest import print_errors; print_errors({str(_PLANT)!r})"
    print(_output_of(portal, script), end="", flush=True)


def _speed(bench: Bench) -> None:
    history = _OMIE if _OMIE.exists() else bench.file("omie")
    quotes = _write_quotes(bench.folder / "curve-quotes.csv")
    export = ("export", "curve", "--on", _ON, "--zone", "ES", "--from", "2027-01-01")
    importing, building, writing = [], [], []
    for _run in range(_RUNS):
        portal = bench.new(like=bench.empty())
        importing.append(command(portal, "import_files", history))
        portal.run("import_files", quotes)
        building.append(Measure(float(_output_of(portal, _TIMED_BUILD))))
        writing.append(command(portal, *export))
        portal.remove()
    report("Building a ten-year curve, against importing OMIE", building, importing, "at most 0.5")
    report("The whole command that exports its hours", writing, importing, "no target")


def _output_of(portal: Portal, script: str) -> str:
    return str(portal.run("shell", "--verbosity", "0", "--command", script).stdout)


def _write_quotes(path: Path) -> Path:
    """Base and solar prices for every month, quarter and year that is open on the day."""
    periods = [f"M {month}-26" for month in ("Feb", "Mar", "Apr", "May", "Jun", "Jul")]
    periods += ["Q2-26", "Q3-26", "Q4-26", "Q1-27", "Q2-27", "Q3-27", "Q4-27"]
    periods += [f"YR-{year}" for year in _YEARS]
    lines = ["date,contract,price"]
    for period in periods:
        lines += [f"{_ON},FTB {period},60.00", f"{_ON},FTS {period},35.00"]
    path.write_text("\n".join(lines) + "\n")
    return path
