"""How many futures stand for a month of a profile's hours."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from risk.rules.moves import Array

# In €/MWh. Dividing by a mean price near zero would give any size at all.
LOWEST_MEAN_PRICE = 1


def closest_sizes(mwh: Array, base: Array, solar: Array) -> tuple[float, float]:
    """Returns the numbers of base and of solar contracts whose hours come closest to `mwh`, by least squares."""
    import numpy as np

    shapes = np.array([base, solar])
    base_size, solar_size = np.linalg.solve(shapes @ shapes.T, shapes @ mwh).tolist()
    return base_size, solar_size


def size_by_value(mwh: Array, base: Array, prices: Array) -> float | None:
    """Returns the number of base contracts that is worth what `mwh` is, or None where that is no hedge.

    In a cheap month, the cost of the shape can outweigh the mean price. A plant would then count as a large consumer.
    """
    if prices.mean() < LOWEST_MEAN_PRICE:
        return None
    size = float(mwh @ prices / (base @ prices))
    all_energy = size_by_volume(abs(mwh), base)
    # For a plant, this allows a capture price from zero to twice the mean price.
    is_near_its_volume = abs(size - size_by_volume(mwh, base)) <= all_energy
    return size if is_near_its_volume else None


def size_by_volume(mwh: Array, base: Array) -> float:
    """Returns the number of base contracts that delivers as much as `mwh`."""
    return float(mwh.sum() / base.sum())
