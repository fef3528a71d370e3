"""A trade as a file or a form gives it, and as the table of trades holds it."""

from datetime import date
from typing import NamedTuple

from foundation.exact import Price


class GivenTrade(NamedTuple):
    """A trade in its author's words. A blank buyer or seller is the clearing house."""

    trade_id: str
    day: date
    contract: str
    buyer: str
    seller: str
    quantity: int
    price: Price
    mode: str


class TradeRow(NamedTuple):
    """A checked trade, with the database's ids in place of names."""

    trade_id: str
    # As ISO text, which is how it is written.
    day: str
    # A trade with several legs, such as a PPA strip, has the ids of them all.
    contract: int | tuple[int, ...]
    buyer: int
    seller: int
    quantity: int
    price: Price
    mode: str

    @property
    def legs(self) -> tuple[int, ...]:
        """Returns the ids of the contracts that it is booked in."""
        return self.contract if isinstance(self.contract, tuple) else (self.contract,)

    def has_terms_of(self, other: "TradeRow") -> bool:
        """Returns whether the two agree in everything but their ids."""
        # Slices, because this runs for every row of a sheet that comes again.
        return self[1:] == other[1:]
