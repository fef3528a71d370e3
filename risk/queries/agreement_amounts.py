"""What a profile's agreements earn against day-ahead prices, by month and by hour."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from foundation.days import month_end, month_start
from foundation.messages import labelled
from foundation.messages import message as _
from foundation.wording import some_of
from risk.models import Profile
from risk.queries import capture
from risk.queries.agreement_days import CoveredDay, CoveredDays
from risk.queries.agreements import terms_of
from risk.rules.agreements import Cover, covers_by_day
from risk.rules.profiles import Takings, rounded


class AgreementMonth(NamedTuple):
    month: str
    # The agreements' share of the energy. A month that cannot be worked out whole has no figures.
    mwh: Decimal | None = None
    # The mean of the fixed prices, weighted by their energy.
    price: Decimal | None = None
    result_eur: Decimal | None = None
    delivered: bool = False


class AgreementHour(NamedTuple):
    start: str
    profile_mwh: Decimal | None
    mwh: Decimal | None
    # The part of `mwh` that has a fixed price.
    fixed_mwh: Decimal | None
    price: Decimal | None
    spot_price: Decimal | None
    result_eur: Decimal | None
    delivered: bool


def agreement_months(profile: Profile, first: date, last: date) -> list[AgreementMonth]:
    """Returns a row for each month that the range touches and that has an agreement."""
    return Amounts(profile, first, last).months()


class Amounts:
    """The amounts of a profile's agreements, in the whole months that a range touches."""

    def __init__(self, profile: Profile, first: date, last: date) -> None:
        self._profile = profile
        self._covered_days = CoveredDays(profile)
        covers = covers_by_day(terms_of(profile), month_start(first), month_end(last))
        self._days_by_month: dict[str, list[CoveredDay]] = {}
        for day in self._covered_days.of(covers) if covers else ():
            self._days_by_month.setdefault(f"{day.day:%Y-%m}", []).append(day)

    def months(self) -> list[AgreementMonth]:
        """Returns a row for each month that has an agreement."""
        return [_month_row(month, days) for month, days in self._days_by_month.items()]

    def hours(self) -> Iterator[AgreementHour]:
        """Yields the periods that the months add up: quarter-hours where the profile has them."""
        for days in self._days_by_month.values():
            for day in days:
                yield from _hour_rows(day)

    def gaps(self) -> list[str]:
        """Returns each reason why months have no figures, with those months."""
        months_by_reason: dict[str, dict[str, None]] = defaultdict(dict)
        for month, days in self._days_by_month.items():
            for day in days:
                for reason in day.lacks:
                    months_by_reason[reason][month] = None
        return [labelled(some_of(list(months)), reason) for reason, months in months_by_reason.items()]

    def remarks(self) -> list[str]:
        """Returns what the figures rest on."""
        if not self._days_by_month:
            return [_("The profile has no agreement in these months.")]
        counted: list[CoveredDay] = []
        for days in filter(_is_whole, self._days_by_month.values()):
            counted += days
        remarks = []
        if estimated := [day.day for day in counted if day.is_estimated]:
            remarks += self._covered_days.remarks_on_estimates(estimated[0], estimated[-1])
        if self._uses_the_typical_year([day.day for day in counted if not day.is_estimated]):
            remarks.append(
                _("Some delivered hours have no figure of their own, so the typical year's figures are used for them.")
            )
        if any(day.cover.fixed_share < day.cover.share for day in counted):
            remarks.append(_("A share at the spot price counts in the energy, but not in the price or the result."))
        return remarks

    def _uses_the_typical_year(self, days: Sequence[date]) -> bool:
        if not (days and self._profile.typical_year):
            return False
        whole_days = self._profile.days.filter(day__range=(days[0], days[-1])).exclude(total=None)
        return not set(days) <= set(whole_days.values_list("day", flat=True))


def _is_whole(days: Sequence[CoveredDay]) -> bool:
    return not any(day.lacks for day in days)


def _month_row(month: str, days: Sequence[CoveredDay]) -> AgreementMonth:
    if not _is_whole(days):
        return AgreementMonth(month)
    takings_by_cover: dict[Cover, Takings] = defaultdict(Takings)
    for day in days:
        takings_by_cover[day.cover].add_day(day.day, day.hours, day.prices)
    mwh = fixed_mwh = at_fixed_prices = at_spot_prices = Fraction(0)
    for cover, takings in takings_by_cover.items():
        mwh += Fraction(cover.share) * takings.mwh
        fixed_mwh += Fraction(cover.fixed_share) * takings.mwh
        at_fixed_prices += Fraction(cover.fixed_euros) * takings.mwh
        at_spot_prices += Fraction(cover.fixed_share) * takings.revenue
    prices = {cover.price for cover in takings_by_cover if cover.price is not None}
    return AgreementMonth(
        month=month,
        mwh=rounded(mwh, 3),
        price=_shown_price(_mean_price(prices, at_fixed_prices, fixed_mwh)),
        result_eur=rounded(at_fixed_prices - at_spot_prices, 2),
        delivered=not any(day.is_estimated for day in days),
    )


def _mean_price(prices: set[Fraction], euros: Fraction, mwh: Fraction) -> Fraction | None:
    if len(prices) == 1:
        return min(prices)
    # Where output and load cancel out, the quotient is no mean of the prices.
    is_a_mean = mwh and min(prices) <= euros / mwh <= max(prices)
    return euros / mwh if is_a_mean else None


def _hour_rows(day: CoveredDay) -> Iterator[AgreementHour]:
    """Energy and euros keep all their decimals, so that the rows add up to the month's cent."""
    cover = day.cover
    price = _shown_price(cover.price)
    for start, profile_mwh, spot_price in capture.rows_of_day(day.day, day.hours, day.prices):
        mwh = fixed_mwh = result = None
        if profile_mwh is not None:
            mwh = _trimmed(cover.share * profile_mwh)
            fixed_mwh = _trimmed(cover.fixed_share * profile_mwh)
            if spot_price is not None:
                result = _trimmed(profile_mwh * (cover.fixed_euros - cover.fixed_share * spot_price))
        is_delivered = result is not None and not day.is_estimated
        yield AgreementHour(start, profile_mwh, mwh, fixed_mwh, price, spot_price, result, is_delivered)


def _shown_price(price: Fraction | None) -> Decimal | None:
    """An agreed price keeps its third decimal, and a mean of several is rounded to the cent."""
    if price is None:
        return None
    in_cents, in_thousandths = rounded(price, 2), rounded(price, 3)
    return in_thousandths if in_cents != price == in_thousandths else in_cents


def _trimmed(figure: Decimal) -> Decimal:
    return Decimal(f"{figure.normalize():f}") if figure else Decimal(0)
