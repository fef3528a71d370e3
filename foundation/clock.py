"""The only place that asks what day it is."""

from datetime import date, datetime

from foundation.days import MADRID
from foundation.errors import Refusal
from foundation.messages import message as _


def now() -> datetime:
    return datetime.now(MADRID)


def today() -> date:
    return now().date()


def require_come(day: date) -> None:
    if day > today():
        raise Refusal(_("{day} has not come yet.").format(day=day))
