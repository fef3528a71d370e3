"""Markets that the releases really made are opened by today's code."""

import shutil
import subprocess
import sys
from decimal import Decimal

import pytest

from tests.releases.record import recorded
from tests.support.forks import ForkedPortal
from tests.support.market import EXAMPLE, PRICES, TRADES, VALUES, omie, rows_of, sums, table
from tests.support.processes import ROOT

RELEASE = "484bb89"
LATER_RELEASES = [names["commit"] for names in recorded().values() if names["commit"] != RELEASE]
# Where period n costs n, the solar index is the period of the sun's peak: in October 13 as released and 14 by the
# clock, and in March the reverse.
OCTOBER, MARCH = range(1, 26), range(1, 24)
BEFORE = {
    "a": omie("2025-10-26", [n for n in OCTOBER for _ in range(4)]),
    "flat": omie("2025-03-30", [10] * 23),
    "first": omie("2024-10-27", OCTOBER),
    "gap": omie("2023-10-29", [None if n == 3 else n for n in OCTOBER]),
    "values.csv": table(VALUES, "2024-03-31,SPEL-SOLAR,13", "2023-03-26,SPEL-SOLAR,50", "2022-03-27,SPEL-SOLAR,14"),
    "prices.csv": table(PRICES, "2025-10-24,FTS D Su26Oct-25,20"),
    "trades.csv": table(TRADES, *(f"S{n},2025-10-24,FTS D Su26Oct-25,SUN,MOON,{n},20," for n in (10, 5))),
}
LATER = {
    "second": omie("2024-10-27", [n + 10 for n in OCTOBER]),
    "real": omie("2023-10-29", [n + 20 for n in OCTOBER]),
    **{day: omie(day, MARCH) for day in ("2024-03-31", "2023-03-26", "2022-03-27")},
}
FILL = """
from datetime import date
from foundation.operations import Origin
from indexes.operations.backup import BackupMethod, Filling, fill_day
fill_day(Filling(date(2023, 10, 29), ["ES"], BackupMethod.INTERPOLATION), "OMIE was down", Origin("form", "ops"))
"""
LOOK = """
from django.test import Client
from django.utils.html import strip_tags
from indexes.queries.publications import open_challenges
print([(str(c.publication), str(c.value)) for c in open_challenges().filter(publication__index="SPEL-SOLAR")])
for page in ("2025-10-26/?revision=1", "2025-10-26/", "2023-10-29/"):
    print(*strip_tags(Client().get(f"/indexes/SPEL-SOLAR/{page}", HTTP_HOST="localhost").text).split())
"""
RUN_EACH = """
from django.core.management import call_command
for step in {!r}:
    call_command(*step)
"""
KEPT = ("trades", "prices", "ledger", "payments")


def checked_out(commit, built_once):
    archive = shutil.which("git") and subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if not archive or archive.returncode:
        pytest.skip(f"commit {commit} is not in this checkout")
    return built_once(
        commit, lambda folder: subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    )


@pytest.fixture
def release(built_once):
    return checked_out(RELEASE, built_once)


def written(folder, files):
    folder.mkdir()
    for name, content in files.items():
        (folder / name).write_text(content)
    return folder


def run_by(release, portal, commands, tables):
    """Runs the commands in one process of the release, and returns the rows of its exports of those tables."""
    files = {name: portal.folder / f"{name}.csv" for name in tables}
    steps = [["migrate"], *commands, *(["export", name, "--output", file] for name, file in files.items())]
    today, portal.program = portal.program, [sys.executable, release / "manage.py"]
    portal.run("shell", "-v", "0", "-c", RUN_EACH.format([list(map(str, step)) for step in steps]))
    portal.program = today
    return {name: rows_of(file.read_text(encoding="utf-8-sig")) for name, file in files.items()}


def made_by(release, folder, server):
    """Settled days, a user, a cancellation with its corrections, and every kind of clock-change solar value."""
    portal = ForkedPortal(folder / "market", server)
    commands = [
        ("import_files", EXAMPLE, written(folder / "before", BEFORE), "--create-accounts"),
        ("shell", "-c", FILL),
        ("add_user", "sunny", "--member", "SUN"),
        ("settle", "--to", "2026-01-05"),
        ("cancel_trade", "S5", "--reason", "Booked twice"),
        ("import_files", written(folder / "later", LATER)),
        ("settle", "--to", "2026-01-06"),
    ]
    return portal, run_by(release, portal, commands, KEPT)


def assert_exports_as_before(portal, before):
    for name, rows in before.items():
        now = rows_of(portal.run("export", name).stdout)
        assert [{column: row[column] for column in rows[0]} for row in now] == rows, name


@pytest.fixture(params=["sqlite", "postgres"])
def server(request):
    """The address of a PostgreSQL server, or None for SQLite."""
    return request.getfixturevalue("postgres") if request.param == "postgres" else None


@pytest.mark.parametrize("commit", LATER_RELEASES)
def test_a_later_releases_market_opens_whole_and_settles_on(commit, built_once, tmp_path, server):
    portal, plant = ForkedPortal(tmp_path / "market", server), tmp_path / "plant.csv"
    plant.write_text(table("date,hour,mwh", *(f"2026-01-05,{hour},2" for hour in range(1, 25))))
    commands = [
        ("import_files", EXAMPLE, "--create-accounts"),
        ("import_files", plant, "--kind", "profile", "--name", "Plant", "--account", "SWAP", "--zone", "PT"),
        ("settle", "--to", "2026-01-06"),
    ]
    before = run_by(checked_out(commit, built_once), portal, commands, [*KEPT, "indexes", "profiles"])
    portal.run("migrate")
    assert_exports_as_before(portal, before)
    revision = tmp_path / "revision.csv"
    revision.write_text(plant.read_text().replace(",2\n", ",3\n"))
    portal.run("import_files", revision, "--kind", "profile", "--name", "Plant")
    portal.run("undo_profile", revision.name, "--reason", "Wrong plant")
    hours = rows_of(portal.run("export", "profile-hours", "--name", "Plant", "--on", "2026-01-01").stdout)
    assert sum(Decimal(row["mwh"] or 0) for row in hours) == 48
    portal.run("settle", "--to", "2026-02-01")
    portal.run("verify")
    # The swap's payment in docs/settlement.md.
    assert rows_of(portal.run("export", "payments", "--account", "SWAP").stdout)[0]["amount_eur"] == "10560.00"


def test_a_released_market_opens_whole_and_its_solar_days_are_corrected(release, tmp_path, server):
    portal, before = made_by(release, tmp_path, server)
    users = "SELECT username, password, member_id FROM auth_user u JOIN settlement_membership m ON m.user_id = u.id"
    (user,) = portal.sql(users)
    assert sums(before["ledger"], "date", "account")["2025-10-26", "SUN"] == Decimal("-277.90")  # 39.7 MWh at 13 - 20
    assert any(row["cause"] for row in before["ledger"])

    assert "2025-10-26 is revised from 13.00 to 14.00" in portal.run("migrate").stdout
    assert portal.sql(users) == [user]
    assert_exports_as_before(portal, before)
    indexes = rows_of(portal.run("export", "indexes").stdout)
    assert {r["date"]: (r["value"], r["revision"], r["method"]) for r in indexes if r["index"] == "SPEL-SOLAR"} == {
        "2022-03-27": ("14.00", "1", "imported"),
        "2023-03-26": ("50.00", "1", "imported"),
        "2023-10-29": ("14.00", "2", "backup"),
        "2024-03-31": ("13.00", "1", "imported"),
        "2024-10-27": ("24.00", "3", "computed"),
        "2025-03-30": ("10.00", "1", "computed"),
        "2025-10-26": ("14.00", "2", "computed"),
    }
    choices, old, new, backup = portal.run("shell", "-v", "0", "-c", LOOK).stdout.splitlines()
    waiting = [("2022-03-27 r1", "13.000"), ("2023-03-26 r1", "13.000"), ("2023-10-29 r2", "34.000")]
    assert choices == str([(f"SPEL-SOLAR {revision}", value) for revision, value in waiting])
    assert ("13.000000" in old, "Republished" in old) == (True, False)
    assert ("14.000000" in new, "Republished because solar weights follow clock hours" in new) == (True, True)
    assert ("OMIE was down" in backup, "Republished" in backup) == (True, True)

    portal.run("verify")
    portal.run("settle", "--to", "2026-01-06")
    known = {row["line"] for row in before["ledger"]}
    booked = [row for row in rows_of(portal.run("export", "ledger").stdout) if row["line"] not in known]
    assert sums(booked, "account") == {"SUN": Decimal("39.70"), "MOON": Decimal("-39.70")}
    portal.run("verify")

    # Each revision is held to its own weighting, so neither passes with the other's value.
    solar = "\"index\" = 'SPEL-SOLAR' AND day = '2024-10-27'"
    portal.sql(f"UPDATE indexes_publication SET value = 47000 - value WHERE {solar} AND revision > 1")
    found = portal.run("verify", ok=False).stdout
    assert "2024-10-27 r2: stored 24.00, recomputed 23.00" in found
    assert "2024-10-27 r3: stored 23.00, recomputed 24.00" in found
