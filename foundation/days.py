"""Days and their periods on the market's clock, which is Madrid's, for Portugal too."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, lru_cache
from zoneinfo import ZoneInfo

MADRID = ZoneInfo("Europe/Madrid")
DAY = timedelta(days=1)
WEEK = timedelta(days=7)
SATURDAY = 5

# OMIE's market opened in 1998. Contract names have two-digit years and run ten years ahead.
FIRST_DAY = date(1998, 1, 1)
LAST_DAY = date(2089, 12, 31)


@lru_cache(maxsize=8192)
def day_start(day: date) -> datetime:
    """Returns the day's first instant, in UTC, where adding hours is safe."""
    return datetime.combine(day, time(), MADRID).astimezone(UTC)


@cache
def hours_in(day: date) -> int:
    """Returns 24, or 23 or 25 on a day when the clocks change."""
    return (day_start(day + DAY) - day_start(day)) // timedelta(hours=1)


def periods_in(day: date, minutes: int) -> int:
    """Returns how many periods of so many minutes the day has."""
    return hours_in(day) * 60 // minutes


def period_starts(day: date, minutes: int) -> list[datetime]:
    """Returns the start of each of the day's periods, on the market's clock."""
    start = day_start(day)
    return [(start + timedelta(minutes=minutes * n)).astimezone(MADRID) for n in range(periods_in(day, minutes))]


def clock_hours(day: date) -> list[int]:
    """Returns the hour that the clock shows as each of the day's 23, 24 or 25 hours starts."""
    if hours_in(day) == 24:
        return list(range(24))
    return [start.hour for start in period_starts(day, 60)]


def locate(instant: datetime) -> tuple[date, int]:
    """Returns the market day of an instant, and the minutes elapsed in that day."""
    day = instant.astimezone(MADRID).date()
    return day, (instant.astimezone(UTC) - day_start(day)) // timedelta(minutes=1)


def each_day(first: date, last: date) -> Iterator[date]:
    """Returns the days from `first` to `last`, both included."""
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def months_of(first: date, last: date) -> list[date]:
    """Returns the first day of each month that has a day from `first` to `last`."""
    months = []
    month = month_start(first)
    while first <= last and month <= last:
        months.append(month)
        month = month_start(month, 1)
    return months


def hours_between(first: date, later: date) -> int:
    """Returns the number of hours from the start of one day to the start of a later one."""
    return (day_start(later) - day_start(first)) // timedelta(hours=1)


@lru_cache(maxsize=20_000)
def month_start(day: date, months_later: int = 0) -> date:
    """Returns the first day of the day's month, or of the month that is so many months later."""
    year, month = divmod(day.year * 12 + day.month - 1 + months_later, 12)
    return date(year, month + 1, 1)


@cache
def month_end(day: date) -> date:
    """Returns the last day of the day's month."""
    return month_start(day, 1) - DAY


def monday_of(day: date) -> date:
    """Returns the first day of the day's week."""
    return day - DAY * day.weekday()
