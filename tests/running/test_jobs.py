import os
import signal
from contextlib import closing
from pathlib import Path

from tests.support.processes import wait_until

START = "from portal import jobs; jobs.dispatch(jobs.start('settle', {'day': '2026-02-01'}, 'tester'))"
WAITING = "SELECT 1 FROM portal_job WHERE state = 'running' AND attempts = {}"


def test_a_job_that_kills_its_worker_fails_with_a_reason_after_three_attempts(distributed):
    with distributed.worker("one") as worker, closing(distributed.connect()) as holder, holder.transaction():
        # The write lock keeps the job running until its process is killed.
        holder.execute("UPDATE foundation_stamp SET token = token WHERE name = 'market'")
        distributed.run("shell", "-c", START)
        for attempt in (1, 2, 3):
            wait_until(lambda n=attempt: distributed.sql(WAITING.format(n)), f"attempt {attempt}")
            for child in Path(f"/proc/{worker.pid}/task/{worker.pid}/children").read_text().split():
                os.kill(int(child), signal.SIGKILL)
        ((report,),) = wait_until(
            lambda: distributed.sql("SELECT report FROM portal_job WHERE state = 'failed'"), "the end"
        )
    assert "stopped its worker 3 times" in report[0]["title"]


def test_a_tick_outlasts_a_database_that_is_away(distributed):
    with distributed.worker("one") as worker:
        distributed.administer(f"ALTER DATABASE {distributed.database} ALLOW_CONNECTIONS false")
        distributed.run("shell", "-c", "from foundation import broker; broker.send('portal.tick')")
        wait_until(lambda: "Retry in 2s" in worker.log(), "a second retry")
        distributed.administer(f"ALTER DATABASE {distributed.database} ALLOW_CONNECTIONS true")
        wait_until(lambda: distributed.sql("SELECT 1 FROM portal_cycle"), "the cycle")
