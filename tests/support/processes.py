"""Real processes on loopback ports of their own, for the tests and the benchmarks."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

ROOT = Path(__file__).resolve().parents[2]
# Variables that would point a test at someone's real market.
SETTINGS = (
    *("DATABASE_URL", "REDIS_URL", "PORTAL_DEMO", "PORTAL_DATA_DIR", "ALLOWED_HOSTS", "PORTAL_HTTPS"),
    *("EMAIL_URL", "ENTSOE_TOKEN", "DEBUG", "PORTAL_BATCH_ACCOUNTS", "PORTAL_API_RATE", "PORTAL_FETCH_PAUSE"),
)
# With no address, even a test that turns a source on cannot reach a real publisher.
NO_PUBLISHERS = dict.fromkeys(("OMIE_URL", "MIBGAS_URL", "OMIP_URL", "OMIP_PAGES_URL", "ENTSOE_URL"), "")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(0.02)
    return result


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def kill(process):
    """Ends a process that was started here, with its children."""
    if process.poll() is None:
        try:
            os.killpg(process.pid, signal.SIGKILL)
        except ProcessLookupError:
            # A fork leads a group only from a moment after its start.
            process.kill()
    process.wait()


@contextmanager
def running(command, **options):
    with subprocess.Popen(list(map(str, command)), start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            kill(process)


def postgres_bin():
    found = [Path(shutil.which("initdb") or "/none"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))]
    return next((path.parent for path in reversed(found) if path.exists()), None)


@contextmanager
def postgres(*settings):
    """A new cluster. Yields the address of its server."""
    with tempfile.TemporaryDirectory(prefix="mibel-postgres-") as folder:
        # PostgreSQL will not run as root.
        owner = {"user": "postgres", "cwd": folder} if os.geteuid() == 0 else {}
        if owner:
            shutil.chown(folder, "postgres")
        port, data = free_port(), f"{folder}/data"
        create = [postgres_bin() / "initdb", "-D", data, "-U", "portal", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run([*create, "--no-locale"], check=True, capture_output=True, **owner)
        options = " ".join([f"-p {port} -k {folder} -h 127.0.0.1", *(f"-c {setting}" for setting in settings)])
        control = [postgres_bin() / "pg_ctl", "-D", data, "-w", "-s"]
        subprocess.run([*control, "-o", options, "-l", f"{folder}/log", "start"], check=True, **owner)
        try:
            yield f"postgres://portal@127.0.0.1:{port}"
        finally:
            subprocess.run([*control, "-m", "immediate", "stop"], check=True, **owner)


@contextmanager
def redis(port):
    """It keeps nothing on disk, so a restart loses the queue."""
    command = ["redis-server", "--port", port, "--bind", "127.0.0.1", "--save", "", "--appendonly", "no"]
    with running(command, stdout=subprocess.DEVNULL) as process:
        wait_until(lambda: is_listening(port), "Redis")
        yield process


class Portal:
    """A market with a folder of its own, and a database on `server` if one is given."""

    def __init__(self, folder, server=None, *, like=None, **variables):
        self.folder, self.server, self.database = Path(folder), server, f"market_{uuid4().hex}"
        self.program = [sys.executable, ROOT / "manage.py"]
        self.folder.mkdir(parents=True, exist_ok=True)
        inherited = {k: v for k, v in os.environ.items() if k not in (*SETTINGS, "DJANGO_SETTINGS_MODULE", "LOG_LEVEL")}
        self.env = inherited | {
            "PORTAL_DATA_DIR": str(self.folder),
            "PORTAL_SOURCES": "",
            "SECRET_KEY": "for tests only",
        }
        self.env |= NO_PUBLISHERS | variables
        if server:
            self.env["DATABASE_URL"] = f"{server}/{self.database}"
            self.administer(f"CREATE DATABASE {self.database} TEMPLATE {like.database if like else 'template1'}")
        elif like:
            for file in like.folder.glob("market.sqlite3*"):
                shutil.copy(file, self.folder)

    def administer(self, sql):
        import psycopg

        with psycopg.connect(f"{self.server}/postgres", autocommit=True) as connection:
            connection.execute(sql)

    def remove(self):
        shutil.rmtree(self.folder)
        if self.server:
            self.remove_database()

    def remove_database(self):
        self.administer(f"DROP DATABASE {self.database} WITH (FORCE)")

    def connect(self):
        if self.server:
            import psycopg

            return psycopg.connect(self.env["DATABASE_URL"], autocommit=True)
        import sqlite3

        return sqlite3.connect(self.folder / "market.sqlite3", timeout=60, isolation_level=None)

    def sql(self, statement):
        connection = self.connect()
        try:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else []
        finally:
            connection.close()

    def run(self, *arguments, ok=True):
        done = self._complete([*self.program, *arguments])
        assert "Traceback" not in done.stderr, done.stderr
        assert (done.returncode == 0) == ok, done.stdout + done.stderr
        return done

    def _complete(self, command):
        words = list(map(str, command))
        return subprocess.run(words, env=self.env, cwd=self.folder, capture_output=True, text=True, timeout=900)

    @contextmanager
    def _logged(self, command):
        log = self.folder / f"{uuid4().hex}.log"
        with log.open("w") as file, running(command, env=self.env, cwd=ROOT, stdout=file, stderr=file) as process:
            process.log = log.read_text
            yield process

    def start(self, *arguments):
        return self._logged([*self.program, *arguments])

    @contextmanager
    def serving(self, *arguments):
        """Yields the portal's address."""
        with self.start("serve", "--port", "0", *arguments) as server:
            found = wait_until(lambda: re.search(r"http://[\d.:]+", server.log()) or server.poll(), "the server")
            assert server.poll() is None, server.log()
            self.server_log = server.log
            yield found[0]

    def celery(self, *arguments):
        return self._logged([sys.executable, "-m", "celery", "-A", "portal.celery", *arguments])

    @contextmanager
    def worker(self, name):
        with self.celery("worker", "-c", "1", "-n", name, "--without-mingle", "--without-gossip") as process:
            wait_until(lambda: "ready." in process.log() or process.poll(), "the worker")
            assert process.poll() is None, process.log()
            yield process


if __name__ == "__main__":
    # Runs a command with TEST_DATABASE_URL naming a throw-away PostgreSQL.
    # Tests roll back, so autovacuum would record every table as empty, and the planner would believe it.
    # Compiling a query never pays on tables as small as these.
    with postgres("fsync=off", "autovacuum=off", "jit=off") as address:
        sys.exit(subprocess.call(sys.argv[1:], env=os.environ | {"TEST_DATABASE_URL": f"{address}/postgres"}))
