import re
import subprocess
import sys

import httpx
import pytest

from tests.support.forks import ForkedPortal
from tests.support.market import entsoe, entsoe_series, omie
from tests.support.processes import ROOT, Portal


def test_a_market_that_is_not_set_up_says_what_to_do(tmp_path):
    assert "Run the migrate command first" in Portal(tmp_path).run("settle", ok=False).stderr


@pytest.mark.parametrize(
    ("variables", "hint"),
    [
        ({"REDIS_URL": "redis://127.0.0.1:1"}, "needs DATABASE_URL"),
        ({"DATABASE_URL": "mysql://x"}, "must start with postgres://"),
        ({"DATABASE_URL": "postgres:///x", "SECRET_KEY": ""}, "set SECRET_KEY"),
    ],
)
def test_bad_settings_stop_start_up_with_a_hint(tmp_path, variables, hint):
    assert hint in Portal(tmp_path, **variables).run("migrate", ok=False).stderr


def test_the_production_settings_pass_the_deployment_checks(tmp_path):
    portal = Portal(tmp_path, ALLOWED_HOSTS="portal.example", SECRET_KEY="")
    assert "no issues" in portal.run("check", "--deploy", "--fail-level", "WARNING").stdout


def test_no_migration_is_missing(embedded):
    assert "No changes" in embedded.run("makemigrations", "--check", "--dry-run").stdout


def test_a_refusal_goes_to_standard_error_with_file_line_and_reason(embedded, tmp_path):
    (file := tmp_path / "trades.csv").write_text(
        "trade_id,trade_date,contract,buyer,seller,quantity,price\nX,2026-01-05,FTB M Feb-26,A1,A2,1,1.0001"
    )
    assert (
        f"{file}: line 2: price: “1.0001” has more than 3 decimals"
        in embedded.run("import_files", file, ok=False).stderr
    )


@pytest.mark.parametrize(
    "machine",
    [
        {"TZ": "Pacific/Kiritimati", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
        {"TZ": "Europe/Lisbon", "LC_ALL": "pt_PT.UTF-8", "LANGUAGE": "pt"},
    ],
)
def test_no_result_depends_on_the_machines_locale_or_time_zone(embedded, tmp_path, machine):
    embedded.env |= machine
    (tmp_path / "a").write_text(omie("2025-03-30", ["10.5"] * 23))
    (tmp_path / "b").write_text(entsoe(entsoe_series("2025-03-29T23:00", "2025-03-30T22:00", range(23))))
    embedded.run("import_files", tmp_path / "a", tmp_path / "b")
    values = embedded.run("export", "indexes", "--to", "2025-03-30").stdout
    assert "2025-03-30,FREL-BASE,11.00,1,computed\n" in values
    assert "2025-03-30,SPEL-BASE,10.50,1,computed\n" in values
    assert "FTS D We01Apr-26," in embedded.run("export", "contracts", "--on", "2026-03-31").stdout


def test_commands_load_no_charts_spreadsheets_or_api(embedded):
    embedded.program = [sys.executable, "-X", "importtime", ROOT / "manage.py"]
    for arguments in (("export", "ledger"), ("settle", "--to", "2025-12-29"), ("import_files", ROOT / "docs/example")):
        loaded = {line.rpartition("|")[2].strip() for line in embedded.run(*arguments).stderr.splitlines()}
        assert "django.db" in loaded
        assert not loaded & {
            "plotly",
            "xlsxwriter",
            "python_calamine",
            "rest_framework",
            "drf_spectacular",
            "httpx",
            "celery",
        }


def test_a_backup_made_during_a_run_restores_whole(embedded, tmp_path):
    backup, elsewhere = tmp_path / "backup.sqlite3", ForkedPortal(tmp_path / "elsewhere")
    embedded.run("settle", "--to", "2025-12-30")
    with embedded.start("settle", "--to", "2026-02-01") as run:
        embedded.run("backup", backup)
        assert run.wait(120) == 0
    assert "never overwrites" in embedded.run("backup", backup, ok=False).stderr
    elsewhere.run("restore", backup)
    elsewhere.run("verify")
    elsewhere.run("settle", "--to", "2026-02-01")
    assert elsewhere.run("export", "ledger").stdout == embedded.run("export", "ledger").stdout
    assert "--replace" in elsewhere.run("restore", backup, ok=False).stderr
    assert "not a backup" in elsewhere.run("restore", ROOT / "manage.py", "--replace", ok=False).stderr
    elsewhere.run("verify")


def test_static_files_are_compressed_and_cached_for_good(tmp_path, on_sqlite):
    embedded = Portal(tmp_path, like=on_sqlite)
    with embedded.serving() as address, httpx.Client(base_url=address, trust_env=False, timeout=30) as browser:
        script = re.search(r"/static/plotly\.min\.\w+\.js", browser.get("/indexes/PTEL-BASE/").text)[0]
        headers = browser.get(script).headers
        assert (headers["Content-Encoding"], "immutable" in headers["Cache-Control"]) == ("gzip", True)
        assert (
            "Choose another with --port" in embedded.run("serve", "--port", address.rpartition(":")[2], ok=False).stderr
        )


def test_schemathesis_finds_no_server_error(embedded):
    embedded.env["PORTAL_API_RATE"] = "1000000"
    embedded.run("settle", "--to", "2026-01-05")
    embedded.run("add_user", "ops", "--operator")
    make = "from portal.authentication import make_token; print(make_token(User.objects.get(), 'test'))"
    token = embedded.run("shell", "-c", make).stdout.split()[-1]
    with embedded.serving() as address:
        command = [
            sys.executable,
            "-m",
            "schemathesis.cli",
            "run",
            f"{address}/api/v1/schema/",
            "--seed",
            "1",
            "-n",
            "25",
        ]
        command += [
            "--checks",
            "not_a_server_error,response_schema_conformance",
            "-H",
            f"Authorization: Bearer {token}",
        ]
        done = subprocess.run(command, capture_output=True, text=True, cwd=embedded.folder, timeout=400)
        assert done.returncode == 0, done.stdout + done.stderr + embedded.server_log()
        routes = httpx.get(f"{address}/api/v1/schema/?format=json", trust_env=False).json()["paths"]
        operations = sum(map(len, routes.values()))
        assert f"Tested: {operations}\n" in done.stdout
