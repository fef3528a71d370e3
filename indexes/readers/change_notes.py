"""What a report says of the days on which the clocks change, where a table has 24 hours on every day."""

from collections.abc import Iterable
from datetime import date

from foundation.messages import message as _
from foundation.wording import some_of


def naming_days(note: str, days: Iterable[date]) -> list[str]:
    """Returns the note with these days at `{days}`, or nothing if there are none."""
    names = [str(day) for day in sorted(set(days))]
    return [note.format(days=some_of(names))] if names else []


def dropped_hours(days: Iterable[date]) -> list[str]:
    """Returns the note on spring's extra hour, if any day had one."""
    note = _("The file has an hour that does not exist, because the clocks go forward. It was dropped on: {days}.")
    return naming_days(note, days)


def missing_hours(days: Iterable[date]) -> list[str]:
    """Returns the note on autumn's missing hour, if any day lacks it."""
    note = _("The hour that the clocks repeat is in the file only once, so one hour is missing on: {days}.")
    return naming_days(note, days)


def padded_days(days: Iterable[date]) -> list[str]:
    """Returns the note on days of prices that were left out, if there are any."""
    note = _(
        "These days were left out, because the clocks change on them and the file does not show "
        "which hour is the extra one: {days}."
    )
    return naming_days(note, days)
