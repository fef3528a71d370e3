"""Ids for rows that have none."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from hashlib import blake2b

from settlement.rules.codes import fold_code
from settlement.rules.trades import OPENING
from tabular.sheets import Row


def with_ids(rows: Iterable[Row], plain_mode: Callable[[str], str] = str) -> Iterator[Row]:
    """Yields the rows, and gives an id to each that has none.

    An id comes from what the row means and its count among equal rows, so no layout changes it.
    Stored trades are recognised by these ids: were they made another way, old sheets would be booked twice.
    """
    counts: dict[str, int] = {}
    code = lru_cache(maxsize=4096)(fold_code)
    mode_of = lru_cache(maxsize=64)(plain_mode)
    stamp = lru_cache(maxsize=None)(lambda day: f"{day:%y%m%d}")
    for line, values in rows:
        trade_id, day, name, buyer, seller, quantity, price, mode = values
        if not trade_id:
            mode = mode_of(mode)
            contents = f"{name}\n{code(buyer)}\n{code(seller)}\n{quantity}\n{price}\n{mode}"
            digest = blake2b(contents.encode(errors="replace"), digest_size=6).hexdigest()
            made = f"{'P' if mode == OPENING else 'T'}{stamp(day)}-{digest}"
            count = counts[made] = counts.get(made, 0) + 1
            values[0] = made if count == 1 else f"{made}-{count}"
        yield line, values
