"""Bounds on what is read, well above ten years of quarter-hours or a million trades."""

from django.utils.translation import gettext as _

from foundation.errors import Refusal

MEGABYTE = 1024 * 1024
FILE_BYTES = 256 * MEGABYTE
UNPACKED_BYTES = 1024 * MEGABYTE
ARCHIVE_ENTRIES = 20_000
ROWS = 3_000_000
SHEET_CELLS = 30_000_000
JSON_VALUES = 10_000_000
XML_DEPTH = 32


class TooLarge(Refusal):
    pass


def check_size(size: int) -> None:
    if size > FILE_BYTES:
        raise TooLarge(_("The file is larger than {limit} MB. Split it.").format(limit=FILE_BYTES // MEGABYTE))


def check_cells(cells: int) -> None:
    if cells > SHEET_CELLS:
        reason = _("A sheet spans more than {limit} cells. Delete stray cells, or split it.")
        raise TooLarge(reason.format(limit=SHEET_CELLS))


def check_json_values(values: int) -> None:
    if values > JSON_VALUES:
        raise TooLarge(_("The JSON has more than {limit} values. Split it, or use CSV.").format(limit=JSON_VALUES))


def check_rows(rows: int) -> None:
    if rows > ROWS:
        raise TooLarge(_("The file has more than {limit} rows. Split it.").format(limit=ROWS))
