"""A few bad days do not sink a long history: they are left out, and named."""

from collections.abc import Collection, Sequence
from datetime import date

from foundation.errors import Problems, Refusal
from foundation.messages import joined
from foundation.messages import message as _
from indexes.readers.change_notes import naming_days
from indexes.readers.period_rows import Slot

_DAYS_FOR_EACH_BAD = 20
_REASONS_SHOWN = 3


def are_few(bad_count: int, day_count: int) -> bool:
    """Returns whether so many bad days among so many are slips, and no sign that the whole file is misread."""
    return _DAYS_FOR_EACH_BAD * bad_count <= day_count


def without_days(slots: Sequence[Slot | None], days: Collection[date]) -> list[Slot | None]:
    """Returns the slots, with None for each in these days."""
    return [None if slot is None or slot[0] in days else slot for slot in slots]


def left_out(days: Collection[date], faults: Problems) -> list[str]:
    """Returns the note that names these days and their first few faults, or nothing if there are no faults."""
    try:
        faults.refuse_if_any()
    except Refusal as refusal:
        headline = naming_days(_("These days were left out, because of faults in their rows: {days}."), days)
        return [joined(" ", [*headline, joined("; ", refusal.details[:_REASONS_SHOWN])])]
    return []
