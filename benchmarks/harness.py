"""Prepared markets, and the measuring of whole processes."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cached_property
from itertools import count
from pathlib import Path
from statistics import median, quantiles
from typing import Any, NamedTuple

from tests.support.processes import ROOT, Portal, postgres

USUAL = 1
TENFOLD = 10
DATABASES = ("SQLite", "PostgreSQL")
# The year's last days are left for the cases that need an unsettled day.
YEAR_END = "2025-12-31"
NEARLY_YEAR_END = "2025-12-14"
OCTOBER_END = "2025-10-31"


class Measure(NamedTuple):
    seconds: float
    megabytes: float = 0
    # The first line of the cause, if the command refused.
    refusal: str = ""


def measure(portal: Portal, *command: object, may_refuse: bool = False) -> Measure:
    """Returns the wall time and peak memory of a whole process."""
    # Or the disk would still be writing the last copy of a market.
    os.sync()
    started = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)), env=portal.env, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as process:
        assert process.stderr
        errors = process.stderr.read()
        _pid, status, usage = os.wait4(process.pid, 0)
    _file, refused, reason = errors.decode().partition("refused. ")
    if status and not (may_refuse and refused):
        raise RuntimeError(errors.decode())
    first_line, _newline, _details = reason.partition("\n")
    return Measure(time.perf_counter() - started, usage.ru_maxrss / 1024, first_line)


def command(portal: Portal, *arguments: object) -> Measure:
    """Runs one of the portal's commands, and returns its measure."""
    return measure(portal, *portal.program, *arguments)


def probe(portal: Portal, name: str, *arguments: object) -> Any:
    """Runs a function of `probes` in a process of that market, and returns its result as JSON gives it."""
    line = [sys.executable, "-m", "benchmarks.probes", name, *map(str, arguments)]
    env = portal.env | {"DJANGO_SETTINGS_MODULE": "portal.settings"}
    process = subprocess.run(line, env=env, cwd=ROOT, check=True, stdout=subprocess.PIPE)
    return json.loads(process.stdout)


def is_private(address: str) -> bool:
    """Returns whether an address needs a member who has signed in."""
    return bool(re.match(r"/member/|/api/v1/(ledger|positions|book|ladder|results|risk)/", address))


def percentile_95(times: Sequence[float]) -> float:
    """Returns the time that one run in twenty exceeds."""
    return quantiles(times, n=20)[-1]


def report(case: str, ours: Sequence[Measure], baseline: Sequence[Measure], target: str) -> None:
    """Prints our median time against the baseline's, with the target for their ratio."""
    our_seconds = median(run.seconds for run in ours)
    base_seconds = median(run.seconds for run in baseline)
    ratio = our_seconds / base_seconds
    peak = max(run.megabytes for run in ours)
    memory = f", peak {peak:.0f} MB" if peak else ""
    times = f"{our_seconds:.3f} s against {base_seconds:.3f} s"
    print(f"{case}: {times}, ratio {ratio:.2f} ({target}){memory}, runs {len(ours)}", flush=True)


class Bench(ExitStack):
    """Makes each input and each prepared market once, however many cases use it."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder
        self._numbers = count()
        self._markets: dict[tuple[object, ...], Portal] = {}
        self._made: list[Portal] = []
        # What it took to make the shared markets, by database and size.
        self.import_time: dict[tuple[str, int], Measure] = {}
        self.settling_time: dict[tuple[str, int], Measure] = {}

    @cached_property
    def server(self) -> str:
        """Returns the address of a PostgreSQL server, which starts when it is first needed."""
        return str(self.enter_context(postgres()))

    def new(self, database: str = "SQLite", like: Portal | None = None) -> Portal:
        """Returns a new market, or a copy of the one that it is `like`. It lasts until `tidy` is called."""
        server = None
        if like:
            server = like.server
        elif database == "PostgreSQL":
            server = self.server
        portal = Portal(self.folder / f"market-{next(self._numbers)}", server, like=like)
        # An installed portal comes with its bytecode, so no process should have to compile it again.
        portal.env.pop("PYTHONDONTWRITEBYTECODE", None)
        self._made.append(portal)
        return portal

    def tidy(self) -> None:
        """Removes every market that is not shared."""
        shared = list(self._markets.values())
        for portal in self._made:
            if portal not in shared and portal.folder.exists():
                portal.remove()
        self._made = shared

    def discard(self, portal: Portal) -> None:
        """Removes a shared market. If a later case needs it, it is made again."""
        self._markets = {key: market for key, market in self._markets.items() if market is not portal}
        portal.remove()

    def prepare(self) -> None:
        """Makes the shared markets whose making no case measures, those of each database on a core of their own."""
        self.empty()
        with ThreadPoolExecutor(2) as pool:
            inputs = [pool.submit(self.priced), pool.submit(self.file, "trades", TENFOLD)]
            inputs.append(pool.submit(self.file, "trades", USUAL))
            for task in inputs:
                task.result()
            self.priced("PostgreSQL")
            markets = [pool.submit(self.traded, "PostgreSQL", TENFOLD), pool.submit(self.settled, "SQLite", USUAL)]
            markets.append(pool.submit(self.traded, "PostgreSQL", USUAL))
            for task in markets:
                task.result()

    def empty(self, database: str = "SQLite") -> Portal:
        """Returns the shared market that has only its tables."""
        key = ("empty", database)
        if key not in self._markets:
            portal = self.new(database)
            portal.run("migrate")
            self._markets[key] = portal
        return self._markets[key]

    def file(self, name: str, *arguments: object) -> Path:
        """Returns the path of the input that the probe `write_<name>` makes."""
        path = self.folder / "-".join([name, *map(str, arguments)])
        if not path.exists():
            probe(self.empty(), f"write_{name}", path, *arguments)
        return path

    def priced(self, database: str = "SQLite") -> Portal:
        """Returns the shared market that has a year's prices."""
        key = ("priced", database)
        if key not in self._markets:
            portal = self.new(like=self.empty(database))
            portal.run("import_files", self.file("prices"))
            self._markets[key] = portal
        return self._markets[key]

    def traded(self, database: str, size: int) -> Portal:
        """Returns the shared market that has a year's prices and trades."""
        key = ("traded", database, size)
        if key not in self._markets:
            portal = self.new(like=self.priced(database))
            trades = self.file("trades", size)
            self.import_time[database, size] = command(portal, "import_files", trades, "--create-accounts")
            if database == "PostgreSQL":
                # Or autovacuum would do it in the middle of a later case.
                portal.sql("VACUUM ANALYZE settlement_trade")
            self._markets[key] = portal
        return self._markets[key]

    def october(self) -> Portal:
        """Returns the shared market of the usual size, on SQLite, that is settled up to `OCTOBER_END`."""
        key = ("october",)
        if key not in self._markets:
            portal = self.new(like=self.traded("SQLite", USUAL))
            portal.run("settle", "--to", OCTOBER_END)
            self._markets[key] = portal
        return self._markets[key]

    def settled(self, database: str, size: int) -> Portal:
        """Returns the shared market that is settled up to `NEARLY_YEAR_END`."""
        key = ("settled", database, size)
        if key not in self._markets:
            if (database, size) == ("SQLite", USUAL):
                portal = self.new(like=self.october())
                portal.run("settle", "--to", NEARLY_YEAR_END)
            else:
                portal = self.new(like=self.traded(database, size))
                self.settling_time[database, size] = command(portal, "settle", "--to", NEARLY_YEAR_END)
            self._markets[key] = portal
        return self._markets[key]
