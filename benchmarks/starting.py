"""What `make run` does in a fresh clone after the install, against release 1.1.0."""

import subprocess
import sys
import time
from typing import NamedTuple
from urllib.request import ProxyHandler, build_opener

from benchmarks.harness import Bench, Measure, command, report
from tests.support.processes import ROOT

_RELEASE = "f090e10"
_RUNS = 5


class _Start(NamedTuple):
    demo: Measure
    # From the start of `demo` until the first page has come.
    whole: Measure


def fresh_clone(bench: Bench) -> None:
    """Reports building the demo and serving its first page with the last commit, against the same with 1.1.0."""
    ours = []
    released = []
    for _run in range(_RUNS):
        ours.append(_start(bench, "HEAD"))
        released.append(_start(bench, _RELEASE))
    case = "From a fresh clone to the first page, against 1.1.0"
    report(case, [run.whole for run in ours], [run.whole for run in released], "at most 1")
    report("Of that, building the demo", [run.demo for run in ours], [run.demo for run in released], "no target")


def _start(bench: Bench, commit: str) -> _Start:
    portal = bench.new()
    clone = portal.folder / "clone"
    clone.mkdir()
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, stdout=subprocess.PIPE)
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=clone, check=True)
    portal.program = [sys.executable, clone / "manage.py"]
    # A clone has no bytecode at first. The first command writes it, and the second finds it.
    portal.env.pop("PYTHONPYCACHEPREFIX", None)
    demo = command(portal, "demo")
    browser = build_opener(ProxyHandler({}))
    started = time.perf_counter()
    with portal.serving("--demo") as address, browser.open(address, timeout=60) as page:
        page.read()
        serving = time.perf_counter() - started
    portal.remove()
    return _Start(demo, Measure(demo.seconds + serving))
