"""A book's undelivered MWh as vectors, so that years of days can be replayed at once."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING

from contracts.rules.market import Contract
from foundation.days import DAY
from foundation.exact import ONE_MWH, Price
from risk.rules.moves import FURTHEST, month_number
from settlement.rules import margins

if TYPE_CHECKING:
    from risk.rules.moves import Array


@lru_cache(maxsize=8192)
def _one_contract(contract: Contract, first: date | None, origin: int) -> bytes:
    """Returns one contract's volumes by months ahead: from the day `first` on, or the whole of it.

    They are the bytes of an array, since joining those is several times quicker than stacking arrays.
    """
    import numpy as np

    eve = (first or contract.period.first) - DAY
    exposure = margins.exposure({contract: (1, Price(0))}, eve)
    volumes = np.zeros(FURTHEST + 1)
    for (month, _index), volume in exposure.items():
        volumes[months_ahead(month, origin)] += volume
    return volumes.tobytes()


def months_ahead(month: date, origin: int) -> int:
    """Returns how many months one lies after month number `origin`. Earlier months count with that one."""
    return min(max(month_number(month) - origin, 0), FURTHEST)


def by_months_ahead(
    book: margins.Book, day: date, next_session: date, beside: margins.Exposure | None = None
) -> dict[str, Array]:
    """Returns, for each index that is held, its MWh in the month of the next session and in each later one.

    `beside` is exposure that comes from no contract.
    """
    import numpy as np

    origin = month_number(next_session)
    tomorrow = day + DAY
    quantities: dict[str, list[int]] = defaultdict(list)
    volumes: dict[str, list[bytes]] = defaultdict(list)
    for contract, (quantity, _cost) in book.items():
        index = contract.product.index
        undelivered_from = None if contract.period.first > day else tomorrow
        quantities[index].append(quantity)
        volumes[index].append(_one_contract(contract, undelivered_from, origin))
    nets: dict[str, Array] = defaultdict(lambda: np.zeros(FURTHEST + 1))
    for index, held in quantities.items():
        row_for_each_contract = np.frombuffer(b"".join(volumes[index])).reshape(len(held), -1)
        nets[index] = np.array(held, float) @ row_for_each_contract
    for (month, index), volume in (beside or {}).items():
        nets[index][months_ahead(month, origin)] += volume
    mwh = {}
    for index, net in sorted(nets.items()):
        # Whole units are exact as floats, so a book that is flat has no index.
        if np.count_nonzero(net):
            mwh[index] = net / ONE_MWH
    return mwh


def is_open(book: margins.Book, day: date) -> bool:
    """Returns whether any one contract has MWh left to deliver after the day, whatever the others net it to."""
    for contract, position in book.items():
        exposure = margins.exposure({contract: position}, day)
        if any(exposure.values()):
            return True
    return False
