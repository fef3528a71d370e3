"""The energy and the prices of each day that an agreement covers: as delivered, as expected, or with what lacks."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from forward_curve.queries.curves import NoCurve, curve_on
from forward_curve.queries.extracts import latest_curve_day, latest_day
from foundation.days import DAY
from foundation.exact import Price
from foundation.messages import message as _
from indexes.rules.curves import EURO, Curve
from risk.models import Profile
from risk.queries import capture
from risk.queries.expected import Expected
from risk.queries.profiles import hours_by_day
from risk.rules.agreements import Cover
from risk.rules.profiles import MWH, Hour, total_of

if TYPE_CHECKING:
    from forward_curve.queries.hourly_curve import HourlyCurve


class CoveredDay(NamedTuple):
    day: date
    cover: Cover
    hours: Sequence[Hour] | None
    prices: Curve | None
    is_estimated: bool = False
    # Why the day cannot be worked out whole, if it cannot.
    lacks: Sequence[str] = ()


class CoveredDays:
    """Finds a profile's energy and prices. It keeps what it has read, so make a new one for each request."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._expected = Expected(profile)

    def of(self, covers: Mapping[date, Cover]) -> Iterator[CoveredDay]:
        """Yields each of these days with its energy and its prices."""
        first, last = min(covers), max(covers)
        spot = capture.spot_by_day(self._profile.zone, first, last)
        # Later days are estimated, whatever hours the profile has for them.
        last_not_estimated = min(last, max([self._last_past_day, *spot]))
        held = hours_by_day(self._profile, first, last_not_estimated)
        if last > self._last_past_day:
            self._expected.read(max(first, self._last_past_day), last)
        for day, cover in covers.items():
            hours, prices = held.get(day), spot.get(day)
            if prices is None and day > self._last_past_day:
                yield self._estimated(day, cover)
                continue
            lacks = self._what_lacks(hours, prices)
            if lacks and day > self._last_past_day:
                yield self._estimated(day, cover)
            else:
                yield CoveredDay(day, cover, hours, prices, lacks=lacks)

    def remarks_on_estimates(self, first: date, last: date) -> list[str]:
        """Returns what must be said of the estimates for these days."""
        if isinstance(self._curve, NoCurve):
            return []
        remark = _("From {first}, the figures are estimates: the expected energy on the hourly curve of {day}.")
        return [remark.format(first=first, day=self._curve.on), *self._curve.remarks_for(first, last)]

    @cached_property
    def _curve(self) -> "HourlyCurve | NoCurve":
        try:
            return curve_on(self._profile.zone, latest_curve_day(self._profile.zone))
        except NoCurve as refusal:
            return refusal

    @cached_property
    def _last_past_day(self) -> date:
        """Up to this day a gap is named, and never estimated, even if the curve is older."""
        span = capture.covered(self._profile)
        last_session = latest_day()
        # The last day with figures may still be filling.
        return max(last_session, span[1] - DAY) if span else last_session

    def _what_lacks(self, hours: Sequence[Hour] | None, prices: Curve | None) -> list[str]:
        lacks: list[str] = []
        if not hours or total_of(hours) is None:
            lacks.append(_("The profile lacks some hours that have been delivered."))
        if not prices or not prices.is_complete:
            lacks.append(_("Some day-ahead prices of {zone} are not held.").format(zone=self._profile.zone))
        return lacks

    def _estimated(self, day: date, cover: Cover) -> CoveredDay:
        """Estimates are put into whole units, so that they add up as delivered hours do."""
        curve = self._curve
        if isinstance(curve, NoCurve):
            return CoveredDay(day, cover, None, None, lacks=[curve.message])
        if not curve.is_priced(day, day):
            reason = _("The hourly curve of {day} has no price for some of the days.").format(day=curve.on)
            return CoveredDay(day, cover, None, None, lacks=[reason])
        expected = self._expected.hours(day, day)
        if expected is None:
            reason = _(
                "The expected energy is not known, because the profile does not have this calendar month complete "
                "in any year."
            )
            return CoveredDay(day, cover, None, None, lacks=[reason])
        hours = [round(mwh * MWH) for mwh in expected.tolist()]
        prices = tuple(Price(round(price * EURO)) for price in curve.prices(day, day).tolist())
        return CoveredDay(day, cover, hours, Curve(curve.zone, day, 60, prices), is_estimated=True)
