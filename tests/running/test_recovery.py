import httpx
import pytest

from tests.support.market import EXAMPLE, rows_of
from tests.support.processes import Portal

# What Windows lacks, as far as Python on Unix can do without it. A file opened in the locale's encoding is an error.
LIKE_WINDOWS = """
import os, sys, time, warnings
for name in ("fcntl", "pwd", "grp", "resource", "termios", "tty", "pty", "syslog"):
    sys.modules[name] = None
for name in ("fork", "getuid", "geteuid", "killpg", "setsid", "chown"):
    delattr(os, name)
del time.tzset
warnings.filterwarnings("error", category=EncodingWarning, module="(portal|risk|settlement|indexes|contracts|pagekit|tabular|foundation)")
"""


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"\0" * 100 + content[100:],
        lambda content: content[: len(content) // 2],
        lambda content: content[:-40_000] + b"\xff" * 40_000,
    ],
    ids=["header", "cut short", "pages"],
)
def test_a_damaged_market_is_named_by_backup_and_moved_aside_by_restore(embedded, tmp_path, damage):
    backup, market = tmp_path / "backup", embedded.folder / "market.sqlite3"
    embedded.run("backup", backup)
    damaged = damage(market.read_bytes())
    market.write_bytes(damaged)
    assert "is damaged" in embedded.run("backup", tmp_path / "worthless", ok=False).stderr
    assert not (tmp_path / "worthless").exists()
    assert "was damaged" in embedded.run("restore", backup, "--replace").stderr
    assert [file.read_bytes() for file in embedded.folder.glob("damaged-*/market.sqlite3")] == [damaged]
    assert embedded.sql("SELECT COUNT(*) FROM settlement_trade") == [(42,)]


def test_any_command_names_a_damaged_market(embedded):
    (embedded.folder / "market.sqlite3").write_bytes(b"not a database at all" * 100)
    for command in ("migrate", "settle"):
        assert "restore FILE --replace" in embedded.run(command, ok=False).stderr


def test_a_reason_typed_in_latin_1_is_kept(embedded):
    embedded.run("cancel_trade", "M1", "--reason", "anula\udce7\udce3o")
    assert embedded.sql("SELECT reason FROM settlement_cancellation") == [("anulação",)]


def test_the_embedded_mode_needs_nothing_of_unix_or_of_the_locale(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(LIKE_WINDOWS)
    variables = {"PYTHONPATH": str(tmp_path), "PYTHONWARNDEFAULTENCODING": "1", "PYTHONIOENCODING": "cp1252"}
    portal = Portal(tmp_path / "market", **variables, LOGNAME="", USER="")
    portal.run("migrate")
    portal.run("import_files", EXAMPLE, "--create-accounts")
    portal.run("daily", "--to", "2026-02-01")
    assert rows_of(portal.run("export", "payments", "--account", "SWAP").stdout)[0]["amount_eur"] == "10560.00"
    with portal.serving() as address:
        page = httpx.get(address, headers={"Accept-Language": "pt"}, trust_env=False, timeout=60)
    assert (page.status_code, page.headers["Server"], "Português" in page.text) == (200, "waitress", True)
