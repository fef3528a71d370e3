"""Tests of the portal as real processes, each with a market of its own."""

import shutil

import pytest

from tests.support import processes
from tests.support.forks import ForkedPortal
from tests.support.market import EXAMPLE, TRADES, table
from tests.support.needs import need


@pytest.fixture(scope="session")
def postgres():
    need(processes.postgres_bin(), "PostgreSQL")
    with processes.postgres("fsync=off") as server:
        yield server


@pytest.fixture
def redis_port():
    need(shutil.which("redis-server"), "Redis")
    return processes.free_port()


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    """The worked example, with forty more trades among eight more accounts."""
    folder = shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("inputs") / "files")
    contracts = ("FPB Q2-26", "SPB M Jan-26", "FPB M Jan-26", "SPB Q3-26", "FPB M Feb-26")
    rows = (f"M{n},2025-12-30,{contracts[n % 5]},A{n % 8},A{(n + 3) % 8},{n + 1},{50 + n}.25," for n in range(40))
    (folder / "more.csv").write_text(table(TRADES, *rows))
    return folder


@pytest.fixture(scope="session")
def empty_on_sqlite(built_once):
    """A market that is set up and holds nothing. Tests take copies of it."""
    return ForkedPortal(built_once("empty", lambda folder: ForkedPortal(folder).run("migrate")))


@pytest.fixture(scope="session")
def empty_on_postgres(tmp_path_factory, postgres):
    portal = ForkedPortal(tmp_path_factory.mktemp("empty"), postgres)
    portal.run("migrate")
    return portal


def unsettled(folder, empty, inputs):
    portal = ForkedPortal(folder, empty.server, like=empty)
    portal.run("import_files", inputs, "--create-accounts")
    return portal


@pytest.fixture(scope="session")
def on_sqlite(tmp_path_factory, empty_on_sqlite, inputs):
    return unsettled(tmp_path_factory.mktemp("sqlite"), empty_on_sqlite, inputs)


@pytest.fixture(scope="session")
def on_postgres(tmp_path_factory, empty_on_postgres, inputs):
    return unsettled(tmp_path_factory.mktemp("postgres"), empty_on_postgres, inputs)


@pytest.fixture
def embedded(tmp_path, on_sqlite):
    return ForkedPortal(tmp_path / "market", like=on_sqlite, PORTAL_BATCH_ACCOUNTS="2")


@pytest.fixture
def distributed(tmp_path, on_postgres, redis_port):
    variables = {"PORTAL_BATCH_ACCOUNTS": "2", "REDIS_URL": f"redis://127.0.0.1:{redis_port}"}
    portal = ForkedPortal(tmp_path / "market", on_postgres.server, like=on_postgres, **variables)
    with processes.redis(redis_port) as portal.redis:
        yield portal
