"""What a simple hedge of a profile would have paid, and what its real trades did."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from statistics import pstdev
from typing import Any, NamedTuple

from django.db.models import Q

from contracts.queries.market import contracts_by_id, current_market
from contracts.queries.prices import price_history
from contracts.rules import products
from contracts.rules.market import Contract, Market
from contracts.rules.periods import Period, Tenor
from contracts.rules.products import Kind, Terms
from foundation.days import DAY, each_day, month_end, month_start
from foundation.errors import Refusal
from foundation.exact import AMOUNT_PLACES, VOLUME_PLACES, amount_of
from foundation.fields import units
from foundation.messages import message as _
from indexes.queries.publications import histories, history
from indexes.rules.catalogue import INDEXES
from indexes.rules.curves import IBERIA
from risk.models import Profile
from risk.queries.capture import shown
from risk.queries.profiles import Volumes
from risk.rules.profiles import MWH, Takings, opposing, rounded
from settlement.models import Trade
from settlement.rules.trades import OPENING

LEADS, LARGEST_RATIO = range(1, 7), 2
AS_TRADED = "own"


class HedgeRow(NamedTuple):
    month: str
    trade_date: date | None = None
    price: Decimal | None = None
    quantity: int | None = None
    hedge_eur: Decimal | None = None
    revenue_eur: Decimal | None = None
    hedged_price: Decimal | None = None


class HedgedMonth(NamedTuple):
    row: HedgeRow
    takings: Takings
    earned: Fraction = Fraction(0)
    # Why it is not hedged.
    reason: str = ""

    @property
    def is_hedged(self) -> bool:
        return self.row.hedge_eur is not None and not self.reason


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
    """The zone's own future of that shape, or else its Iberian neighbour's."""
    futures = [terms for terms in market.products.values() if (terms.kind, terms.profile) == (Kind.FUTURE, shape)]
    return next((t for near in ({zone}, region(zone)) for t in futures if near & set(INDEXES[t.index].zones)), None)


def region(zone: str) -> set[str]:
    return set(IBERIA) if zone in IBERIA else {zone}


def require_power(terms: Terms) -> Terms:
    if terms.profile == products.Profile.GAS:
        raise Refusal(_("{product} is a gas product. Choose one for power.").format(product=terms.code))
    return terms


def _unhedged(month: date, takings: Takings) -> HedgedMonth:
    row = HedgeRow(f"{month:%Y-%m}")
    if takings.hours_missing:
        return HedgedMonth(row, takings, reason=_("Hours of the profile or of the day-ahead price are missing."))
    return HedgedMonth(
        row._replace(revenue_eur=shown(takings.revenue), hedged_price=shown(takings.capture_price)), takings
    )


def _with(month: HedgedMonth, amount: int, **trade: Any) -> HedgedMonth:
    earned, takings = Fraction(amount, 10**AMOUNT_PLACES), month.takings
    achieved = (takings.revenue + earned) / takings.mwh if takings.energy else None
    return HedgedMonth(
        month.row._replace(hedge_eur=shown(earned), hedged_price=shown(achieved), **trade), takings, earned
    )


def hedged(profile: Profile, months: dict[date, Takings], terms: Terms, lead: int, ratio: Decimal) -> list[HedgedMonth]:
    """Each month's contract, traded `lead` months before against `ratio` of the same month a year earlier."""
    if lead not in LEADS or not 0 <= ratio <= LARGEST_RATIO:
        raise Refusal(_("The lead is 1 to 6 months, and the ratio 0 to 2: 0.5 hedges half."))
    market, volumes = current_market(), Volumes(profile)
    span = min(months, default=date.max), month_end(max(months, default=date.min))
    index = {point.day: point.value for point in history(require_power(terms).index, *span)}

    def one(month: date, takings: Takings) -> HedgedMonth:
        if (unhedged := _unhedged(month, takings)).reason:
            return unhedged
        contract = market.contract(terms.code, Period.starting(Tenor.MONTH, month))
        day = market.calendar.on_or_before(month_end(month_start(month, -lead)))
        if (before := volumes.of(month_start(month, -12))) is None:
            return unhedged._replace(reason=_("The profile lacks the same month a year earlier."))
        if not contract or (price := price_history(market, contract).get(day)) is None:
            return unhedged._replace(reason=_("The settlement price of the trade's day is not held."))
        days = [
            (delivery, volume)
            for delivery in each_day(month, month_end(month))
            if (volume := terms.day_volume(delivery))
        ]
        if any(delivery not in index for delivery, _volume in days):
            return unhedged._replace(reason=_("Some values of {index} are not published.").format(index=terms.index))
        nominal = Fraction(contract.nominal, 10**VOLUME_PLACES)
        quantity = opposing(Fraction(ratio) * before / MWH, nominal)
        earned = sum(amount_of(volume, quantity * (index[on] - price)) for on, volume in days)
        traded = _with(unhedged, earned, trade_date=day, price=contract.price(price), quantity=quantity)
        return traded if quantity else traded._replace(reason=_("The share to hedge rounds to no contracts."))

    return [one(month, takings) for month, takings in months.items()]


def reasons(months: Sequence[HedgedMonth]) -> list[str]:
    """Why months are not hedged: each reason once, with its months."""
    why = dict.fromkeys(month.reason for month in months if month.reason)
    return [f"{reason} ({', '.join(m.row.month for m in months if m.reason == reason)})" for reason in why]


def strategies(
    profile: Profile, months: dict[date, Takings], lead: int, ratio: Decimal
) -> dict[str, list[HedgedMonth]]:
    """No hedge, base and solar by product, and the real trades if there are any."""
    found = {"": [_unhedged(*item)._replace(reason="") for item in months.items()]}
    for shape in (products.Profile.BASE, products.Profile.SOLAR):
        if terms := future_for(current_market(), profile.zone, shape):
            found[terms.code] = hedged(profile, months, terms, lead, ratio)
    real = as_traded(profile, months)
    if any(month.row.hedge_eur is not None for month in real):
        found[AS_TRADED] = real
    return found


def _traded(profile: Profile, first: date) -> list[tuple[Contract, date, int, int]]:
    """The account's power in the profile's zone: contract, the day from which it earns, quantity and cost."""
    account = profile.account_id
    trades = Trade.objects.filter(Q(buyer=account) | Q(seller=account), cancellation=None)
    columns = ("contract", "trade_date", "mode", "buyer", "quantity", units("price"))
    rows: Iterable[Any] = trades.filter(contract__last_delivery_day__gte=first).values_list(*columns)
    quantities, costs = Counter[tuple[int, date]](), Counter[tuple[int, date]]()
    for pk, day, mode, buyer, quantity, price in rows:
        # A position that was taken over in delivery earns from the next day.
        key = pk, day + DAY if mode == OPENING else date.min
        signed = quantity if buyer == account else -quantity
        quantities[key] += signed
        costs[key] += signed * price
    contracts = contracts_by_id(current_market(), {pk for pk, _start in costs})
    near = {pk for pk, c in contracts.items() if region(profile.zone) & set(INDEXES[c.product.index].zones)}
    return [(contracts[pk], start, quantities[pk, start], cost) for (pk, start), cost in costs.items() if pk in near]


def as_traded(profile: Profile, months: dict[date, Takings]) -> list[HedgedMonth]:
    """What the account's real trades earned on each month's delivery, from trade price to index."""
    first, last = min(months, default=date.max), month_end(max(months, default=date.min))
    held = _traded(profile, first)
    values = {(p.code, p.day): p.value for p in histories({one[0].product.index for one in held}, first, last)}
    earned: Counter[date] = Counter()
    volumes: Counter[date] = Counter()
    unpublished = {}
    for contract, start, quantity, cost in held:
        terms = contract.product
        for day in each_day(max(contract.period.first, start, first), min(contract.period.last, last)):
            volumes[month_start(day)] += quantity * terms.day_volume(day)
            if (terms.index, day) in values:
                earned[month_start(day)] += amount_of(terms.day_volume(day), quantity * values[terms.index, day] - cost)
            elif terms.day_volume(day):
                unpublished[month_start(day)] = _("Some values of {index} are not published.").format(index=terms.index)
    found = []
    for month, takings in months.items():
        own = _unhedged(month, takings)
        if not own.reason and month in unpublished:
            own = own._replace(reason=unpublished[month])
        if month in earned and not own.reason:
            own = _with(own, earned[month])
            if not volumes[month]:
                own = own._replace(reason=_("The month's trades net to zero MWh. Their result still counts."))
        found.append(own)
    return found


def compared(product: str, months: Sequence[HedgedMonth]) -> Comparison:
    """Over the whole months. One that could not be hedged counts at its day-ahead revenue."""
    whole = [month for month in months if not month.takings.hours_missing]
    total, earned = sum((month.takings for month in whole), Takings()), sum((m.earned for m in whole), Fraction(0))
    counts = rounded(earned, 2), len(whole), sum(month.is_hedged for month in whole)
    prices = {m.row.month: (m.takings.revenue + m.earned) / m.takings.mwh for m in whole if m.takings.energy}
    if not total.energy:
        return Comparison(product, None, "", None, None, None, *counts)
    # A buyer's worst month is its dearest.
    worst = (min if total.energy > 0 else max)(prices, key=prices.__getitem__)
    spreads = max(prices.values()) - min(prices.values()), Fraction(pstdev(prices.values()))
    achieved = shown((total.revenue + earned) / total.mwh)
    return Comparison(product, achieved, worst, shown(prices[worst]), shown(spreads[0]), shown(spreads[1]), *counts)
