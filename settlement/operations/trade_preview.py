"""The first rows of a file of trades as they were understood, for a person to check."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from contracts.queries.prices import PriceMoves
from contracts.rules.market import Market
from foundation.exact import price_decimal, volume_decimal
from settlement.queries.trades import recent_price
from settlement.rules.sizes import in_mw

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
    # new, held, cancelled, doubtful or refused
    state: str
    note: str


class Sampler:
    """Keeps the first rows, and after them those that need a look."""

    def __init__(self, market: Market, rows: list[Previewed]) -> None:
        self._market, self._rows, self._moves = market, rows, PriceMoves(market)

    def add(self, line: int, values: Sequence[Any], state: str, note: str = "") -> None:
        if len(self._rows) >= (_MOST_ROWS if note else _FIRST_ROWS):
            return
        trade_id, day, name, buyer, seller, quantity, price, _mode = values
        mw = mwh = distance = None
        shown = price_decimal(price)
        if self._market.knows(name):
            contract = self._market.named(name)
            name, shown, mwh = contract.name, contract.price(price), volume_decimal(quantity * contract.nominal)
            mw = in_mw(quantity, contract.product)
            if recent := recent_price(self._moves, contract, day):
                distance = contract.price(price - recent[1])
        who = (" \u2190 ".join(filter(None, (buyer, seller))), "buy" if buyer else "sell")
        self._rows.append(Previewed(line, trade_id, day, *who, name, quantity, mw, mwh, shown, distance, state, note))
