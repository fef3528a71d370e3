"""The first rows of a file of trades as they were understood, for a person to check."""

from bisect import insort
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from contracts.queries.prices import PriceMoves
from contracts.rules.market import Market
from foundation.exact import Price, Volume, price_decimal, volume_decimal
from settlement.queries.trades import recent_price
from settlement.rules.sizes import in_mw
from settlement.rules.trade_rows import GivenTrade

_FIRST_ROWS, _MOST_ROWS = 12, 40


class Previewed(NamedTuple):
    line: int
    trade_id: str
    day: date
    account: str
    side: str
    contract: str
    quantity: int
    # None for gas, and for a contract that is not known.
    mw: Decimal | None
    mwh: Decimal | None
    price: Decimal
    # The price less that day's settlement price, or the week's latest.
    distance: Decimal | None
    # new, held, cancelled, doubtful, refused, question, updated or skipped
    state: str
    note: str


class Sampler:
    """Keeps the first rows, and after them those that need a look, in the order of the file."""

    def __init__(self, market: Market, rows: list[Previewed]) -> None:
        self._market = market
        self._rows = rows
        self._moves = PriceMoves(market)
        self._noted = 0

    def add(self, line: int, values: Sequence[object], state: str, note: str = "", *, rank: int | None = None) -> None:
        """Keeps the row if it is to be shown. `rank` is its place in the file, for rows that come out of order."""
        if rank is None:
            rank = len(self._rows)
        if rank >= _FIRST_ROWS:
            if not note or self._noted >= _MOST_ROWS - _FIRST_ROWS:
                return
            self._noted += 1
        previewed = self._previewed(line, GivenTrade._make(values), state, note)
        insort(self._rows, previewed, key=attrgetter("line"))

    def _previewed(self, line: int, trade: GivenTrade, state: str, note: str) -> Previewed:
        name = trade.contract
        price = price_decimal(trade.price)
        mw = mwh = distance = None
        if self._market.knows(name):
            contract = self._market.named(name)
            name = contract.name
            price = contract.price(trade.price)
            mw = in_mw(trade.quantity, contract.product)
            mwh = volume_decimal(Volume(trade.quantity * contract.nominal))
            if recent := recent_price(self._moves, contract, trade.day):
                _day, market_price = recent
                distance = contract.price(Price(trade.price - market_price))
        return Previewed(
            line=line,
            trade_id=trade.trade_id,
            day=trade.day,
            account=" \u2190 ".join(filter(None, (trade.buyer, trade.seller))),
            side="buy" if trade.buyer else "sell",
            contract=name,
            quantity=trade.quantity,
            mw=mw,
            mwh=mwh,
            price=price,
            distance=distance,
            state=state,
            note=note,
        )
