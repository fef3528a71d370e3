"""What an account's real trades earned on each month of a profile."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.db.models import Q

from contracts.queries.market import contracts_by_id, current_market
from contracts.rules.market import Contract
from foundation.days import DAY, each_day, month_start
from foundation.exact import Amount, Price, Volume, amount_of
from foundation.fields import units
from foundation.messages import message as _
from indexes.queries.publications import histories
from risk.models import Profile
from risk.queries.hedged_months import HedgedMonth, days_of, not_published, unhedged_month, with_result
from risk.rules.profiles import Takings
from risk.rules.zones import follows_any, region
from settlement.models import Trade
from settlement.rules.trades import OPENING


class _Holding(NamedTuple):
    """The net of the trades in one contract that earn from the same day."""

    contract: Contract
    earns_from: date
    quantity: int
    cost: Price


@dataclass
class Delivery:
    """What the holdings delivered in one month."""

    volume: Volume
    # None until some day has an index value.
    result: Amount | None = None
    unpublished_index: str = ""


def as_traded(profile: Profile, months: dict[date, Takings]) -> list[HedgedMonth]:
    """Returns what the account's real trades earned on each month's delivery, from trade price to index."""
    deliveries = deliveries_for(profile, months)
    return [_traded_month(month, takings, deliveries.get(month)) for month, takings in months.items()]


def deliveries_for(profile: Profile, months: Collection[date]) -> dict[date, Delivery]:
    """Returns, by month, what the account's trades in the profile's region delivered. No trade hedges a prospect."""
    if profile.is_prospect:
        return {}
    first, last = days_of(months)
    return dict(_deliveries(_holdings(profile, first), first, last))


def _holdings(profile: Profile, first: date) -> list[_Holding]:
    """Returns the account's power in the profile's region that still delivers on or after a day."""
    account = profile.account_id
    trades = Trade.objects.filter(Q(buyer=account) | Q(seller=account), cancellation=None)
    trades = trades.filter(contract__last_delivery_day__gte=first)
    rows = trades.values_list("contract", "trade_date", "mode", "buyer", "quantity", units("price"))
    quantities: dict[tuple[int, date], int] = defaultdict(int)
    costs: dict[tuple[int, date], int] = defaultdict(int)
    for contract_id, trade_date, mode, buyer, quantity, price in rows:
        # A position that was taken over in delivery earns from the next day.
        earns_from = trade_date + DAY if mode == OPENING else date.min
        bought = quantity if buyer == account else -quantity
        quantities[contract_id, earns_from] += bought
        costs[contract_id, earns_from] += bought * price

    contracts = contracts_by_id(current_market(), {contract_id for contract_id, _earns_from in costs})
    zones = region(profile.zone)
    holdings = []
    for (contract_id, earns_from), cost in costs.items():
        contract = contracts.get(contract_id)
        if contract and follows_any(contract.product.index, zones):
            holdings.append(_Holding(contract, earns_from, quantities[contract_id, earns_from], Price(cost)))
    return holdings


def _deliveries(holdings: list[_Holding], first: date, last: date) -> dict[date, Delivery]:
    """Returns, by month, what the holdings delivered from the first day to the last."""
    indexes = {holding.contract.product.index for holding in holdings}
    index_values = {(point.code, point.day): point.value for point in histories(indexes, first, last)}
    deliveries: dict[date, Delivery] = defaultdict(lambda: Delivery(Volume(0)))
    for holding in holdings:
        terms = holding.contract.product
        period = holding.contract.period
        for day in each_day(max(period.first, holding.earns_from, first), min(period.last, last)):
            delivery = deliveries[month_start(day)]
            day_volume = terms.day_volume(day)
            delivery.volume = Volume(delivery.volume + holding.quantity * day_volume)
            value = index_values.get((terms.index, day))
            if value is not None:
                gain = Price(holding.quantity * value - holding.cost)
                delivery.result = Amount((delivery.result or 0) + amount_of(day_volume, gain))
            elif day_volume:
                delivery.unpublished_index = terms.index
    return deliveries


def _traded_month(month: date, takings: Takings, delivery: Delivery | None) -> HedgedMonth:
    unhedged = unhedged_month(month, takings)
    if unhedged.reason or delivery is None:
        return unhedged
    if delivery.unpublished_index:
        return unhedged._replace(reason=not_published(delivery.unpublished_index))
    if delivery.result is None:
        return unhedged
    traded = with_result(unhedged, delivery.result)
    if not delivery.volume:
        return traded._replace(reason=_("The month's trades net to zero MWh. Their result still counts."))
    return traded
