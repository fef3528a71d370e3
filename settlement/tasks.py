from datetime import date

from celery import shared_task

from foundation.broker import RETRY_ON_LOST_DATABASE
from settlement.operations import settling


@shared_task(name="settlement.settle", **RETRY_ON_LOST_DATABASE)
def settle_through(day: str, without_prices: bool = False, mark_again: bool = False, actor: str = "") -> list[str]:
    """Returns what is missing, if the run stopped short."""
    to = date.fromisoformat(day)
    return settling.settle(to, without_prices=without_prices, mark_again=mark_again, actor=actor).missing


@shared_task(name="settlement.help")
def help_with_day(day: str) -> int:
    return settling.help_with(date.fromisoformat(day))
