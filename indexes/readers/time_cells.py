"""The ways in which a cell writes a period, a time of day or a timestamp."""

import re
from decimal import Decimal
from functools import lru_cache
from itertools import product
from sys import intern
from typing import NamedTuple

from foundation.messages import message as _
from tabular.dates import is_bare_date

DAY_MINUTES = 1440

_CLOCK = r"(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>00|59)(?:[.,]\d+)?)? ?(?P<half>[ap]\.? ?m\.?)?"
_OFFSET = r"(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<offset_hours>[01]\d):?(?P<offset_minutes>[0-5]\d)?)?"
# A workbook keeps a time alone as one on the first day of its calendar.
_FIRST_DAY = "1899-12-3[01]|1900-01-01|1904-01-0[12]"
_TIME = re.compile(rf"(?:(?:{_FIRST_DAY})[ T])?{_CLOCK} ?{_OFFSET}", re.I | re.A)
# So it keeps 24:00 as a duration of one day, or as the second day of that calendar.
_WHOLE_DAY = re.compile(r"1 day, 0:00:00|1 days 00:00:00|1899-12-31|1900-01-01|1904-01-02")
_PART_OF_A_DAY = re.compile(r"0|1|[01][.,]\d{1,20}", re.A)
_EDGE = r"(\d\d?)(?:[:h](\d\d)(?::00)?)? ?h?"
_RANGE = re.compile(rf"\[?{_EDGE} ?(?:[-\u2013]|a|to) ?{_EDGE}[\[\])]?", re.I | re.A)
# Without seconds, `07:00-08:00` is a range and not an offset.
_BEHIND_UTC = re.compile(r"\d\d:\d\d:00-\d\d:\d\d")
# Minutes between a period's edges. Across a clock change they are an hour further apart, or nearer.
_PERIOD_SPANS = (14, 15, 59, 60, 75, 120, 0, DAY_MINUTES - 45)
_NUMBERED = re.compile(
    r"(?:he?|hour|hora|period|per[ií]odo)?[ _]?(?P<number>\d{1,3})(?:[.,]0+| ?h)?(?:[ _]?q(?P<quarter>[1-4]))?", re.I
)
_TIME_BEGINS = re.compile(r"(?:T|,? +)(?=\d\d?[:h]\d\d)", re.A)
_SERIAL = re.compile(r"(?P<day>\d{5})[.,](?P<fraction>\d+)", re.A)
_AFTER_A_DATE = {f"{gap}{hour:02}:" for gap, hour in product(" T", range(25))}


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
    """Returns the period that a label such as `7`, `H7` or `H7Q2` names."""
    match = _NUMBERED.fullmatch(text)
    if not match:
        return None
    number = int(match["number"])
    if match["quarter"]:
        return Numbered(4 * (number - 1) + int(match["quarter"]), 15)
    return Numbered(number, 0)


@lru_cache(maxsize=4096)
def time_of_day(text: str) -> TimeOfDay | None:
    """Returns the time in a text, or the start of its range of times. 23:59 stands for the day's end."""
    if _WHOLE_DAY.fullmatch(text):
        return TimeOfDay(DAY_MINUTES)
    as_range = _RANGE.fullmatch(text)
    if as_range and not _BEHIND_UTC.fullmatch(text):
        return _start_of_range(as_range)
    as_time = _TIME.fullmatch(text)
    return _single_time(as_time) if as_time else None


def _start_of_range(match: re.Match[str]) -> TimeOfDay | None:
    start_hour, start_minute, end_hour, end_minute = map(int, match.groups("0"))
    start = 60 * start_hour + start_minute
    end = 60 * end_hour + end_minute
    if start >= DAY_MINUTES or (end - start) % DAY_MINUTES not in _PERIOD_SPANS:
        return None
    return TimeOfDay(start, is_start=True)


def _single_time(match: re.Match[str]) -> TimeOfDay | None:
    hour = int(match["hour"])
    minute = int(match["minute"])
    last_hour = 12 if match["half"] else 24
    if minute > 59 or hour > last_hour:
        return None
    if match["half"]:
        hour %= 12
        if match["half"].lower().startswith("p"):
            hour += 12
    elapsed = 60 * hour + minute
    # A spreadsheet's times fall a hair short.
    if match["second"] == "59":
        elapsed += 1
    if elapsed == DAY_MINUTES - 1:
        elapsed = DAY_MINUTES
    return TimeOfDay(elapsed, _offset(match))


def _offset(match: re.Match[str]) -> int | None:
    if not match["sign"]:
        return 0 if match["utc"] else None
    minutes = 60 * int(match["offset_hours"]) + int(match["offset_minutes"] or 0)
    return -minutes if match["sign"] == "-" else minutes


def spelt_as_times(labels: list[str]) -> list[str]:
    """Returns a column's labels, with those that only the whole column explains written as times."""
    distinct = set(labels)
    times = _parts_of_a_day(distinct) or _midnights(distinct)
    return [times.get(label, label) for label in labels] if times else labels


def _parts_of_a_day(labels: set[str]) -> dict[str, str]:
    """A spreadsheet that has lost its formats has 0.25 for 06:00."""
    if all(map(numbered, labels)) or not all(map(_PART_OF_A_DAY.fullmatch, labels)):
        return {}
    times = {}
    for label in labels:
        hour, minute = divmod(round(Decimal(label.replace(",", ".")) * DAY_MINUTES), 60)
        times[label] = f"{hour:02}:{minute:02}"
    return times


def _midnights(labels: set[str]) -> dict[str, str]:
    """Where the other times stand on a calendar's first day, that day alone is 00:00 and not 24:00."""
    first_days = {label[:10] for label in labels if label[10:] and re.match(_FIRST_DAY, label)}
    return dict.fromkeys(first_days & labels, "00:00")


def split_timestamp(text: str) -> tuple[str, str]:
    """Returns the date in a text, and its time if it has one."""
    # The usual shape, 2026-01-31T06:15.
    if text[10:11] in (" ", "T") and text[13:14] == ":":
        return text[:10], text[11:]
    if serial := _SERIAL.fullmatch(text):
        part_of_a_day = Decimal(f"0.{serial['fraction'][:12]}")
        hour, minute = divmod(round(part_of_a_day * DAY_MINUTES), 60)
        return serial["day"], f"{hour}:{minute:02}"
    day, *time = _TIME_BEGINS.split(text[:100], 1)
    return day, "".join(time)


def split_timestamps(texts: list[str]) -> tuple[list[str], list[str]]:
    """Returns the dates and the times as `split_timestamp` would, but quicker where all have the usual shape."""
    # Dates and times repeat, and one copy of each is kept.
    tails = [intern(text[10:]) for text in texts]
    time_by_tail = {tail: tail[1:] for tail in set(tails)}
    if all(tail[:4] in _AFTER_A_DATE for tail in time_by_tail):
        dates = [intern(text[:10]) for text in texts]
        return dates, list(map(time_by_tail.__getitem__, tails))
    by_text = {text: split_timestamp(text) for text in set(texts)}
    pairs = list(map(by_text.__getitem__, texts))
    return [day for day, _time in pairs], [time for _day, time in pairs]


def is_timestamp(text: str) -> bool:
    """Returns whether a text is a date with a time of day."""
    day, time = split_timestamp(text)
    return time_of_day(time) is not None and is_date(day)


def is_date(text: str) -> bool:
    """Returns whether a text is a date, with its day or its month first."""
    return is_bare_date(text)


def not_a_time(text: str) -> str:
    """Returns the reason to refuse a cell that should hold a period or a time."""
    return _("“{value}” is not a period or a time; write it like 7, H7Q2 or 06:15").format(value=text[:40])
