"""Budgets for a whole file, well above ten years of quarter-hours or a million trades, and lower for members."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from foundation.errors import Refusal
from foundation.messages import message as _

MEGABYTE = 1024 * 1024
# Only a profile may be this large: a year of 300 meters' hours is 2.6 million rows, of up to 80 bytes.
FILE_BYTES = 220 * MEGABYTE
_OTHER_FILE_BYTES = 160 * MEGABYTE
UNPACKED_BYTES = 200 * MEGABYTE
WORKBOOK_BYTES = 100 * MEGABYTE
# What the process that opens a workbook may take.
WORKBOOK_MEMORY = 420 * MEGABYTE
ARCHIVE_ENTRIES = 20_000
ROWS = 2_000_000
TABLE_CELLS = 30_000_000
SHEET_CELLS = 5_000_000
COLUMNS = 2_000
LINE_BYTES = 256 * 1024
DISTINCT_VALUES = 1_200_000
# For files that are held whole while they are read: all but trades.
HELD_BYTES = 64 * MEGABYTE
HELD_ROWS = 400_000
HELD_CELLS = 3_000_000
TEXT_BYTES = 32 * MEGABYTE
JSON_VALUES = 1_500_000
MARKUP_BYTES = 16 * MEGABYTE
MARKUP_TAGS = 1_000_000
XML_DEPTH = 32
PROFILE_ROWS = 3_000_000
# Over all meters and columns of energy. Each day that has a figure counts whole.
PROFILE_PERIODS = 6_000_000
METERS = 5_000

_MEMBERS_SHARE = 5
_is_member = ContextVar("is_member", default=False)
_is_profile = ContextVar("is_profile", default=False)


class TooLarge(Refusal):
    """A file is beyond one of the budgets."""


@contextmanager
def for_members() -> Iterator[None]:
    """Lowers the budgets of bytes, rows and cells to a fifth, within its block."""
    token = _is_member.set(True)
    try:
        yield
    finally:
        _is_member.reset(token)


@contextmanager
def for_kind(kind: str) -> Iterator[None]:
    """Gives a file that was said to be a profile its larger budgets, within its block. Members have them in full."""
    token = _is_profile.set(kind == "profile")
    try:
        yield
    finally:
        _is_profile.reset(token)


def is_for_members() -> bool:
    """Returns whether it is a member who is importing."""
    return _is_member.get()


def budget(most: int) -> int:
    """Returns the share of a limit that holds for whoever is importing."""
    return most // _MEMBERS_SHARE if _is_member.get() and not _is_profile.get() else most


def check_size(size: int, most: int | None = None) -> None:
    """Refuses a file of more bytes than `most`, or than any file may have."""
    of_any_file = FILE_BYTES if _is_profile.get() else min(FILE_BYTES, budget(_OTHER_FILE_BYTES))
    limit = min(most or of_any_file, of_any_file)
    if size > limit:
        raise TooLarge(_("The file is larger than {limit} MB. Split it.").format(limit=limit // MEGABYTE))


def check_cells(cells: int, most: int | None = None) -> None:
    """Refuses more cells than `most`, or else than a sheet may have."""
    limit = budget(most or SHEET_CELLS)
    if cells > limit:
        reason = _("The file spans more than {limit} cells. Delete stray cells, or split it.")
        raise TooLarge(reason.format(limit=limit))


def check_columns(columns: int) -> None:
    """Refuses a row that is too wide."""
    if columns > COLUMNS:
        raise TooLarge(_("A row has more than {limit} columns. Delete stray cells, or split it.").format(limit=COLUMNS))


def check_line(length: int) -> None:
    """Refuses a line that is too long to be a table's."""
    if length >= LINE_BYTES:
        raise TooLarge(_("A line is longer than {limit} kB, so this is not a table.").format(limit=LINE_BYTES // 1024))


def check_json_values(values: int) -> None:
    """Refuses JSON that has too many values to hold."""
    if values > JSON_VALUES:
        raise TooLarge(_("The JSON has more than {limit} values. Split it, or use CSV.").format(limit=JSON_VALUES))


def check_markup(content: bytes) -> None:
    """Refuses XML or HTML that is too large to parse."""
    check_size(len(content), MARKUP_BYTES)
    if content.count(b"<") + content.count(b"=") > MARKUP_TAGS:
        raise TooLarge(_("The file has more than {limit} tags. Split it.").format(limit=MARKUP_TAGS))


def check_rows(rows: int, most: int | None = None) -> None:
    """Refuses more rows than `most`, or than any file may have."""
    of_any_file = PROFILE_ROWS if _is_profile.get() else budget(ROWS)
    limit = min(most or of_any_file, of_any_file)
    if rows > limit:
        raise TooLarge(_("The file has more than {limit} rows. Split it.").format(limit=limit))


def check_meters(meters: int) -> None:
    """Refuses more meters than one file may have."""
    if meters > METERS:
        raise TooLarge(_("The file has more than {limit} meters. Split it.").format(limit=METERS))


def check_periods(periods: int) -> None:
    """Refuses more hours and quarter-hours, over all its meters, than one file may have."""
    if periods > PROFILE_PERIODS:
        reason = _("The file's meters span more than {limit} hours or quarter-hours in all. Split it.")
        raise TooLarge(reason.format(limit=PROFILE_PERIODS))


def check_held(size: int, rows: int, columns: int, most_rows: int = HELD_ROWS) -> None:
    """Refuses a table that is too large to be in memory at once. `columns` are those that are read."""
    check_size(size, HELD_BYTES)
    check_rows(rows, most_rows)
    if rows * columns > HELD_CELLS:
        check_rows(rows, HELD_CELLS // columns)
