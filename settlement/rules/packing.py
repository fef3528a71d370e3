"""An account's positions as bytes: one row a day instead of hundreds."""

import struct
from functools import reduce
from operator import iconcat

from settlement.rules.day import Positions


def pack(positions: Positions) -> bytes:
    """Little-endian 64-bit integers: all contract ids, then each one's quantity and cost."""
    return struct.pack(f"<{3 * len(positions)}q", *reduce(iconcat, positions.values(), list(positions)))


def unpack(packed: bytes) -> Positions:
    return dict(zip(contracts_in(packed), struct.iter_unpack("<qq", packed[len(packed) // 3 :]), strict=True))


def contracts_in(packed: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(packed) // 24}q", packed)
