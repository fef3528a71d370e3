"""The workers' entries to the daily cycle and to jobs."""

from datetime import date

from celery import shared_task

from foundation import clock
from foundation.broker import RETRY_ON_LOST_DATABASE
from portal import cycle, jobs


@shared_task(name="portal.tick", **RETRY_ON_LOST_DATABASE)
def tick() -> None:
    """Queues the cycle for the business day, which every other task takes as an argument. Beat calls it."""
    daily_cycle.delay(cycle.business_day(clock.now()).isoformat())


@shared_task(name="portal.cycle", **RETRY_ON_LOST_DATABASE)
def daily_cycle(day: str) -> None:
    """Runs the daily cycle for a day in ISO form."""
    cycle.run_cycle(date.fromisoformat(day))


@shared_task(name="portal.job", **RETRY_ON_LOST_DATABASE)
def run_job(job_id: int) -> None:
    """Runs a job that was started from a page."""
    jobs.run(job_id)
