"""Which contracts can hedge the energy of a zone."""

from indexes.rules.catalogue import INDEXES
from indexes.rules.curves import IBERIA


def region(zone: str) -> set[str]:
    """Returns the zones whose prices move with this one's. Spain and Portugal count as one."""
    return set(IBERIA) if zone in IBERIA else {zone}


def follows_any(index: str, zones: set[str]) -> bool:
    """Returns whether an index is made from the prices of any of these zones."""
    return not zones.isdisjoint(INDEXES[index].zones)
