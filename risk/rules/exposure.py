"""A book's undelivered MWh as vectors, so that years of days can be replayed at once."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING

from contracts.rules.market import Contract
from foundation.days import DAY
from foundation.exact import VOLUME_PLACES
from risk.rules.moves import FURTHEST, month_number
from settlement.rules import margins

if TYPE_CHECKING:
    from risk.rules.moves import Array


@lru_cache(maxsize=8192)
def _one_contract(contract: Contract, first: date | None, origin: int) -> Array:
    """From the day `first` on, or the whole of it."""
    import numpy as np

    volumes = np.zeros(FURTHEST + 1)
    for (month, _index), volume in margins.exposure({contract: (1, 0)}, (first or contract.period.first) - DAY).items():
        volumes[months_ahead(month, origin)] += volume
    return volumes


def months_ahead(month: date, origin: int) -> int:
    """Days that are delivered before the next session count with its month."""
    return min(max(month_number(month) - origin, 0), FURTHEST)


def by_months_ahead(book: margins.Book, day: date, next_session: date) -> dict[str, Array]:
    """For each index that is held, its MWh in the month of the next session and in each later one."""
    import numpy as np

    origin, tomorrow = month_number(next_session), day + DAY
    held: dict[str, tuple[list[int], list[Array]]] = defaultdict(lambda: ([], []))
    for contract, (quantity, _cost) in book.items():
        quantities, volumes = held[contract.product.index]
        quantities.append(quantity)
        volumes.append(_one_contract(contract, None if contract.period.first > day else tomorrow, origin))
    # Whole units are exact as floats, so a book that is flat has no index.
    net = {index: np.array(quantities, float) @ np.array(volumes) for index, (quantities, volumes) in held.items()}
    return {index: net[index] / 10**VOLUME_PLACES for index in sorted(net) if net[index].any()}


def is_open(book: margins.Book, day: date) -> bool:
    """Whether any one contract has MWh left to deliver after the day, whatever the others net it to."""
    return any(any(margins.exposure({contract: held}, day).values()) for contract, held in book.items())
