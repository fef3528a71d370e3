"""Stored trades with their legs put together, for comparing them with the rows of a file."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from contracts.queries.market import stored_contracts
from contracts.rules.market import Market
from foundation import db
from settlement.models import Amendment
from settlement.rules.trade_rows import TradeRow
from settlement.rules.trades import PRICE_ROOM

_SELECT = """
    SELECT t.id, t.trade_id, t.trade_date, t.contract_id, t.buyer_id, t.seller_id, t.quantity, t.price, t.mode,
        t.serial, t.is_one_sided, t.source_id, t.line, t.time, s.name, s.sha256, c.id, c.with_import
    FROM settlement_trade t LEFT JOIN settlement_cancellation c ON c.trade_id = t.id
    JOIN foundation_source s ON s.id = t.source_id WHERE
"""

# One row of `_SELECT`. It stays a plain tuple until `_as_trade` names its values, since there may be millions.
_Leg = tuple[Any, ...]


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


class SoleTrade(NamedTuple):
    """A live trade with one leg, whose id no other trade has."""

    pk: int
    # The values of a `TradeRow`, to which it compares equal.
    row: tuple[object, ...]
    source_id: int
    time: str


def sole_trades(trade_ids: Sequence[str], newest: int) -> dict[str, SoleTrade]:
    """Returns by id those trades up to `newest` that are a `SoleTrade`. It reads far less than `with_ids` does."""
    has_id, parameters = db.one_of("t.trade_id", trade_ids)
    sql = f"""
        SELECT t.id, t.trade_id, t.trade_date, t.contract_id, t.buyer_id, t.seller_id, t.quantity, t.price, t.mode,
            t.source_id, t.time, c.id
        FROM settlement_trade t LEFT JOIN settlement_cancellation c ON c.trade_id = t.id WHERE {has_id}
    """
    trades = {}
    not_sole = set()
    for leg in db.select(sql, parameters):
        pk, trade_id, day, contract, buyer, seller, quantity, price, mode, source_id, time, cancellation_id = leg
        if trade_id in trades or cancellation_id is not None or pk > newest:
            not_sole.add(trade_id)
        row = (trade_id, day.isoformat(), contract, buyer, seller, quantity, price, mode)
        trades[trade_id] = SoleTrade(pk, row, source_id, time or "")
    for trade_id in not_sole:
        del trades[trade_id]
    return trades


def with_ids(trade_ids: Sequence[str], plain_ids: Sequence[str]) -> list[StoredTrade]:
    """Returns the trades that have one of these ids, or that a spreadsheet would give one of the plain ids."""
    legs = _legs(*db.one_of("t.trade_id", trade_ids))
    if plain_ids:
        legs = list({*legs, *_legs(*db.one_of("t.plain_id", plain_ids))})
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


def size_up_to(market: Market, newest: int) -> int:
    """Returns how much the trades up to `newest` could earn or lose in all, in the units of volume times price."""
    sql = "SELECT contract_id, SUM(quantity * 1.0 * (ABS(price) + %s)) FROM settlement_trade WHERE id <= %s GROUP BY 1"
    weights = db.select(sql, [PRICE_ROOM, newest])
    if not weights:
        return 0
    contracts = stored_contracts(market)
    return sum(int(weight) * contracts[contract].nominal for contract, weight in weights)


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
    return db.select(f"{_SELECT} {condition}", parameters)


def _as_trades(legs: list[_Leg]) -> list[StoredTrade]:
    """The legs of one trade share their id, file and line. The oldest trade comes first."""
    trades: dict[tuple[str, int, int], StoredTrade] = {}
    for leg in map(_as_trade, sorted(legs)):
        key = leg.row.trade_id, leg.source_id, leg.line
        trades[key] = _joined(trades[key], leg) if key in trades else leg
    return list(trades.values())


def _as_trade(leg: _Leg) -> StoredTrade:
    """A trade that has only this leg."""
    pk, trade_id, day, contract, buyer, seller, quantity, price, mode = leg[:9]
    serial, is_one_sided, source_id, line, time, file_name, sha256, cancellation_id, with_import = leg[9:]
    row = TradeRow(trade_id, day.isoformat(), contract, buyer, seller, quantity, price, mode)
    is_cancelled = cancellation_id is not None
    # Passing these by name would take twice as long.
    return StoredTrade(
        pk,
        row,
        bool(is_one_sided),
        serial,
        source_id,
        sha256,
        is_cancelled,
        bool(with_import),
        line,
        time or "",
        file_name,
        (pk,),
    )


def _joined(trade: StoredTrade, leg: StoredTrade) -> StoredTrade:
    row = trade.row._replace(contract=trade.row.legs + leg.row.legs)
    return trade._replace(row=row, last_serial=leg.last_serial, leg_pks=trade.leg_pks + leg.leg_pks)
