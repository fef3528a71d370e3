"""The ways in which a cell writes a period, a time of day or a timestamp."""

import re
from decimal import Decimal
from functools import lru_cache
from sys import intern
from typing import NamedTuple

from foundation.messages import message as _
from tabular.dates import parse_date
from tabular.text import BadCell

DAY_MINUTES = 1440

_CLOCK = r"(\d\d?)[:h](\d\d)(?::(00|59)(?:[.,]\d+)?)? ?([ap]\.? ?m\.?)?"
_OFFSET = r"(z|utc|gmt)?(?:([+-])([01]\d):?([0-5]\d)?)?"
_TIME = re.compile(rf"(?:1899-12-3[01] |1900-01-01 )?{_CLOCK} ?{_OFFSET}", re.I | re.A)
_EDGE = r"(\d\d?)(?:[:h](\d\d)(?::00)?)? ?h?"
_RANGE = re.compile(rf"\[?{_EDGE} ?(?:[-\u2013]|a|to) ?{_EDGE}[\[\])]?", re.I | re.A)
_NUMBERED = re.compile(r"(h|hour|hora|period|per[ií]odo)?[ _]?(\d{1,3})(?:[.,]0+)?(?:[ _]?q([1-4]))?", re.I)
_TIME_BEGINS = re.compile(r"(?:T|,? +)(?=\d\d?[:h]\d\d)", re.A)
_SERIAL = re.compile(r"(\d{5})[.,](\d+)", re.A)
_AFTER_A_DATE = {f"{gap}{hour:02}:" for gap in " T" for hour in range(25)}


class TimeOfDay(NamedTuple):
    minute: int
    # Minutes ahead of UTC.
    offset: int | None = None
    # A range says which end it is.
    is_start: bool = False


class Numbered(NamedTuple):
    period: int
    # 0 where the label does not show how long the period is.
    minutes: int


@lru_cache(maxsize=4096)
def numbered(text: str) -> Numbered | None:
    """`7`, `H7` or `H7Q2`."""
    if not (match := _NUMBERED.fullmatch(text)):
        return None
    return Numbered(4 * int(match[2]) + int(match[3]) - 4, 15) if match[3] else Numbered(int(match[2]), 0)


@lru_cache(maxsize=4096)
def time_of_day(text: str) -> TimeOfDay | None:
    """A time or a range of times. 23:59 stands for the day's end."""
    # Without seconds, `07:00-08:00` is a range and not an offset.
    if (match := _RANGE.fullmatch(text)) and not re.fullmatch(r"\d\d:\d\d:00-\d\d:\d\d", text):
        start, end = (60 * int(match[n]) + int(match[n + 1] or 0) for n in (1, 3))
        # Across a clock change the edges are an hour further apart, or nearer.
        is_period = (end - start) % DAY_MINUTES in (14, 15, 59, 60, 75, 120, 0, DAY_MINUTES - 45)
        return TimeOfDay(start, is_start=True) if is_period and start < DAY_MINUTES else None
    if not (match := _TIME.fullmatch(text)):
        return None
    hour, minute = int(match[1]), int(match[2])
    if minute > 59 or hour > (12 if match[4] else 24):
        return None
    if match[4]:
        hour = hour % 12 + 12 * (match[4][0] in "pP")
    # A spreadsheet's times fall a hair short.
    minute += 60 * hour + (match[3] == "59")
    offset = int(f"{match[6]}1") * (60 * int(match[7]) + int(match[8] or 0)) if match[6] else 0 if match[5] else None
    return TimeOfDay(DAY_MINUTES if minute == DAY_MINUTES - 1 else minute, offset)


def split_timestamp(text: str) -> tuple[str, str]:
    """The date, and the time if there is one."""
    if text[10:11] in (" ", "T") and text[13:14] == ":":
        return text[:10], text[11:]
    if match := _SERIAL.fullmatch(text):
        return match[1], "{}:{:02}".format(*divmod(round(Decimal(f"0.{match[2][:12]}") * DAY_MINUTES), 60))
    day, *time = _TIME_BEGINS.split(text[:100], 1)
    return day, "".join(time)


def split_timestamps(texts: list[str]) -> tuple[list[str], list[str]]:
    """As `split_timestamp` for each, and quicker where all have the usual shape."""
    # Dates and times repeat, and one copy of each is kept.
    ends = [intern(text[10:]) for text in texts]
    times = {end: end[1:] for end in set(ends)}
    if {end[:4] for end in times} <= _AFTER_A_DATE:
        return [intern(text[:10]) for text in texts], list(map(times.__getitem__, ends))
    known = {text: split_timestamp(text) for text in set(texts)}
    return [known[text][0] for text in texts], [known[text][1] for text in texts]


def is_timestamp(text: str) -> bool:
    day, time = split_timestamp(text)
    return time_of_day(time) is not None and is_date(day)


def is_date(text: str) -> bool:
    for month_first in (False, True):
        try:
            parse_date(text, month_first)
        except BadCell:
            continue
        return True
    return False


def not_a_time(text: str) -> str:
    return _("“{value}” is not a period or a time; write it like 7, H7Q2 or 06:15").format(value=text[:40])
