"""What a profile's real trades and agreements added to its revenue at day-ahead prices."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from foundation.exact import amount_decimal
from foundation.messages import message as _
from foundation.wording import some_of
from risk.models import Profile
from risk.queries.agreement_amounts import agreement_months
from risk.queries.fair_price import TOTAL
from risk.queries.hedged_months import achieved_price, days_of, not_published
from risk.queries.profiles import Volumes
from risk.queries.shared_trades import others_hedged, own_shares
from risk.queries.traded_hedges import deliveries_for
from risk.rules.profiles import Takings, rounded, rounded_or_none


class HedgeResultRow(NamedTuple):
    """Amounts are negative where they are paid. All figures are None in a month that is left out."""

    month: str
    mwh: Decimal | None = None
    revenue_eur: Decimal | None = None
    # This profile's share of the account's trades.
    trades_eur: Decimal | None = None
    agreements_eur: Decimal | None = None
    hedged_revenue_eur: Decimal | None = None
    capture_price: Decimal | None = None
    hedged_price: Decimal | None = None
    account_trades_eur: Decimal | None = None


class _Month(NamedTuple):
    takings: Takings
    trades: Fraction
    agreements: Fraction
    account_trades: Fraction
    is_hedged: bool


def _row(name: str, months: Sequence[_Month]) -> HedgeResultRow:
    if not months:
        return HedgeResultRow(name)
    takings = sum((month.takings for month in months), Takings())
    trades = sum((month.trades for month in months), Fraction(0))
    agreements = sum((month.agreements for month in months), Fraction(0))
    achieved = achieved_price(takings, trades + agreements) if takings.has_net_energy else None
    return HedgeResultRow(
        month=name,
        mwh=rounded(takings.mwh, 3),
        revenue_eur=rounded(takings.revenue, 2),
        trades_eur=rounded(trades, 2),
        agreements_eur=rounded(agreements, 2),
        hedged_revenue_eur=rounded(takings.revenue + trades + agreements, 2),
        capture_price=rounded_or_none(takings.capture_price if takings.has_net_energy else None),
        hedged_price=rounded_or_none(achieved),
        account_trades_eur=rounded(sum((month.account_trades for month in months), Fraction(0)), 2),
    )


def _agreement_results(profile: Profile, months: Collection[date]) -> dict[date, Fraction]:
    """Returns what the agreements earned in each month that has any, from the first of these months to the last."""
    results = {}
    for row in agreement_months(profile, *days_of(months)) if months else ():
        if row.result_eur is not None:
            results[date.fromisoformat(f"{row.month}-01")] = Fraction(row.result_eur)
    return results


class HedgeResult:
    """A profile's months with and without its hedges. A month counts only if all its figures are known."""

    def __init__(self, profile: Profile, takings: dict[date, Takings]) -> None:
        self._profile = profile
        self._asked = list(takings)
        self._left_out: dict[str, list[str]] = defaultdict(list)
        deliveries = deliveries_for(profile, takings)
        whole = {}
        for month, its_takings in takings.items():
            if its_takings.hours_missing:
                reason = _("Hours of the profile or of the day-ahead price are missing.")
                self._left_out[reason].append(f"{month:%Y-%m}")
            elif month in deliveries and deliveries[month].unpublished_index:
                self._left_out[not_published(deliveries[month].unpublished_index)].append(f"{month:%Y-%m}")
            else:
                whole[month] = its_takings

        traded = {month: deliveries[month] for month in whole if month in deliveries}
        self._others = others_hedged(profile) if traded else []
        shares = own_shares(profile, self._others, {month: delivery.volume for month, delivery in traded.items()})
        agreed = _agreement_results(profile, whole)
        self._months: dict[date, _Month] = {}
        for month, its_takings in whole.items():
            result = traded[month].result if month in traded else None
            account_trades = Fraction(amount_decimal(result)) if result else Fraction(0)
            share = shares.get(month, Fraction(0))
            self._months[month] = _Month(
                takings=its_takings,
                trades=share * account_trades,
                agreements=agreed.get(month, Fraction(0)),
                account_trades=account_trades,
                is_hedged=bool(share) or month in agreed,
            )

    @property
    def counted(self) -> list[date]:
        """Returns the months that are in the total, oldest first."""
        return list(self._months)

    @property
    def hedged_months(self) -> int:
        """Returns how many of those had a share in a trade, or an agreement."""
        return sum(month.is_hedged for month in self._months.values())

    @property
    def total(self) -> HedgeResultRow:
        """Returns the figures of the months that count."""
        return _row(TOTAL, list(self._months.values()))

    def rows(self) -> list[HedgeResultRow]:
        """Returns a row for each month that was asked for."""
        rows = []
        for month in self._asked:
            counted = [self._months[month]] if month in self._months else []
            rows.append(_row(f"{month:%Y-%m}", counted))
        return rows

    def remarks(self) -> list[str]:
        """Returns how the trades were shared, and which months the total leaves out."""
        if not self._asked:
            return [_("No day has both the profile's energy and day-ahead prices.")]
        remarks: list[str] = []
        if self._profile.typical_year and (undated := self._months_not_all_dated()):
            remark = _("In {months}, the typical year's figures are used for hours that have no figure of their own.")
            remarks.append(remark.format(months=some_of(undated)))
        if self._others:
            remark = _(
                "The account also holds {profiles}. Each month's trades are shared among its profiles by the energy "
                "that no agreement covers: a net sale goes to output, and a net purchase to load. Only this profile's "
                "share is counted."
            )
            remarks.append(remark.format(profiles=some_of([other.name for other in self._others])))
        if self._months and self.total.hedged_price is None:
            remarks.append(
                _("Over these days the energy nets to nothing, or almost, so it has a value but no price per MWh.")
            )
        for reason, months in self._left_out.items():
            remarks.append(_("The total leaves out {months}.").format(months=some_of(months)) + " " + reason)
        return remarks

    def _months_not_all_dated(self) -> list[str]:
        volumes = Volumes(self._profile)
        return [f"{month:%Y-%m}" for month in self._months if volumes.source(month) != month]
