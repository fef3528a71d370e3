"""The settlement's work for Celery's workers."""

from datetime import date

from celery import shared_task

from foundation.broker import RETRY_ON_LOST_DATABASE
from settlement.operations import settling


@shared_task(name="settlement.settle", **RETRY_ON_LOST_DATABASE)
def settle_through(day: str, without_prices: bool = False, mark_again: bool = False, actor: str = "") -> list[str]:
    """Settles through a day, and returns what is missing if the run stopped short."""
    last_day = date.fromisoformat(day)
    result = settling.settle(last_day, without_prices=without_prices, mark_again=mark_again, actor=actor)
    return result.missing


@shared_task(name="settlement.help")
def help_with_day(day: str) -> int:
    """Takes batches of a day that another process is settling."""
    return settling.help_with(date.fromisoformat(day))
