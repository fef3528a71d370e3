"""What a profile's expected hours are worth on the hourly curve."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from contracts.rules.periods import Tenor
from forward_curve.queries.curves import NoCurve, curve_on
from foundation.days import DAY, FIRST_DAY, LAST_DAY, hours_between, month_end, months_of
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.wording import some_of
from risk.models import Profile
from risk.queries.agreements import open_shares
from risk.queries.expected import Expected
from risk.queries.named_days import TENORS, name_of_days, period_around
from risk.rules.fair_price import Worth, together, worth_of
from risk.rules.profiles import rounded

if TYPE_CHECKING:
    from risk.rules.moves import Array

TOTAL = "total"


class ValueRow(NamedTuple):
    period: str
    # All are None if any day of the period has no price or no expected energy.
    mwh: Decimal | None = None
    # None too where the energy nets to almost nothing.
    price: Decimal | None = None
    base_price: Decimal | None = None
    value_eur: Decimal | None = None

    @property
    def shape_price(self) -> Decimal | None:
        """Returns the cost of the shape: what is added to the base price to give the fair price."""
        if self.price is None or self.base_price is None:
            return None
        return self.price - self.base_price


class _Month(NamedTuple):
    """The days of one month that were asked for."""

    first: date
    last: date
    worth: Worth | None = None

    @property
    def name(self) -> str:
        return f"{self.first:%Y-%m}"


def _figure(value: float | None, places: int) -> Decimal | None:
    return None if value is None else rounded(Fraction(value), places)


def _sums(months: Sequence[_Month]) -> Worth | None:
    parts = [month.worth for month in months if month.worth]
    return together(parts) if len(parts) == len(months) else None


def _row(period: str, months: Sequence[_Month]) -> ValueRow:
    worth = _sums(months)
    if worth is None:
        return ValueRow(period)
    return ValueRow(
        period=period,
        mwh=_figure(worth.mwh, 3),
        price=_figure(worth.price, 2),
        base_price=_figure(worth.base_price, 2),
        value_eur=_figure(worth.euros, 2),
    )


def _names(months: Sequence[_Month]) -> str:
    return some_of([month.name for month in months])


class FairPrice:
    """A profile's worth from `first` to `last` on the curve of a trading day. An open end stops where the curve does.

    Raises `NoCurve` if the profile's zone has no curve on that day.
    """

    def __init__(self, profile: Profile, day: date, first: date = FIRST_DAY, last: date = LAST_DAY) -> None:
        self.curve = curve_on(profile.zone, day)
        self.first = min(self.curve.first, last) if first == FIRST_DAY else first
        self.last = max(self.curve.last, self.first) if last == LAST_DAY else last
        self._profile = profile
        self._expected = Expected(profile)
        self._expected.read(self.first, self.last)
        self._months = [self._valued(month) for month in months_of(self.first, self.last)]

    @property
    def total(self) -> ValueRow:
        """Returns the figures of all the days. They are blank unless every month has its own."""
        return _row(TOTAL, self._months)

    @property
    def has_figures(self) -> bool:
        """Returns whether any month could be valued."""
        return any(month.worth for month in self._months)

    @property
    def has_energy(self) -> bool:
        """Returns whether any month that could be valued has output or load."""
        return any(month.worth.gross_mwh for month in self._months if month.worth)

    def rest(self) -> "FairPrice | None":
        """Returns the worth of the share that no agreement covers, or None if these days have no agreement."""
        shares = open_shares(self._profile, self.first, self.last)
        if (shares == 1).all():
            return None
        rest = copy(self)
        rest._months = [self._share_of(month, shares) for month in self._months]
        return rest

    def rows(self, tenor: Tenor = Tenor.MONTH) -> list[ValueRow]:
        """Returns a row for each month, quarter or year. A part of a quarter or of a year is named by its days."""
        if tenor == Tenor.MONTH:
            return [_row(month.name, [month]) for month in self._months]
        groups = defaultdict(list)
        for month in self._months:
            groups[period_around(tenor, month.first)].append(month)
        return [_row(name_of_days(months[0].first, months[-1].last), months) for months in groups.values()]

    def require_figures(self) -> None:
        """Refuses, with the reasons, if no month could be valued."""
        if not self.has_figures:
            raise Refusal(_("There is no fair price for these days."), self.gaps())

    def gaps(self) -> list[str]:
        """Returns why months have no figures."""
        reasons: list[str] = []
        if self.first < self.curve.first:
            reasons += self._why_not_priced(self.first, self.last)
        if self.last >= self.curve.first:
            reasons += self._why_not_priced(max(self.first, self.curve.first), self.last)
        priced = [month for month in self._months if self.curve.is_priced(month.first, month.last)]
        if unknown := [month for month in priced if month.worth is None]:
            reason = _(
                "The profile's energy is not known for {months}. Import the same months of an earlier year with all "
                "their hours, or a typical year."
            )
            reasons.append(reason.format(months=_names(unknown)))
        return reasons

    def remarks(self) -> list[str]:
        """Returns all that must be said beside the figures, beginning with what is lacking."""
        remarks = self.gaps()
        if not self.has_figures:
            return remarks
        if remarks:
            remarks.insert(0, _("There is no total, because some months have no figures."))
        remarks += self.about_the_prices()
        for month in self._months:
            if month.worth and (month.first.day > 1 or month.last < month_end(month.last)):
                remark = _("Of {month}, only the days from {first} to {last} are counted.")
                remarks.append(remark.format(month=month.name, first=month.first, last=month.last))
        valued = [month for month in self._months if month.worth]
        remarks += self.curve.remarks_for(valued[0].first, valued[-1].last)
        return list(dict.fromkeys(remarks))

    def basis(self) -> str:
        """Returns a sentence that says where the expected energy comes from."""
        sources = {self._expected.source(month.first.replace(day=1)) for month in self._months if month.worth}
        dated = sorted(source for source in sources if source)
        if not dated:
            return _("The expected energy is that of the profile's typical year.")
        if None in sources:
            sentence = _(
                "The expected energy follows the profile's figures of {months}. The other months follow its "
                "typical year."
            )
        else:
            sentence = _("The expected energy follows the profile's figures of {months}.")
        months: str = f"{dated[0]:%Y-%m}"
        if len(dated) > 1:
            months = _("{first} to {last}").format(first=months, last=f"{dated[-1]:%Y-%m}")
        return sentence.format(months=months)

    def _valued(self, month: date) -> _Month:
        first, last = max(month, self.first), min(month_end(month), self.last)
        if not self.curve.is_priced(first, last):
            return _Month(first, last)
        mwh = self._expected.hours(first, last)
        if mwh is None:
            return _Month(first, last)
        return _Month(first, last, worth_of(mwh, self.curve.prices(first, last)))

    def _share_of(self, month: _Month, shares: "Array") -> _Month:
        """`shares` has a figure for each hour of the whole period."""
        mwh = self._expected.hours(month.first, month.last) if month.worth else None
        if mwh is None:
            return month
        start = hours_between(self.first, month.first)
        end = hours_between(self.first, month.last + DAY)
        prices = self.curve.prices(month.first, month.last)
        return month._replace(worth=worth_of(mwh * shares[start:end], prices))

    def _why_not_priced(self, first: date, last: date) -> list[str]:
        try:
            self.curve.prices(first, last)
        except NoCurve as refusal:
            return [refusal.message]
        return []

    def about_the_prices(self) -> list[str]:
        """Returns why periods have a value but no price, and what a price below zero means."""
        remarks: list[str] = []
        netting = []
        negative = []
        for tenor in TENORS:
            for row in self.rows(tenor):
                if row.value_eur is not None and row.price is None:
                    netting.append(row.period)
                elif tenor == Tenor.MONTH and row.price is not None and row.price < 0:
                    negative.append(row.period)
        total = self.total
        if total.value_eur is not None and total.price is None:
            remarks.append(
                _("Over these days the energy nets to nothing, or almost, so it has a value but no price per MWh.")
            )
        elif netting:
            remark = _("In {periods} the energy nets to nothing, or almost, so it has a value but no price per MWh.")
            remarks.append(remark.format(periods=some_of(netting)))
        if negative:
            remark = _("In {months} the fair price is below zero: a seller would pay, and a buyer would be paid.")
            remarks.append(remark.format(months=some_of(negative)))
        return remarks
