"""When a row of a sheet is, or may be, a trade that is already held."""

import re

from settlement.rules.trade_rows import TradeRow
from settlement.rules.trades import OPENING

# The ids that the portal makes: from the contents of a sheet's row, and at random for a trade that was typed.
_ROW_ID = re.compile(r"[TP]\d{6}-[0-9a-f]{12}(-\d+)?", re.ASCII)
_TYPED_ID = re.compile(r"W\d{6}-[0-9A-F]{6}", re.ASCII)


def is_made_from_row(trade_id: str) -> bool:
    """Returns whether the id is one that the portal makes for a row that has none."""
    return bool(_ROW_ID.fullmatch(trade_id))


def with_count(made_id: str, count: int) -> str:
    """Returns the id of another row with the same contents: the second such row has the count 2."""
    day, digest, *_count = made_id.split("-")
    return f"{day}-{digest}-{count}"


def is_firms_own(trade_id: str) -> bool:
    """Returns whether a person chose the id, and not the portal."""
    return bool(trade_id) and not is_made_from_row(trade_id) and not _TYPED_ID.fullmatch(trade_id)


def times_agree(one: str, other: str) -> bool:
    """Returns whether two times could be one. A time may be unknown, or have lost its seconds in a spreadsheet."""
    return one.startswith(other) or other.startswith(one)


def completed(row: TradeRow, held: TradeRow, house: int) -> TradeRow:
    """Returns a one-sided row with the counterparty and the mode of the held trade, which such a sheet leaves out."""
    account = row.seller if row.buyer == house else row.buyer
    counterparty = held.seller if held.buyer == account else held.buyer
    mode = row.mode if OPENING in (row.mode, held.mode) else held.mode
    if row.buyer == account:
        return row._replace(seller=counterparty, mode=mode)
    return row._replace(buyer=counterparty, mode=mode)


def distance(row: TradeRow, held: TradeRow) -> tuple[int, int, int]:
    """Returns a key that sorts the trades which a row may be, the likeliest first."""
    differing = sum(given != stored for given, stored in zip(row, held, strict=True))
    return differing, abs(row.price - held.price), abs(row.quantity - held.quantity)
