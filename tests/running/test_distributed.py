import re
import shelve
import time
from datetime import timedelta

import httpx
from django_otp.oath import totp

from tests.support import processes
from tests.support.market import rows_of, sums
from tests.support.processes import Portal, kill, wait_until


def test_the_real_prices_example_through_redis_and_two_workers(shared, empty_on_postgres, redis_port, tmp_path):
    """Nothing is forked here: the commands and the workers start as they do in production."""
    variables = {"REDIS_URL": f"redis://127.0.0.1:{redis_port}", "PORTAL_BATCH_ACCOUNTS": "1"}
    portal = Portal(tmp_path, empty_on_postgres.server, like=empty_on_postgres, **variables)
    inputs = ("data/omie/daily", "data/omie/missing-days.csv", "data/omip", "examples/real-prices/trades.csv")
    portal.run("import_files", *(shared / path for path in inputs), "--create-accounts")
    with processes.redis(redis_port), portal.worker("one") as one, portal.worker("two") as two:
        portal.run("settle", "--to", "2026-05-31", "--queue")
        wait_until(lambda: "settled 2026-05-31 in" in one.log() + two.log(), "the settlement", 300)
        assert re.search(r"settled [1-9] batches", one.log() + two.log()), "the second worker took no share"
    keys, wanted = ("date", "account", "product", "kind"), shared / "examples/real-prices/expected-amounts.csv"
    assert sums(rows_of(portal.run("export", "ledger").stdout), *keys) == sums(rows_of(wanted.read_text()), *keys)


def test_beat_starts_the_day_unattended(distributed, tmp_path):
    """Its memory is made a day old, as after downtime, so the missed cycle is due at once."""

    schedule = tmp_path / "schedule"
    with distributed.celery("beat", "--schedule", schedule, "--max-interval", "1") as beat:
        wait_until(
            lambda: any(file.stat().st_size for file in tmp_path.glob("schedule*")) and "beat: Starting" in beat.log(),
            "beat",
        )
        time.sleep(2)
        beat.terminate()
        beat.wait(30)
    with shelve.open(str(schedule), writeback=True) as memory:
        memory["entries"]["daily-cycle"].last_run_at -= timedelta(days=1)
    with distributed.worker("one") as worker, distributed.celery("beat", "--schedule", schedule):
        wait_until(lambda: "Settled through 2026-02-01" in worker.log(), "the cycle")
        assert "Missing for 2026-02-02: the index PTEL-BASE" in worker.log()


def post(browser, address, **form):
    return browser.post(address, data=form | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]})


def test_jobs_go_to_workers_and_pages_serve_while_redis_is_down(distributed):
    password = distributed.run("add_user", "ops", "--operator").stdout.split()[-1]
    with (
        distributed.serving() as address,
        httpx.Client(base_url=address, follow_redirects=True, trust_env=False, timeout=60) as browser,
    ):
        browser.get("/account/sign-in/")
        post(browser, "/account/sign-in/", username="ops", password=password)
        key = bytes.fromhex(distributed.sql("SELECT key FROM otp_totp_totpdevice")[0][0])
        assert "No worker answers" in post(browser, "/account/second-factor/", code=f"{totp(key):06}").text
        job = post(browser, "/operations/settle/", day="2026-01-05")
        assert "Waiting for a worker" in job.text
        with distributed.worker("first@host"):
            wait_until(lambda: "Settled through 2026-01-05" in browser.get(job.url).text, "the job")
            wait_until(lambda: "first@host" in browser.get("/operations/").text, "the worker to show")
        assert browser.get("/healthz").json() == {"status": "ok", "database": "ok", "broker": "ok"}
        kill(distributed.redis)
        assert browser.get("/healthz").json() == {"status": "degraded", "database": "ok", "broker": "down"}
        assert {browser.get(page).status_code for page in ("/", "/member/", "/api/v1/indexes/")} == {200}
        assert "Redis cannot be reached" in browser.get("/operations/").text
        assert "Redis cannot be reached" in post(browser, "/operations/settle/", day="2026-01-06").text
        distributed.remove_database()
        health = httpx.get(f"{address}/healthz", trust_env=False)
        assert (health.status_code, health.json()["database"]) == (503, "down")
