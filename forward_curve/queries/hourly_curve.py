"""The curve as its readers get it: with refusals and remarks in words, which the rules do not have."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from forward_curve.queries.refusals import NoCurve
from forward_curve.rules.building import NoBaseQuote, build_curve
from forward_curve.rules.coverage import Days, within
from forward_curve.rules.curve import CurveQuote, Fate, FittedCurve
from forward_curve.rules.fitting import Quotes
from forward_curve.rules.hours import Floats, span
from forward_curve.rules.shape import LEAST_MONTHS, History, TooLittleHistory
from foundation.days import each_day
from foundation.messages import joined
from foundation.messages import message as _


class HourlyCurve(FittedCurve):
    """Its messages are made when they are asked for, since one curve is kept for readers of every language."""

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
                remarks.append(why_left_out(quote))
        return remarks

    def _about_the_sun(self, first: date, last: date) -> list[str]:
        gaps = self.without_solar(first, last)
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


def hourly_curve(zone: str, on: date, history: History, quotes: Quotes, *, spain: Quotes | None = None) -> HourlyCurve:
    """Returns the curve that `build_curve` gives. Raises `NoCurve` if base quotes or history are lacking."""
    try:
        fitted = build_curve(zone, on, history, quotes, spain=spain)
    except NoBaseQuote:
        reason = _("No settlement price of a base future of {zone} is held for {day}, so there is no hourly curve.")
        raise NoCurve(reason.format(zone=zone, day=on)) from None
    except TooLittleHistory:
        reason = _(
            "There is too little history for an hourly curve of {zone} on {day}. "
            "Import the day-ahead prices of at least {months} months before that day, and of a year if you can."
        )
        raise NoCurve(reason.format(zone=zone, day=on, months=LEAST_MONTHS)) from None
    return HourlyCurve(**vars(fitted))


def why_left_out(quote: CurveQuote) -> str:
    """Returns a sentence that names the contract and says why it was left out, or nothing if it was met."""
    if quote.fate == Fate.CONTRADICTED:
        reason = _("{contract} was left out, because its price is {price} and the shorter contracts give {mean}.")
        return reason.format(contract=quote.contract.name, price=quote.price, mean=Decimal(f"{quote.mean:.3f}"))
    if quote.fate == Fate.WITHOUT_BASE:
        reason = _("{contract} was left out, because some of its days have no base price in its zone.")
        return reason.format(contract=quote.contract.name)
    return ""


def _in_words(runs: Iterable[Days]) -> str:
    parts = []
    for first, last in runs:
        parts.append(str(first) if first == last else _("{first} to {last}").format(first=first, last=last))
    return joined(", ", parts)
