"""Prepared markets, and the measuring of whole processes."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cached_property
from itertools import count
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from tests.support.processes import ROOT, Portal, postgres

USUAL, TENFOLD = 1, 10
DATABASES = ("SQLite", "PostgreSQL")
# The year's last days are left for the cases that need an unsettled day.
YEAR_END, NEARLY_YEAR_END = "2025-12-31", "2025-12-14"


class Measure(NamedTuple):
    seconds: float
    megabytes: float = 0
    # The cause of a refusal.
    said: str = ""


def measure(portal: Portal, *command: object, may_refuse: bool = False) -> Measure:
    """A whole process: wall time and peak memory."""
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
    return Measure(time.perf_counter() - started, usage.ru_maxrss / 1024, reason.partition("\n")[0])


def command(portal: Portal, *arguments: object) -> Measure:
    return measure(portal, *portal.program, *arguments)


def probe(portal: Portal, name: str, *arguments: object) -> Any:
    """Runs a function of `probes` in a process of that market, and gives what it returns."""
    line = [sys.executable, "-m", "benchmarks.probes", name, *map(str, arguments)]
    env = portal.env | {"DJANGO_SETTINGS_MODULE": "portal.settings"}
    return json.loads(subprocess.run(line, env=env, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout)


def is_private(address: str) -> bool:
    return bool(re.match(r"/member/|/api/v1/(ledger|positions|book|ladder|results|risk)/", address))


def report(case: str, ours: Sequence[Measure], baseline: Sequence[Measure], target: str) -> None:
    own, base = (median(run.seconds for run in runs) for runs in (ours, baseline))
    memory = f", peak {peak:.0f} MB" if (peak := max(run.megabytes for run in ours)) else ""
    print(
        f"{case}: {own:.3f} s against {base:.3f} s, ratio {own / base:.2f} ({target}){memory}, runs {len(ours)}",
        flush=True,
    )


class Bench(ExitStack):
    """Makes each input and each prepared market once, however many cases use it."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder, self._numbers = folder, count()
        self._made: dict[tuple[object, ...], Portal] = {}
        self.settling_time: dict[tuple[str, int], Measure] = {}

    @cached_property
    def server(self) -> str:
        return str(self.enter_context(postgres()))

    def new(self, database: str = "SQLite", like: Portal | None = None) -> Portal:
        server = like.server if like else self.server if database == "PostgreSQL" else None
        return Portal(self.folder / f"market-{next(self._numbers)}", server, like=like)

    def empty(self, database: str = "SQLite") -> Portal:
        if (key := ("empty", database)) not in self._made:
            self._made[key] = self.new(database)
            self._made[key].run("migrate")
        return self._made[key]

    def file(self, name: str, *arguments: object) -> Path:
        path = self.folder / "-".join([name, *map(str, arguments)])
        if not path.exists():
            probe(self.empty(), f"write_{name}", path, *arguments)
        return path

    def priced(self, database: str = "SQLite") -> Portal:
        if (key := ("priced", database)) not in self._made:
            self._made[key] = self.new(like=self.empty(database))
            self._made[key].run("import_files", self.file("prices"))
        return self._made[key]

    def traded(self, database: str, size: int) -> Portal:
        if (key := ("traded", database, size)) not in self._made:
            self._made[key] = self.new(like=self.priced(database))
            self._made[key].run("import_files", self.file("trades", size), "--create-accounts")
        return self._made[key]

    def settled(self, database: str, size: int) -> Portal:
        if (key := ("settled", database, size)) not in self._made:
            self._made[key] = self.new(like=self.traded(database, size))
            self.settling_time[database, size] = command(self._made[key], "settle", "--to", NEARLY_YEAR_END)
            if database == "PostgreSQL":
                # Or autovacuum would do it in the middle of a later case.
                self._made[key].sql("VACUUM ANALYZE")
        return self._made[key]
