"""The only place that asks what day it is."""

from datetime import date, datetime

from foundation.days import MADRID
from foundation.errors import Refusal
from foundation.messages import message as _


def now() -> datetime:
    """Returns the time on the market's clock."""
    return datetime.now(MADRID)


def today() -> date:
    """Returns the day on the market's clock."""
    return now().date()


def require_come(day: date) -> None:
    """Raises `Refusal` if the day lies in the future."""
    if day > today():
        raise Refusal(_("{day} has not come yet.").format(day=day))
