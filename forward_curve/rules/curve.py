"""A finished hourly curve, and what became of each quote."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property

from contracts.rules.market import Contract
from contracts.rules.products import Profile
from forward_curve.rules.coverage import Days, uncovered, within
from forward_curve.rules.hours import Floats


class Fate(StrEnum):
    MET = "met"
    CONTRADICTED = "contradicted"
    WITHOUT_BASE = "without-base"


@dataclass(frozen=True)
class CurveQuote:
    """A settlement price, and the curve's mean over the same hours. That is None if the curve lacks some of them."""

    contract: Contract
    price: Decimal
    mean: float | None
    fate: Fate

    @property
    def is_met(self) -> bool:
        """Returns whether the curve's mean is within a tick of the price."""
        return self.fate == Fate.MET


@dataclass(frozen=True, eq=False)
class FittedCurve:
    """A zone's price for each hour from `first` to `last`, as the quotes of the trading day `on` give it."""

    zone: str
    on: date
    first: date
    last: date
    # In €/MWh. The hours of `unpriced` days are NaN.
    hours: Floats
    quotes: tuple[CurveQuote, ...]
    # Days that no base quote covers. The near ones are estimated, and the others have no price.
    estimated: tuple[Days, ...]
    unpriced: tuple[Days, ...]
    # Spain's solar and peak quotes, in Portugal's curve. They shape its hours, but it does not meet them.
    borrowed: tuple[CurveQuote, ...] = ()
    # The months of the year, from 1 to 12, of which no past prices are held, nor of a month beside them.
    unseen_months: frozenset[int] = frozenset()

    def is_priced(self, first: date, last: date) -> bool:
        """Returns whether all of these days have prices."""
        return self.first <= first and last <= self.last and not within(self.unpriced, first, last)

    @property
    def has_solar(self) -> bool:
        """Returns whether a solar quote shaped any of its days."""
        return bool(self._shaping(Profile.SOLAR))

    @property
    def has_peak(self) -> bool:
        """Returns whether a peak quote shaped any of its days."""
        return bool(self._shaping(Profile.PEAK))

    def has_solar_for(self, first: date, last: date) -> bool:
        """Returns whether solar quotes shaped all of these days."""
        return not self.without_solar(first, last)

    def without_solar(self, first: date, last: date) -> list[Days]:
        """Returns the runs of these days that no solar quote shaped."""
        return within(self._never_solar, first, last)

    @cached_property
    def _never_solar(self) -> list[Days]:
        """A page asks about one month after another."""
        return uncovered(self._shaping(Profile.SOLAR), date.min, date.max)

    def _shaping(self, profile: Profile) -> list[Contract]:
        met = [quote.contract for quote in self.quotes + self.borrowed if quote.is_met]
        return [contract for contract in met if contract.product.profile == profile]
