"""What a simple hedge of a profile would have paid, and how the ways to hedge it compare."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from statistics import pstdev
from typing import NamedTuple

from contracts.queries.market import current_market
from contracts.queries.prices import price_history
from contracts.rules import products
from contracts.rules.market import Contract, Market
from contracts.rules.periods import Period, Tenor
from contracts.rules.products import Kind, Terms
from foundation.days import each_day, month_end, month_start
from foundation.errors import Refusal
from foundation.exact import ONE_MWH, Amount, Price, amount_of
from foundation.messages import message as _
from foundation.wording import with_aside
from indexes.queries.publications import history
from risk.models import Profile
from risk.queries.hedged_months import HedgedMonth as HedgedMonth
from risk.queries.hedged_months import HedgeRow as HedgeRow
from risk.queries.hedged_months import achieved_price, days_of, not_published, unhedged_month, with_result
from risk.queries.profiles import Volumes
from risk.queries.traded_hedges import as_traded as as_traded
from risk.rules.profiles import MWH, Takings, opposing, rounded
from risk.rules.zones import follows_any
from risk.rules.zones import region as region

LEADS = range(1, 7)
LARGEST_RATIO = 2
AS_TRADED = "own"


class Comparison(NamedTuple):
    # Empty for no hedge.
    product: str
    price: Decimal | None
    worst_month: str
    worst_price: Decimal | None
    spread: Decimal | None
    deviation: Decimal | None
    hedge_eur: Decimal
    months: int
    months_hedged: int


def future_for(market: Market, zone: str, shape: products.Profile) -> Terms | None:
    """Returns the zone's own future of that shape, or else its Iberian neighbour's."""
    futures = [terms for terms in market.products.values() if terms.kind == Kind.FUTURE and terms.profile == shape]
    for zones in ({zone}, region(zone)):
        for terms in futures:
            if follows_any(terms.index, zones):
                return terms
    return None


def require_power(terms: Terms) -> Terms:
    """Returns the terms of a power product, and refuses those of a gas product."""
    if terms.profile == products.Profile.GAS:
        raise Refusal(_("{product} is a gas product. Choose one for power.").format(product=terms.code))
    return terms


def hedged(profile: Profile, months: dict[date, Takings], terms: Terms, lead: int, ratio: Decimal) -> list[HedgedMonth]:
    """Returns each month with its contract, traded `lead` months before against `ratio` of that month a year ago."""
    if lead not in LEADS or not 0 <= ratio <= LARGEST_RATIO:
        raise Refusal(
            _("The lead must be 1 to 6 months. The ratio must be 0 to 2, where 0.5 hedges half of the volume.")
        )
    require_power(terms)
    first, last = days_of(months)
    index_values = {point.day: Price(point.value) for point in history(terms.index, first, last)}
    hedge = _MonthlyHedge(current_market(), terms, lead, Fraction(ratio), Volumes(profile), index_values)
    return [hedge.applied_to(month, takings) for month, takings in months.items()]


class _MonthlyHedge(NamedTuple):
    market: Market
    terms: Terms
    lead: int
    ratio: Fraction
    volumes: Volumes
    index_values: dict[date, Price]

    def applied_to(self, month: date, takings: Takings) -> HedgedMonth:
        """Returns the month with this hedge, or with the reason why it has none."""
        unhedged = unhedged_month(month, takings)
        if unhedged.reason:
            return unhedged
        last_years_energy = self.volumes.of(month_start(month, -12))
        if last_years_energy is None:
            return unhedged._replace(reason=_("The profile lacks the same month a year earlier."))

        contract = self.market.contract(self.terms.code, Period.starting(Tenor.MONTH, month))
        trade_date = self.market.calendar.on_or_before(month_end(month_start(month, -self.lead)))
        price = price_history(self.market, contract).get(trade_date) if contract else None
        if contract is None or price is None:
            return unhedged._replace(reason=_("The settlement price of the trade's day is not held."))

        mwh_to_hedge = self.ratio * last_years_energy / MWH
        quantity = opposing(mwh_to_hedge, Fraction(contract.nominal, ONE_MWH))
        result = self._result(contract, quantity, price)
        if result is None:
            return unhedged._replace(reason=not_published(self.terms.index))

        traded = with_result(unhedged, result)
        row = traded.row._replace(trade_date=trade_date, price=contract.price(price), quantity=quantity)
        reason = "" if quantity else _("The share to hedge rounds to no contracts.")
        return traded._replace(row=row, reason=reason)

    def _result(self, contract: Contract, quantity: int, price: Price) -> Amount | None:
        """Returns what the trade earned from its price to the index, or None if a delivery day lacks its value."""
        result = 0
        for day in each_day(contract.period.first, contract.period.last):
            volume = self.terms.day_volume(day)
            if not volume:
                continue
            if day not in self.index_values:
                return None
            gain = Price(quantity * (self.index_values[day] - price))
            result += amount_of(volume, gain)
        return Amount(result)


def reasons(months: Sequence[HedgedMonth]) -> list[str]:
    """Returns why months are not hedged: each reason once, with its months."""
    months_by_reason = defaultdict(list)
    for month in months:
        if month.reason:
            months_by_reason[month.reason].append(month.row.month)
    return [with_aside(reason, ", ".join(names)) for reason, names in months_by_reason.items()]


def strategies(
    profile: Profile, months: dict[date, Takings], lead: int, ratio: Decimal
) -> dict[str, list[HedgedMonth]]:
    """Returns the months with no hedge, with base and with solar by product, and with the real trades if any."""
    # Where no hedge is meant, no month needs a reason for lacking one.
    no_hedge = [unhedged_month(month, takings)._replace(reason="") for month, takings in months.items()]
    by_strategy = {"": no_hedge}
    for shape in (products.Profile.BASE, products.Profile.SOLAR):
        if terms := future_for(current_market(), profile.zone, shape):
            by_strategy[terms.code] = hedged(profile, months, terms, lead, ratio)
    traded = as_traded(profile, months)
    if any(month.row.hedge_eur is not None for month in traded):
        by_strategy[AS_TRADED] = traded
    return by_strategy


def compared(product: str, months: Sequence[HedgedMonth]) -> Comparison:
    """Returns a strategy's figures over the whole months. One that is not hedged counts at its day-ahead revenue."""
    whole_months = [month for month in months if not month.takings.hours_missing]
    total = sum((month.takings for month in whole_months), Takings())
    earned = sum((month.earned for month in whole_months), Fraction(0))
    without_prices = Comparison(
        product=product,
        price=None,
        worst_month="",
        worst_price=None,
        spread=None,
        deviation=None,
        hedge_eur=rounded(earned, 2),
        months=len(whole_months),
        months_hedged=sum(month.is_hedged for month in whole_months),
    )
    if not total.energy:
        return without_prices

    prices = {}
    for month in whole_months:
        if month.takings.energy:
            prices[month.row.month] = achieved_price(month.takings, month.earned)
    cheapest = min(prices, key=lambda name: prices[name])
    dearest = max(prices, key=lambda name: prices[name])
    # A buyer's worst month is its dearest.
    worst = cheapest if total.energy > 0 else dearest
    return without_prices._replace(
        price=rounded(achieved_price(total, earned), 2),
        worst_month=worst,
        worst_price=rounded(prices[worst], 2),
        spread=rounded(prices[dearest] - prices[cheapest], 2),
        deviation=rounded(Fraction(pstdev(prices.values())), 2),
    )
