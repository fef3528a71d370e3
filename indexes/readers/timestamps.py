"""Turns the times in a file into market days and periods."""

from collections import Counter
from contextlib import suppress
from datetime import UTC, date, datetime, time, tzinfo

from foundation.days import locate
from foundation.messages import message as _
from indexes.readers.time_cells import split_timestamp, time_of_day
from tabular.dates import parse_date
from tabular.text import BadCell


def parse_moment(text: str) -> datetime:
    """A day-first or ISO date with a time of day."""
    day, clock = split_timestamp(text.strip())
    found = time_of_day(clock or "0:00")
    with suppress(ValueError):
        if found and found.offset is None:
            return datetime.combine(parse_date(day), time(*divmod(found.minute, 60)))
    raise BadCell(_("“{value}” is not a date and time").format(value=text[:40]))


def period_of(instant: datetime, minutes: int) -> tuple[date, int]:
    day, elapsed = locate(instant)
    if elapsed % minutes:
        raise BadCell(_("{time} is not the start of a period").format(time=f"{instant:%Y-%m-%d %H:%M}"))
    return day, elapsed // minutes + 1


class WallClock:
    """Reads local times in file order: autumn's repeated hour comes twice, and spring's never."""

    def __init__(self, zone: tzinfo) -> None:
        self._zone = zone
        self._seen: Counter[datetime] = Counter()

    def instant(self, local: datetime, *, is_summer: bool | None = None) -> datetime | None:
        """None for a time that the clock skips."""
        early, late = (local.replace(tzinfo=self._zone, fold=fold).astimezone(UTC) for fold in (0, 1))
        if early == late:
            return early
        if early > late:
            return None
        self._seen[local] += 1
        return early if (self._seen[local] % 2 if is_summer is None else is_summer) else late
