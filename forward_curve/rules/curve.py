"""A finished hourly curve, and what must be said about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from contracts.rules.market import Contract
from contracts.rules.products import Profile
from forward_curve.rules.coverage import Days, uncovered, within
from forward_curve.rules.hours import Floats, span
from forward_curve.rules.refusals import NoCurve
from foundation.days import each_day
from foundation.messages import joined
from foundation.messages import message as _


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

    @property
    def why_left_out(self) -> str:
        """Returns a sentence that names the contract and says why it was left out, or nothing if it was met."""
        if self.fate == Fate.CONTRADICTED:
            reason = _("{contract} was left out, because its price is {price} and the shorter contracts give {mean}.")
            return reason.format(contract=self.contract.name, price=self.price, mean=f"{self.mean:.3f}")
        if self.fate == Fate.WITHOUT_BASE:
            reason = _("{contract} was left out, because some of its days have no base price in its zone.")
            return reason.format(contract=self.contract.name)
        return ""


@dataclass(frozen=True, eq=False)
class HourlyCurve:
    """A zone's price for each hour from `first` to `last`, as the quotes of the trading day `on` give it."""

    zone: str
    on: date
    first: date
    last: date
    # In €/MWh. Read it through `prices`, since the hours of `unpriced` days hold no price.
    hours: Floats
    quotes: tuple[CurveQuote, ...]
    # Days that no base quote covers. The near ones are estimated, and the others have no price.
    estimated: tuple[Days, ...]
    unpriced: tuple[Days, ...]
    # Spain's solar and peak quotes, in Portugal's curve. They shape its hours, but it does not meet them.
    borrowed: tuple[CurveQuote, ...] = ()
    # The months of the year, from 1 to 12, of which no past prices are held, nor of a month beside them.
    unseen_months: frozenset[int] = frozenset()

    def prices(self, first: date, last: date) -> Floats:
        """Returns the price of each hour of these days, read-only. Raises `NoCurve` if any day is not priced."""
        if first < self.first:
            reason = _("The curve of {on} starts on {first}, so it has no price for {day}.")
            raise NoCurve(reason.format(on=self.on, first=self.first, day=first))
        if within(self.unpriced, first, last):
            raise NoCurve(self._why_unpriced(self.unpriced))
        if last > self.last:
            reason = _("On {on}, no base price of {zone} is held for the days after {last}, so the curve ends there.")
            raise NoCurve(reason.format(on=self.on, zone=self.zone, last=self.last))
        return self.hours[span(self.first, first, last)]

    def is_priced(self, first: date, last: date) -> bool:
        """Returns whether `prices` has all of these days."""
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
        return not uncovered(self._shaping(Profile.SOLAR), first, last)

    @property
    def remarks(self) -> list[str]:
        """Returns the messages that a figure must show if it rests on the whole curve."""
        return self.remarks_for(self.first, self.last)

    def remarks_for(self, first: date, last: date) -> list[str]:
        """Returns the messages that a figure must show if it rests only on these days."""
        first, last = max(first, self.first), min(last, self.last)
        remarks = self._about_the_sun(first, last)
        if self.unseen_months and any(day.month in self.unseen_months for day in each_day(first, last)):
            remark = _(
                "The day-ahead prices of {zone} that are held up to {on} do not cover a whole year, "
                "so some months take the hourly shape of other seasons."
            )
            remarks.append(remark.format(zone=self.zone, on=self.on))
        if estimated := within(self.estimated, first, last):
            remark = _("No base contract is priced for {days}, so the price level of those days is an estimate.")
            remarks.append(remark.format(days=_in_words(estimated)))
        if unpriced := within(self.unpriced, first, last):
            remarks.append(self._why_unpriced(unpriced))
        for quote in self.quotes + self.borrowed:
            period = quote.contract.period
            if quote.fate == Fate.CONTRADICTED and period.first <= last and first <= period.last:
                remarks.append(quote.why_left_out)
        return remarks

    def _about_the_sun(self, first: date, last: date) -> list[str]:
        gaps = uncovered(self._shaping(Profile.SOLAR), first, last)
        if not gaps:
            return []
        if not self.has_solar:
            remark = _(
                "No solar price could be used on {on}, so the sunny hours follow past prices. "
                "That can overprice a solar plant."
            )
            return [remark.format(on=self.on)]
        remark = _("No solar price could be used for {days}, so the sunny hours of those days follow past prices.")
        return [remark.format(days=_in_words(gaps))]

    def _why_unpriced(self, gaps: Iterable[Days]) -> str:
        reason = _("On {on}, no base price of {zone} is held for {days}, so the curve leaves those days out.")
        return reason.format(on=self.on, zone=self.zone, days=_in_words(gaps))

    def _shaping(self, profile: Profile) -> list[Contract]:
        met = [quote.contract for quote in self.quotes + self.borrowed if quote.is_met]
        return [contract for contract in met if contract.product.profile == profile]


def _in_words(runs: Iterable[Days]) -> str:
    parts = []
    for first, last in runs:
        parts.append(str(first) if first == last else _("{first} to {last}").format(first=first, last=last))
    return joined(", ", parts)
