"""Stored trades with their legs put together, for comparing them with the rows of a file."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

from foundation import db
from foundation.exact import Price
from settlement.models import Amendment
from settlement.rules.trade_rows import TradeRow

_SELECT = """
    SELECT t.id, t.trade_id, t.trade_date, t.contract_id, t.buyer_id, t.seller_id, t.quantity, t.price, t.mode,
        t.serial, t.is_one_sided, t.source_id, t.line, t.time, s.name, s.sha256, c.id, c.with_import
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
    price: Price
    mode: str
    serial: int
    is_one_sided: bool
    source_id: int
    line: int
    time: str | None
    file_name: str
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
    line: int = 0
    time: str = ""
    file_name: str = ""
    leg_pks: tuple[int, ...] = ()


def with_ids(trade_ids: Sequence[str], plain_ids: Sequence[str]) -> list[StoredTrade]:
    """Returns the trades that have one of these ids, or that a spreadsheet would give one of the plain ids."""
    legs = _legs(*db.one_of("t.trade_id", trade_ids))
    if plain_ids:
        legs += _legs(*db.one_of("t.plain_id", plain_ids))
    return _as_trades(legs)


def with_ids_between(first: str, last: str) -> list[StoredTrade]:
    """Returns the trades whose ids sort from `first` to `last`."""
    return _as_trades(_legs("t.trade_id BETWEEN %s AND %s", [first, last]))


def on_day(day: str) -> list[StoredTrade]:
    """Returns the trades of a day, cancelled ones too."""
    return _as_trades(_legs("t.trade_date = %s", [day]))


def contracts_traded_on(day: str, newest: int) -> set[int]:
    """Returns the contracts of the day's trades, up to the trade `newest`."""
    # `id + 0` keeps the planner on the date's index.
    sql = "SELECT DISTINCT contract_id FROM settlement_trade WHERE trade_date = %s AND id + 0 <= %s"
    return {contract for (contract,) in db.select(sql, [day, newest])}


def with_leg(pk: int) -> StoredTrade:
    """Returns the trade of which this row is a leg."""
    namesakes = _legs("t.trade_id = (SELECT trade_id FROM settlement_trade WHERE id = %s)", [pk])
    return next(trade for trade in _as_trades(namesakes) if pk in trade.leg_pks)


class Versions:
    """Follows trades through their amendments."""

    @cached_property
    def _successors(self) -> dict[int, int]:
        return dict(Amendment.objects.values_list("old", "new"))

    def was_amended(self, pk: int) -> bool:
        """Returns whether the trade with this first leg has a later version."""
        return pk in self._successors

    def last_pk(self, pk: int) -> int:
        """Returns the first leg of the trade's last version."""
        while pk in self._successors:
            pk = self._successors[pk]
        return pk

    def last(self, trade: StoredTrade) -> StoredTrade:
        """Returns the trade's last version, which is the trade itself unless it was amended."""
        return with_leg(self.last_pk(trade.pk)) if self.was_amended(trade.pk) else trade


def _legs(condition: str, parameters: Sequence[object]) -> list[_Leg]:
    return list(map(_Leg._make, db.select(f"{_SELECT} {condition}", parameters)))


def _as_trades(legs: list[_Leg]) -> list[StoredTrade]:
    """The legs of one trade share their id, file and line. The oldest trade comes first."""
    legs_by_trade: dict[tuple[str, int, int], list[_Leg]] = defaultdict(list)
    for leg in sorted(set(legs)):
        legs_by_trade[leg.trade_id, leg.source_id, leg.line].append(leg)
    return [_as_trade(trades_legs) for trades_legs in legs_by_trade.values()]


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
        line=first.line,
        time=first.time or "",
        file_name=first.file_name,
        leg_pks=tuple(leg.pk for leg in legs),
    )
