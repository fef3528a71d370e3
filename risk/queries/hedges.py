"""What a simple hedge of a profile would have paid, and how much of it is hedged now."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from statistics import pstdev
from typing import NamedTuple

from django.utils.translation import gettext as _

from contracts.queries.market import current_market
from contracts.rules import products
from contracts.rules.market import Market
from contracts.rules.periods import Period, Tenor
from contracts.rules.products import Kind, Terms
from foundation import db
from foundation.days import each_day, month_end, month_start
from foundation.errors import Refusal
from foundation.exact import AMOUNT_PLACES, VOLUME_PLACES, amount_of
from indexes.queries.publications import history
from indexes.rules.catalogue import INDEXES
from indexes.rules.curves import IBERIA
from risk.models import Profile
from risk.queries.capture import shown
from risk.queries.profiles import Volumes
from risk.rules.profiles import MWH, Takings, opposing, rounded
from settlement.queries.book import period_name
from settlement.rules import margins
from settlement.rules.ladder import rung_of_month, rungs

LEADS, LARGEST_RATIO = range(1, 7), 2
_PRICE = """
    SELECT p.price FROM contracts_settlementprice p JOIN contracts_listedcontract c ON c.id = p.contract_id
    WHERE c.name = %s AND p.day = %s AND p.current
"""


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


class OpenRow(NamedTuple):
    period: str
    # None where some profile knows nothing of some month.
    expected_mwh: Decimal | None
    hedge_mwh: Decimal
    open_mwh: Decimal | None
    hedged_percent: Decimal | None
    product: str
    # Negative to sell.
    contracts_to_close: int | None


def future_for(market: Market, zone: str, shape: products.Profile) -> Terms | None:
    """The zone's own future of that shape, or else its Iberian neighbour's."""
    futures = [terms for terms in market.products.values() if (terms.kind, terms.profile) == (Kind.FUTURE, shape)]
    return next((t for near in ({zone}, _region(zone)) for t in futures if near & set(INDEXES[t.index].zones)), None)


def _region(zone: str) -> set[str]:
    return set(IBERIA) if zone in IBERIA else {zone}


def require_power(terms: Terms) -> Terms:
    if terms.profile == products.Profile.GAS:
        raise Refusal(_("{product} is a gas product. Choose one for power.").format(product=terms.code))
    return terms


def hedged(profile: Profile, months: dict[date, Takings], terms: Terms, lead: int, ratio: Decimal) -> list[HedgedMonth]:
    """Each month's contract, traded `lead` months before against `ratio` of the same month a year earlier."""
    if lead not in LEADS or not 0 <= ratio <= LARGEST_RATIO:
        raise Refusal(_("The lead is 1 to 6 months, and the ratio 0 to 2: 0.5 hedges half."))
    market, volumes = current_market(), Volumes(profile)
    span = min(months, default=date.max), month_end(max(months, default=date.min))
    index = {point.day: point.value for point in history(require_power(terms).index, *span)}

    def one(month: date, takings: Takings) -> HedgedMonth:
        row = HedgeRow(f"{month:%Y-%m}")
        if takings.hours_missing:
            return HedgedMonth(row, takings, reason=_("Hours of the profile or of the day-ahead price are missing."))
        row = row._replace(revenue_eur=shown(takings.revenue), hedged_price=shown(takings.capture_price))
        contract, unhedged = market.contract(terms.code, Period.starting(Tenor.MONTH, month)), HedgedMonth(row, takings)
        day = market.calendar.on_or_before(month_end(month_start(month, -lead)))
        if (before := volumes.of(month_start(month, -12))) is None:
            return unhedged._replace(reason=_("The profile lacks the same month a year earlier."))
        if not contract or not (found := db.select(_PRICE, [market.price_source(contract).name, day.isoformat()])):
            return unhedged._replace(reason=_("The settlement price of the trade's day is not held."))
        days = [
            (delivery, volume)
            for delivery in each_day(month, month_end(month))
            if (volume := terms.day_volume(delivery))
        ]
        if any(delivery not in index for delivery, _volume in days):
            return unhedged._replace(reason=_("Some values of {index} are not published.").format(index=terms.index))
        price, nominal = found[0][0], Fraction(contract.nominal, 10**VOLUME_PLACES)
        quantity = opposing(Fraction(ratio) * before / MWH, nominal)
        earned = Fraction(sum(amount_of(v, quantity * (index[on] - price)) for on, v in days), 10**AMOUNT_PLACES)
        achieved = (takings.revenue + earned) / takings.mwh if takings.energy else None
        row = HedgeRow(row.month, day, contract.price(price), quantity, shown(earned), row.revenue_eur, shown(achieved))
        return HedgedMonth(row, takings, earned)

    return [one(month, takings) for month, takings in months.items()]


def reasons(months: Sequence[HedgedMonth]) -> list[str]:
    """Why months are not hedged: each reason once, with its months."""
    why = dict.fromkeys(month.reason for month in months if month.reason)
    return [f"{reason} ({', '.join(m.row.month for m in months if m.reason == reason)})" for reason in why]


def strategies(
    profile: Profile, months: dict[date, Takings], lead: int, ratio: Decimal
) -> dict[str, list[HedgedMonth]]:
    """No hedge, base and solar, by product."""
    found = {"": [HedgedMonth(HedgeRow(f"{month:%Y-%m}"), takings) for month, takings in months.items()]}
    for shape in (products.Profile.BASE, products.Profile.SOLAR):
        if terms := future_for(current_market(), profile.zone, shape):
            found[terms.code] = hedged(profile, months, terms, lead, ratio)
    return found


def compared(product: str, months: Sequence[HedgedMonth]) -> Comparison:
    """Over the whole months. One that could not be hedged counts at its day-ahead revenue."""
    whole = [month for month in months if not month.takings.hours_missing]
    total, earned = sum((month.takings for month in whole), Takings()), sum((m.earned for m in whole), Fraction(0))
    counts = rounded(earned, 2), len(whole), sum(month.row.quantity is not None for month in whole)
    prices = {m.row.month: (m.takings.revenue + m.earned) / m.takings.mwh for m in whole if m.takings.energy}
    if not total.energy:
        return Comparison(product, None, "", None, None, None, *counts)
    # A buyer's worst month is its dearest.
    worst = (min if total.energy > 0 else max)(prices, key=prices.__getitem__)
    spreads = max(prices.values()) - min(prices.values()), Fraction(pstdev(prices.values()))
    achieved = shown((total.revenue + earned) / total.mwh)
    return Comparison(product, achieved, worst, shown(prices[worst]), shown(spreads[0]), shown(spreads[1]), *counts)


def open_position(
    profiles: Sequence[Profile], book: margins.Book, day: date, terms: Terms | None = None
) -> list[OpenRow]:
    """The ladder with the profiles' expected volume, against power held in their zones; Iberia counts as one."""
    if not profiles:
        return []
    terms = require_power(terms) if terms else future_for(current_market(), profiles[0].zone, products.Profile.BASE)
    zones = {zone for profile in profiles for zone in _region(profile.zone)}
    held: Counter[date] = Counter()
    for (month, index), volume in margins.exposure(book, day).items():
        if volume and zones & set(INDEXES[index].zones):
            held[month] += volume
    steps, volumes = rungs(day, max([date(day.year + 1, 12, 1), *held])), [Volumes(profile) for profile in profiles]
    rung_of, rows = rung_of_month(steps), []
    for rung in steps:
        months = [month for month, own in rung_of.items() if own == rung]
        hedge = Fraction(sum(held[month] for month in months), 10**VOLUME_PLACES)
        energies = [own.expected(max(month, rung.first)) for own in volumes for month in months]
        row = OpenRow(period_name(rung), None, rounded(hedge, 0), None, None, terms.code if terms else "", None)
        if None not in energies:
            expected = Fraction(sum(filter(None, energies)), MWH)
            one = Fraction(terms.volume(rung.first, rung.period.last) if terms else 0, 10**VOLUME_PLACES)
            row = row._replace(
                expected_mwh=rounded(expected, 0),
                open_mwh=rounded(expected + hedge, 0),
                hedged_percent=rounded(-100 * hedge / expected, 0) if expected else None,
                contracts_to_close=opposing(expected + hedge, one) if one else None,
            )
        rows.append(row)
    return rows
