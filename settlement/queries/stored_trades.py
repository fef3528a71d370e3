"""Stored trades with their legs put together, for comparing them with the rows of a file."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from foundation import db
from settlement.rules.trade_rows import TradeRow

_SELECT = """
    SELECT t.id, t.trade_id, t.trade_date, t.contract_id, t.buyer_id, t.seller_id, t.quantity, t.price, t.mode,
        t.serial, t.is_one_sided, t.source_id, t.line, s.sha256, c.id, c.with_import
    FROM settlement_trade t LEFT JOIN settlement_cancellation c ON c.trade_id = t.id
    JOIN foundation_source s ON s.id = t.source_id WHERE
"""


class _Leg(NamedTuple):
    """One row of `_SELECT`."""

    pk: int
    trade_id: str
    day: date
    contract: int
    buyer: int
    seller: int
    quantity: int
    price: int
    mode: str
    serial: int
    is_one_sided: bool
    source_id: int
    line: int
    sha256: str
    cancellation_id: int | None
    with_import: bool | None


class StoredTrade(NamedTuple):
    # That of its first leg. It is 0 for a row of the file at hand that is not stored yet.
    pk: int
    row: TradeRow
    is_one_sided: bool
    last_serial: int = 0
    source_id: int = 0
    # The hash of the file that brought it. A trade that was typed has none.
    sha256: str = ""
    is_cancelled: bool = False
    is_cancelled_with_import: bool = False


def with_ids(trade_ids: Sequence[str], plain_ids: Sequence[str]) -> list[StoredTrade]:
    """Returns the trades that have one of these ids, or that a spreadsheet would give one of the plain ids."""
    legs = _legs(*db.one_of("t.trade_id", trade_ids))
    if plain_ids:
        legs += _legs(*db.one_of("t.plain_id", plain_ids))
    return _as_trades(legs)


def with_ids_between(first: str, last: str) -> list[StoredTrade]:
    """Returns the trades whose ids sort from `first` to `last`."""
    return _as_trades(_legs("t.trade_id BETWEEN %s AND %s", [first, last]))


def _legs(condition: str, parameters: Sequence[object]) -> list[_Leg]:
    return list(map(_Leg._make, db.select(f"{_SELECT} {condition}", parameters)))


def _as_trades(legs: list[_Leg]) -> list[StoredTrade]:
    """The legs of one trade share their id, file and line. The oldest trade comes first."""
    legs_by_trade: dict[tuple[str, int, int], list[_Leg]] = defaultdict(list)
    for leg in sorted(set(legs)):
        legs_by_trade[leg.trade_id, leg.source_id, leg.line].append(leg)
    return [_as_trade(own_legs) for own_legs in legs_by_trade.values()]


def _as_trade(legs: list[_Leg]) -> StoredTrade:
    first = legs[0]
    contract = first.contract if len(legs) == 1 else tuple(leg.contract for leg in legs)
    day = first.day.isoformat()
    return StoredTrade(
        pk=first.pk,
        row=TradeRow(first.trade_id, day, contract, first.buyer, first.seller, first.quantity, first.price, first.mode),
        is_one_sided=bool(first.is_one_sided),
        last_serial=legs[-1].serial,
        source_id=first.source_id,
        sha256=first.sha256,
        is_cancelled=first.cancellation_id is not None,
        is_cancelled_with_import=bool(first.with_import),
    )
