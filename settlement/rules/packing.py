"""An account's positions as bytes: one row a day instead of hundreds."""

import struct
from collections.abc import Iterator
from functools import reduce
from operator import iconcat

from settlement.rules.day import Positions

_BYTES_AN_ID = 8
# An id, a quantity and a cost.
BYTES_A_POSITION = 3 * _BYTES_AN_ID


def pack(positions: Positions) -> bytes:
    """Returns little-endian 64-bit integers: all contract ids, then each one's quantity and cost."""
    contract_ids = list(positions)
    # This extends the list by each position in turn, faster than a loop would.
    numbers = reduce(iconcat, positions.values(), contract_ids)
    return struct.pack(f"<{len(numbers)}q", *numbers)


def unpack(packed: bytes) -> Positions:
    """Returns the positions that `pack` was given."""
    contract_ids = contracts_in(packed)
    after_the_ids = packed[len(contract_ids) * _BYTES_AN_ID :]
    return dict(zip(contract_ids, struct.iter_unpack("<qq", after_the_ids), strict=True))


def quantities_in(packed: bytes) -> Iterator[tuple[int, int]]:
    """Returns each contract's id with its quantity, without making the positions."""
    count = len(packed) // BYTES_A_POSITION
    numbers = struct.unpack(f"<{3 * count}q", packed)
    return zip(numbers[:count], numbers[count::2], strict=True)


def contracts_in(packed: bytes) -> tuple[int, ...]:
    """Returns the ids of the contracts, without unpacking their positions."""
    count = len(packed) // BYTES_A_POSITION
    return struct.unpack_from(f"<{count}q", packed)
