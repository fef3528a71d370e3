"""What the readers of trades and of positions give."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from foundation.errors import Problems
from settlement.readers.book_tables import book_table as book_table
from settlement.rules.trade_rows import GivenTrade
from tabular.layouts import Doubt
from tabular.sheets import Row


class Untraded(NamedTuple):
    """A row that is marked as cancelled or as not traded. It may stand for a trade that was booked earlier."""

    line: int
    trade_id: str
    buyer: str
    seller: str
    # None where the row is not complete enough to be a trade.
    trade: GivenTrade | None
    time: str = ""
    # Whether its state says that it was undone. An order that is still working has undone nothing.
    is_cancelled: bool = False


@dataclass
class Asides:
    """What a book says beside its trades. It is filled as the rows are read."""

    untraded: list[Untraded] = field(default_factory=list)
    # By line, the time of day of rows that have no id. It tells one fill from another with the same terms.
    times: dict[int, str] = field(default_factory=dict)
    # Whether the rows are orders with a filled size. Both its size and its price change as an order fills.
    has_fills: bool = False


@dataclass
class TradeReading:
    """`rows` is read as it is stored, so that a million trades are never in memory at once."""

    rows: Iterable[Row]
    problems: Problems = field(default_factory=Problems)
    notes: list[str] = field(default_factory=list)
    last_line: int = 0
    # The id of a row with a blank side is then unique within its account, not within the market.
    one_sided: bool = False
    asides: Asides = field(default_factory=Asides)
    # What was taken for granted, with a note. A page can ask it instead.
    assumed: list[Doubt] = field(default_factory=list)
