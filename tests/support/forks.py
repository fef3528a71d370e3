"""Markets whose commands start at once, because each is forked from a process that has already loaded the portal.

A command is still a process of its own, which can be killed, with its own settings, connection and output.
Loading Django and the portal would take most of its time.
"""

import multiprocessing
import os
import re
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from tests.support.processes import ROOT, Portal, kill

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["tests.support.loaded"])
# Python and the C library read these as they start, so a test that changes one needs a new interpreter.
_READ_AT_START = re.compile(r"PYTHON.*|LC_.*|LANG.*|TZ")


def _become(command, variables, folder, stdout, stderr):
    """Runs in the fork."""
    from tests.support import loaded

    loaded.become(command, variables, folder, stdout, stderr)


class Fork:
    """As much of `subprocess.Popen` as the tests use."""

    def __init__(self, command, variables, folder, stdout, stderr):
        self.args = list(map(str, command))
        self._process = _FORKS.Process(target=_become, args=(self.args, variables, folder, stdout, stderr))
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def terminate(self):
        self._process.terminate()

    def kill(self):
        self._process.kill()


class ForkedPortal(Portal):
    """A `Portal` that forks its commands, unless a test changes the program or how Python starts."""

    def _can_fork(self, command):
        is_ours = command[1] in (ROOT / "manage.py", "-m")
        changed = [name for name, value in self.env.items() if os.environ.get(name) != value]
        return is_ours and not any(_READ_AT_START.fullmatch(name) for name in changed)

    def _complete(self, command):
        if not self._can_fork(command):
            return super()._complete(command)
        with tempfile.TemporaryDirectory() as scratch:
            stdout, stderr = Path(scratch, "stdout"), Path(scratch, "stderr")
            fork = Fork(command, self.env, self.folder, stdout, stderr)
            try:
                code = fork.wait(900)
            finally:
                kill(fork)
            return subprocess.CompletedProcess(command, code, stdout.read_text(), stderr.read_text())

    @contextmanager
    def _logged(self, command):
        if not self._can_fork(command):
            with super()._logged(command) as process:
                yield process
            return
        log = self.folder / f"{uuid4().hex}.log"
        log.touch()
        fork = Fork(command, self.env, ROOT, log, log)
        fork.log = log.read_text
        try:
            yield fork
        finally:
            kill(fork)
