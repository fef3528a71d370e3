"""Importing a retailer's meters, and figures with three decimals."""

from pathlib import Path

from benchmarks.harness import Bench, Measure, command, measure, report
from benchmarks.imports import BASELINES

_METERS = 300
_PROFILE = ("--kind", "profile", "--name", "Customers", "--account", "A", "--zone", "ES", "--create-accounts")
_RUNS = 5


def _imported(bench: Bench, path: Path) -> Measure:
    portal = bench.new(like=bench.empty())
    run = command(portal, "import_files", path, *_PROFILE)
    portal.remove()
    return run


def many_meters(bench: Bench) -> None:
    """Reports importing a year of 300 meters, from one file and from one for each, against only summing them."""
    one_file = bench.file("meters", _METERS, 3)
    baseline = measure(bench.empty(), *BASELINES, "meter_sums", one_file)
    together = _imported(bench, one_file)
    report("300 meters for a year, in one file", [together], [baseline], "under 500 MB")
    apart = _imported(bench, bench.file("meter_files", _METERS))
    report("The same in a file for each meter", [apart], [together], "under 500 MB")


def three_decimals(bench: Bench) -> None:
    """Reports importing figures with three decimals, against the same rows with two."""
    with_three = []
    with_two = []
    for _run in range(_RUNS):
        with_three.append(_imported(bench, bench.file("meters", 30, 3)))
        with_two.append(_imported(bench, bench.file("meters", 30, 2)))
    report("30 meters with three decimals, against two", with_three, with_two, "at most 1.2")
