"""Writes the trades of one file, with the cancellations and amendments that it brings."""

from dataclasses import dataclass

from django.db.models import Min

from foundation import db
from foundation.operations import Origin
from settlement.models import Alias, Amendment, Cancellation, Trade
from settlement.operations.trade_checks import CONTENTS, Session
from settlement.operations.trade_ids import HeldTrades
from settlement.queries.stored_trades import StoredTrade
from settlement.rules.codes import plain_id
from settlement.rules.trade_rows import TradeRow
from settlement.rules.trades import PRICE_ROOM

_COLUMNS = [*CONTENTS, "plain_id", "serial", "is_one_sided", "booked_as", "line", "time", "source_id"]
# Nearly always empty, false or zero, which is also what the table puts into a column that is not written.
_MOSTLY_EMPTY = ("plain_id", "serial", "is_one_sided", "booked_as", "time")


@dataclass(slots=True)
class NewTrade:
    line: int
    row: TradeRow
    session: Session
    is_one_sided: bool
    time: str = ""
    replaces: StoredTrade | None = None
    # The id of the file's row, where the trade keeps another.
    alias: str = ""


class TradeWriter:
    """The caller holds the write lock."""

    def __init__(self, origin: Origin, held: HeldTrades) -> None:
        self._origin = origin
        self._held = held
        # How much the new trades could earn or lose, in the units of volume times price.
        self.size = 0

    def insert(self, trades: list[NewTrade]) -> None:
        """Writes trades whose ids `HeldTrades` has loaded, and so knows the serials of."""
        if not trades:
            return
        source = self._origin.source_id()
        # Plain tuples in the order of `_COLUMNS`, since there may be millions.
        legs: list[tuple[object, ...]] = []
        for trade in trades:
            trade_id, day, _contract, buyer, seller, quantity, price, mode = trade.row
            session = trade.session
            self.size += quantity * session.nominal * (abs(price) + PRICE_ROOM)
            plain = plain_id(trade_id)
            other_spelling = None if plain == trade_id else plain
            for leg in session.leg_ids:
                serial = self._held.next_serial(trade_id)
                contents = (trade_id, day, leg, buyer, seller, quantity, price, mode)
                identity = (other_spelling, serial, trade.is_one_sided, session.booked_as)
                place_in_file = (trade.line, trade.time or None, source)
                legs.append(contents + identity + place_in_file)
        _insert_legs(legs)

    def write(self, trades: list[NewTrade], reason: str) -> None:
        """Writes any trades. Those that they replace are cancelled for this reason."""
        for some in db.chunks(trades, 2000):
            self.cancel([trade.replaces for trade in some if trade.replaces], reason)
            before = db.last_id(Trade)
            self._held.load([trade.row.trade_id for trade in some])
            self.insert(some)
            first_legs = dict(Trade.objects.filter(pk__gt=before).values_list("line").annotate(Min("pk")))
            amendments = []
            aliases = []
            for trade in some:
                if trade.replaces:
                    amendments.append(Amendment(old_id=trade.replaces.pk, new_id=first_legs[trade.line]))
                if trade.alias:
                    aliases.append(Alias(trade_id=first_legs[trade.line], row_id=trade.alias, time=trade.time))
            Amendment.objects.bulk_create(amendments)
            Alias.objects.bulk_create(aliases)

    def cancel(self, trades: list[StoredTrade], reason: str) -> None:
        """Cancels every leg of these trades."""
        cancellations = []
        for trade in trades:
            for pk in trade.leg_pks:
                cancellations.append(Cancellation(trade_id=pk, reason=reason, actor=self._origin.actor))
        Cancellation.objects.bulk_create(cancellations, batch_size=2000)


def _insert_legs(legs: list[tuple[object, ...]]) -> None:
    """Leaves out the columns that are empty throughout: SQLite's driver is slowest at passing None and False."""
    values_by_column = dict(zip(_COLUMNS, zip(*legs, strict=True), strict=True))
    for column in _MOSTLY_EMPTY:
        if not any(values_by_column[column]):
            del values_by_column[column]
    rows = zip(*values_by_column.values(), strict=True)
    db.insert(Trade, list(values_by_column), rows)
