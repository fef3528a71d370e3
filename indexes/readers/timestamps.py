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
    """Returns the local time in a day-first or ISO date with a time of day."""
    day, clock = split_timestamp(text.strip())
    moment = time_of_day(clock or "0:00")
    if moment and moment.offset is None:
        hour, minute = divmod(moment.minute, 60)
        with suppress(ValueError):
            return datetime.combine(parse_date(day), time(hour, minute))
    raise BadCell(_("“{value}” is not a date and time").format(value=text[:40]))


def period_of(instant: datetime, minutes: int) -> tuple[date, int]:
    """Returns the market day and the number of the period that starts at an instant."""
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
        """Returns a local time in UTC, or None for one that the clock skips."""
        early = local.replace(tzinfo=self._zone, fold=0).astimezone(UTC)
        late = local.replace(tzinfo=self._zone, fold=1).astimezone(UTC)
        if early == late:
            return early
        if early > late:
            return None
        self._seen[local] += 1
        if is_summer is None:
            is_summer = self._seen[local] % 2 == 1
        return early if is_summer else late
