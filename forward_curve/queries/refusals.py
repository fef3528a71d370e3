"""The curve's refusal. It stands alone, so that catching it does not load NumPy."""

from foundation.errors import Refusal


class NoCurve(Refusal):
    """There is no curve for that zone and day, or it has no price for the days that were asked for."""
